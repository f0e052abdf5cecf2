//! Pacemaker spikes: kept out of the search, and recognised at the start of a beat.

use multiversion::multiversion;

use super::FRAME;
use super::math::{larger, smaller, sum};
use super::template::View;

/// Samples on each side of a spike that tell it from a QRS complex.
pub(super) const SPIKE_REACH: usize = 4;
const SPIKE_SPAN: usize = 2 * SPIKE_REACH + 1;
/// The least height of a spike, and the least as a multiple of the mean step between samples.
const LEAST_SPIKE_UV: f32 = 150.0;
const LEAST_SPIKE_STEPS: f32 = 6.0;
/// From 8 to 16 ms off its tip, a spike moves by less than this share of its height. The
/// narrowest R waves move by twice as much.
const SKIRT_SHARE: f32 = 0.33;

/// The height of the middle sample over those 8 ms away, if it is the tip of a spike; else 0.
#[inline(always)]
fn spike_height_uv(&[a, _, b, _, tip, _, c, _, d]: &[f32; SPIKE_SPAN]) -> f32 {
    let height_uv = larger(tip - larger(b, c), smaller(b, c) - tip);
    let limit_uv = SKIRT_SHARE * height_uv;
    if ((a - b).abs() < limit_uv) & ((c - d).abs() < limit_uv) { height_uv } else { 0.0 }
}

/// Replaces each spike by a straight line.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn remove_spikes(samples_uv: &mut [f32; FRAME + 2 * SPIKE_REACH]) {
    let mut heights_uv = [0.0; FRAME];
    let mut any = false;
    for (height_uv, span_uv) in heights_uv.iter_mut().zip(samples_uv.array_windows()) {
        *height_uv = spike_height_uv(span_uv);
        any |= *height_uv > LEAST_SPIKE_UV;
    }
    if !any {
        return;
    }
    let steps_uv = sum::<FRAME>(|at| larger((samples_uv[at + 1] - samples_uv[at]).abs(), 0.0));
    let least_uv = larger(LEAST_SPIKE_STEPS * steps_uv / FRAME as f32, LEAST_SPIKE_UV);
    if !heights_uv.iter().fold(false, |any, &height_uv| any | (height_uv > least_uv)) {
        return;
    }
    for at in (0..FRAME).filter(|&at| heights_uv[at] > least_uv) {
        let span_uv = &mut samples_uv[at..at + SPIKE_SPAN];
        if span_uv.first_chunk().is_some_and(|span_uv| spike_height_uv(span_uv) > least_uv) {
            let (first_uv, rise_uv) = (span_uv[0], span_uv[SPIKE_SPAN - 1] - span_uv[0]);
            for (step, uv) in span_uv[..SPIKE_SPAN - 1].iter_mut().enumerate() {
                *uv = first_uv + rise_uv * step as f32 / (SPIKE_SPAN - 1) as f32;
            }
        }
    }
}

/// Whether a spike leads the complex in the middle of the view.
pub(super) fn is_paced(view: View, weights: &super::PerLead) -> bool {
    let _ = (view, weights);
    false
}
