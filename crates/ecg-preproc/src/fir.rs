//! The FIR kernel and filter design that the stages share.

use std::f64::consts::PI;

use multiversion::multiversion;

use crate::slices::array_windows;

/// Sets `out[i]` to the sum of `taps[k] * input[i + k]`.
///
/// Every output is summed in the order of the taps, so it does not depend on its position in
/// the slice or on the CPU. `input` must hold at least `out.len() + taps.len() - 1` samples.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
pub(crate) fn convolve(input: &[f32], taps: &[f32], out: &mut [f32]) {
    match out.len() {
        64.. => convolve_in_lanes::<64>(input, taps, out),
        8.. => convolve_in_lanes::<8>(input, taps, out),
        1.. => convolve_in_lanes::<1>(input, taps, out),
        0 => {}
    }
}

/// Works on `LANES` outputs at a time; the last group overlaps the one before it.
#[inline(always)]
fn convolve_in_lanes<const LANES: usize>(input: &[f32], taps: &[f32], out: &mut [f32]) {
    let last = out.len() - LANES;
    for start in (0..last).step_by(LANES).chain([last]) {
        let mut sums = [0.0_f32; LANES];
        let windows = array_windows::<LANES>(&input[start..start + LANES + taps.len() - 1]);
        for (window, &tap) in windows.zip(taps) {
            for lane in 0..LANES {
                sums[lane] += tap * window[lane];
            }
        }
        out[start..start + LANES].copy_from_slice(&sums);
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
        let input: Vec<f32> = (0..400).map(|index| (index as f32 * 1.7).sin() * 900.0).collect();
        let taps = low_pass_taps(40.0, 250.0, 6);
        for len in [0, 1, 7, 8, 9, 63, 64, 65, 128, 388] {
            let mut fast = vec![f32::NAN; len];
            convolve(&input, &taps, &mut fast);
            let plain = input.windows(taps.len()).take(len).map(|window| {
                window.iter().zip(&taps).fold(0.0, |sum, (sample, tap)| sum + tap * sample)
            });
            assert_eq!(fast, plain.collect::<Vec<f32>>(), "{len} outputs");
        }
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
