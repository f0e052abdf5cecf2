//! The native module of the Python package `stwatch`, which is its only caller.

#![cfg(feature = "module")]

mod analysis;
mod basis;
mod columns;
mod fault;
mod labels;
mod method;
mod monitor;
mod recording;
mod simulation;
mod stages;
mod values;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{Analysis, analyze, analyze_trend, write_files};
    #[pymodule_export]
    use crate::basis::{BasisTrainer, basis_arrays, built_in_basis, read_basis, write_basis};
    #[pymodule_export]
    use crate::labels::{read_annotations, score_beats, score_episodes};
    #[pymodule_export]
    use crate::method::{Method, settings_toml};
    #[pymodule_export]
    use crate::monitor::Monitor;
    #[pymodule_export]
    use crate::recording::{Recording, microvolts_in};
    #[pymodule_export]
    use crate::simulation::simulate;
    #[pymodule_export]
    use crate::stages::{find_beats, find_episodes, kl_series, measure_st, read};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
