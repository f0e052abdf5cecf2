use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::{Database, Missing};

/// One WFDB record of a database.
#[derive(Debug, Clone)]
pub struct Record {
    pub database: Database,
    pub name: String,
    /// Its files' path without extension.
    pub path: PathBuf,
}

impl Record {
    /// The record's file with this extension, which need not exist.
    pub fn file(&self, extension: &str) -> PathBuf {
        self.path.with_added_extension(extension)
    }

    /// The same file, which must exist: if not, the error is [`Missing`].
    pub fn existing_file(&self, extension: &str) -> Result<PathBuf> {
        ensure!(self.has(extension), Missing::file(&self.file(extension)));
        Ok(self.file(extension))
    }

    pub fn has(&self, extension: &str) -> bool {
        self.file(extension).is_file()
    }
}

/// Works on all records in parallel, and keeps their order. An error names its record.
pub fn map_records<T: Send>(
    records: &[Record],
    work: impl Fn(&Record) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let named = |record| work(record).with_context(|| format!("record {}", record.path.display()));
    records.par_iter().with_max_len(1).map(named).collect()
}
