//! How a recording is analysed: the settings, and whatever is given from outside.

use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyMapping;
use stwatch::klt::Basis;
use stwatch::{Analysis, Analyzer, Edits, OwnStages, SeriesKind, Settings};
use toml::{Table, Value};

use crate::fault::{Fault, Result};
use crate::labels::BeatColumns;
use crate::recording::Recording;
use crate::values::{from_toml, overlay};
use crate::work::Stop;

#[pyclass(frozen, module = "stwatch._native")]
#[derive(Debug, Clone)]
pub(crate) struct Method {
    pub(crate) settings: Settings,
    pub(crate) analyzer: Analyzer,
    pub(crate) stages: OwnStages,
    pub(crate) threads: usize,
}

#[pymethods]
impl Method {
    /// The settings are the defaults, then those of the file, then the changes.
    #[new]
    fn new(config: Option<PathBuf>, changes: &Bound<PyMapping>, threads: usize) -> Result<Self> {
        let stored = config.map(Settings::read).transpose()?.unwrap_or_default();
        let mut table = Table::try_from(stored).map_err(Fault::value)?;
        overlay(&mut table, changes, 0)?;
        let settings = from_toml(Value::Table(table))?;
        let analyzer = Analyzer::new(&settings)?.with_threads(threads);
        Ok(Self { settings, analyzer, stages: OwnStages::new(), threads })
    }

    fn with_beat_times(&self, times_s: PyReadonlyArray1<f64>) -> Self {
        let stages =
            self.stages.clone().with_beat_times("given times", &times_s.as_array().to_vec());
        Self { stages, ..self.clone() }
    }

    fn with_beats(&self, beats: BeatColumns) -> Result<Self> {
        let beats = beats.to_beats()?;
        Ok(self.changed(|analyzer| analyzer.with_beats(&beats)))
    }

    fn with_beats_file(&self, path: PathBuf) -> Self {
        self.changed(|analyzer| analyzer.with_beats_file(path))
    }

    fn with_t_waves(&self) -> Self {
        self.changed(|analyzer| analyzer.with_series(SeriesKind::TWave))
    }

    fn with_edits(&self, path: PathBuf) -> Result<Self> {
        let edits = Edits::read(path)?;
        Ok(self.changed(|analyzer| analyzer.with_edits(&edits)))
    }

    fn with_basis(&self, json: &str) -> Result<Self> {
        let analyzer = self.analyzer.clone().with_basis(&Basis::from_json(json)?)?;
        Ok(Self { analyzer, ..self.clone() })
    }
}

impl Method {
    pub(crate) fn changed(&self, change: impl FnOnce(Analyzer) -> Analyzer) -> Self {
        Self { analyzer: change(self.analyzer.clone()), ..self.clone() }
    }

    pub(crate) fn run(self, recording: &Recording, stop: &Stop) -> Result<Analysis> {
        let analyzer = self.analyzer.with_stages(&self.stages);
        let reader = recording.open_on(self.threads, stop)?;
        Ok(analyzer.with_read_settings(&recording.settings).reader(reader)?)
    }
}

#[pyfunction]
pub(crate) fn settings_toml(method: &Method) -> Result<String> {
    Ok(method.settings.to_toml()?)
}
