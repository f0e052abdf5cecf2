//! The polyphase interpolation filter.

use std::f64::consts::PI;

use ecg_core::SampleRate;
use multiversion::multiversion;

use super::decimate::{Decimator, MAX_FACTOR};
use super::finite_or_missing;
use crate::fir::{sinc, with_unit_sum};

/// Taps are summed in this many independent lanes.
const LANES: usize = 8;
/// Outputs whose lanes are added up together.
const BATCH: usize = 64;
/// A ratio of rates that needs more phases than this takes the nearest one.
const MAX_PHASES: u64 = 512;
/// With `SPAN_S`, this keeps 70 Hz and removes what would fold to below 120 Hz.
const CUTOFF_HZ: f64 = 100.0;
const SPAN_S: f64 = 0.064;
/// Below this rate the QRS complex fills the band, and a long filter would ring into the ST
/// segment.
const SHORT_FILTER_BELOW_HZ: f64 = 100.0;

/// Windowed-sinc taps for each position of an output between two inputs.
#[derive(Debug, Clone)]
pub(super) struct Kernel {
    rate: SampleRate,
    phases: u64,
    /// The distance between two outputs, in units of 2⁻⁶⁴ input samples.
    step: u128,
    len: usize,
    taps: Vec<f32>,
    /// For a small whole multiple of 250 Hz.
    decimator: Option<Decimator>,
}

impl Kernel {
    pub(super) fn new(rate: SampleRate) -> Self {
        let (hz, out_hz) = (rate.hz(), SampleRate::ANALYSIS.hz());
        let is_exact = |&phases: &u64| (hz * phases as f64 / out_hz).fract() == 0.0;
        let phases = (1..MAX_PHASES).find(is_exact).unwrap_or(MAX_PHASES);
        let shortest = if hz < SHORT_FILTER_BELOW_HZ { LANES } else { 2 * LANES };
        let len = ((hz * SPAN_S).ceil() as usize).next_multiple_of(LANES).max(shortest);
        let bandwidth = (2.0 * CUTOFF_HZ / hz).min(1.0);
        let taps = (0..phases).flat_map(|phase| {
            let centre = (len / 2 - 1) as f64 + phase as f64 / phases as f64;
            let offsets = (0..len).map(|index| index as f64 - centre);
            let taps = offsets.map(|at| sinc(bandwidth * at) * kaiser(2.0 * at / len as f64));
            with_unit_sum(&taps.collect::<Vec<_>>())
        });
        let (taps, factor) = (Vec::from_iter(taps), (hz / out_hz) as usize);
        let decimator =
            (phases == 1 && factor <= MAX_FACTOR).then(|| Decimator::new(&taps, factor));
        Self { rate, phases, step: (hz / out_hz * 2.0_f64.powi(64)) as u128, len, taps, decimator }
    }

    /// The number of inputs behind each output.
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The number of inputs that output 0 needs from before the recording.
    pub(super) fn lead_in(&self) -> usize {
        self.len / 2 - 1
    }

    /// The number of outputs in the time that `inputs` samples last.
    pub(super) fn output_count(&self, inputs: u64) -> u64 {
        (inputs as f64 * SampleRate::ANALYSIS.hz() / self.rate.hz()).ceil() as u64
    }

    /// The first input of an output, counted from the start of the lead-in.
    pub(super) fn first_input(&self, output: u64) -> u64 {
        (self.position(output) >> 64) as u64
    }

    /// Where an output lies, half a phase on so that rounding down finds the nearest phase.
    fn position(&self, output: u64) -> u128 {
        u128::from(output) * self.step + u128::from((1 << 63) / self.phases)
    }

    /// The number of outputs that need no more than the first `inputs`, lead-in included.
    pub(super) fn outputs_within(&self, inputs: u64) -> u64 {
        let end = u128::from((inputs + 1).saturating_sub(self.len as u64)) << 64;
        end.saturating_sub(self.position(0)).div_ceil(self.step) as u64
    }

