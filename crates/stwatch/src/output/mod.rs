//! The files that hold an analysis.

mod annotations;
mod average_series;
mod long_term;
mod rows;
mod series;
mod staged;
mod tables;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ecg_core::threads_or_all;
use ecg_io::OutputFile;
pub(crate) use rows::Rows;
pub(crate) use staged::{Guard, Staging};

use crate::parallel::run_tasks;
use crate::summary::WrittenFile;
use crate::{Analysis, Error, Summary, write_json};

pub(crate) const SUMMARY_SUFFIX: &str = "summary.json";

type WriteFile = dyn Fn(&Analysis, &mut dyn Write) -> io::Result<()> + Send + Sync;

/// The files to write for a recording, each called `NAME.` and a suffix.
///
/// The default is `episodes.csv`, `events.csv`, `beats.csv`, `trend.csv`, `stw` and
/// `summary.json`.
#[derive(Clone)]
pub struct Outputs {
    files: Vec<(String, Arc<WriteFile>)>,
    threads: usize,
}

/// Where and how the files of one recording are written.
pub(crate) struct Target<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) name: &'a str,
    pub(crate) guard: &'a Guard,
    pub(crate) threads: usize,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { files: Vec::new(), threads: 1 }
            .with_file("episodes.csv", |analysis, out| analysis.write_episodes_csv(out))
            .with_file("events.csv", |analysis, out| analysis.write_events_csv(out))
            .with_file("beats.csv", |analysis, out| analysis.write_beats_csv(out))
            .with_file("trend.csv", |analysis, out| analysis.write_trend_csv(out))
            .with_file("stw", |analysis, out| analysis.write_annotations(out))
    }
}

impl Outputs {
    /// Adds a file, or replaces the one with that suffix. The summary cannot be replaced.
    ///
    /// If `write` fails with an [`Error`] inside its `io::Error`, that is the error given.
    #[must_use]
    pub fn with_file(
        mut self,
        suffix: &str,
        write: impl Fn(&Analysis, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.files.retain(|(known, ..)| known != suffix);
        self.files.push((suffix.to_owned(), Arc::new(write)));
        self
    }

    /// The most files that [`write`](Self::write) makes at once: 1 by default, and with 0 one for
    /// each processor. A [`Batch`](crate::Batch) shares out its own threads instead.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Writes the files of an analysis into `folder`, which is made if need be.
    ///
    /// They get their names only once all are complete, so a failure leaves earlier results
    /// whole. The recording's own files are never replaced.
    pub fn write(
        &self,
        analysis: &Analysis,
        folder: impl AsRef<Path>,
        name: &str,
    ) -> Result<Summary, Error> {
        let analysis = &*analysis.reconciled();
        let guard = Guard::new(analysis.source.iter().flat_map(|source| &source.files));
        let threads = threads_or_all(self.threads);
        let target = Target { folder: folder.as_ref(), name, guard: &guard, threads };
        self.write_with(analysis, analysis.summary(), &target)
    }

    pub(crate) fn write_with(
        &self,
        analysis: &Analysis,
        mut summary: Summary,
        target: &Target,
    ) -> Result<Summary, Error> {
        let staging = Staging::new(target.folder, target.guard)?;
        let name_of = |suffix: &str| format!("{}.{suffix}", target.name);
        // The later files, such as the annotations and the review page, take longest.
        let ranks: Vec<u64> = (0..).take(self.files.len()).collect();
        let written = run_tasks(&ranks, target.threads, |index| {
            let (suffix, write) = &self.files[index];
            let name = name_of(suffix);
            let (file, bytes) = staging.write(&name, |out| write(analysis, out))?;
            Ok((file, WrittenFile { name, bytes }))
        });
        let mut files: Vec<OutputFile>;
        (files, summary.files) = written.into_iter().collect::<Result<_, Error>>()?;
        // Last, so that a summary vouches for the files that it lists.
        files.push(staging.write(&name_of(SUMMARY_SUFFIX), |out| write_json(&summary, out))?.0);
        OutputFile::commit_all(files)?;
        Ok(summary)
    }

    pub(crate) fn suffixes(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(suffix, ..)| suffix.as_str()).chain([SUMMARY_SUFFIX])
    }
}

impl fmt::Debug for Outputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.suffixes()).finish()
    }
}

pub(crate) fn summary_path(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.{SUMMARY_SUFFIX}"))
}
