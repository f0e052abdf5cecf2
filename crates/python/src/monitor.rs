//! The live monitor.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use stwatch::{Block, MonitorOutput, MonitorState, SampleRate, Stage};

use crate::fault::{Fault, Result};
use crate::method::Method;
use crate::work::brief;

/// The events as JSON, and the notes.
type Told = (String, Vec<String>);

/// It holds `None` once it is finished.
#[pyclass(frozen, module = "stwatch._native")]
#[derive(Debug)]
pub(crate) struct Monitor(Mutex<Option<stwatch::Monitor>>);

#[pymethods]
impl Monitor {
    #[new]
    fn new(
        py: Python,
        rate_hz: f64,
        lead_count: usize,
        method: &Method,
        model: Option<PathBuf>,
        state: Option<&str>,
    ) -> Result<Self> {
        brief(py, || {
            let (rate, model) = (SampleRate::from_hz(rate_hz)?, model.map(stwatch::read_model));
            let Method { stages, settings, .. } = method;
            let model = model.transpose()?;
            let mut monitor =
                stwatch::Monitor::with_stages(rate, lead_count, stages, model.as_ref(), settings)?;
            if let Some(json) = state {
                monitor = monitor.resume(&MonitorState::from_json(json)?)?;
            }
            Ok(Self(Mutex::new(Some(monitor))))
        })
    }

    fn push(&self, py: Python, samples_uv: PyReadonlyArray2<f32>) -> Result<Told> {
        let samples_uv = samples_uv.as_array();
        let leads = samples_uv.columns().into_iter().map(|lead| lead.to_vec());
        let block = Block::from_leads(leads.collect())?;
        self.tell(py, |monitor, out| Ok(monitor.as_mut().ok_or_else(ended)?.push(&block, out)?))
    }

    fn finish(&self, py: Python) -> Result<Told> {
        self.tell(py, |monitor, out| Ok(monitor.take().ok_or_else(ended)?.finish(out)?))
    }

    fn state(&self, py: Python) -> Result<String> {
        brief(py, || {
            let monitor = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(monitor.as_ref().ok_or_else(ended)?.state().to_json()?)
        })
    }
}

impl Monitor {
    fn tell(
        &self,
        py: Python,
        step: impl FnOnce(&mut Option<stwatch::Monitor>, &mut MonitorOutput) -> Result<()> + Send,
    ) -> Result<Told> {
        brief(py, || {
            let mut out = MonitorOutput::default();
            // After a panic its state may be broken, so it must tell nothing more.
            step(&mut *self.0.lock().map_err(|_| ended())?, &mut out)?;
            Ok((serde_json::to_string(&out.events)?, out.notes))
        })
    }
}

fn ended() -> Fault {
    Fault::value("the monitor has ended")
}
