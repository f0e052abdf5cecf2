use std::ops::Range;

use ecg_core::{Beat, BeatClass, BeatSeries, Error};

use crate::oscillation::check_span;
use crate::{Coefficients, Oscillation, OscillationSettings, find_oscillation};

/// A longer interval between beats is a gap, and gives no heart rate.
const MAX_RR_S: f64 = 3.0;

/// One coefficient of one lead, with the balloon inflated and afterwards.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct InflationEffect {
    /// The lead.
    pub lead: usize,
    /// The coefficient: 0 is the paper's `kl0`.
    pub order: usize,
    /// The series during inflation.
    pub inflation: IntervalSummary,
    /// The series during recovery.
    pub recovery: IntervalSummary,
    /// The mean during inflation less that during recovery, if both are known.
    pub change_uv: Option<f32>,
}

/// A coefficient series within one interval.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct IntervalSummary {
    /// The number of beats that have the coefficient.
    pub beats: usize,
    /// Its mean, if there is a beat.
    pub mean_uv: Option<f32>,
    /// Its standard deviation, if there are two.
    pub sd_uv: Option<f32>,
    /// Its strongest oscillation, if it has one.
    pub oscillation: Option<Oscillation>,
}

/// Compares every coefficient series between the inflation of an angioplasty balloon and the
/// recovery, after Laguna et al. (1996), section 4. The result is by lead, then by order.
///
/// Give the direct coefficients: the adaptive filter halves a swing of 20 s. `beats` are all beats
/// of the recording, in time order, and give the heart rate. An interval without any coefficient
/// is refused.
///
/// This has been tested on simulated ECG, and on no recording of an angioplasty.
pub fn compare_inflation(
    coefficients: &Coefficients,
    beats: &[Beat],
    inflation_s: Range<f64>,
    recovery_s: Range<f64>,
    settings: &OscillationSettings,
) -> Result<Vec<InflationEffect>, Error> {
    for (name, span_s) in [("the inflation", &inflation_s), ("the recovery", &recovery_s)] {
        check_span(name, span_s)?;
        if !coefficients.iter().any(|(time_s, _)| span_s.contains(&time_s)) {
            let Range { start, end } = span_s;
            return Err(Error::input(format!("{name}, {start} to {end} s, holds no clean beat")));
        }
    }
    if inflation_s.start < recovery_s.end && recovery_s.start < inflation_s.end {
        return Err(Error::input("the inflation and the recovery overlap"));
    }
    let heart_rate_bpm = heart_rate_bpm(beats)?;
    let effect = |(lead, order)| {
        let series = coefficients.series(lead, order);
        let inflation = summary(&series, &heart_rate_bpm, &inflation_s, settings)?;
        let recovery = summary(&series, &heart_rate_bpm, &recovery_s, settings)?;
        let change_uv = inflation.mean_uv.zip(recovery.mean_uv).map(|(a, b)| a - b);
        Ok(InflationEffect { lead, order, inflation, recovery, change_uv })
    };
    let orders = |lead| (0..coefficients.coefficient_count()).map(move |order| (lead, order));
    (0..coefficients.lead_count()).flat_map(orders).map(effect).collect()
}

/// The rate between successive normal beats, at the later one.
fn heart_rate_bpm(beats: &[Beat]) -> Result<BeatSeries, Error> {
    let mut series = BeatSeries::default();
    for (before, beat) in beats.iter().zip(beats.iter().skip(1)) {
        let rr_s = beat.time_s - before.time_s;
        let normal = before.class == BeatClass::Normal && beat.class == BeatClass::Normal;
        if normal && rr_s > 0.0 && rr_s <= MAX_RR_S {
            series.push(beat.time_s, (60.0 / rr_s) as f32)?;
        }
    }
    Ok(series)
}

fn summary(
    series: &BeatSeries,
    heart_rate_bpm: &BeatSeries,
    span_s: &Range<f64>,
    settings: &OscillationSettings,
) -> Result<IntervalSummary, Error> {
    let within = series.iter().filter(|(time_s, _)| span_s.contains(time_s));
    let values: Vec<f64> = within.map(|(_, uv)| uv.into()).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|uv| (uv - mean).powi(2)).sum();
    Ok(IntervalSummary {
        beats: values.len(),
        mean_uv: (count >= 1.0).then_some(mean as f32),
        sd_uv: (count >= 2.0).then(|| (squares / (count - 1.0)).sqrt() as f32),
        oscillation: find_oscillation(series, heart_rate_bpm, span_s.clone(), settings)?,
    })
}
