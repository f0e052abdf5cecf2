//! Limits of a detection that follow the size of the change, not its speed.

use std::ops::Range;

use ecg_core::Series;

use super::KlSettings;
use crate::sliding::{joined, runs};
use crate::stats::median;

/// The level at rest is the median of this time before and after a detection.
const FLANK_S: f64 = 300.0;
/// A mean over about the time of an average beat keeps one beat from setting the peak.
const SMOOTHING_S: f64 = 20.0;
/// The databases' protocols ask this of an episode, and of the quiet time that ends it.
const LASTING_S: f64 = 30.0;

/// The stretches of a detection in which the coefficients lie farther from rest than half their
/// largest distance, and than the threshold.
pub(super) fn at_half_height(
    coefficients: &[Series],
    detection: Range<usize>,
    settings: &KlSettings,
) -> Vec<Range<usize>> {
    let steps = |time_s: f64| (time_s / settings.step_s).round() as usize;
    let mut squares = vec![0.0; detection.len()];
    for values_uv in coefficients.iter().map(Series::values) {
        let before = &values_uv[detection.start.saturating_sub(steps(FLANK_S))..detection.start];
        let after = values_uv[detection.end..].iter().take(steps(FLANK_S));
        let flanks = before.iter().chain(after).copied().filter(|uv| uv.is_finite());
        // A detection may fill the recording.
        let has_flanks = flanks.clone().count() > steps(LASTING_S);
        let rest_uv = if has_flanks { median(flanks) } else { median(values_uv.iter().copied()) };
        let reach = steps(SMOOTHING_S / 2.0);
        for (square, at) in squares.iter_mut().zip(detection.clone()) {
            let near = &values_uv[at.saturating_sub(reach)..values_uv.len().min(at + reach + 1)];
            let distance_uv =
                near.iter().sum::<f32>() / near.len() as f32 - rest_uv.unwrap_or(f32::NAN);
            *square += if distance_uv.is_finite() { distance_uv * distance_uv } else { 0.0 };
        }
    }
    let peak_uv = squares.iter().copied().fold(0.0, f32::max).sqrt();
    let limit_uv = (peak_uv / 2.0).max(settings.threshold_uv);
    let high = runs(squares.iter().map(|square| square.sqrt() > limit_uv));
    let lasting = joined(high.into_iter(), steps(LASTING_S) as f64).into_iter();
    let lasting = lasting.filter(|run| run.len() >= steps(LASTING_S));
    lasting.map(|run| detection.start + run.start..detection.start + run.end).collect()
}
