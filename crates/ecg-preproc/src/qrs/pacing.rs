//! Removes pacemaker spikes, so that the search does not take them for beats.

use super::math::{larger, smaller, sum};
use super::{FRAME, SPAN};

use crate::slices::array_windows;

/// The samples around a spike that are needed to tell it from a QRS complex.
const SPIKE_SPAN: usize = 9;
/// The least height of a spike: in µV, and as a multiple of the mean difference between samples.
pub(super) const LEAST_SPIKE_UV: f32 = 150.0;
const LEAST_SPIKE_RATIO: f32 = 6.0;
/// From 8 to 16 ms off its tip, a spike moves by less than this share of its height. The
/// narrowest R waves move by twice as much.
const SKIRT_SHARE: f32 = 0.28;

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
    let differences_uv =
        sum::<FRAME>(|at| larger((samples_uv[at + 1] - samples_uv[at]).abs(), 0.0));
    let least_uv = larger(LEAST_SPIKE_RATIO * differences_uv / FRAME as f32, LEAST_SPIKE_UV);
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
