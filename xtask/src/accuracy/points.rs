//! The J and isoelectric points against the wave limits that cardiologists marked.

use anyhow::Result;
use ecg_io::{Recording, WaveLimits};
use st_eval::Agreement;
use st_measure::{MeasureSettings, MeasuredSt, PointRule, StMeasurement, measure_st};

use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, number, percent};

pub const RULES: [(&str, PointRule); 2] =
    [("steady", PointRule::Steady), ("smrdel", PointRule::Smrdel)];
/// A mark and a beat this near are the same beat, as in ANSI/AAMI EC57.
const MATCH_S: f64 = 0.15;
/// LUDB has a file of marks for each lead.
const LUDB_LEADS: [&str; 12] =
    ["i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6"];

/// A beat whose J point is marked.
pub struct Mark {
    pub time_s: f64,
    pub j_s: f64,
    /// The end of the P wave and the onset of the QRS complex.
    pq_s: Option<(f64, f64)>,
}

#[derive(Default)]
struct Findings {
    marked: usize,
    /// The marked J point and ours.
    j_ms: Vec<(f64, f64)>,
    /// Isoelectric points before, in and after the PQ segment.
    isoelectric: [usize; 3],
}

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("J and isoelectric points");
    section.text(
        "The points are compared with the wave limits that cardiologists marked; in `ludb`, with \
         the median of the twelve leads' marks. The default `steady` rule was \
         [fitted](methods/st-level.md#constants) on all three databases. The last column is the \
         share of isoelectric points that lie in the marked PQ segment.",
    );
    let mut table = Table::new(["Marks", "Rule", "Beats", "J error, mean ± SD, ms", "In PQ %"]);
    let mut rest = Table::new(["Marks", "Rule", "Measured %", "Before PQ %", "After PQ %"]);
    let mut two_leads = data.records_with(Database::Qtdb, "q1c")?;
    // The whole European ST-T Database has no wave limits; its excerpts are then in `qtdb`.
    two_leads.extend(data.records_with(Database::Edb, "q1c").unwrap_or_default());
    let twelve_leads = section.unless_missing(data.all_records(Database::Ludb))?;

    for (name, records) in [("qtdb and edb", Some(two_leads)), ("ludb", twelve_leads)] {
        let Some(records) = records else { continue };
        let compared = map_records(&records, compare)?;
        for (index, (rule_name, rule)) in RULES.into_iter().enumerate() {
            let all = || compared.iter().map(|rules| &rules[index]);
            let j = Agreement::of(all().flat_map(|found| found.j_ms.iter().copied()));
            let marked: usize = all().map(|found| found.marked).sum();
            let places = [0, 1, 2].map(|place| all().map(|f| f.isoelectric[place]).sum::<usize>());
            let [earlier, in_pq, later] =
                places.map(|n| n as f64 / places.iter().sum::<usize>() as f64);
            let measured = j.count as f64 / marked as f64;
            table.row([
                name.into(),
                rule_name.into(),
                j.count.to_string(),
                format!("{} ± {}", number(j.mean_error, 1), number(j.error_sd, 1)),
                percent(in_pq, 1),
            ]);
            let shares = [measured, earlier, later].map(|share| percent(share, 1));
            rest.row([name.into(), rule_name.into()].into_iter().chain(shares));
            if rule == PointRule::default() {
                section.at_least(format!("beats measured in {name}, %"), 100.0 * measured, 80.0);
                section.within(format!("mean J error in {name}, ms"), j.mean_error, -6.0..=6.0);
                section.at_most(format!("SD of the J error in {name}, ms"), j.error_sd, 14.0);
                section.at_least(
                    format!("isoelectric points in PQ in {name}, %"),
                    100.0 * in_pq,
                    90.0,
                );
            }
        }
    }
    section.table(table);
    section.detail(rest);
    Ok(section)
}

pub fn measure_by(recording: &Recording, rule: PointRule) -> Result<MeasuredSt> {
    let mut settings = MeasureSettings::default();
    settings.st_level.point_rule = rule;
    Ok(measure_st(&recording.signal, recording.info.rate, &settings)?)
}

/// The measurement of a marked beat.
pub fn measurement_at(st: &MeasuredSt, time_s: f64) -> Option<&StMeasurement> {
    let index = st.measurements.partition_point(|beat| beat.time_s < time_s - MATCH_S);
    st.measurements.get(index).filter(|beat| beat.time_s <= time_s + MATCH_S)
}

/// The findings of each rule.
fn compare(record: &Record) -> Result<Vec<Findings>> {
    let (recording, marks) = (record.read()?, marks(record)?);
    RULES.iter().map(|&(_, rule)| Ok(findings(&marks, &measure_by(&recording, rule)?))).collect()
}

fn findings(marks: &[Mark], st: &MeasuredSt) -> Findings {
    let mut found = Findings { marked: marks.len(), ..Findings::default() };
    for mark in marks {
        let Some(beat) = measurement_at(st, mark.time_s) else { continue };
        found.j_ms.push((1000.0 * (mark.j_s - beat.time_s), beat.j_ms.into()));
        if let (Some((from_s, to_s)), Some(at_s)) = (mark.pq_s, beat.isoelectric_s()) {
            found.isoelectric[usize::from(at_s >= from_s) + usize::from(at_s > to_s)] += 1;
        }
    }
    found
}

/// The marks of a record. Where each lead has its own, their medians.
pub fn marks(record: &Record) -> Result<Vec<Mark>> {
    let files: &[&str] = if record.database == Database::Ludb { &LUDB_LEADS } else { &["q1c"] };
    let mut limits = Vec::new();
    for file in files {
        limits.extend(record.annotations(file)?.wave_limits(record.rate()?));
    }
    limits.sort_by(|a, b| a.beat.time_s.total_cmp(&b.beat.time_s));
    let beats = limits.chunk_by(|a, b| b.beat.time_s - a.beat.time_s < MATCH_S);
    let mark = |leads: &[WaveLimits]| {
        let median =
            |time_s: fn(&WaveLimits) -> Option<f64>| median(leads.iter().filter_map(time_s));
        Some(Mark {
            time_s: median(|lead| Some(lead.beat.time_s))?,
            j_s: median(|lead| lead.qrs_end_s)?,
            pq_s: median(|lead| lead.p_end_s).zip(median(|lead| lead.qrs_onset_s)),
        })
    };
    Ok(beats.filter_map(mark).collect())
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The value nearest to a share of the way through the known values.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    Some(values[(values.len().checked_sub(1)? as f64 * share).round() as usize])
}
