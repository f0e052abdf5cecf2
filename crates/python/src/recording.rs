//! A recording to be read: a file, or samples that Python holds.

use std::io;
use std::ops::Range;
use std::path::PathBuf;

use numpy::ndarray::{ArrayViewMut1, Zip};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Deserialize;
use stwatch::io::{
    Date, HighPass, MemoryChannel, MemoryRecording, ReadSettings, Reader, StartTime, Unit,
};

use crate::fault::Result;
use crate::values::from_python;
use crate::work::Stop;

#[pyclass(frozen, module = "stwatch._native")]
#[derive(Debug, Clone)]
pub(crate) struct Recording {
    place: Place,
    pub(crate) settings: ReadSettings,
}

#[derive(Debug, Clone)]
enum Place {
    File(PathBuf),
    Memory(MemoryRecording),
}

#[derive(Deserialize)]
struct Description {
    name: String,
    rate_hz: f64,
    sample_count: u64,
    channels: Vec<Channel>,
    time_of_day_s: Option<f64>,
    date: Option<(u16, u8, u8)>,
}

#[derive(Deserialize)]
struct Channel {
    name: String,
    /// Without it, the name is a heading, which may hold a unit.
    unit: Option<String>,
    is_ecg: Option<bool>,
    step: Option<f64>,
    high_pass: Option<Filter>,
}

#[derive(Deserialize)]
struct Filter {
    cutoff_hz: Option<f64>,
    is_first_order: bool,
}

#[pymethods]
impl Recording {
    #[staticmethod]
    fn of_file(path: PathBuf, settings: &Bound<PyAny>, unit: Option<&str>) -> Result<Self> {
        Self::new(Place::File(path), settings, unit)
    }

    #[staticmethod]
    fn of_memory(
        description: &Bound<PyAny>,
        fetch: Py<PyAny>,
        settings: &Bound<PyAny>,
        unit: Option<&str>,
    ) -> Result<Self> {
        let Description { name, rate_hz, sample_count, channels, time_of_day_s, date } =
            from_python(description)?;
        let channels = channels.into_iter().map(MemoryChannel::from);
        let mut memory =
            MemoryRecording::new(rate_hz, sample_count, channels, move |channels, samples, out| {
                let fetched = Python::try_attach(|py| {
                    fill(fetch.bind(py), channels, samples, out).map_err(|error| error.to_string())
                });
                fetched.unwrap_or_else(|| Err("Python is ending".into())).map_err(io::Error::other)
            });
        let date = date.and_then(|(year, month, day)| Date::new(year, month, day));
        (memory.name, memory.start) = (name, time_of_day_s.and_then(|s| StartTime::new(s, date)));
        Self::new(Place::Memory(memory), settings, unit)
    }
}

impl Recording {
    fn new(place: Place, settings: &Bound<PyAny>, unit: Option<&str>) -> Result<Self> {
        let mut settings: ReadSettings = from_python(settings)?;
        settings.unit = unit.map(str::parse).transpose()?;
        Ok(Self { place, settings })
    }

    pub(crate) fn open(&self, stop: &Stop) -> Result<Reader> {
        self.open_on(1, stop)
    }

    pub(crate) fn open_on(&self, threads: usize, stop: &Stop) -> Result<Reader> {
        let mut reader = match &self.place {
            Place::File(path) => Reader::open(path, &self.settings.clone().with_threads(threads))?,
            Place::Memory(memory) => Reader::from_memory(memory, &self.settings)?,
        };
        reader.stop_on(stop.clone());
        Ok(reader)
    }
}

#[pyfunction]
pub(crate) fn microvolts_in(unit: &str) -> Result<f64> {
    Ok(unit.parse::<Unit>()?.microvolts())
}

impl From<Channel> for MemoryChannel {
    fn from(Channel { name, unit, is_ecg, step, high_pass }: Channel) -> Self {
        let mut channel = unit.map_or_else(|| Self::from_heading(&name), |u| Self::new(&name, u));
        (channel.is_ecg, channel.step) = (is_ecg, step);
        channel.high_pass = high_pass.map(|stated| {
            let mut filter = HighPass::first_order(0.0);
            (filter.cutoff_hz, filter.is_first_order) = (stated.cutoff_hz, stated.is_first_order);
            filter
        });
        channel
    }
}

/// `fetch` gives an aligned array for each channel, of one of the three types that are read in place.
fn fill(
    fetch: &Bound<PyAny>,
    channels: &[usize],
    samples: Range<u64>,
    out: &mut [f64],
) -> PyResult<()> {
    let leads: Vec<Bound<PyAny>> =
        fetch.call1((channels, samples.start, samples.end))?.extract()?;
    let are_copied = leads.len() == channels.len()
        && out.chunks_mut((samples.end - samples.start) as usize).zip(&leads).all(|(out, lead)| {
            copy::<f64>(lead, out) || copy::<f32>(lead, out) || copy::<i16>(lead, out)
        });
    are_copied.then_some(()).ok_or_else(|| PyValueError::new_err("the samples changed their shape"))
}

fn copy<T: Element + Copy + Into<f64>>(lead: &Bound<PyAny>, out: &mut [f64]) -> bool {
    let lead = lead.cast::<PyArray1<T>>().ok().and_then(|array| array.try_readonly().ok());
    let Some(lead) = lead.filter(|lead| lead.as_array().len() == out.len()) else { return false };
    Zip::from(ArrayViewMut1::from(out)).and(lead.as_array()).for_each(|out, &v| *out = v.into());
    true
}
