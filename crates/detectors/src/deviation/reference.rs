use ecg_core::Series;

use super::ReferenceKnot;
use super::knots::simplify;
use super::stats::median;

const BIN_POINTS: usize = 15;

pub(super) fn fixed(level_uv: &Series) -> Vec<ReferenceKnot> {
    let first_uv = median(level_uv.values().iter().copied().filter(|uv| uv.is_finite()).take(90));
    first_uv.map(|uv| ReferenceKnot::new(0.0, uv)).into_iter().collect()
}

/// Running medians over 120, 40 and 20 min, each leaving out what lay 45 µV off the last.
pub(super) fn tracked(level_uv: &Series) -> Vec<ReferenceKnot> {
    let bins = level_uv.values().chunks(BIN_POINTS);
    let bins: Vec<f32> = bins.map(|bin| median(bin.iter().copied()).unwrap_or(f32::NAN)).collect();
    let mut reference = bins.clone();
    for reach in [120, 40, 20] {
        let near = |i: usize| i.saturating_sub(reach)..(i + reach + 1).min(bins.len());
        let quiet = |i: &usize| (bins[*i] - reference[*i]).abs() < 45.0;
        let tracked = |i| median(near(i).filter(quiet).map(|i| bins[i])).unwrap_or(reference[i]);
        reference = (0..bins.len()).map(tracked).collect();
    }
    let knots = reference.iter().enumerate().filter(|(_, uv)| uv.is_finite());
    let knots = knots.map(|(bin, &uv)| {
        ReferenceKnot::new(level_uv.time_s(bin * BIN_POINTS + BIN_POINTS / 2), uv)
    });
    simplify(&knots.collect::<Vec<_>>(), 3.0)
}
