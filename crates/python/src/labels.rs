//! Labels from files or from Python, and scores against them.

use std::path::PathBuf;

use pyo3::prelude::*;
use stwatch::eval::{self, BeatScoreSettings, EpisodeStatistics};
use stwatch::io::{Annotation, Annotations, ReadSettings, Reader, WfdbHeader};
use stwatch::review::ReviewedFile;
use stwatch::{Beat, Episode, SampleRate};

use crate::columns::Table;
use crate::fault::{Fault, Result};
use crate::stages::numbers;
use crate::values::from_python;
use crate::work::{brief, stoppable};

/// Times in seconds, each with a WFDB mnemonic.
#[derive(Debug, FromPyObject)]
pub(crate) struct BeatColumns(#[pyo3(from_py_with = numbers)] Vec<f64>, Vec<String>);

impl BeatColumns {
    /// Marks of rhythm, noise and the like are passed over.
    pub(crate) fn to_beats(&self) -> Result<Vec<Beat>> {
        let labels = (0..=u8::MAX).map(|code| Annotation::new(0, code));
        let known = labels.filter_map(|own| Some((own.symbol()?.to_string(), own.beat_class())));
        let known: Vec<_> = known.collect();
        let beat = |(&time_s, symbol): (&f64, &String)| {
            let unknown = || Fault::value(format!("the class {symbol:?} is no WFDB mnemonic"));
            let (_, class) = known.iter().find(|own| own.0 == *symbol).ok_or_else(unknown)?;
            Ok(class.map(|class| Beat::new(time_s, class)))
        };
        self.0.iter().zip(&self.1).map(beat).filter_map(Result::transpose).collect()
    }
}

/// Gives the record's rate and length, then the beats, episodes and events.
#[pyfunction]
pub(crate) fn read_annotations(
    py: Python,
    record: PathBuf,
    extension: String,
    rate_hz: Option<f64>,
) -> Result<(f64, f64, Table, Table, Table)> {
    if extension.contains(['/', '\\']) {
        let reason = format!("{extension:?} is a path; give only an extension, such as \"atr\"");
        return Err(Fault::value(reason));
    }
    stoppable(py, move |_| {
        let (labels, rate, duration_s) = labels_of(record, &extension, rate_hz)?;
        Ok((
            rate.hz(),
            duration_s,
            Table::of_beats(labels.beats(rate).into_iter()),
            Table::of_episodes(&labels.episodes(rate, duration_s)),
            Table::of_events(&labels.events(rate, duration_s), |lead| lead),
        ))
    })
}

/// The labels, the rate in which they count, and the record's length in seconds.
fn labels_of(
    record: PathBuf,
    extension: &str,
    rate_hz: Option<f64>,
) -> Result<(Annotations, SampleRate, f64)> {
    // Labels are often fetched without their signal, so a header must be enough.
    let mut header = record.clone().into_os_string();
    if record.extension().is_none_or(|own| own != "hea") {
        header.push(".hea");
    }
    let header = PathBuf::from(header);
    if let Some(own) = WfdbHeader::read(&header).ok().filter(|_| rate_hz.is_none())
        && let Some(duration_s) = own.duration_s()
    {
        return Ok((Annotations::read(header.with_extension(extension))?, own.rate(), duration_s));
    }
    // No sample is read, so the lead and the scale do not matter.
    let mut settings = ReadSettings::default().with_leads([0]).with_gain_per_mv(1.0);
    settings.rate_hz = rate_hz;
    let reader = Reader::open(record, &settings)?;
    let duration_s = reader.info().duration_s().unwrap_or(f64::INFINITY);
    let file = ReviewedFile::new(reader, &settings);
    Ok((file.annotations(extension)?, file.annotation_rate(), duration_s))
}

/// Gives the counts and the shares as JSON.
#[pyfunction]
pub(crate) fn score_episodes(
    py: Python,
    reference: &Bound<PyAny>,
    test: &Bound<PyAny>,
    duration_s: f64,
    settings: &Bound<PyAny>,
) -> Result<String> {
    let (reference, test): (Vec<Episode>, Vec<Episode>) =
        (from_python(reference)?, from_python(test)?);
    let settings = from_python(settings)?;
    brief(py, || {
        let score = eval::score_episodes(&reference, &test, duration_s, &settings)?;
        Ok(serde_json::to_string(&(score, EpisodeStatistics::gross(&[score])))?)
    })
}

/// Gives the counts and the shares as JSON.
#[pyfunction]
pub(crate) fn score_beats(
    py: Python,
    reference: BeatColumns,
    test: BeatColumns,
    rate_hz: f64,
    duration_s: f64,
    from_s: f64,
) -> Result<String> {
    brief(py, || {
        let (reference, test) = (reference.to_beats()?, test.to_beats()?);
        let (rate, settings) =
            (SampleRate::from_hz(rate_hz)?, BeatScoreSettings::starting_at(from_s));
        let score = eval::score_beats(&reference, &test, rate, duration_s, &settings)?;
        Ok(serde_json::to_string(&(score, eval::DetectionStatistics::gross(&[score])))?)
    })
}
