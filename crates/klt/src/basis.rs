use ecg_core::Error;

use crate::{Covariance, Pattern};

/// Orthonormal vectors in falling order of the energy that they hold.
///
/// Each vector's sample of largest size is positive. A basis comes from
/// [`Covariance`], from [`from_json`](Self::from_json), or built in, as [`st_t`](Self::st_t).
#[derive(Debug, Clone, PartialEq)]
pub struct Basis {
    pub(crate) description: String,
    pub(crate) pattern: Option<Pattern>,
    pub(crate) total_energy: f64,
    pub(crate) energies: Vec<f64>,
    /// At least one, all of the same length.
    pub(crate) vectors: Vec<Vec<f32>>,
}

impl Basis {
    /// The same basis with a note of where it came from, which is stored with it.
    #[must_use]
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }

    /// The same basis, declared to describe `pattern`, so that it can be applied to beats.
    /// Fails if the lengths differ.
    pub fn with_pattern(self, pattern: &Pattern) -> Result<Self, Error> {
        pattern.check()?;
        self.check_len("the pattern", pattern.sample_count())?;
        Ok(Self { pattern: Some(*pattern), ..self })
    }

    /// Where it came from; may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The stretch of a beat that it describes; `None` if it was fitted to plain vectors.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.pattern.as_ref()
    }

    /// The number of samples in each vector.
    pub fn sample_count(&self) -> usize {
        self.vectors[0].len()
    }

    /// The number of vectors.
    pub fn vector_count(&self) -> usize {
        self.vectors.len()
    }

    /// The vectors, each of unit length.
    pub fn vectors(&self) -> impl ExactSizeIterator<Item = &[f32]> + Clone {
        self.vectors.iter().map(Vec::as_slice)
    }

    /// The eigenvalues: the mean square of each coefficient over the training vectors.
    pub fn energies(&self) -> &[f64] {
        &self.energies
    }

    /// The share of the training vectors' energy that each vector holds, from 0 to 1.
    pub fn energy_shares(&self) -> Vec<f64> {
        self.energies.iter().map(|energy| energy / self.total_energy).collect()
    }

    /// The share that each vector holds of the energy of other data, such as patients left out.
    pub fn energy_shares_of(&self, data: &Covariance) -> Result<Vec<f64>, Error> {
        self.check_len("the data", data.sample_count())?;
        let total_energy = data.total_energy()?;
        Ok(self.vectors().map(|vector| data.energy_along(vector) / total_energy).collect())
    }

    /// The coefficients of a vector, in its own unit: its inner product with each basis vector.
    pub fn project(&self, vector: &[f32]) -> Result<Vec<f32>, Error> {
        self.check_len("the input", vector.len())?;
        Ok(self.vectors().map(|axis| dot(axis, vector)).collect())
    }

    /// The vector that the first few coefficients stand for.
    pub fn reconstruct(&self, coefficients: &[f32]) -> Result<Vec<f32>, Error> {
        Error::check_range("coefficient_count", coefficients.len(), 0..=self.vector_count())?;
        let mut sum = vec![0.0; self.sample_count()];
        for (axis, coefficient) in self.vectors().zip(coefficients) {
            sum.iter_mut().zip(axis).for_each(|(sum, sample)| *sum += coefficient * sample);
        }
        Ok(sum)
    }

    fn check_len(&self, other: &str, len: usize) -> Result<(), Error> {
        let own = self.sample_count();
        if len == own {
            return Ok(());
        }
        Err(Error::input(format!("the basis has vectors of {own} samples, but {other} has {len}")))
    }
}

/// The inner product of two equally long slices, summed in eight lanes so that it vectorises.
#[inline]
pub(crate) fn dot(first: &[f32], second: &[f32]) -> f32 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    let mut lanes = [0.0_f32; 8];
    for (a, b) in first.iter().zip(second) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    let rest: f32 = first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum();
    let half: [f32; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3]) + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_give_the_plain_inner_product() {
        let first: Vec<f32> = (0..150).map(|index| (index * 7 % 23) as f32 - 11.0).collect();
        let second: Vec<f32> = (0..150).map(|index| (index * 5 % 17) as f32 - 8.0).collect();
        for len in [0, 1, 7, 8, 9, 32, 150] {
            let plain: f32 = first.iter().zip(&second).take(len).map(|(a, b)| a * b).sum();
            assert_eq!(dot(&first[..len], &second[..len]), plain, "{len} samples");
        }
    }
}
