//! Transforms and trends that the searches for salvos and oscillations share.

use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// A discrete Fourier transform of real values, filled up with zeros.
pub(crate) struct Transform {
    fft: Arc<dyn Fft<f64>>,
    bins: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Transform {
    /// A transform of at least `min_len` points.
    pub(crate) fn new(min_len: usize) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(min_len.next_power_of_two());
        let scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
        Self { bins: Vec::new(), scratch, fft }
    }

    pub(crate) fn len(&self) -> usize {
        self.fft.len()
    }

    pub(crate) fn of(&mut self, values: impl IntoIterator<Item = f64>) -> &[Complex64] {
        self.bins.clear();
        self.bins.extend(values.into_iter().map(Complex64::from));
        self.bins.resize(self.fft.len(), Complex64::ZERO);
        self.fft.process_with_scratch(&mut self.bins, &mut self.scratch);
        &self.bins
    }

    /// The sum of `values[i] * values[i + lag]` for each lag. The transform must be at least twice
    /// as long as the values.
    pub(crate) fn autocorrelation(&mut self, values: &[f64]) -> Vec<f64> {
        let power: Vec<f64> =
            self.of(values.iter().copied()).iter().map(Complex64::norm_sqr).collect();
        // The power spectrum is real and even, so its forward transform is its inverse one.
        let scale = (self.len() as f64).recip();
        self.of(power).iter().take(values.len()).map(|bin| bin.re * scale).collect()
    }
}

/// The values less a parabola fitted around each one, with weights that fade out `reach` values
/// away. A missing value gives 0.
pub(crate) fn less_local_trend(values: &[f64], reach: usize) -> Vec<f64> {
    let residual = |(index, &value): (usize, &f64)| {
        let (mut moments, mut sums) = ([0.0; 5], [0.0; 3]);
        let near =
            values.iter().enumerate().take(index + reach).skip((index + 1).saturating_sub(reach));
        for (other, &other_value) in near.filter(|(_, value)| value.is_finite()) {
            let offset = (other as f64 - index as f64) / reach as f64;
            let mut term = (1.0 - offset * offset).powi(2);
            for (power, moment) in moments.iter_mut().enumerate() {
                *moment += term;
                if let Some(sum) = sums.get_mut(power) {
                    *sum += term * (other_value - value);
                }
                term *= offset;
            }
        }
        // Cramer's rule for the parabola's constant term.
        let [m0, m1, m2, m3, m4] = moments;
        let minors = [m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2];
        let expand = |[a, b, c]: [f64; 3]| a * minors[0] + b * minors[1] + c * minors[2];
        let determinant = expand([m0, m1, m2]);
        let residual = -expand(sums) / determinant;
        if determinant > 1e-9 && residual.is_finite() { residual } else { 0.0 }
    };
    values.iter().enumerate().map(residual).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_autocorrelation_equals_the_plain_sums() {
        let values: Vec<f64> = (0..50).map(|index| f64::from(index * 7 % 13) - 6.0).collect();
        let fast = Transform::new(2 * values.len()).autocorrelation(&values);
        for (lag, fast) in fast.iter().enumerate() {
            let plain: f64 = values.iter().zip(&values[lag..]).map(|(a, b)| a * b).sum();
            assert!((fast - plain).abs() < 1e-9, "lag {lag}: {fast} against {plain}");
        }
    }

    #[test]
    fn a_parabola_with_holes_leaves_nothing() {
        let mut values: Vec<f64> = (0..80).map(|at| f64::from(5 + 3 * at - at * at)).collect();
        values[30..36].fill(f64::NAN);
        assert!(less_local_trend(&values, 20).iter().all(|residual| residual.abs() < 1e-6));
    }
}
