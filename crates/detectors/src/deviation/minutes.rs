//! Series of one value a minute, in which a reference is tracked.

use crate::cues::{MINUTE, RestingRate};
use crate::stats::median;

pub(super) fn medians(values: &[f32]) -> Vec<f32> {
    values.chunks(MINUTE).map(|minute| median(minute.iter().copied()).unwrap_or(f32::NAN)).collect()
}

/// How far the heart rate of each minute is above the resting one; 0 if unknown.
///
/// The resting rate is read an hour and a half later, which centres its window on the minute.
pub(super) fn excess_rate_bpm(rate_bpm: &[f32]) -> Vec<f32> {
    let (mut cue, delay) = (RestingRate::default(), RestingRate::MEMORY_MINUTES / 2);
    let padded = rate_bpm.iter().copied().chain(std::iter::repeat_n(f32::NAN, delay));
    let rests_bpm =
        padded.map(|bpm| cue.push(bpm)).enumerate().filter(|(minute, _)| *minute >= delay);
    let excess_bpm = |((_, rest_bpm), bpm): ((usize, Option<f32>), &f32)| {
        rest_bpm.map_or(0.0, |rest_bpm| (bpm - rest_bpm).max(0.0))
    };
    rests_bpm.zip(rate_bpm).map(excess_bpm).collect()
}

/// The value at a point of the trend, on the straight lines between the middles of minutes.
pub(super) fn at_point(minutes: &[f32], point: usize) -> f32 {
    let position = ((point as f64 + 0.5) / MINUTE as f64 - 0.5).max(0.0);
    let [from, to] = [0, 1].map(|next| minutes[(position as usize + next).min(minutes.len() - 1)]);
    from + position.fract() as f32 * (to - from)
}
