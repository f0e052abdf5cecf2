//! Single stages. Each that reads a signal also gives the warnings about it.

use std::sync::{Arc, Mutex, PoisonError};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use stwatch::io::limits::{MAX_DAYS, MAX_WHOLE_SAMPLES};
use stwatch::measure::{LeadMeasurement, StMeasurement};
use stwatch::{Analysis, BeatSeries, Block, Series, SeriesKind, StageError, Trend, detectors};

use crate::columns::{Samples, Table};
use crate::fault::{Fault, Result};
use crate::method::Method;
use crate::recording::Recording;
use crate::work::stoppable;

/// The recording's name, its warnings, and a table.
type Staged = (String, Vec<String>, Table);

/// Values at any times, and the longest gap between them that is bridged.
#[derive(Debug, FromPyObject)]
pub(crate) struct GivenSeries(
    #[pyo3(from_py_with = numbers)] Vec<f64>,
    #[pyo3(from_py_with = numbers)] Vec<f64>,
    f64,
);

pub(crate) fn numbers(array: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    Ok(array.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
}

impl GivenSeries {
    /// At the step of a trend, from 0 s to the last time.
    pub(crate) fn resampled(&self) -> Result<Series> {
        let Self(times_s, values, max_gap_s) = self;
        let last_s = times_s.last().copied().unwrap_or_default();
        StageError::check_range("the last time_s", last_s, 0.0..=f64::from(MAX_DAYS) * 86_400.0)?;
        let mut series = BeatSeries::default();
        times_s.iter().zip(values).try_for_each(|(&s, &value)| series.push(s, value as f32))?;
        let duration_s = ((last_s / Trend::STEP_S).floor() + 1.0) * Trend::STEP_S;
        Ok(series.resample(Trend::STEP_S, duration_s, *max_gap_s)?)
    }
}

/// Gives the recording's description as JSON, its warnings, and the samples between two times.
#[pyfunction]
pub(crate) fn read(
    py: Python,
    recording: &Recording,
    start_s: f64,
    end_s: Option<f64>,
) -> Result<(String, Vec<String>, Samples)> {
    let recording = recording.clone();
    stoppable(py, move |stop| {
        let mut reader = recording.open(stop)?;
        let info = reader.info().clone();
        let duration_s = info.duration_s().unwrap_or(f64::INFINITY);
        StageError::check_range("start_s", start_s, 0.0..=duration_s)?;
        let end_s = end_s.unwrap_or(duration_s);
        StageError::check_range("end_s", end_s, start_s..=f64::INFINITY)?;
        let [start, end] = [start_s, end_s.min(duration_s)].map(|s| info.rate.sample_at(s));
        if (end - start).saturating_mul(info.leads.len() as u64) > MAX_WHOLE_SAMPLES {
            return Err(Fault::value(format!(
                "at most {MAX_WHOLE_SAMPLES} samples are read at once; give start_s and end_s"
            )));
        }
        let mut signal = Block::default();
        reader.read_range(start..end, &mut signal)?;
        let warnings = reader.warnings().iter().map(ToString::to_string).collect();
        Ok((serde_json::to_string(&info)?, warnings, signal.into()))
    })
}

#[pyfunction]
pub(crate) fn find_beats(py: Python, recording: &Recording, method: &Method) -> Result<Staged> {
    staged(py, recording, method.clone(), |found| {
        Table::of_beats(found.beats.iter().map(|&beat| beat.into()))
    })
}

#[pyfunction]
pub(crate) fn measure_st(py: Python, recording: &Recording, method: &Method) -> Result<Staged> {
    let kept = Arc::new(Mutex::new(Vec::new()));
    let keeper = kept.clone();
    let stages = method.stages.clone().with_st_meter("built-in", move |_, measured| {
        keeper.lock().unwrap_or_else(PoisonError::into_inner).push(measured.clone());
    });
    staged(py, recording, Method { stages, ..method.clone() }, move |found| {
        measurements(found, &kept.lock().unwrap_or_else(PoisonError::into_inner))
    })
}

#[pyfunction]
pub(crate) fn kl_series(py: Python, recording: &Recording, method: &Method) -> Result<Staged> {
    let method = method.changed(|analyzer| analyzer.with_series(SeriesKind::Kl));
    staged(py, recording, method, |found| {
        let mut rows = Vec::new();
        if let Some(kl) = &found.series.kl {
            let orders = kl.direct.coefficient_count();
            for ((time_s, direct), (_, adaptive)) in kl.direct.iter().zip(kl.adaptive.iter()) {
                let known = (0..direct.len()).filter(|&at| direct[at].is_finite());
                rows.extend(
                    known.map(|at| (time_s, at / orders, at % orders, direct[at], adaptive[at])),
                );
            }
        }
        Table::default()
            .numbers("time_s", rows.iter().map(|row| Some(row.0)))
            .counts("lead", rows.iter().map(|row| found.file_lead(row.1)))
            .counts("order", rows.iter().map(|row| row.2))
            .numbers("direct_uv", rows.iter().map(|row| Some(row.3)))
            .numbers("adaptive_uv", rows.iter().map(|row| Some(row.4)))
    })
}

#[pyfunction]
pub(crate) fn find_episodes(py: Python, leads: Vec<GivenSeries>, method: &Method) -> Result<Table> {
    let protocol = method.settings.episode_settings();
    stoppable(py, move |_| {
        let mut episodes = Vec::new();
        for (lead, deviation_uv) in leads.iter().enumerate() {
            let found = detectors::find_episodes(&deviation_uv.resampled()?, &protocol)?;
            episodes.extend(found.into_iter().map(|episode| episode.with_lead(lead)));
        }
        episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(Table::of_episodes(&episodes))
    })
}

/// Runs the pipeline without a detector, so that a stage gives what it gives within an analysis.
fn staged(
    py: Python,
    recording: &Recording,
    method: Method,
    table: impl FnOnce(&Analysis) -> Table + Send + 'static,
) -> Result<Staged> {
    let recording = recording.clone();
    stoppable(py, move |stop| {
        let method = Method { stages: method.stages.without_detector(), ..method };
        let found = method.run(&recording, stop)?;
        let (table, name) = (table(&found), found.source.map(|source| source.name));
        Ok((name.unwrap_or_default(), found.warnings, table))
    })
}

fn measurements(found: &Analysis, beats: &[StMeasurement]) -> Table {
    let rows = || {
        beats.iter().flat_map(|beat| {
            (0..beat.leads.len()).filter_map(move |lead| Some((beat, lead, beat.lead(lead)?)))
        })
    };
    let of_lead = |value: fn(&LeadMeasurement) -> f32| rows().map(move |row| Some(value(row.2)));
    let iso_s = |beat: &StMeasurement, st: &LeadMeasurement| {
        beat.time_s + f64::from(st.isoelectric_ms) / 1000.0
    };
    let table = Table::default()
        .numbers("time_s", rows().map(|(beat, ..)| Some(beat.time_s)))
        .counts("lead", rows().map(|(_, lead, _)| found.file_lead(lead)))
        .numbers("heart_rate_bpm", rows().map(|(beat, ..)| Some(beat.heart_rate_bpm)))
        .numbers("iso_s", rows().map(|(beat, _, st)| Some(iso_s(beat, st))))
        .numbers("j_s", rows().map(|(beat, ..)| Some(beat.j_s())))
        .numbers("st_s", rows().map(|(beat, ..)| Some(beat.st_s())))
        .numbers("st_level_uv", of_lead(|st| st.level_uv))
        .numbers("st_slope_uv_per_s", of_lead(|st| st.slope_uv_per_s))
        .numbers("noise_uv", of_lead(|st| st.noise_uv))
        .counts("family", rows().map(|(beat, ..)| beat.family as usize));
    (0..7).fold(table, |table, step| {
        table.numbers(
            &format!("j_{}_uv", 20 * step),
            rows().map(|row| Some(row.2.amplitudes_uv[step])),
        )
    })
}
