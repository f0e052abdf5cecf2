use ecg_core::Error;
use nalgebra::DMatrix;

use crate::{Basis, Covariance, Scaling};

/// Far more sweeps than the QR algorithm needs for each eigenvalue.
const ITERATIONS_PER_SAMPLE: usize = 1000;

impl Basis {
    /// The first `vector_count` eigenvectors of equally long vectors, each scaled to unit energy.
    ///
    /// Use a [`Covariance`] for vectors that come one by one, or to leave them unscaled.
    pub fn fit<V: AsRef<[f32]>>(vectors: &[V], vector_count: usize) -> Result<Self, Error> {
        let first = vectors.first().ok_or_else(|| Error::input("there is no usable vector"))?;
        let mut covariance = Covariance::new(first.as_ref().len(), Scaling::UnitEnergy)?;
        vectors.iter().try_for_each(|vector| covariance.add(vector.as_ref()))?;
        covariance.basis(vector_count)
    }
}

impl Covariance {
    /// The `vector_count` eigenvectors of largest energy. At least as many vectors must have
    /// been added.
    pub fn basis(&self, vector_count: usize) -> Result<Basis, Error> {
        let len = self.sample_count();
        Error::check_range("vector_count", vector_count, 1..=len)?;
        let total_energy = self.total_energy()?;
        if self.count() < vector_count as u64 {
            return Err(Error::input(format!(
                "{} usable vectors are too few for a basis of {vector_count}",
                self.count()
            )));
        }
        let eigen = DMatrix::from_fn(len, len, |row, column| self.at(row, column))
            .try_symmetric_eigen(f64::EPSILON, ITERATIONS_PER_SAMPLE * len)
            .filter(|eigen| eigen.eigenvectors.iter().all(|sample| sample.is_finite()))
            .ok_or_else(|| Error::input("the eigenvectors did not converge"))?;
        let mut order: Vec<usize> = (0..len).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        order.truncate(vector_count);
        let vector =
            |&index: &usize| with_positive_peak(eigen.eigenvectors.column(index).as_slice());
        Ok(Basis {
            description: String::new(),
            pattern: self.pattern().copied(),
            total_energy,
            energies: order.iter().map(|&index| eigen.eigenvalues[index].max(0.0)).collect(),
            vectors: order.iter().map(vector).collect(),
        })
    }
}

/// An eigenvector's sign is arbitrary; this fixes it.
fn with_positive_peak(vector: &[f64]) -> Vec<f32> {
    let peak = vector.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let sign = peak.map_or(1.0, f64::signum);
    vector.iter().map(|sample| (sign * sample) as f32).collect()
}
