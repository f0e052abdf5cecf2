//! What the points are for: ST levels that agree with the labelled ones, and hold still.

use anyhow::Result;
use ecg_core::Series;
use st_eval::Agreement;
use st_measure::{MeasuredSt, PointRule};

use super::overview;
use super::points::{RULES, measure_by, median, quantile};
use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, in_words, number};

/// The European ST-T reference is taken from the start of each record.
const EDB_REFERENCE_S: f64 = 15.0;

/// A labelled ST level, relative to that at `zero_s`.
struct Label {
    lead: usize,
    time_s: f64,
    zero_s: f64,
    level_uv: f32,
    is_peak: bool,
}

struct Findings {
    /// The labelled level and ours, at episode peaks and at local references.
    pairs_uv: [Vec<(f32, f32)>; 2],
    /// How far the J point moves within each minute.
    j_ranges_ms: Vec<f64>,
}

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("ST level against the labels");
    let mut errors = Vec::new();
    let mut table = Table::new([
        "Database",
        "Rule",
        "Labels",
        "Count",
        "Median absolute error µV",
        "Worst record µV",
        "SD µV",
        "Correlation",
        "J range ms",
    ]);
    for database in [Database::Edb, Database::Ltst] {
        let Some(mut records) = section.unless_missing(data.records(database))? else { continue };
        records.retain(|record| !record.name.starts_with("sel"));
        let compared = map_records(&records, compare)?;
        for (index, (rule_name, rule)) in RULES.into_iter().enumerate() {
            let all = || compared.iter().map(|rules| &rules[index]);
            let j_range_ms = quantile(all().flat_map(|f| f.j_ranges_ms.iter().copied()), 0.99);
            for (kind, labels) in ["peaks", "references"].into_iter().enumerate() {
                let pairs: Vec<_> = all().flat_map(|found| found.pairs_uv[kind].clone()).collect();
                if pairs.is_empty() {
                    continue;
                }
                let size_uv = error_size_uv(&pairs);
                let worst_uv =
                    quantile(all().filter_map(|f| error_size_uv(&f.pairs_uv[kind])), 1.0);
                let agreement = Agreement::of(pairs);
                let count = agreement.count;
                if rule == PointRule::default() && database == Database::Ltst && labels == "peaks" {
                    let result = format!(
                        "Median absolute error {} µV; {} µV in the worst record",
                        number(size_uv, 1),
                        number(worst_uv, 1)
                    );
                    let data = format!("{count} `ltst` episode peaks");
                    section.headline(overview::LEVEL, result, data, "No");
                } else if rule == PointRule::default() {
                    let (size_uv, name) = (number(size_uv, 1), database.name());
                    errors.push(format!("{size_uv} µV at {count} `{name}` {labels}"));
                }
                table.row([
                    database.name().into(),
                    rule_name.into(),
                    labels.into(),
                    count.to_string(),
                    number(size_uv, 1),
                    number(worst_uv, 1),
                    number(agreement.error_sd, 1),
                    number(agreement.correlation, 3),
                    number(j_range_ms, 1),
                ]);
            }
            if rule == PointRule::default() && database == Database::Ltst {
                let pairs = |found: &Findings| found.pairs_uv.concat();
                let size_uv = error_size_uv(&all().flat_map(pairs).collect::<Vec<_>>());
                let worst_uv =
                    quantile(all().filter_map(|found| error_size_uv(&pairs(found))), 1.0);
                section.at_most("median error at ltst labels, µV", size_uv, 10.0);
                section.at_most("median error in the worst ltst record, µV", worst_uv, 50.0);
            }
            if rule == PointRule::default() {
                section.at_most(format!("J range in {}, ms", database.name()), j_range_ms, 10.0);
            }
        }
    }
    section.text(format!(
        "Our ST level and the labelled one are both taken relative to the record's global \
         reference, so reference tracking plays no part. At the other labels, the median absolute \
         error is {}. The `edb` labels come in steps of 50 µV.",
        in_words(&errors)
    ));
    section.detail("In 99 % of minutes, the J point moves by less than the J range.");
    section.detail(table);
    Ok(section)
}

/// The median size of the errors.
fn error_size_uv(pairs_uv: &[(f32, f32)]) -> Option<f64> {
    median(pairs_uv.iter().map(|(labelled, ours)| f64::from(ours - labelled).abs()))
}

/// The findings of each rule.
fn compare(record: &Record) -> Result<Vec<Findings>> {
    let (recording, labels) = (record.read()?, labels(record)?);
    RULES.iter().map(|&(_, rule)| Ok(findings(&labels, &measure_by(&recording, rule)?))).collect()
}

fn findings(labels: &[Label], st: &MeasuredSt) -> Findings {
    let levels: Vec<_> =
        (0..st.trend.lead_count()).filter_map(|lead| st.trend.level_uv(lead)).collect();
    let at = |level: &Series, time_s: f64| {
        level.values().get((time_s / level.step_s()).round() as usize).copied()
    };
    let pair = |label: &Label| {
        let level = levels.get(label.lead)?;
        Some((label.level_uv, at(level, label.time_s)? - at(level, label.zero_s)?))
    };
    let pairs =
        |is_peak| labels.iter().filter(|label| label.is_peak == is_peak).filter_map(pair).collect();
    let minutes =
        st.measurements.chunk_by(|a, b| (a.time_s / 60.0) as u64 == (b.time_s / 60.0) as u64);
    let j_ranges_ms = minutes.filter_map(|beats| {
        let j_ms = || beats.iter().map(|beat| f64::from(beat.j_ms));
        Some(j_ms().reduce(f64::max)? - j_ms().reduce(f64::min)?)
    });
    Findings { pairs_uv: [true, false].map(pairs), j_ranges_ms: j_ranges_ms.collect() }
}

fn labels(record: &Record) -> Result<Vec<Label>> {
    let episodes = record.episodes()?;
    let peaks = episodes.iter().filter_map(|e| Some((e.lead?, e.peak_s?, e.peak_uv?)));
    if record.database == Database::Edb {
        let label = |(lead, time_s, level_uv)| Label {
            lead,
            time_s,
            zero_s: EDB_REFERENCE_S,
            level_uv,
            is_peak: true,
        };
        return Ok(peaks.map(label).collect());
    }
    let marks = record.annotations("sta")?.reference_marks(record.rate()?);
    let of_lead = |lead| marks.iter().filter(move |mark| mark.lead == lead);
    let label = |lead, time_s, level_uv, is_peak| {
        Some(Label {
            lead,
            time_s,
            zero_s: of_lead(lead).find(|mark| mark.global)?.time_s,
            level_uv,
            is_peak,
        })
    };
    // A peak is labelled relative to the line between the references on either side of it.
    let peaks = peaks.filter_map(|(lead, time_s, deviation_uv)| {
        let from = of_lead(lead).rfind(|mark| mark.time_s <= time_s)?;
        let to = of_lead(lead).find(|mark| mark.time_s > time_s)?;
        let share = ((time_s - from.time_s) / (to.time_s - from.time_s)) as f32;
        let [from_uv, to_uv] = [from, to].map(|mark| mark.value_uv.unwrap_or(0.0));
        label(lead, time_s, deviation_uv + from_uv + share * (to_uv - from_uv), true)
    });
    let references =
        marks.iter().filter_map(|mark| label(mark.lead, mark.time_s, mark.value_uv?, false));
    Ok(peaks.chain(references).collect())
}
