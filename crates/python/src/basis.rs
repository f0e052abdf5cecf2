//! KL bases, which Python holds in their stored form, JSON.

use std::path::PathBuf;

use pyo3::prelude::*;
use stwatch::klt::{Basis, Covariance, Pattern, Scaling};

use crate::fault::{Fault, Result};
use crate::method::Method;
use crate::recording::Recording;
use crate::work::{brief, stoppable};

fn named(pattern: &str) -> Result<(Pattern, &'static Basis)> {
    Ok(match pattern {
        "st-t" => (Pattern::ST_T, Basis::st_t()),
        "st-t-bazett" => (Pattern::ST_T_BAZETT, Basis::st_t_bazett()),
        "st" => (Pattern::ST, Basis::st()),
        "qrs" => (Pattern::QRS, Basis::qrs()),
        _ => {
            let known = "st-t, st-t-bazett, st or qrs";
            return Err(Fault::value(format!("pattern is {pattern:?}, but must be {known}")));
        }
    })
}

#[pyfunction]
pub(crate) fn built_in_basis(pattern: &str) -> Result<String> {
    Ok(named(pattern)?.1.to_json())
}

#[pyfunction]
pub(crate) fn read_basis(py: Python, path: PathBuf) -> Result<String> {
    brief(py, || Ok(stwatch::read_basis(path)?.to_json()))
}

#[pyfunction]
pub(crate) fn write_basis(py: Python, json: &str, path: PathBuf) -> Result<()> {
    brief(py, || Ok(stwatch::write_basis(&Basis::from_json(json)?, path)?))
}

/// Gives the description, the vectors, and each one's share of the energy.
#[pyfunction]
pub(crate) fn basis_arrays(json: &str) -> Result<(String, Vec<Vec<f32>>, Vec<f64>)> {
    let basis = Basis::from_json(json)?;
    let vectors = basis.vectors().map(<[f32]>::to_vec).collect();
    Ok((basis.description().to_owned(), vectors, basis.energy_shares()))
}

#[pyclass(frozen, module = "stwatch._native")]
#[derive(Debug)]
pub(crate) struct BasisTrainer(stwatch::BasisTrainer);

#[pymethods]
impl BasisTrainer {
    #[new]
    fn new(pattern: &str, method: &Method) -> Result<Self> {
        let covariance = Covariance::of_pattern(&named(pattern)?.0, Scaling::UnitEnergy)?;
        Ok(Self(stwatch::BasisTrainer::new(&method.analyzer, covariance)?))
    }

    /// Gives a trainer that also has this recording's vectors, their number, and its name.
    fn adding(&self, py: Python, recording: &Recording) -> Result<(Self, u64, String)> {
        let (mut trainer, recording) = (self.0.clone(), recording.clone());
        stoppable(py, move |stop| {
            let mut reader = recording.open(stop)?;
            let count = trainer.add_reader(&mut reader)?;
            Ok((Self(trainer), count, reader.info().name.clone()))
        })
    }

    fn basis(&self, py: Python, vector_count: usize, description: &str) -> Result<String> {
        let basis = || Ok(self.0.covariance().basis(vector_count)?);
        Ok(brief(py, basis)?.with_description(description).to_json())
    }
}
