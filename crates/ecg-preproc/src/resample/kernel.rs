//! The polyphase interpolation filter.

use std::f64::consts::PI;
use std::ops::Range;

use ecg_core::SampleRate;
use multiversion::multiversion;

use super::finite_or_missing;
use crate::fir::{sinc, with_unit_sum};

/// Taps are summed in this many independent lanes.
const LANES: usize = 8;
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
    /// The distance between two outputs, in phases.
    step: f64,
    len: usize,
    taps: Vec<f32>,
}

/// Where one output finds its input and its taps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    input: u32,
    taps: u32,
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
        Self { rate, phases, step: hz * phases as f64 / out_hz, len, taps: taps.collect() }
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
        self.position(output) / self.phases
    }

    /// Each position is worked out from the output's number, so no error builds up.
    fn position(&self, output: u64) -> u64 {
        (output as i64 as f64 * self.step + 0.5) as i64 as u64
    }

    /// The places of as many `outputs` as lie within the `held` inputs after the first `dropped`.
    pub(super) fn places(&self, outputs: Range<u64>, dropped: u64, held: usize) -> Vec<Place> {
        let (origin, phases) = (dropped * self.phases, self.phases as u32);
        let end = (held + 1).saturating_sub(self.len) as u64 * self.phases;
        let positions = outputs.map(|output| self.position(output) - origin);
        let mut places = Vec::with_capacity((end as f64 / self.step) as usize + 1);
        places.extend(positions.take_while(|&position| position < end).map(|position| Place {
            input: position as u32 / phases,
            taps: position as u32 % phases * self.len as u32,
        }));
        places
    }

    /// Computes one output for each place.
    pub(super) fn apply(&self, input_uv: &[f32], places: &[Place], out_uv: &mut [f32]) {
        interpolate(input_uv, &self.taps, self.len, places, out_uv);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn interpolate(input_uv: &[f32], taps: &[f32], len: usize, places: &[Place], out_uv: &mut [f32]) {
    for (out_uv, place) in out_uv.iter_mut().zip(places) {
        let window_uv = &input_uv[place.input as usize..][..len];
        let taps = &taps[place.taps as usize..][..len];
        // Filtering the differences from one sample keeps any offset exact.
        let level_uv = window_uv[len / 2 - 1];
        let mut sums = [0.0_f32; LANES];
        let groups = window_uv.as_chunks::<LANES>().0.iter().zip(taps.as_chunks::<LANES>().0);
        for (samples_uv, taps) in groups {
            for lane in 0..LANES {
                sums[lane] += taps[lane] * (samples_uv[lane] - level_uv);
            }
        }
        let [a, b, c, d, e, f, g, h] = sums;
        *out_uv = finite_or_missing(level_uv + (((a + e) + (c + g)) + ((b + f) + (d + h))));
    }
}

/// The Kaiser window on -1 to 1, shaped for a stop band near -60 dB.
fn kaiser(x: f64) -> f64 {
    const BETA: f64 = 1.8 * PI;
    let quarter_square = BETA * BETA * (1.0 - x * x).max(0.0) / 4.0;
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * quarter_square / f64::from(k * k))
}
