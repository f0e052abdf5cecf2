//! Knowing what an earlier run has done.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use crate::output::summary_path;
use crate::summary::WrittenFile;
use crate::{Analyzer, Outputs, Summary};

/// The hasher may change with the compiler, which only means that the work is done again.
pub(super) fn of_settings(analyzer: &Analyzer, outputs: &Outputs) -> u64 {
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), format!("{analyzer:?}{outputs:?}")).hash(&mut hasher);
    hasher.finish()
}

/// It has two parts: the first stands for the place of the recording, which is the first file.
pub(super) fn of_input(settings: u64, files: &[PathBuf]) -> String {
    let mut hasher = DefaultHasher::new();
    settings.hash(&mut hasher);
    for file in files {
        let stamp = fs::metadata(file).ok().map(|found| (found.len(), found.modified().ok()));
        (file.canonicalize().ok(), stamp).hash(&mut hasher);
    }
    let mut place = DefaultHasher::new();
    files.first().map(|file| file.canonicalize().ok()).hash(&mut place);
    format!("{:016x}-{:016x}", place.finish(), hasher.finish())
}

/// Whether the folder has results of this name that came from a file in another place.
pub(super) fn is_taken(folder: &Path, name: &str, run_key: &str) -> bool {
    let stored = Summary::read(summary_path(folder, name)).ok().and_then(|found| found.run_key);
    let stored = stored.as_deref().and_then(|key| key.split_once('-'));
    stored.is_some_and(|(place, _)| !run_key.starts_with(place))
}

/// The stored summary, if it has this key and its files are as it left them.
pub(super) fn done(folder: &Path, name: &str, run_key: &str) -> Option<Summary> {
    let summary = Summary::read(summary_path(folder, name)).ok()?;
    let is_whole = |file: &WrittenFile| {
        fs::metadata(folder.join(&file.name)).is_ok_and(|found| found.len() == file.bytes)
    };
    let same =
        summary.run_key.as_deref() == Some(run_key) && summary.version == env!("CARGO_PKG_VERSION");
    (same && summary.files.iter().all(is_whole)).then_some(summary)
}
