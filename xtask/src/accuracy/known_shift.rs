//! Adds a known ST shift to real beats, and sees whether the trend gives it back.

use std::f64::consts::PI;
use std::ops::Range;

use anyhow::Result;
use st_measure::{Beat, Block, LeadPoint, PointRule, SampleRate, Trend, measure_st};

use super::points::{marks, measure_by, measurement_at, median, quantile};
use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, number, percent};

/// The beats that are shifted, and the part of each record that is analysed.
const SHIFTED_S: Range<f64> = 240.0..420.0;
const ANALYSED_S: f64 = 600.0;
/// Averaging and smoothing spread an edge over this time on either side.
const EDGE_S: f64 = 16.0;
/// Records take these in turn, and so do the shapes within a record.
const SIZES_UV: [f32; 6] = [-300.0, 100.0, -200.0, 300.0, -100.0, 200.0];
/// The shift is level until this long after the J point, and then fades.
const LEVEL_UNTIL_MS: f64 = 110.0;
const TOLERANCE_UV: f64 = 10.0;

/// Where the shift rises, from the record's marked J point, and the share of RR that it fades in.
const SHAPES: [(Range<f64>, f64); 4] =
    [(-20.0..20.0, 0.2), (-30.0..0.0, 0.1), (0.0..12.0, 0.1), (0.0..40.0, 0.2)];

/// What came back in one lead. Values are `NaN` if too little of it could be measured.
struct Outcome {
    /// The mean error while the shift is whole, and after it.
    during_uv: f64,
    after_uv: f64,
    /// The larger error of the two times at which half the shift is passed.
    time_s: f64,
}

pub fn measure(data: &Data) -> Result<Section> {
    let mut records = data.records_with(Database::Qtdb, "q1c")?;
    records.extend(data.records_with(Database::Edb, "q1c").unwrap_or_default());
    let outcomes = map_records(&records, |record| {
        shift_record(
            record,
            records.iter().position(|other| other.path == record.path).unwrap_or(0),
        )
    })?;

    let mut section = Section::new("A known ST change");
    let all = || outcomes.iter().flatten().flatten();
    section.text(format!(
        "An ST change of 100 to 300 µV, in four shapes, is added to every beat for three minutes \
         in the `qtdb` and `edb` records. In {} trials, the change is measured with a median \
         error of {} µV and a largest error of {} µV.",
        all().count(),
        number(median(all().map(|lead| lead.during_uv.abs())), 1),
        number(quantile(all().map(|lead| lead.during_uv.abs()), 1.0), 1),
    ));
    section.detail(
        "The change rises at the given time from the marked J point, and fades from J + 110 ms. \
         The error is the mean difference between the trends with and without it, less its size. \
         Times are those at which half of it is passed.",
    );
    let mut table = Table::new([
        "Rise ms",
        "Leads",
        "Within 10 µV %",
        "Median error µV",
        "95th percentile µV",
        "Largest µV",
        "Afterwards, 95th percentile µV",
        "Time error, 95th percentile s",
    ]);
    for (shape, (rise_ms, _)) in SHAPES.iter().enumerate() {
        let name = format!("{} to {}", rise_ms.start, rise_ms.end);
        let leads: Vec<_> =
            outcomes.iter().filter_map(|shapes| shapes.get(shape)).flatten().collect();
        let size = |of: fn(&Outcome) -> f64, share| {
            quantile(leads.iter().map(|lead| of(lead).abs()), share)
        };
        let good = leads.iter().filter(|lead| lead.during_uv.abs() <= TOLERANCE_UV).count();
        let good = good as f64 / leads.len() as f64;
        let time_s = size(|lead| lead.time_s, 0.95);
        table.row([
            name.clone(),
            leads.len().to_string(),
            percent(good, 1),
            number(size(|lead| lead.during_uv, 0.5), 1),
            number(size(|lead| lead.during_uv, 0.95), 1),
            number(size(|lead| lead.during_uv, 1.0), 1),
            number(size(|lead| lead.after_uv, 0.95), 1),
            number(time_s, 1),
        ]);
        section.at_least(format!("leads within 10 µV, rise {name} ms, %"), 100.0 * good, 95.0);
        section.at_most(format!("time error, rise {name} ms, s"), time_s, 4.0);
    }
    section.detail(table);
    Ok(section)
}

