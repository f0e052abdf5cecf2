//! Knowing what an earlier run has done.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::summary::WrittenFile;
use crate::{Analyzer, Outputs, Summary};

/// What a recording's results were made from, as three hashes. The hasher may change with the
/// compiler. The work is then done again, and the old results are taken for another file's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct RunKey {
    /// The path of the recording.
    place: u64,
    /// The release, the settings, and the size and time of each file read.
    work: u64,
    /// 0 without edits.
    edits: u64,
}

impl RunKey {
    /// The part that all recordings of a batch share.
    pub(super) fn new(analyzer: &Analyzer, outputs: &Outputs) -> Self {
        let mut analyzer = analyzer.clone();
        let edits = analyzer.plan.edits.take().map_or(0, |edits| hash(format!("{edits:?}")));
        let work = hash((env!("CARGO_PKG_VERSION"), format!("{analyzer:?}{outputs:?}")));
        Self { place: 0, work, edits }
    }

    /// The key of one recording, which is the first of its files.
    pub(super) fn with_files(self, files: &[PathBuf]) -> Self {
        let places: Vec<_> = files.iter().map(|file| file.canonicalize().ok()).collect();
        let stamp =
            |file| fs::metadata(file).ok().map(|found| (found.len(), found.modified().ok()));
        let stamps: Vec<_> = files.iter().map(stamp).collect();
        Self { place: hash(places.first()), work: hash((self.work, places, stamps)), ..self }
    }

    fn of(summary: &Summary) -> Option<Self> {
        let mut parts = summary.run_key.as_ref()?.split('-');
        let mut next = || u64::from_str_radix(parts.next()?, 16).ok();
        Some(Self { place: next()?, work: next()?, edits: next()? })
    }

    /// Whether a summary in `folder` is of this work, and its files are as it left them. Results
    /// that have since been reviewed count too.
    pub(super) fn is_done(self, stored: &Summary, folder: &Path) -> bool {
        let is_whole = |file: &WrittenFile| {
            fs::metadata(folder.join(&file.name)).is_ok_and(|found| found.len() == file.bytes)
        };
        Self::of(stored).is_some_and(|key| key == self || Self { edits: 0, ..key } == self)
            && stored.version == env!("CARGO_PKG_VERSION")
            && stored.files.iter().all(is_whole)
    }

    /// What is lost if the results of this key replace the stored ones.
    pub(super) fn loss(self, stored: &Summary) -> Option<&'static str> {
        if Self::of(stored).is_some_and(|key| key.place != self.place) {
            Some(
                "its results replace those of another file of the same name, whose page or series \
                 may remain; to keep both, give each its own folder, or analyse them in one run",
            )
        } else {
            (stored.edited && self.edits == 0).then_some(
                "its results replace reviewed ones; apply the edits again to get those back",
            )
        }
    }
}

impl fmt::Display for RunKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}-{:016x}-{:016x}", self.place, self.work, self.edits)
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