    /// Computes outputs from number `first` on. `input_uv` begins with its first input.
    pub(super) fn apply(&mut self, input_uv: &[f32], first: u64, out_uv: &mut [f32]) {
        match &mut self.decimator {
            Some(decimator) => decimator.apply(input_uv, out_uv),
            None => interpolate(self, input_uv, self.position(first) as u64, out_uv),
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn interpolate(kernel: &Kernel, input_uv: &[f32], fraction: u64, out_uv: &mut [f32]) {
    // The lengths for rates up to 500 Hz get loops of their own, which unroll.
    match kernel.len {
        8 => interpolate_with(kernel, 8, input_uv, fraction, out_uv),
        16 => interpolate_with(kernel, 16, input_uv, fraction, out_uv),
        24 => interpolate_with(kernel, 24, input_uv, fraction, out_uv),
        32 => interpolate_with(kernel, 32, input_uv, fraction, out_uv),
        len => interpolate_with(kernel, len, input_uv, fraction, out_uv),
    }
}

#[inline(always)]
fn interpolate_with(
    kernel: &Kernel,
    len: usize,
    input_uv: &[f32],
    fraction: u64,
    out_uv: &mut [f32],
) {
    let mut position = u128::from(fraction);
    let mut lanes = [[0.0_f32; LANES]; BATCH];
    for batch_uv in out_uv.chunks_mut(BATCH) {
        for (level_uv, lanes) in batch_uv.iter_mut().zip(&mut lanes) {
            let phase = (u128::from(position as u64) * u128::from(kernel.phases)) >> 64;
            let window_uv = &input_uv[(position >> 64) as usize..][..len];
            // Filtering the differences from one sample keeps any offset exact.
            *level_uv = window_uv[len / 2 - 1];
            *lanes = products(window_uv, *level_uv, &kernel.taps[phase as usize * len..][..len]);
            position += kernel.step;
        }
        for (uv, [a, b, c, d, e, f, g, h]) in batch_uv.iter_mut().zip(&lanes) {
            *uv = finite_or_missing(*uv + (((a + b) + (c + d)) + ((e + f) + (g + h))));
        }
    }
}

#[inline(always)]
fn products(window_uv: &[f32], level_uv: f32, taps: &[f32]) -> [f32; LANES] {
    let mut sums = [0.0; LANES];
    let groups = window_uv.as_chunks::<LANES>().0.iter().zip(taps.as_chunks::<LANES>().0);
    for (samples_uv, taps) in groups {
        for lane in 0..LANES {
            sums[lane] += taps[lane] * (samples_uv[lane] - level_uv);
        }
    }
    sums
}

/// The Kaiser window on -1 to 1, shaped for a stop band near -60 dB.
fn kaiser(x: f64) -> f64 {
    const BETA: f64 = 1.8 * PI;
    let quarter_square = BETA * BETA * (1.0 - x * x).max(0.0) / 4.0;
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * quarter_square / f64::from(k * k))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_sample_spoils_exactly_the_outputs_within_reach() {
        for factor in 2..=MAX_FACTOR {
            let mut kernel = Kernel::new(SampleRate::from_hz(250.0 * factor as f64).unwrap());
            for missing in 300..300 + factor {
                let (mut input_uv, mut out_uv) = (vec![40.0; 2000], [0.0; 200]);
                input_uv[missing] = f32::NAN;
                kernel.apply(&input_uv, 0, &mut out_uv);
                let reaches = |output: usize| {
                    (output * factor..output * factor + kernel.len).contains(&missing)
                };
                assert!((0..200).map(reaches).eq(out_uv.map(f32::is_nan)), "factor {factor}");
            }
        }
    }

    #[test]
    fn lanes_give_the_plain_sums() {
        let input_uv = Vec::from_iter((0..30_000).map(|at| (at as f32 * 0.7).sin() * 900.0));
        for hz in [50.0, 128.0, 360.0, 499.31, 500.0, 750.0, 1000.0, 2000.0, 10_000.0] {
            let mut kernel = Kernel::new(SampleRate::from_hz(hz).unwrap());
            let mut fast_uv = [0.0; 600];
            kernel.apply(&input_uv, 0, &mut fast_uv);
            for (output, fast_uv) in fast_uv.into_iter().enumerate() {
                let phases = kernel.phases as usize;
                let place = (output as f64 * hz / 250.0 * phases as f64).round() as usize;
                let taps = &kernel.taps[place % phases * kernel.len..][..kernel.len];
                let terms = taps.iter().zip(&input_uv[place / phases..]).map(|(tap, uv)| tap * uv);
                assert!((fast_uv - terms.sum::<f32>()).abs() < 0.01, "{output} at {hz} Hz");
            }
        }
    }
}
