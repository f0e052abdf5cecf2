//! Recognises a paced beat by the spike at its start.

use std::ops::Range;

use multiversion::multiversion;

use super::PerLead;
use super::math::{index_of_largest, larger, smaller};
use super::pacing::LEAST_SPIKE_UV;
use super::slope_window::SlopeWindow;

/// The search for a spike starts this many samples before the middle of a beat. `TIPS` are the
/// indices that it tries in a window of samples.
const EARLIEST_TIP: i64 = 36;
const TIPS: Range<usize> = 12..60;
/// A spike is narrow if its height over the samples 8 ms away is at least this share of its height
/// over those 16 ms away.
const NARROWNESS: f32 = 0.7;
/// Limits as shares of a spike's height: the largest slope before it, the largest curvature after
/// it, and the least slope from 48 to 128 ms after it.
const QUIET_SHARE: f32 = 0.15;
const SMOOTH_SHARE: f32 = 0.25;
const LATE_SHARE: f32 = 0.08;
/// That late slope is at least this share of the slope from 20 to 40 ms, unlike after an S wave.
const LATE_OVER_EARLY: f32 = 0.4;

/// The weighted share of the leads in which the complex in the window begins with a spike.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn paced_share(window: SlopeWindow, weights: &PerLead) -> f32 {
    let (mut paced, mut total) = (0.0, 0.0);
    for (lead, weight) in window.leads.iter().zip(weights) {
        let samples_uv = lead.raw_uv.window(window.sample - EARLIEST_TIP - TIPS.start as i64);
        paced += weight * f32::from(begins_with_spike(samples_uv));
        total += weight;
    }
    paced / total
}

/// A recorder with a narrow bandwidth smears a spike until it is almost as wide as an R wave. So
/// the sharpest point must be narrow, the signal before it quiet, and the complex after it smooth
/// and wide.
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
