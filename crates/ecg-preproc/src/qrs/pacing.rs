//! Pacemaker spikes: kept out of the search, and recognised at the start of a beat.

use std::ops::Range;

use multiversion::multiversion;

use super::math::{index_of_largest, larger, smaller, sum};
use super::template::View;
use super::{FRAME, PerLead};

/// Samples on each side of a spike that tell it from a QRS complex.
pub(super) const SPIKE_REACH: usize = 4;
const SPIKE_SPAN: usize = 2 * SPIKE_REACH + 1;
/// The least height of a spike, and the least as a multiple of the mean step between samples.
const LEAST_SPIKE_UV: f32 = 150.0;
const LEAST_SPIKE_STEPS: f32 = 6.0;
/// From 8 to 16 ms off its tip, a spike moves by less than this share of its height. The
/// narrowest R waves move by twice as much.
const SKIRT_SHARE: f32 = 0.28;

/// A beat's spike is sought from this many samples before its middle, at these places of a window.
const EARLIEST_TIP: i64 = 36;
const TIPS: Range<usize> = 12..60;
/// The least height over the samples 8 ms away, as a share of that over those 16 ms away.
const NARROWNESS: f32 = 0.7;
/// As shares of a spike's height: the most slope before it, the most curvature after it, and the
/// least slope from 48 to 128 ms after it.
const QUIET_SHARE: f32 = 0.15;
const SMOOTH_SHARE: f32 = 0.25;
const LATE_SHARE: f32 = 0.08;
/// That late slope is at least this share of the slope from 20 to 40 ms, unlike after an S wave.
const LATE_OVER_EARLY: f32 = 0.4;

/// The height of the middle sample over those 8 ms away, if it is the tip of a spike; else 0.
#[inline(always)]
fn spike_height_uv(&[a, b, c, _, tip, _, d, e, f]: &[f32; SPIKE_SPAN]) -> f32 {
    let height_uv = larger(tip - larger(c, d), smaller(c, d) - tip);
    let range_uv = |x: f32, y: f32, z: f32| larger(larger(x, y), z) - smaller(smaller(x, y), z);
    let skirt_uv = larger(range_uv(a, b, c), range_uv(d, e, f));
    if skirt_uv < SKIRT_SHARE * height_uv { height_uv } else { 0.0 }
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

/// The weighted share of the leads in which the complex in the view begins with a spike.
pub(super) fn paced_share(view: View, weights: &PerLead) -> f32 {
    let (mut paced, mut total) = (0.0, 0.0);
    for (lead, weight) in view.leads.iter().zip(weights) {
        let samples_uv = lead.raw_uv.window(view.sample - EARLIEST_TIP - TIPS.start as i64);
        paced += weight * f32::from(begins_with_spike(samples_uv));
        total += weight;
    }
    paced / total
}

/// A recorder with a narrow band smears a spike until it is almost as wide as an R wave. So the
/// test is that the sharpest point is narrow, with quiet before it and a smooth, wide complex
/// after it.
fn begins_with_spike(uv: &[f32; 96]) -> bool {
    let bend = |at: usize, reach: usize| (2.0 * uv[at] - uv[at - reach] - uv[at + reach]).abs();
    let bends: [f32; TIPS.end - TIPS.start] = std::array::from_fn(|at| bend(TIPS.start + at, 2));
    let tip = TIPS.start + index_of_largest(&bends);
    let height_uv = bend(tip, 2);
    let is_narrow = height_uv > larger(LEAST_SPIKE_UV, NARROWNESS * bend(tip, 4));
    let slope = |at: usize| uv[at + 2] - uv[at - 2];
    is_narrow && {
        let late_uv = rms(tip + 12..tip + 32, slope);
        rms(tip - 8..tip - 5, slope) < QUIET_SHARE * height_uv
            && rms(tip + 8..tip + 32, |at| bend(at, 2)) < SMOOTH_SHARE * height_uv
            && late_uv > LATE_SHARE * smaller(height_uv, 1000.0)
            && late_uv > LATE_OVER_EARLY * rms(tip + 5..tip + 10, slope)
    }
}

fn rms(samples: Range<usize>, value: impl Fn(usize) -> f32) -> f32 {
    (samples.clone().map(|at| value(at).powi(2)).sum::<f32>() / samples.len() as f32).sqrt()
}
