//! Series of one value a minute, in which a reference is tracked.

use ecg_core::Trend;

use super::stats::{median, quantile};

/// The points of a trend in a minute.
pub(super) const POINTS: usize = (60.0 / Trend::STEP_S) as usize;
/// The resting heart rate is the lower quartile within this many minutes.
const REST_REACH: usize = 90;

pub(super) fn medians(values: &[f32]) -> Vec<f32> {
    values.chunks(POINTS).map(|minute| median(minute.iter().copied()).unwrap_or(f32::NAN)).collect()
}

/// How far the heart rate of each minute is above the resting one; 0 if unknown.
pub(super) fn excess_rate_bpm(trend: &Trend) -> Vec<f32> {
    let rate_bpm = medians(trend.heart_rate_bpm().values());
    let excess_bpm = |(minute, bpm): (usize, &f32)| {
        let near = rate_bpm.iter().take(minute + REST_REACH + 1);
        let rest_bpm = quantile(near.skip(minute.saturating_sub(REST_REACH)).copied(), 0.25);
        rest_bpm.map_or(0.0, |rest_bpm| (bpm - rest_bpm).max(0.0))
    };
    rate_bpm.iter().enumerate().map(excess_bpm).collect()
}

/// The value at a point of the trend, on the straight lines between the middles of minutes.
pub(super) fn at_point(minutes: &[f32], point: usize) -> f32 {
    let place = ((point as f64 + 0.5) / POINTS as f64 - 0.5).max(0.0);
    let [from, to] = [0, 1].map(|next| minutes[(place as usize + next).min(minutes.len() - 1)]);
    from + place.fract() as f32 * (to - from)
}
