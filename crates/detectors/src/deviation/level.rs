//! The ST level, as far as noise lets it be known.

use ecg_core::LeadPoint;

use super::smooth::whittaker;

/// Up to this standard error, a level is taken as it is.
const HARMLESS_NOISE_UV: f32 = 8.0;
/// With this excess, a level has as much say as each of its neighbours. Recorded noise (MIT-BIH
/// Noise Stress Test) errs by more than its standard error, so the say falls with the cube.
const DOUBTFUL_EXCESS_UV: f32 = 2.7;
const MIN_VARIANCE: f64 = 1e-3;
/// No heart gives an ST level of a volt.
const MAX_LEVEL_UV: f32 = 1e6;

pub(super) fn is_measured(point: &LeadPoint) -> bool {
    point.level_uv.abs() <= MAX_LEVEL_UV
}

/// Smooths each level as much as its noise asks, and drops those that are too noisy.
pub(super) fn cleaned_uv(points: &[LeadPoint], max_noise_uv: f32) -> Vec<f32> {
    let usable = |point: &LeadPoint| {
        is_measured(point) && (point.noise_uv <= max_noise_uv || point.noise_uv.is_nan())
    };
    let weighted = points.iter().map(|point| {
        let excess = (point.noise_uv - HARMLESS_NOISE_UV).max(0.0) / DOUBTFUL_EXCESS_UV;
        let weight = 1.0 / (MIN_VARIANCE + f64::from(excess.powi(3)));
        (point.level_uv, if usable(point) { weight } else { 0.0 })
    });
    let mut level_uv = whittaker(weighted, 1.0);
    for (uv, _) in level_uv.iter_mut().zip(points).filter(|(_, point)| !usable(point)) {
        *uv = f32::NAN;
    }
    level_uv
}
