//! The FIR kernel and filter design that the stages share.

use std::f64::consts::PI;
use std::ops::Range;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

/// Taps this far apart read the same vectors of samples, so they are applied together.
const TAP_SPACING: usize = 16;
const TAPS_TOGETHER: usize = 3;

/// Sets `out[i]` to the sum of `taps[k] * input[i + k]`.
///
/// Every output is summed in the same order, so it does not depend on its position in the slice or
/// on the CPU. `input` must hold at least `out.len() + taps.len() - 1` samples.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
pub(crate) fn convolve(input: &[f32], taps: &[f32], out: &mut [f32]) {
    match out.len() {
        // Only AVX-512 has the registers for so many sums.
        128.. if target_cfg_f!(target_feature = "avx512f") => {
            convolve_in_lanes::<128>(input, taps, out)
        }
        64.. => convolve_in_lanes::<64>(input, taps, out),
        8.. => convolve_in_lanes::<8>(input, taps, out),
        1.. => convolve_in_lanes::<1>(input, taps, out),
        0 => {}
    }
}

/// Works on `LANES` outputs at a time; the last group overlaps the one before it.
#[inline(always)]
fn convolve_in_lanes<const LANES: usize>(input: &[f32], taps: &[f32], out: &mut [f32]) {
    const RUN: usize = TAPS_TOGETHER * TAP_SPACING;
    let last = out.len() - LANES;
    for start in (0..last).step_by(LANES).chain([last]) {
        let mut sums = [0.0_f32; LANES];
        for (run, taps) in taps.chunks(RUN).enumerate() {
            let input = &input[start + run * RUN..][..LANES + taps.len() - 1];
            let [threes, twos] = [2, 1].map(|n| taps.len().saturating_sub(n * TAP_SPACING));
            add_taps::<LANES, 3>(input, taps, 0..threes, &mut sums);
            add_taps::<LANES, 2>(input, taps, threes..twos.min(TAP_SPACING), &mut sums);
            add_taps::<LANES, 1>(input, taps, twos..taps.len().min(TAP_SPACING), &mut sums);
        }
        out[start..start + LANES].copy_from_slice(&sums);
    }
}

/// Applies `TAPS` spaced taps from each of `firsts` on.
#[inline(always)]
fn add_taps<const LANES: usize, const TAPS: usize>(
    input: &[f32],
    taps: &[f32],
    firsts: Range<usize>,
    sums: &mut [f32; LANES],
) {
    for first in firsts {
        let reach = (TAPS - 1) * TAP_SPACING;
        let (window, taps) = (&input[first..][..LANES + reach], &taps[first..][..=reach]);
        for offset in (0..TAPS).map(|index| index * TAP_SPACING) {
            for lane in 0..LANES {
                sums[lane] += taps[offset] * window[offset + lane];
            }
        }
    }
}

/// A linear-phase low-pass of `2 * half_len + 1` taps that sum to 1: a Hamming-windowed sinc.
///
/// The gain is one half at `cutoff_hz`, and the transition is about `1.65 * rate_hz / half_len`
/// wide.
pub(crate) fn low_pass_taps(cutoff_hz: f64, rate_hz: f64, half_len: usize) -> Vec<f32> {
    let half = half_len as f64;
    let taps = (0..=2 * half_len).map(|index| {
        let offset = index as f64 - half;
        let hamming = 0.54 + 0.46 * (PI * offset / half.max(1.0)).cos();
        hamming * sinc(2.0 * cutoff_hz / rate_hz * offset)
    });
    with_unit_sum(&taps.collect::<Vec<_>>())
}

/// The normalised sinc function, which is zero at every integer but 0.
pub(crate) fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The same filter with a gain of 1 at 0 Hz.
pub(crate) fn with_unit_sum(taps: &[f64]) -> Vec<f32> {
    let sum: f64 = taps.iter().sum();
    taps.iter().map(|tap| (tap / sum) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_give_exactly_the_plain_sums() {
        // Sums of small whole numbers are exact in any order.
        let whole = |len: i32| Vec::from_iter((0..len).map(|at| (at * at % 41 - 20) as f32));
        let input = whole(500);
        for taps in (1..=110).map(whole) {
            for len in [0, 1, 7, 8, 9, 63, 64, 65, 388] {
                let mut fast = vec![f32::NAN; len];
                convolve(&input[..len + taps.len() - 1], &taps, &mut fast);
                let plain = input.windows(taps.len()).take(len).map(|window| {
                    window.iter().zip(&taps).map(|(sample, tap)| tap * sample).sum::<f32>()
                });
                assert!(plain.eq(fast), "{len} outputs of {} taps", taps.len());
            }
        }
    }

    #[test]
    fn rounding_does_not_depend_on_the_place_of_an_output() {
        let input: Vec<f32> = (0..400).map(|index| (index as f32 * 1.7).sin() * 900.0).collect();
        let taps = low_pass_taps(40.0, 250.0, 30);
        let in_pieces = |size: usize| {
            let mut out = vec![f32::NAN; 340];
            let pieces = out.chunks_mut(size).zip((0..).step_by(size));
            pieces.for_each(|(piece, start)| convolve(&input[start..], &taps, piece));
            out
        };
        assert_eq!([in_pieces(1), in_pieces(11)], [in_pieces(340), in_pieces(70)]);
        assert_eq!(in_pieces(1), in_pieces(340));
    }

    #[test]
    fn the_low_pass_has_the_stated_gains() {
        let taps = low_pass_taps(25.0, 250.0, 25);
        for (hz, expected) in [(0.0, 1.0), (15.0, 1.0), (25.0, 0.5), (35.0, 0.0), (100.0, 0.0)] {
            let phase = |index: usize| 2.0 * PI * hz / 250.0 * (index as f64 - 25.0);
            let terms = taps.iter().enumerate().map(|(at, &tap)| f64::from(tap) * phase(at).cos());
            let gain: f64 = terms.sum();
            assert!((gain - expected).abs() < 0.005, "{gain} at {hz} Hz");
        }
    }
}
