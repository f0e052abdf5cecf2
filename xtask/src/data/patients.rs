//! Which records come from the same person, so that validation can leave patients out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};

use super::{Data, Database, Missing, Record};

/// Records of one patient, from the descriptions of the European ST-T and MIT-BIH databases.
const SAME_PATIENT: &[&[&str]] = &[
    &["e0118", "e0119", "e0121", "e0122"],
    &["e0123", "e0124", "e0125", "e0126"],
    &["e0129", "e0133"],
    &["e0136", "e0139"],
    &["e0147", "e0148"],
    &["e0154", "e0155"],
    &["e0162", "e0163"],
    &["201", "202"],
];

/// Tells the patient of a record, across databases.
pub struct Patients {
    /// The European ST-T record that was cut from a Long-Term ST patient's recording.
    excerpts: BTreeMap<String, String>,
}

impl Patients {
    /// Reads the Long-Term ST headers, if there are any.
    pub fn read(data: &Data) -> Result<Self> {
        let mut excerpts = BTreeMap::new();
        for database in [Database::LtstLabels, Database::Ltst] {
            let records = match data.all_records(database) {
                Err(error) if error.is::<Missing>() => continue,
                other => other?,
            };
            for record in records {
                let path = record.file("hea");
                let header = fs::read(&path).with_context(|| path.display().to_string())?;
                if let Some(excerpt) = european_record(&String::from_utf8_lossy(&header)) {
                    excerpts.insert(source(&record), excerpt.into());
                }
            }
        }
        Ok(Self { excerpts })
    }

    /// A name that is equal for all records of one patient.
    pub fn of(&self, record: &Record) -> String {
        let source = source(record);
        let source = self.excerpts.get(&source).unwrap_or(&source).as_str();
        let group = SAME_PATIENT.iter().find(|group| group.contains(&source));
        group.map_or(source, |group| group[0]).into()
    }

    /// Deals the patients in turn into `count` folds, and gives the fold of each record.
    pub fn folds(&self, records: &[Record], count: usize) -> Vec<usize> {
        let patients: BTreeSet<_> = records.iter().map(|record| self.of(record)).collect();
        records.iter().map(|record| patients.range(..self.of(record)).count() % count).collect()
    }
}

/// The recording that a record was made from. Only LUDB's names clash with those of others.
fn source(record: &Record) -> String {
    let name = record.name.as_str();
    match record.database {
        Database::Ltst | Database::LtstLabels | Database::LtstTrends => {
            name.strip_suffix(|_| true).unwrap_or(name).into()
        }
        Database::Edb | Database::Qtdb => name.trim_start_matches("sel").into(),
        Database::Nstdb => name.get(..3).unwrap_or(name).into(),
        Database::Ludb => format!("ludb-{name}"),
        Database::Mitdb | Database::Stdb => name.into(),
    }
}

fn european_record(header: &str) -> Option<&str> {
    let mut words = header.split(|c: char| !c.is_ascii_alphanumeric());
    words.find(|word| word.len() == 5 && word.starts_with('e') && word[1..].parse::<u16>().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_patient_has_one_name_in_every_database() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("ltstdb")).unwrap();
        fs::write(root.path().join("ltstdb/s20301.hea"), "# ST-T Database (record e0125).")
            .unwrap();
        let patients = Patients::read(&Data::open(root.path()).unwrap()).unwrap();
        let records = [
            (Database::Ltst, "s20301"),
            (Database::Edb, "sele0124"),
            (Database::Ltst, "s30731"),
            (Database::Ltst, "s30732"),
            (Database::Qtdb, "sel118"),
            (Database::Nstdb, "118e06"),
            (Database::Mitdb, "118"),
            (Database::Ludb, "118"),
        ]
        .map(|(database, name)| Record { database, name: name.into(), path: name.into() });
        assert_eq!(patients.folds(&records, 9), [1, 1, 3, 3, 0, 0, 0, 2]);
    }
}
