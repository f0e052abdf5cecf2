use std::f64::consts::{PI, TAU};
use std::iter::repeat_n;

use ecg_core::{BeatSeries, Error, Series};

use super::KlSettings;
use crate::sliding::{sliding_products, sliding_sums};

/// One coefficient series after each stage of the KL detector: figure 5 of Laguna et al. (1996).
///
/// The filters are centred, so no series is delayed. Where the input has a gap, so has each of
/// them.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct KlSteps {
    /// The coefficient, evenly spaced.
    pub resampled_uv: Series,
    /// Its low-passed slope.
    pub slope_uv_per_s: Series,
    /// The size of the slope.
    pub rectified_uv_per_s: Series,
    /// The integral of that.
    pub integral_uv: Series,
    /// The square of the integral: the detection function.
    pub squared_uv2: Series,
}

impl KlSteps {
    /// Takes one series through all stages, from 0 to `duration_s`.
    pub fn new(series: &BeatSeries, duration_s: f64, settings: &KlSettings) -> Result<Self, Error> {
        settings.check()?;
        let resampled_uv = series.resample(settings.step_s, duration_s, settings.max_gap_s)?;
        let taps = differentiator(settings);
        let mut slopes = resampled_uv.values().to_vec();
        for stretch in slopes.split_mut(|uv| !uv.is_finite()) {
            differentiate(stretch, &taps);
        }
        let rectified: Vec<f32> = slopes.iter().map(|slope| slope.abs()).collect();
        let integral = integrate(&rectified, settings);
        Ok(Self {
            squared_uv2: resampled_uv.with_values(integral.iter().map(|uv| uv * uv).collect()),
            integral_uv: resampled_uv.with_values(integral),
            rectified_uv_per_s: resampled_uv.with_values(rectified),
            slope_uv_per_s: resampled_uv.with_values(slopes),
            resampled_uv,
        })
    }
}

/// The ideal low-pass differentiator under a Hamming window, scaled to give a ramp's slope.
fn differentiator(settings: &KlSettings) -> Vec<f32> {
    let half = (settings.differentiator_s / settings.step_s / 2.0).round() as i32;
    let cutoff = TAU * settings.cutoff_hz * settings.step_s;
    let tap = |offset: f64| {
        let phase = cutoff * offset;
        let ideal = (phase.sin() - phase * phase.cos()) / (offset * offset).max(1.0);
        ideal * (0.54 + 0.46 * (PI * offset / f64::from(half)).cos())
    };
    let offsets = || (-half..=half).map(f64::from);
    let ramp_gain: f64 = offsets().map(|offset| tap(offset) * offset * settings.step_s).sum();
    offsets().map(|offset| (tap(offset) / ramp_gain) as f32).collect()
}

/// Replaces values by their slopes. Beyond either end, the values are taken to stay as they are.
fn differentiate(values: &mut [f32], taps: &[f32]) {
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return };
    let half = taps.len() / 2;
    let padded = repeat_n(first, half).chain(values.iter().copied()).chain(repeat_n(last, half));
    let slopes = sliding_products(&padded.collect::<Vec<_>>(), taps);
    values.copy_from_slice(&slopes);
}

/// The integral around each value. What is missing adds nothing.
fn integrate(rectified: &[f32], settings: &KlSettings) -> Vec<f32> {
    let len = (settings.integral_s / settings.step_s).round() as usize;
    let known = rectified.iter().map(|&slope| if slope.is_finite() { slope.into() } else { 0.0 });
    let sums = sliding_sums(repeat_n(0.0, len / 2).chain(known).chain(repeat_n(0.0, len / 2)), len);
    let integral = |(slope, sum): (&f32, f64)| {
        if slope.is_finite() { (sum * settings.step_s) as f32 } else { f32::NAN }
    };
    rectified.iter().zip(sums).map(integral).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_differentiator_is_half_down_at_its_cutoff() {
        let taps = differentiator(&KlSettings::default());
        assert_eq!(taps.len(), 121);
        for (hz, expected) in [(0.001, 1.0), (0.02, 0.5), (0.06, 0.0), (0.25, 0.0)] {
            let terms = (-60..)
                .zip(&taps)
                .map(|(at, &tap)| f64::from(tap) * (PI * hz * f64::from(at)).sin());
            let gain = terms.sum::<f64>() / (TAU * hz);
            assert!((gain - expected).abs() < 0.03, "{gain} at {hz} Hz");
        }
    }
}
