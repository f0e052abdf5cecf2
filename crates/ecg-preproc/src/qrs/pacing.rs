//! Pacemaker spikes: kept out of the search, and recognised at the start of a beat.

use std::ops::Range;

use multiversion::multiversion;

use super::bands::SPAN;
use super::math::{index_of_largest, larger, smaller, sum};
use super::view::View;
use super::{FRAME, PerLead};
use crate::slices::array_windows;

/// Samples around a spike that tell it from a QRS complex.
const SPIKE_SPAN: usize = 9;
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

/// A copy of the samples with each spike replaced by a straight line, if there are spikes.
#[inline(always)]
pub(super) fn without_spikes(samples_uv: &[f32; SPAN]) -> Option<Box<[f32; SPAN]>> {
    if !may_hold_spike(samples_uv) {
        return None;
    }
    let steps_uv = sum::<FRAME>(|at| larger((samples_uv[at + 1] - samples_uv[at]).abs(), 0.0));
    let least_uv = larger(LEAST_SPIKE_STEPS * steps_uv / FRAME as f32, LEAST_SPIKE_UV);
    let spans_uv = array_windows(samples_uv);
    let any = spans_uv.fold(false, |any, span_uv| any | (spike_height_uv(span_uv) > least_uv));
    any.then(|| bridged(samples_uv, least_uv))
}

/// A quick test that every spike passes, and few QRS complexes.
#[inline(always)]
fn may_hold_spike(samples_uv: &[f32; SPAN]) -> bool {
    let mut any = false;
    for &[a, _, c, _, tip, _, d, _, f] in array_windows::<SPIKE_SPAN>(samples_uv) {
        // These are at least twice the height, and at most twice the skirt.
        let (bend_uv, skirts_uv) = (((tip - c) + (tip - d)).abs(), (a - c).abs() + (d - f).abs());
        any |= bend_uv >= larger(skirts_uv * (1.0 / SKIRT_SHARE), 2.0 * LEAST_SPIKE_UV);
    }
    any
}

fn bridged(samples_uv: &[f32; SPAN], least_uv: f32) -> Box<[f32; SPAN]> {
    let mut bridged_uv = Box::new(*samples_uv);
    for (at, span_uv) in array_windows(samples_uv).enumerate() {
        if spike_height_uv(span_uv) > least_uv {
            let rise_uv = (span_uv[SPIKE_SPAN - 1] - span_uv[0]) / (SPIKE_SPAN - 1) as f32;
            for (step, uv) in bridged_uv[at..at + SPIKE_SPAN].iter_mut().enumerate() {
                *uv = span_uv[0] + rise_uv * step as f32;
            }
        }
    }
    bridged_uv
}

/// The weighted share of the leads in which the complex in the view begins with a spike.
#[multiversion(targets("x86_64+avx2"))]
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
#[inline(always)]
fn begins_with_spike(uv: &[f32; 96]) -> bool {
    let bend = |at: usize, reach: usize| (2.0 * uv[at] - uv[at - reach] - uv[at + reach]).abs();
    let mut bends = [0.0; TIPS.end - TIPS.start];
    bends.iter_mut().enumerate().for_each(|(at, value)| *value = bend(TIPS.start + at, 2));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qrs::math::scattered;

    #[test]
    fn the_quick_test_misses_no_spike() {
        let mut spikes = 0;
        for seed in 0..2000 {
            let mut samples_uv = scattered::<SPAN>(seed).map(|value| 60.0 * value);
            samples_uv[seed % SPAN] += 0.3 * (seed as f32 - 1000.0);
            if array_windows(&samples_uv).any(|span_uv| spike_height_uv(span_uv) > LEAST_SPIKE_UV) {
                assert!(may_hold_spike(&samples_uv), "seed {seed}");
                spikes += 1;
            }
        }
        assert!(spikes > 100);
    }
}
