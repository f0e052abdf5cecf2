//! The post-processor that finds small copies of the largest episode.

use std::ops::Range;

use super::RmsSettings;
use crate::sliding::{largest_in, runs, sliding_products, sliding_sums};

/// Of a longer episode, this much around the peak is the template. It bounds the work.
const MAX_EPISODE_S: f64 = 900.0;
/// A stretch that varies by less than this has no shape to compare.
const FLAT_UV: f64 = 0.01;

/// The correlation of `excess_uv` with its largest episode at each time, and the new episodes.
/// `None` if there is no episode to look for.
pub(super) fn find_copies(
    excess_uv: &[f32],
    episodes: &[Range<usize>],
    settings: &RmsSettings,
) -> Option<(Vec<f32>, Vec<Range<usize>>)> {
    let peaks =
        episodes.iter().filter_map(|range| Some((largest_in(excess_uv, range.clone())?, range)));
    let (peak, largest) = peaks.min_by(|a, b| excess_uv[b.0].total_cmp(&excess_uv[a.0]))?;
    let reach = (MAX_EPISODE_S / 2.0 / settings.step_s) as usize;
    let (before, after) = ((peak - largest.start).min(reach), (largest.end - peak).min(reach));
    // The rise and the fall lie outside the episode's limits, and belong to its shape.
    let flank = (before + after) / 2;
    let correlations = correlations(excess_uv, peak, before + flank, after + flank);

    let min_height_uv = settings.min_height_share as f32 * excess_uv[peak];
    let min_gap = settings.copy_separation_s.unwrap_or(settings.min_separation_s) / settings.step_s;
    let alike = runs(correlations.iter().map(|&rho| f64::from(rho) > settings.min_correlation));
    let mut matches: Vec<_> =
        alike.into_iter().filter_map(|run| largest_in(&correlations, run)).collect();
    matches.sort_by(|&a, &b| correlations[b].total_cmp(&correlations[a]));
    let mut copies: Vec<Range<usize>> = Vec::new();
    for index in matches {
        let copy = index.saturating_sub(before)..excess_uv.len().min(index + after);
        let apart = |other: &Range<usize>| {
            copy.start.max(other.start) as f64 - copy.end.min(other.end) as f64 >= min_gap
        };
        let tall = excess_uv[copy.clone()].iter().any(|&uv| uv > min_height_uv);
        if tall && episodes.iter().chain(&copies).all(apart) {
            copies.push(copy);
        }
    }
    Some((correlations, copies))
}

/// The correlation coefficient between the stretch around `center` and that around each index.
/// What is missing, or beyond the ends, counts as lying on the baseline.
fn correlations(excess_uv: &[f32], center: usize, before: usize, after: usize) -> Vec<f32> {
    let mut padded = vec![0.0; before];
    padded.extend(excess_uv.iter().map(|&uv| if uv.is_finite() { uv } else { 0.0 }));
    padded.resize(padded.len() + after, 0.0);
    let len = before + after;
    let template = &padded[center..center + len];
    let mean = template.iter().sum::<f32>() / len as f32;
    let template: Vec<f32> = template.iter().map(|uv| uv - mean).collect();
    let template_energy: f64 = template.iter().map(|&uv| f64::from(uv).powi(2)).sum();

    let values = || padded.iter().copied().map(f64::from);
    let (sums, squares) =
        (sliding_sums(values(), len), sliding_sums(values().map(|uv| uv * uv), len));
    let products = sliding_products(&padded, &template);
    let coefficient = |index: usize| {
        let energy = squares[index] - sums[index].powi(2) / len as f64;
        let shaped = excess_uv[index].is_finite() && energy > FLAT_UV.powi(2) * len as f64;
        let rho = f64::from(products[index]) / (energy * template_energy).sqrt();
        if shaped { rho.clamp(-1.0, 1.0) as f32 } else { f32::NAN }
    };
    (0..excess_uv.len()).map(coefficient).collect()
}
