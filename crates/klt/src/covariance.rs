use ecg_core::{BeatWindow, Error};

use crate::Pattern;

/// Keeps the matrix under 130 MB.
const MAX_SAMPLE_COUNT: usize = 4096;

/// How a vector is scaled before it enters a [`Covariance`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// To unit energy, so that small and large beats count alike, as in Laguna et al. (1996).
    UnitEnergy,
    /// Not at all, so that the energies of the basis keep the square of the data's unit.
    Unscaled,
}

/// The uncentred covariance of training vectors, accumulated in constant memory.
///
/// No mean is removed: as in Laguna et al. (1996), each vector also stands for its inverse.
#[derive(Debug, Clone, PartialEq)]
pub struct Covariance {
    sample_count: usize,
    scaling: Scaling,
    pattern: Option<Pattern>,
    count: u64,
    /// The lower triangle of the sum of outer products, row by row.
    sums: Vec<f64>,
}

impl Covariance {
    /// An empty covariance of vectors of `sample_count` samples, at most 4096.
    pub fn new(sample_count: usize, scaling: Scaling) -> Result<Self, Error> {
        Error::check_range("sample_count", sample_count, 1..=MAX_SAMPLE_COUNT)?;
        let sums = vec![0.0; row_start(sample_count)];
        Ok(Self { sample_count, scaling, pattern: None, count: 0, sums })
    }

    /// An empty covariance of one stretch of each beat, to be fed with
    /// [`add_beat`](Self::add_beat).
    pub fn of_pattern(pattern: &Pattern, scaling: Scaling) -> Result<Self, Error> {
        pattern.check()?;
        Ok(Self { pattern: Some(*pattern), ..Self::new(pattern.sample_count(), scaling)? })
    }

    /// The number of samples in each vector.
    pub fn sample_count(&self) -> usize {
        self.sample_count
    }

    /// The number of vectors that have entered it.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The stretch of a beat that it was made for, if any.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.pattern.as_ref()
    }

    /// Adds one vector. One that is all zero or has a missing sample is left out.
    pub fn add(&mut self, vector: &[f32]) -> Result<(), Error> {
        if vector.len() != self.sample_count {
            let (found, expected) = (vector.len(), self.sample_count);
            return Err(Error::input(format!("a vector has {found} samples, not {expected}")));
        }
        let vector: Vec<f64> = vector.iter().copied().map(f64::from).collect();
        let energy: f64 = vector.iter().map(|sample| sample * sample).sum();
        if !energy.is_normal() {
            return Ok(());
        }
        let weight = if self.scaling == Scaling::UnitEnergy { energy.recip() } else { 1.0 };
        for (row, sample) in vector.iter().enumerate() {
            let factor = weight * sample;
            let sums = &mut self.sums[row_start(row)..][..=row];
            sums.iter_mut().zip(&vector).for_each(|(sum, other)| *sum += factor * other);
        }
        self.count += 1;
        Ok(())
    }

    /// Adds the pattern vector of each lead that a beat has.
    pub fn add_beat(&mut self, window: &BeatWindow) -> Result<(), Error> {
        let pattern = self.pattern.ok_or_else(|| {
            Error::input("the covariance has no pattern: make it with Covariance::of_pattern")
        })?;
        for lead in 0..window.lead_count() {
            if let Some(vector_uv) = pattern.vector_uv(window, lead)? {
                self.add(&vector_uv)?;
            }
        }
        Ok(())
    }

    /// Adds all the vectors of another covariance of the same length, pattern and scaling.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        let kind = |of: &Self| (of.sample_count, of.scaling, of.pattern);
        if kind(self) != kind(other) {
            return Err(Error::input("the covariances differ in length, pattern or scaling"));
        }
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| *sum += more);
        self.count += other.count;
        Ok(())
    }

    /// One element of the matrix.
    pub(crate) fn at(&self, row: usize, column: usize) -> f64 {
        self.sums[row_start(row.max(column)) + row.min(column)] / self.count as f64
    }

    /// The mean energy of a vector. Fails if there are none.
    pub(crate) fn total_energy(&self) -> Result<f64, Error> {
        if self.count == 0 {
            return Err(Error::input("there is no usable vector"));
        }
        Ok((0..self.sample_count).map(|index| self.at(index, index)).sum())
    }

    /// The mean square of the vectors' inner products with `axis`.
    pub(crate) fn energy_along(&self, axis: &[f32]) -> f64 {
        let samples = || axis.iter().copied().map(f64::from).enumerate();
        let row_sum = |row| samples().map(|(column, b)| self.at(row, column) * b).sum::<f64>();
        samples().map(|(row, a)| a * row_sum(row)).sum()
    }
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}
