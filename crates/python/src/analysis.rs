//! A whole analysis, and its files.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use st_report::{Labels, Page};
use stwatch::io::OutputFile;
use stwatch::review::ReviewedFile;
use stwatch::{Analyzer, Episode, LeadPoint, Outputs, SeriesKind, Summary, Trend};

use crate::columns::Table;
use crate::fault::{Fault, Result};
use crate::method::Method;
use crate::recording::Recording;
use crate::stages::GivenSeries;
use crate::values::from_python;
use crate::work::{Stop, brief, stoppable};

/// It is shared with the thread that works on it, which may outlast an interrupted call.
#[pyclass(frozen, module = "stwatch._native")]
#[derive(Debug, Clone)]
pub(crate) struct Analysis {
    /// Its review never has the file, which is in `file` instead.
    found: Arc<stwatch::Analysis>,
    recording: Option<Recording>,
    file: Arc<Mutex<Option<ReviewedFile>>>,
    threads: usize,
}

/// What the page is to show beside the episodes.
#[derive(Debug)]
enum Compare {
    Extension(String),
    Episodes(Vec<Episode>),
}

#[pyfunction]
pub(crate) fn analyze(py: Python, recording: &Recording, method: &Method) -> Result<Analysis> {
    let (recording, method) = (recording.clone(), method.changed(Analyzer::with_review));
    let threads = method.threads;
    stoppable(py, move |stop| {
        Ok(Analysis::new(method.run(&recording, stop)?, Some(recording), threads))
    })
}

#[pyfunction]
pub(crate) fn analyze_trend(
    py: Python,
    levels_uv: Vec<GivenSeries>,
    heart_rate_bpm: GivenSeries,
    method: &Method,
) -> Result<Analysis> {
    let (analyzer, threads) = (method.analyzer.clone().with_review(), method.threads);
    stoppable(py, move |_| {
        let lead = |given: &GivenSeries| {
            Ok(given.resampled()?.values().iter().copied().map(LeadPoint::from_level_uv).collect())
        };
        let leads = levels_uv.iter().map(lead).collect::<Result<_>>()?;
        let trend = Trend::from_leads(heart_rate_bpm.resampled()?.values().to_vec(), leads)?;
        Ok(Analysis::new(analyzer.trend(&trend)?, None, threads))
    })
}

/// Writes files that were made earlier, all or none, and after them their summary.
#[pyfunction]
pub(crate) fn write_files(
    py: Python,
    files: Vec<(PathBuf, Vec<u8>)>,
    summary_path: PathBuf,
    summary_json: &str,
) -> Result<()> {
    brief(py, || {
        let summary = Summary::from_json(summary_json)?.to_json()?.into_bytes();
        let staged = files.into_iter().chain([(summary_path, summary)]).map(|(path, content)| {
            let mut file = OutputFile::create(path)?;
            file.write_all(&content)?;
            Ok(file)
        });
        Ok(OutputFile::commit_all(staged.collect::<Result<Vec<_>>>()?)?)
    })
}

#[pymethods]
impl Analysis {
    /// The summary as JSON, then the episodes, events, beats and trend.
    fn content(&self, py: Python) -> Result<(String, Table, Table, Table, Table)> {
        let found = &*self.found;
        brief(py, || {
            Ok((
                found.summary().to_json()?,
                Table::of_episodes(&found.episodes_by_file_lead()),
                Table::of_events(&found.events, |lead| found.file_lead(lead)),
                Table::of_measured_beats(found),
                Table::of_trend(found),
            ))
        })
    }

    /// `None` unless they were asked for.
    fn t_episodes(&self) -> Option<Table> {
        let episodes = self.found.series.t_waves.as_ref().map(|_| self.found.t_wave_episodes());
        Some(Table::of_episodes(&episodes?).without("kind"))
    }

    /// The files of the recording, the header first.
    fn inputs(&self) -> Vec<PathBuf> {
        self.found.source.iter().flat_map(|source| source.files.clone()).collect()
    }

    /// Closes the recording. It is opened again if a page is asked for.
    fn close(&self) {
        self.lock_file().take();
    }

    /// The episodes' leads have their index in the file.
    fn with_episodes(&self, py: Python, episodes: &Bound<PyAny>) -> Result<Self> {
        let mut episodes: Vec<Episode> = from_python(episodes)?;
        for lead in episodes.iter_mut().filter_map(|episode| episode.lead.as_mut()) {
            let absent =
                Fault::value(format!("an episode is in lead {lead}, which was not analysed"));
            *lead = self.found.lead_of(*lead).ok_or(absent)?;
        }
        let changed = brief(py, || Ok((*self.found).clone().with_episodes(&episodes)?))?;
        Ok(Self { found: Arc::new(changed), ..self.clone() })
    }

    /// Gives the names of the files.
    fn write(
        &self,
        py: Python,
        folder: PathBuf,
        name: String,
        has_page: bool,
        compare: Option<&Bound<PyAny>>,
    ) -> Result<Vec<String>> {
        let compare = compare.map(|given| match given.extract() {
            Ok(extension) => Ok(Compare::Extension(extension)),
            Err(_) => from_python(given).map(Compare::Episodes),
        });
        let (own, compare) = (self.clone(), compare.transpose()?);
        stoppable(py, move |stop| {
            let t_waves = own.found.series.t_waves.as_ref().map(|_| SeriesKind::TWave);
            let mut outputs = t_waves.into_iter().fold(Outputs::default(), Outputs::with_series);
            if has_page {
                let html = own.page(compare, stop)?;
                outputs = outputs.with_file("html", move |_, out| out.write_all(&html));
            }
            let summary = outputs.with_threads(own.threads).write(&own.found, folder, &name)?;
            let names = summary.files.into_iter().map(|file| file.name);
            Ok(names.chain([format!("{name}.summary.json")]).collect())
        })
    }
}

impl Analysis {
    fn new(mut found: stwatch::Analysis, recording: Option<Recording>, threads: usize) -> Self {
        let file = found.review.as_mut().and_then(|review| review.file.take());
        Self { found: Arc::new(found), recording, file: Arc::new(Mutex::new(file)), threads }
    }

    fn lock_file(&self) -> MutexGuard<'_, Option<ReviewedFile>> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn page(&self, compare: Option<Compare>, stop: &Stop) -> Result<Vec<u8>> {
        let mut found = (*self.found).clone();
        let kept = self.lock_file().clone();
        if let Some((review, recording)) = found.review.as_mut().zip(self.recording.as_ref()) {
            review.file = Some(kept.map_or_else(|| self.reopen(recording, stop), Ok)?);
        }
        let page = Page::new(&found);
        let page = match compare {
            Some(Compare::Extension(own)) => page.with_labels(Labels::read(&found, &own)?),
            Some(Compare::Episodes(own)) => {
                page.with_labels(Labels::new("labels", own, Vec::new()))
            }
            None => page,
        };
        let mut html = Vec::new();
        page.write(&mut html)?;
        Ok(html)
    }

    fn reopen(&self, recording: &Recording, stop: &Stop) -> Result<ReviewedFile> {
        let reader = recording.open(stop)?;
        if Some(reader.info()) != self.found.source.as_ref() {
            let name = &reader.info().name;
            return Err(Fault::value(format!("{name} has changed since it was analysed")));
        }
        Ok(ReviewedFile::new(reader, &recording.settings))
    }
}
