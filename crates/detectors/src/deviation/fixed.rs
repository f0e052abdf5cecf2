//! The fixed reference of the European ST-T Database.

use ecg_core::Trend;

use super::thresholds::Thresholds;
use crate::cues::MINUTE;
use crate::stats::{median, quantile};

/// It is the level of two measured minutes among the first thirty, tried every 10 s.
const STABLE_POINTS: usize = 2 * MINUTE;
const SEARCHED_POINTS: usize = 30 * MINUTE;
const STRIDE: usize = 5;

/// The median of the first two minutes whose spread, from the tenth to the ninetieth percentile, is
/// within the limit for rest. If there are none, that of the steadiest two.
pub(super) fn level_uv(level_uv: &[f32], thresholds: Thresholds) -> Option<f32> {
    let measured = level_uv.iter().copied().filter(|uv| uv.is_finite());
    let first_uv: Vec<_> = measured.take(SEARCHED_POINTS).collect();
    let spread_uv = |span: &[f32]| {
        let [low, high] = [0.1, 0.9].map(|share| quantile(span.iter().copied(), share));
        high.zip(low).map_or(0.0, |(high, low)| high - low).max(thresholds.rest_uv())
    };
    let spans = first_uv.windows(STABLE_POINTS.min(first_uv.len()).max(1)).step_by(STRIDE);
    median(spans.min_by(|a, b| spread_uv(a).total_cmp(&spread_uv(b)))?.iter().copied())
}

/// The median of the two minutes around a reviewer's global reference, if any of them was measured.
pub(super) fn level_around_uv(level_uv: &[f32], time_s: f64) -> Option<f32> {
    let middle = ((time_s / Trend::STEP_S) as usize).min(level_uv.len());
    let around = middle.saturating_sub(STABLE_POINTS / 2)..middle + STABLE_POINTS / 2;
    median(level_uv.iter().take(around.end).skip(around.start).copied())
}