/// The outcomes of each shape in each lead; none if the marked beats cannot be measured.
fn shift_record(record: &Record, turn: usize) -> Result<Vec<Vec<Outcome>>> {
    let recording = record.read()?;
    let whole = measure_by(&recording, PointRule::default())?;
    let marks = marks(record)?;
    let j_s = marks
        .iter()
        .filter_map(|mark| Some(mark.j_s - measurement_at(&whole, mark.time_s)?.time_s));
    let Some(j_s) = median(j_s) else { return Ok(Vec::new()) };

    let rate = recording.info.rate;
    let signal = recording.signal.slice(0..rate.sample_at(ANALYSED_S) as usize);
    let sizes_uv = SIZES_UV.into_iter().cycle().skip(turn);
    let outcomes = SHAPES.iter().zip(sizes_uv).map(|(shape, size_uv)| {
        let shifted = shifted(&signal, rate, &whole.beats, j_s, shape, size_uv);
        let trend = measure_st(&shifted, rate, &Default::default())?.trend;
        let leads = whole.trend.leads().zip(trend.leads());
        Ok(leads.filter_map(|(plain, shifted)| outcome(plain, shifted, size_uv)).collect())
    });
    outcomes.collect()
}

fn shifted(
    signal: &Block,
    rate: SampleRate,
    beats: &[Beat],
    j_s: f64,
    (rise_ms, fade_share): &(Range<f64>, f64),
    size_uv: f32,
) -> Block {
    let ramp = |share: f64| 0.5 - 0.5 * (PI * share.clamp(0.0, 1.0)).cos();
    let mut shifted = signal.clone();
    for pair in beats.windows(2).filter(|pair| SHIFTED_S.contains(&pair[0].time_s)) {
        let fade_ms = 1000.0 * fade_share * (pair[1].time_s - pair[0].time_s).min(1.0);
        for sample in rate.sample_at(pair[0].time_s)..rate.sample_at(pair[1].time_s) {
            let ms = 1000.0 * (rate.time_s(sample) - pair[0].time_s - j_s);
            let risen = ramp((ms - rise_ms.start) / (rise_ms.end - rise_ms.start));
            let share = risen * (1.0 - ramp((ms - LEVEL_UNTIL_MS) / fade_ms));
            for uv in shifted.leads_mut().filter_map(|lead| lead.get_mut(sample as usize)) {
                *uv += share as f32 * size_uv;
            }
        }
    }
    shifted
}

/// `None` if the lead has no measurements there even without the shift.
fn outcome(plain: &[LeadPoint], shifted: &[LeadPoint], size_uv: f32) -> Option<Outcome> {
    let index = |time_s: f64| (time_s / Trend::STEP_S) as usize;
    let during = index(SHIFTED_S.start + EDGE_S)..index(SHIFTED_S.end - EDGE_S);
    plain.get(during.clone())?.iter().find(|point| point.level_uv.is_finite())?;

    let change_uv: Vec<_> =
        plain.iter().zip(shifted).map(|(a, b)| f64::from(b.level_uv - a.level_uv)).collect();
    let mean_uv = |span: Range<usize>| {
        let known = change_uv.get(span).unwrap_or_default().iter().filter(|uv| uv.is_finite());
        known.clone().sum::<f64>() / known.count() as f64
    };
    let size_uv = f64::from(size_uv);
    let is_shifted = |uv: &f64| uv / size_uv > 0.5;
    // An edge lies between a shifted point and its neighbour.
    let edge_s = |index: Option<usize>, side: f64| {
        index.map_or(f64::INFINITY, |i| (i as f64 + side) * Trend::STEP_S)
    };
    let start_s = edge_s(change_uv.iter().position(is_shifted), -0.5);
    let end_s = edge_s(change_uv.iter().rposition(is_shifted), 0.5);
    Some(Outcome {
        during_uv: mean_uv(during) - size_uv,
        after_uv: mean_uv(index(SHIFTED_S.end + EDGE_S)..index(ANALYSED_S - EDGE_S)),
        time_s: (start_s - SHIFTED_S.start).abs().max((end_s - SHIFTED_S.end).abs()),
    })
}
