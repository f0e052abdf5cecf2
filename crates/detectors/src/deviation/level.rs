//! Smooths each lead's level, the more so the noisier it is.

use ecg_core::LeadPoint;

use crate::cues::{Estimate, LevelFilter};

/// Runs the Kalman filter forwards, then corrects each estimate by the later ones of its family
/// (Rauch, Tung and Striebel, 1965). A level that is too noisy is missing.
pub(super) fn smoothed_uv(points: &[LeadPoint], max_noise_uv: f32) -> Vec<f32> {
    let mut filter = LevelFilter::new(max_noise_uv);
    let estimates: Vec<Estimate> = points.iter().map(|point| filter.push(point)).collect();
    let mut later: Option<(u32, f64)> = None;
    let mut levels_uv = vec![f32::NAN; points.len()];
    for (uv, own) in levels_uv.iter_mut().zip(&estimates).rev() {
        let later_uv =
            later.filter(|(family, _)| *family == own.family).map_or(own.level_uv, |l| l.1);
        let level_uv = (own.weight * own.level_uv + later_uv) / (own.weight + 1.0);
        if own.is_usable || later.is_some() {
            later = Some((own.family, level_uv));
        }
        if own.is_usable {
            *uv = level_uv as f32;
        }
    }
    levels_uv
}
