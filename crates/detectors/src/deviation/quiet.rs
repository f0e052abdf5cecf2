//! Refines a coarse path into a smooth line through the quiet minutes.

use super::settings::DeviationSettings;
use super::smooth::whittaker;

// Sizes are shares of the protocol's onset threshold. All were chosen on the Long-Term ST excerpts.
/// Each pass draws the line through the levels that are near the last one.
const PASSES: usize = 3;
/// The minutes next to one that is this far off belong to its episode.
const EXCURSION: f32 = 1.2;
/// At this much above the resting heart rate, a level has half the weight.
const RAISED_RATE_BPM: f32 = 5.0;
/// A small weight on the last pass's line, which keeps it in place where no level is near.
const HOLD_WEIGHT: f64 = 1e-3;
/// To find the side on which a lead has its episodes, excursions are summed: the part of each
/// between these two sizes. Most episodes are depressions, so the elevations must lead by more than
/// one minute at the larger size.
const SIDE_RANGE: [f32; 2] = [0.8, 2.8];

/// The coarse path, moved by up to `reach_uv` towards the levels of the quiet minutes.
pub(super) fn line_uv(
    minutes_uv: &[f32],
    excess_rate_bpm: &[f32],
    coarse_uv: &[f32],
    reach_uv: f32,
    onset_uv: f32,
    settings: &DeviationSettings,
) -> Vec<f32> {
    let mut path_uv = coarse_uv.to_vec();
    let side = episode_side(minutes_uv.iter().zip(&path_uv).map(|(a, b)| (a - b) / onset_uv));
    for _ in 0..PASSES {
        let off_uv: Vec<_> = minutes_uv.iter().zip(&path_uv).map(|(a, b)| a - b).collect();
        let points = (0..off_uv.len()).map(|minute| {
            let mut near = off_uv[minute.saturating_sub(1)..(minute + 2).min(off_uv.len())].iter();
            let is_in_episode =
                near.any(|uv| uv.abs() > (EXCURSION * onset_uv).max(settings.quiet_uv));
            let weight =
                if is_in_episode { 0.0 } else { quietness(off_uv[minute], side, settings) }
                    / f64::from(1.0 + (excess_rate_bpm[minute] / RAISED_RATE_BPM).powi(2));
            let pull_uv = if weight > 0.0 { off_uv[minute] } else { 0.0 };
            let total = weight + HOLD_WEIGHT;
            (path_uv[minute] + (weight / total) as f32 * pull_uv, total)
        });
        path_uv = whittaker(points, (settings.smoothing_s / 60.0).powi(2));
        for (uv, coarse_uv) in path_uv.iter_mut().zip(coarse_uv) {
            *uv = coarse_uv + (*uv - coarse_uv).clamp(-reach_uv, reach_uv);
        }
    }
    path_uv
}

/// 1 for a lead whose excursions are mostly elevations, else -1.
fn episode_side(excursions: impl Iterator<Item = f32>) -> f32 {
    let [from, to] = SIDE_RANGE;
    let counted = |size: f32| (size.abs().clamp(from, to) - from).copysign(size);
    let balance: f32 = excursions.filter(|size| size.is_finite()).map(counted).sum();
    if balance > to - from { 1.0 } else { -1.0 }
}

/// From 0 to 1: Tukey's biweight of a minute's distance from the line.
fn quietness(off_uv: f32, side: f32, settings: &DeviationSettings) -> f64 {
    let biweight = (1.0 - (off_uv / settings.quiet_uv).powi(2)).max(0.0).powi(2);
    f64::from(biweight) * if side * off_uv > 0.0 { settings.episode_side_weight } else { 1.0 }
}
