//! The remembered shape of the QRS complex, which tells when the points may move.

use std::array;
use std::ops::Range;

use ecg_core::BeatWindow;
use multiversion::multiversion;

use super::limits::slopes;
use crate::wave::{self, SAMPLE_MS};

/// The shape covers 80 ms before the fiducial point and up to 96 ms after it.
const FIRST: i32 = -20;
const LEN: usize = 44;
/// Shifts from -28 to 32 ms are tried.
const FIRST_LAG: i32 = -7;
const LAGS: usize = 16;

/// The slopes of each lead that has been seen.
#[derive(Debug, Clone)]
pub(super) struct Shape(Vec<Option<[f32; LEN]>>);

/// How well a beat fits the remembered shape.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// How much later the complex lies, relative to the fiducial point.
    pub(super) lag_ms: f32,
    /// The correlation at that lag.
    pub(super) likeness: f32,
}

impl Shape {
    pub(super) fn new(lead_count: usize) -> Self {
        Self(vec![None; lead_count])
    }

    /// Compares the complexes over `span_ms`. `None` if a lead is new, or all are flat.
    pub(super) fn fit(&self, window: &BeatWindow, span_ms: Range<f32>) -> Option<Fit> {
        let [start, end] = [span_ms.start, span_ms.end]
            .map(|ms| ((ms / SAMPLE_MS - FIRST as f32) as usize).min(LEN));
        let (products, energies, own_energy) = slide(self, window, start..end)?;
        let likeness: [f32; LAGS] =
            array::from_fn(|lag| products[lag] / (energies[lag] * own_energy).sqrt());
        let lags = (1..LAGS - 1).filter(|&lag| likeness[lag].is_finite());
        let best = lags.max_by(|&a, &b| likeness[a].total_cmp(&likeness[b]))?;
        let (fraction, likeness) = summit(likeness[best - 1], likeness[best], likeness[best + 1]);
        Some(Fit { lag_ms: (FIRST_LAG as f32 + best as f32 + fraction) * SAMPLE_MS, likeness })
    }

    /// Moves the shape towards a beat by `gain`, from 0 to 1.
    pub(super) fn learn(&mut self, window: &BeatWindow, gain: f32) {
        for (lead, wave) in wave::present(window) {
            let new = slopes::<LEN>(wave, FIRST);
            let own = self.0[lead].get_or_insert(new);
            // The epsilon keeps a flat lead from decaying into slow subnormal numbers.
            *own = array::from_fn(|i| own[i] + gain * (new[i] + f32::EPSILON - own[i]));
        }
    }
}

/// At each lag, the product of the shape's `span` with a beat and that beat's energy; then the
/// shape's own energy.
#[multiversion(targets("x86_64+avx2"))]
fn slide(
    shape: &Shape,
    window: &BeatWindow,
    span: Range<usize>,
) -> Option<([f32; LAGS], [f32; LAGS], f32)> {
    let (mut products, mut energies, mut own_energy) = ([0.0; LAGS], [0.0; LAGS], 0.0);
    for (lead, wave) in wave::present(window) {
        let new = slopes::<{ LEN + LAGS }>(wave, FIRST + FIRST_LAG);
        let own = shape.0[lead].as_ref()?.get(span.clone())?;
        for (&own, shifted) in own.iter().zip(new[span.start..].windows(LAGS)) {
            for lag in 0..LAGS {
                products[lag] += own * shifted[lag];
                energies[lag] += shifted[lag] * shifted[lag];
            }
            own_energy += own * own;
        }
    }
    Some((products, energies, own_energy))
}

/// The place and height of the top of the parabola through three values.
fn summit(before: f32, here: f32, after: f32) -> (f32, f32) {
    let fraction = 0.5 * (after - before) / (2.0 * here - before - after);
    if fraction.abs() <= 0.5 {
        (fraction, here + 0.25 * (after - before) * fraction)
    } else {
        (0.0, here)
    }
}
