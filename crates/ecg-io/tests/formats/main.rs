//! The readers and writers, through their public interface.

mod annotations;
mod archives;
mod arrays;
mod damage;
mod dicom;
mod edf_and_ishne;
mod edf_annotations;
mod encode;
mod excel;
mod memory;
mod polarity;
mod real_tools;
mod rows;
mod same_recording;
mod text;
mod text_pitfalls;
mod text_threads;
mod text_times;
mod wfdb_records;
mod writers;

use ecg_io::{ReadError, ReadErrorKind, ReadSettings, Recording, WarningKind};
use encode::{Counts, Files};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Irregular counts that every format can hold.
fn counts(len: usize) -> Counts {
    [7919, 104_729].map(|factor| (1..=len).map(|at| (at * at * factor % 127) as i32 - 63).collect())
}

fn microvolts(counts: &[Vec<i32>]) -> Vec<Vec<f32>> {
    counts.iter().map(|lead| lead.iter().map(|&count| 5.0 * count as f32).collect()).collect()
}

impl Files {
    fn read_with(&self, settings: &ReadSettings) -> Result<Recording, ReadError> {
        let folder = tempfile::tempdir().unwrap();
        ecg_io::read(self.save(folder.path()).unwrap(), settings)
    }

    fn read(&self) -> Result<Recording, ReadError> {
        self.read_with(&ReadSettings::default())
    }

    fn read_entry(&self, entry: &str) -> Result<Recording, ReadError> {
        self.read_with(&ReadSettings::default().with_entry(entry))
    }

    #[track_caller]
    fn assert_refused(&self, kind: ReadErrorKind, words: &str) {
        let error = self.read().map(|recording| recording.info).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{words}: {error:?}");
    }
}

/// The samples as text, in which `NaN` equals itself.
fn shown(recording: &Recording) -> String {
    format!("{:?}", recording.signal.leads().collect::<Vec<_>>())
}

fn lead_names(recording: &Recording) -> Vec<&str> {
    recording.info.leads.iter().map(|lead| lead.name.as_str()).collect()
}

fn warning_kinds(recording: &Recording) -> Vec<WarningKind> {
    recording.warnings.iter().map(|warning| warning.kind()).collect()
}

/// The places of the first lead's missing samples.
fn missing(recording: &Recording) -> Vec<usize> {
    let lead = recording.signal.lead(0).unwrap();
    (0..lead.len()).filter(|&at| lead[at].is_nan()).collect()
}
