//! Tables as dictionaries of NumPy arrays, with the columns of the command's CSV files.

use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use stwatch::{Analysis, Beat, Block, Episode, Event, Series};

/// It is made without the interpreter's lock, and becomes a `dict` when it is returned.
#[derive(Debug, Default)]
pub(crate) struct Table(Vec<(String, Column)>);

#[derive(Debug)]
enum Column {
    Numbers(Vec<f64>),
    Counts(Vec<i64>),
    Words(Vec<&'static str>),
    Symbols(Vec<u32>),
}

impl Table {
    /// An unknown value becomes `NaN`.
    pub(crate) fn numbers<N: Into<f64>>(
        self,
        name: &str,
        values: impl Iterator<Item = Option<N>>,
    ) -> Self {
        let values = values.map(|value| value.map_or(f64::NAN, Into::into));
        self.with(name, Column::Numbers(values.collect()))
    }

    pub(crate) fn counts(self, name: &str, values: impl Iterator<Item = usize>) -> Self {
        self.with(name, Column::Counts(values.map(|count| count as i64).collect()))
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.0.retain(|column| column.0 != name);
        self
    }

    fn with(mut self, name: &str, column: Column) -> Self {
        self.0.push((name.to_owned(), column));
        self
    }

    pub(crate) fn of_episodes(episodes: &[Episode]) -> Self {
        let all = || episodes.iter();
        // Whole numbers, unless one is missing: that is what pandas makes of the CSV file too.
        let table = match all().map(|own| own.lead).collect::<Option<Vec<_>>>() {
            Some(leads) => Self::default().counts("lead", leads.into_iter()),
            None => Self::default().numbers("lead", all().map(|own| Some(own.lead? as f64))),
        };
        table
            .with("kind", Column::Words(all().map(|own| own.kind.name()).collect()))
            .numbers("start_s", all().map(|own| Some(own.start_s)))
            .numbers("peak_s", all().map(|own| own.peak_s))
            .numbers("end_s", all().map(|own| Some(own.end_s)))
            .numbers("peak_uv", all().map(|own| own.peak_uv))
    }

    /// `file_lead` gives the number by which the user knows a lead.
    pub(crate) fn of_events(events: &[Event], file_lead: impl Fn(usize) -> usize) -> Self {
        let all = || events.iter();
        Self::default()
            .counts("lead", all().map(|own| file_lead(own.lead)))
            .with("kind", Column::Words(all().map(|own| own.kind.name()).collect()))
            .numbers("start_s", all().map(|own| Some(own.start_s)))
            .numbers("end_s", all().map(|own| Some(own.end_s)))
            .numbers("size_uv", all().map(|own| own.size_uv))
    }

    pub(crate) fn of_beats(beats: impl Iterator<Item = Beat> + Clone) -> Self {
        Self::default()
            .numbers("time_s", beats.clone().map(|beat| Some(beat.time_s)))
            .with("class", Column::Symbols(beats.map(|beat| beat.class.symbol().into()).collect()))
    }

    pub(crate) fn of_measured_beats(analysis: &Analysis) -> Self {
        let all = || analysis.beats.iter();
        let at = |time_s: f64, offset_ms: Option<f32>| Some(time_s + f64::from(offset_ms?) / 1e3);
        Self::of_beats(all().map(|&beat| beat.into()))
            .numbers("iso_s", all().map(|beat| at(beat.time_s, beat.isoelectric_ms)))
            .numbers("j_s", all().map(|beat| at(beat.time_s, beat.j_ms)))
    }

    pub(crate) fn of_trend(analysis: &Analysis) -> Self {
        let (rate_bpm, leads) = (analysis.trend.heart_rate_bpm(), &analysis.leads);
        let rows = || (0..rate_bpm.len() * leads.len()).map(|r| (r / leads.len(), r % leads.len()));
        let at = |series: &Series, index: usize| series.values().get(index).copied();
        Self::default()
            .numbers("time_s", rows().map(|(index, _)| Some(rate_bpm.time_s(index))))
            .counts("lead", rows().map(|(_, lead)| analysis.file_lead(lead)))
            .numbers("heart_rate_bpm", rows().map(|(index, _)| at(rate_bpm, index)))
            .numbers("st_level_uv", rows().map(|(i, lead)| at(&leads[lead].level_uv, i)))
            .numbers("st_reference_uv", rows().map(|(i, lead)| at(&leads[lead].reference_uv, i)))
            .numbers("st_deviation_uv", rows().map(|(i, lead)| at(&leads[lead].deviation_uv, i)))
    }
}

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let table = PyDict::new(py);
        for (name, column) in self.0 {
            let array = match column {
                Column::Numbers(values) => values.into_pyarray(py).into_any(),
                Column::Counts(values) => values.into_pyarray(py).into_any(),
                Column::Words(words) => py.import("numpy")?.call_method1("array", (words, "U"))?,
                Column::Symbols(codes) => codes.into_pyarray(py).call_method1("view", ("U1",))?,
            };
            table.set_item(name, array)?;
        }
        Ok(table)
    }
}

/// A signal that becomes an array of samples × leads.
#[derive(Debug)]
pub(crate) struct Samples {
    lead_count: usize,
    /// One lead after another.
    values_uv: Vec<f32>,
}

impl From<Block> for Samples {
    fn from(signal: Block) -> Self {
        let lead_count = signal.lead_count();
        let mut values_uv = Vec::with_capacity(lead_count * signal.len());
        // Each lead is freed as soon as it is copied.
        signal.into_leads().into_iter().for_each(|lead| values_uv.extend(lead));
        Self { lead_count, values_uv }
    }
}

impl<'py> IntoPyObject<'py> for Samples {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let shape = [self.lead_count, self.values_uv.len() / self.lead_count.max(1)];
        PyArray1::from_vec(py, self.values_uv).reshape(shape)?.getattr("T")
    }
}
