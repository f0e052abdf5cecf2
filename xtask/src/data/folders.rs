//! Finds the databases, as excerpts or whole as PhysioNet publishes them.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};

use super::Record;

/// The folder given by `--data`.
pub struct Data {
    root: PathBuf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Database {
    /// European ST-T.
    Edb,
    /// Long-Term ST, with signals.
    Ltst,
    /// Headers and `.sta` of whole Long-Term ST records; signals may be absent.
    LtstLabels,
    /// Whole Long-Term ST records with their published trends (`.stf`); signals may be absent.
    LtstTrends,
    /// MIT-BIH Arrhythmia.
    Mitdb,
    /// QT Database.
    Qtdb,
    /// Lobachevsky University.
    Ludb,
    /// MIT-BIH Noise Stress Test.
    Nstdb,
    /// MIT-BIH ST Change.
    Stdb,
}

/// Data that a section needs is not there. Without `--check`, the section is skipped.
#[derive(Debug)]
pub struct Missing(PathBuf);

impl Missing {
    pub fn file(path: &Path) -> Self {
        Self(path.into())
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is missing", self.0.display())
    }
}

impl std::error::Error for Missing {}

impl Database {
    pub fn name(self) -> &'static str {
        self.folders()[0]
    }

    /// Where it may be: our own name first, then PhysioNet's.
    fn folders(self) -> &'static [&'static str] {
        match self {
            Self::Edb => &["edb", "european-st-t-database-1.0.0"],
            Self::Ltst => &["ltst", "ltstdb", "long-term-st-database-1.0.0"],
            Self::LtstLabels => &["labels/ltst", "ltstdb", "long-term-st-database-1.0.0"],
            Self::LtstTrends => &["labels/ltst-trends", "ltstdb", "long-term-st-database-1.0.0"],
            Self::Mitdb => &["mitdb", "mit-bih-arrhythmia-database-1.0.0"],
            Self::Qtdb => &["qtdb", "qt-database-1.0.0"],
            Self::Ludb => &["ludb", "lobachevsky-university-electrocardiography-database-1.0.1"],
            Self::Nstdb => &["nstdb", "mit-bih-noise-stress-test-database-1.0.0"],
            Self::Stdb => &["stdb", "mit-bih-st-change-database-1.0.0"],
        }
    }
}

impl Data {
    pub fn open(root: &Path) -> Result<Self> {
        ensure!(root.is_dir(), "{} is not a folder", root.display());
        Ok(Self { root: root.into() })
    }

    /// A file or folder within the data, such as `formats`, or beside it, such as `../scoring`.
    pub fn path(&self, relative: &str) -> Result<PathBuf> {
        let path = self.root.join(relative);
        ensure!(path.exists(), Missing(path));
        Ok(path)
    }

    /// The folder that holds a database's records.
    pub fn folder(&self, database: Database) -> Result<PathBuf> {
        // A mirror of PhysioNet has a folder for the version, and LUDB one for its records.
        const WITHIN: [&str; 5] = ["", "data", "1.0.0", "1.0.1", "1.0.1/data"];
        let folders = database.folders().iter().map(|name| self.root.join(name));
        folders
            .flat_map(|folder| WITHIN.map(|within| folder.join(within)))
            .find(|folder| header_names(folder).is_ok_and(|names| !names.is_empty()))
            .ok_or_else(|| Missing(self.root.join(database.name())).into())
    }

    /// The records to score: those in the `RECORDS` file, or all if there is none.
    pub fn records(&self, database: Database) -> Result<Vec<Record>> {
        self.listed_records(database, "RECORDS")
    }

    /// The records in another list, such as `RECORDS-STT`. A whole database has no such list, and
    /// needs none: it gives its usual records.
    pub fn listed_records(&self, database: Database, list: &str) -> Result<Vec<Record>> {
        let folder = self.folder(database)?;
        let lists = [folder.join(list), folder.join("RECORDS")];
        let Some(list) = lists.iter().find(|list| list.is_file()) else {
            return self.all_records(database);
        };
        let text = fs::read_to_string(list).with_context(|| list.display().to_string())?;
        let names = text.trim_start_matches('\u{feff}').split_whitespace();
        let records: Vec<_> =
            names.map(|name| record_in(&folder, database, name)).collect::<Result<_>>()?;
        ensure!(!records.is_empty(), "{} lists no record", list.display());
        Ok(records)
    }

    /// Every record that has a header, listed or not, sorted by name.
    pub fn all_records(&self, database: Database) -> Result<Vec<Record>> {
        let folder = self.folder(database)?;
        header_names(&folder)?.iter().map(|name| record_in(&folder, database, name)).collect()
    }

    /// Every record that has a file with this extension, listed or not. There is at least one.
    pub fn records_with(&self, database: Database, extension: &str) -> Result<Vec<Record>> {
        let mut records = self.all_records(database)?;
        records.retain(|record| record.has(extension));
        let pattern = self.folder(database)?.join(format!("*.{extension}"));
        ensure!(!records.is_empty(), Missing(pattern));
        Ok(records)
    }

    /// One record by name.
    pub fn record(&self, database: Database, name: &str) -> Result<Record> {
        record_in(&self.folder(database)?, database, name)
    }
}

fn record_in(folder: &Path, database: Database, name: &str) -> Result<Record> {
    let record = Record { database, name: name.into(), path: folder.join(name) };
    record.existing_file("hea")?;
    Ok(record)
}

fn header_names(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let file_name = entry?.file_name();
        names.extend(file_name.to_string_lossy().strip_suffix(".hea").map(String::from));
    }
    // macOS leaves a `._NAME` beside each file that it copies.
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_databases_are_found_under_their_own_names() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("ltstdb/1.0.0/s20011.hea", ""),
            ("ludb/RECORDS", "data/1\n"),
            ("ludb/data/1.hea", ""),
            ("edb/RECORDS", "e0104\r\n"),
            ("edb/e0103.hea", ""),
            ("edb/e0104.hea", ""),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let data = Data::open(root.path()).unwrap();
        let names = |records: Result<Vec<Record>>| -> Vec<_> {
            records.unwrap().into_iter().map(|record| record.name).collect()
        };
        assert_eq!(names(data.records(Database::Ltst)), ["s20011"]);
        assert_eq!(names(data.records(Database::LtstLabels)), ["s20011"]);
        assert_eq!(names(data.records(Database::Ludb)), ["1"]);
        assert_eq!(names(data.listed_records(Database::Edb, "RECORDS-STT")), ["e0104"]);
        assert_eq!(names(data.all_records(Database::Edb)), ["e0103", "e0104"]);
        assert!(data.records(Database::Mitdb).unwrap_err().is::<Missing>());
        assert!(data.records_with(Database::Edb, "q1c").unwrap_err().is::<Missing>());
    }
}
