//! Scoring annotation files against each other, as WFDB's `epicmp` and `bxb` do.
//!
//! ```no_run
//! use stwatch::eval::EpisodeScoreSettings;
//! use stwatch::score::{Comparison, EpisodeReport};
//!
//! let comparison = Comparison::new("atr", "stw").with_test_folder("out");
//! let record = comparison.episodes("edb/e0103", &EpisodeScoreSettings::default())?;
//! println!("{:?}", EpisodeReport::new(vec![record]).gross.episode_se);
//! # Ok::<(), stwatch::Error>(())
//! ```

mod grid;
mod of_analysis;
mod report;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use ecg_core::SampleRate;
use ecg_io::{Annotations, ReadSettings, Reader, WfdbHeader};
pub use grid::{Grid, Trials};
pub use report::{BeatRecord, BeatReport, EpisodeRecord, EpisodeReport};
use st_eval::{
    BeatList, BeatMeasurement, BeatScoreSettings, EpisodeScoreSettings, pair_measurements,
    score_beats, score_marks,
};

use crate::Error;
use crate::files::names::{distinct_names, record_file, record_name};

/// Which two annotation files of a record are compared.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comparison {
    reference: String,
    test: String,
    test_folder: Option<PathBuf>,
    test_names: HashMap<PathBuf, String>,
}

/// A record's annotations, and what is needed to read their times.
struct Sides {
    rate: SampleRate,
    duration_s: f64,
    reference: Annotations,
    test: Annotations,
}

impl Comparison {
    /// Compares the files with these extensions, such as `atr` and `stw`, beside each record.
    pub fn new(reference: &str, test: &str) -> Self {
        let [reference, test] = [reference, test].map(|ext| ext.trim_start_matches('.').to_owned());
        Self { reference, test, test_folder: None, test_names: HashMap::new() }
    }

    /// Looks for the test files in this folder instead.
    #[must_use]
    pub fn with_test_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { test_folder: Some(folder.into()), ..self }
    }

    /// Says that the test folder was written by a [`Batch`](crate::Batch) of these records, so
    /// that those of equal stems are found under their numbered names.
    #[must_use]
    pub fn with_batch(self, records: &[impl AsRef<Path>]) -> Self {
        let records: Vec<_> = records.iter().map(AsRef::as_ref).collect();
        let named = records.iter().map(PathBuf::from).zip(distinct_names(&records));
        // A record that is given twice keeps its first name.
        Self { test_names: named.rev().collect(), ..self }
    }

    /// Scores the ST episodes and ST measurements of a record.
    ///
    /// Only a WFDB record's header is read, unless it states no length.
    pub fn episodes(
        &self,
        record: impl AsRef<Path>,
        settings: &EpisodeScoreSettings,
    ) -> Result<EpisodeRecord, Error> {
        let record = record.as_ref();
        let Sides { rate, duration_s, reference, test } = self.read(record)?;
        let in_record = |error| Error::file(record, error);
        let marks = reference.episode_marks(rate);
        let score = score_marks(&marks, &test.episode_marks(rate), rate, duration_s, settings);
        let beats = test.st_beats(rate).into_iter();
        let beats: Vec<_> = beats
            .map(|b| BeatMeasurement::new(b.beat.time_s, b.st_uv.first_chunk().copied()))
            .collect();
        let mut measurements = pair_measurements(&marks, &beats, rate).map_err(in_record)?;
        // Without any ST value in the test file, every pair would hold a made-up zero.
        let measured = beats.iter().any(|beat| beat.deviations_uv.is_some());
        measurements.retain(|pair| measured && settings.lead.is_none_or(|lead| lead == pair.lead));
        Ok(EpisodeRecord {
            record: self.name(record),
            score: score.map_err(in_record)?,
            measurements,
        })
    }

    /// Scores the beats of a record.
    pub fn beats(
        &self,
        record: impl AsRef<Path>,
        settings: &BeatScoreSettings,
    ) -> Result<BeatRecord, Error> {
        let record = record.as_ref();
        let Sides { rate, duration_s, reference, test } = self.read(record)?;
        let sides = [reference, test].map(|side| (side.beats(rate), side.flutter_spans_s(rate)));
        let [reference, test] =
            sides.each_ref().map(|(beats, flutter)| BeatList::with_flutter(beats, flutter));
        let score = score_beats(reference, test, rate, duration_s, settings);
        Ok(BeatRecord {
            record: self.name(record),
            score: score.map_err(|error| Error::file(record, error))?,
        })
    }

    fn name(&self, record: &Path) -> String {
        self.test_names.get(record).cloned().unwrap_or_else(|| record_name(record))
    }

    fn read(&self, record: &Path) -> Result<Sides, Error> {
        let (rate, duration_s) = timing(record)?;
        let test = match &self.test_folder {
            Some(folder) => folder.join(format!("{}.{}", self.name(record), self.test)),
            None => record_file(record, &self.test),
        };
        let reference = Annotations::read(record_file(record, &self.reference))?;
        Ok(Sides { rate, duration_s, reference, test: Annotations::read(test)? })
    }
}

/// The rate that a record's annotations count in, and its length in seconds.
fn timing(record: &Path) -> Result<(SampleRate, f64), Error> {
    let header = record_file(record, "hea");
    let header =
        (header.is_file() || !record.is_file()).then(|| WfdbHeader::read(header)).transpose()?;
    if let Some(header) = &header
        && let Some(duration_s) = header.duration_s()
    {
        return Ok((header.rate(), duration_s));
    }
    // No sample is read, so the scale does not matter.
    let reader = Reader::open(record, &ReadSettings::default().with_gain_per_mv(1.0))?;
    let duration_s =
        reader.info().duration_s().ok_or_else(|| Error::file(record, "its length is not known"))?;
    Ok((header.map_or(reader.info().rate, |header| header.rate()), duration_s))
}
