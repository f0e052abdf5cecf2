//! The two rules for a reference, each giving its knots.

use ecg_core::Trend;

use super::knots::simplify;
use super::minutes::{self, POINTS};
use super::shifts::Course;
use super::smooth::whittaker;
use super::stats::{median, quantile};
use super::{DeviationSettings, ReferenceKnot};

/// A fixed reference is the level of two measured minutes among the first thirty...
const STABLE_POINTS: usize = 2 * POINTS;
const SEARCHED_POINTS: usize = 30 * POINTS;
/// ...the first whose tenth and ninetieth percentile are this close, or else the steadiest.
const STABLE_UV: f32 = 30.0;

/// Each pass draws the reference through the levels that are near the last one.
const PASSES: usize = 3;
/// The minutes next to one that is this far off belong to its episode.
const EXCURSION_UV: f32 = 60.0;
/// At this much above the resting heart rate, a level has half the weight.
const RAISED_RATE_BPM: f32 = 5.0;
/// Holds the reference where no level is near it.
const HOLD_WEIGHT: f64 = 1e-3;
/// Excursions count from the first of these to the second when a lead's side is chosen. Most
/// episodes are depressions, so elevations must win by a margin.
const SIDE_RANGE_UV: [f32; 2] = [40.0, 140.0];
const ELEVATION_MARGIN_UV_MIN: f32 = 100.0;
/// Knots are chosen among every fifth point, and keep the reference within 2 µV.
const KNOT_STRIDE: usize = 5;
const KNOT_TOLERANCE_UV: f32 = 2.0;

pub(super) fn fixed(level_uv: &[f32]) -> Vec<ReferenceKnot> {
    let measured = level_uv.iter().copied().filter(|uv| uv.is_finite());
    let first_uv: Vec<_> = measured.take(SEARCHED_POINTS).collect();
    let spread_uv = |span: &[f32]| {
        let [low, high] = [0.1, 0.9].map(|share| quantile(span.iter().copied(), share));
        high.zip(low).map_or(STABLE_UV, |(high, low)| (high - low).max(STABLE_UV))
    };
    let spans = first_uv.windows(STABLE_POINTS.min(first_uv.len()).max(1)).step_by(KNOT_STRIDE);
    let stable = spans.min_by(|a, b| spread_uv(a).total_cmp(&spread_uv(b)));
    let level_uv = stable.and_then(|span| median(span.iter().copied()));
    level_uv.map(|uv| ReferenceKnot::new(0.0, uv)).into_iter().collect()
}

/// Refines a coarse course into a smooth line through the quiet levels.
pub(super) fn tracked(
    level_uv: &[f32],
    excess_rate_bpm: &[f32],
    course: &Course,
    settings: &DeviationSettings,
) -> Vec<ReferenceKnot> {
    let unshifted_uv: Vec<_> =
        level_uv.iter().zip(&course.shifted_uv).map(|(a, b)| a - b).collect();
    let minutes_uv = minutes::medians(&unshifted_uv);
    let mut drift_uv = course.drift_uv.clone();
    let side = episode_side(minutes_uv.iter().zip(&drift_uv).map(|(a, b)| a - b));
    for _ in 0..PASSES {
        let off_uv: Vec<_> = minutes_uv.iter().zip(&drift_uv).map(|(a, b)| a - b).collect();
        let points = (0..off_uv.len()).map(|minute| {
            let weight = quietness(&off_uv, minute, side, settings)
                / f64::from(1.0 + (excess_rate_bpm[minute] / RAISED_RATE_BPM).powi(2));
            let pull_uv = if weight > 0.0 { off_uv[minute] } else { 0.0 };
            let total = weight + HOLD_WEIGHT;
            (drift_uv[minute] + (weight / total) as f32 * pull_uv, total)
        });
        drift_uv = whittaker(points, (settings.smoothing_s / 60.0).powi(2));
    }
    let knots = (0..level_uv.len()).step_by(KNOT_STRIDE).map(|point| {
        let level_uv = minutes::at_point(&drift_uv, point) + course.shifted_uv[point];
        ReferenceKnot::new(point as f64 * Trend::STEP_S, level_uv)
    });
    simplify(&knots.collect::<Vec<_>>(), KNOT_TOLERANCE_UV)
}

/// 1 for a lead whose excursions are mostly elevations, else -1.
fn episode_side(off_uv: impl Iterator<Item = f32>) -> f32 {
    let [from_uv, to_uv] = SIDE_RANGE_UV;
    let counted_uv = |uv: f32| (uv.abs().clamp(from_uv, to_uv) - from_uv).copysign(uv);
    let balance_uv_min: f32 = off_uv.filter(|uv| uv.is_finite()).map(counted_uv).sum();
    if balance_uv_min > ELEVATION_MARGIN_UV_MIN { 1.0 } else { -1.0 }
}

/// From 0 to 1: Tukey's biweight of a minute's distance from the reference.
fn quietness(off_uv: &[f32], minute: usize, side: f32, settings: &DeviationSettings) -> f64 {
    let mut near = off_uv[minute.saturating_sub(1)..(minute + 2).min(off_uv.len())].iter();
    if near.any(|uv| uv.abs() > EXCURSION_UV.max(settings.quiet_uv)) {
        return 0.0;
    }
    let biweight = (1.0 - (off_uv[minute] / settings.quiet_uv).powi(2)).max(0.0).powi(2);
    let on_episode_side = side * off_uv[minute] > 0.0;
    f64::from(biweight) * if on_episode_side { settings.episode_side_weight } else { 1.0 }
}
