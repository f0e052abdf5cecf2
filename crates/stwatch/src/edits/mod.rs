//! A reviewer's changes to an analysis, as the review page saves them.

mod check;
mod episode;
mod fingerprint;
mod global;
mod settle;
mod unusable;

use std::io::Write;
use std::path::Path;

use ecg_core::{Error, Event};
use ecg_io::OutputFile;
use serde::{Deserialize, Serialize};
use st_detectors::{DeviationDetector, ReferenceKnot};
use st_measure::PointKnot;

pub use episode::{EpisodeEdit, Limits, Verdict};
pub use fingerprint::Fingerprint;
pub(crate) use fingerprint::Fingerprinter;
pub use global::GlobalReference;

use crate::files::text::read_text;

/// A reviewer's changes to the analysis of one recording.
///
/// They follow the steps of Jager et al. (2003), sections 2.6 to 2.8, and apply in that order:
/// points and unusable stretches give the ST level; shifts, global references and knots give the
/// reference; and decisions give the final episodes.
/// Leads are numbered from 0 in the order in which they were analysed.
///
/// ```
/// use stwatch::edits::{EpisodeEdit, Verdict};
/// use stwatch::{Analyzer, Edits, SampleRate};
/// # use ecg_sim::{Simulation, StEpisode};
/// # let dip = StEpisode::new(400.0..600.0, -200.0).lead(0);
/// # let signal = Simulation::new(1).duration_s(900.0).st_episode(dip).run()?.signal;
/// # let rate = SampleRate::from_hz(250.0)?;
///
/// let first = Analyzer::default().with_review().signal(&signal, rate)?;
/// let mut edits = first.review.unwrap().edits;
/// edits.episodes.push(EpisodeEdit::of(&first.episodes[0]).with_verdict(Verdict::Rejected));
///
/// let stored = edits.to_json()?;
/// let second = Analyzer::default().with_edits(&Edits::from_json(&stored)?).signal(&signal, rate)?;
/// assert!(second.episodes.is_empty());
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Edits {
    format_version: u64,
    /// The recording that they were made for.
    pub recording: Fingerprint,
    /// The cutoff of the recorder's high-pass filter that was undone in each lead when they were
    /// made; empty if none was. If an analysis undoes another, knots move with the ST level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub undone_high_pass_hz: Vec<f64>,
    /// Isoelectric and J points at chosen times, which replace the search for them.
    #[serde(default)]
    pub points: Vec<PointKnot>,
    /// Stretches of noise or unreadable signal, which then count as not measured.
    #[serde(default)]
    pub unusable: Vec<Event>,
    /// Axis shifts and conduction changes, in addition to those that are found.
    #[serde(default)]
    pub shifts: Vec<Event>,
    /// Shifts that were found, but are none.
    #[serde(default)]
    pub deleted_shifts: Vec<Event>,
    /// Times at which the level is at rest; at most one for a lead.
    #[serde(default)]
    pub global_references: Vec<GlobalReference>,
    /// References that replace those that are found; at most one for a lead.
    #[serde(default)]
    pub references: Vec<ReferenceEdit>,
    /// Decisions on episodes, and added episodes.
    #[serde(default)]
    pub episodes: Vec<EpisodeEdit>,
    /// Whether the reviewer has finished with the recording. It changes no episode.
    #[serde(default)]
    pub finished: bool,
}

/// The whole reference of one lead, as a reviewer left it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ReferenceEdit {
    /// The lead.
    pub lead: usize,
    /// The corners of its reference; at least one.
    pub knots: Vec<ReferenceKnot>,
}

impl ReferenceEdit {
    /// A reference through these knots.
    pub fn new(lead: usize, knots: Vec<ReferenceKnot>) -> Self {
        Self { lead, knots }
    }
}

impl Edits {
    /// Version 2 only adds keys, so a file of version 1 is read as it is.
    const FORMAT_VERSION: u64 = 2;

    /// No changes yet to a recording.
    pub fn new(recording: Fingerprint) -> Self {
        Self {
            format_version: Self::FORMAT_VERSION,
            recording,
            undone_high_pass_hz: Vec::new(),
            points: Vec::new(),
            unusable: Vec::new(),
            shifts: Vec::new(),
            deleted_shifts: Vec::new(),
            global_references: Vec::new(),
            references: Vec::new(),
            episodes: Vec::new(),
            finished: false,
        }
    }

    /// Reads and checks an edits file, in UTF-8 or UTF-16 and with any line ends.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, crate::Error> {
        let path = path.as_ref();
        Self::from_json(&read_text(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads and checks the text of an edits file. A newer format version is refused.
    pub fn from_json(text: &str) -> Result<Self, crate::Error> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u64,
        }
        let text = text.trim_start_matches('\u{feff}');
        let unreadable = |error| Error::input(format!("not an edits file: {error}"));
        let Versioned { format_version } = serde_json::from_str(text).map_err(unreadable)?;
        Error::check_format_version("the edits file", format_version, Self::FORMAT_VERSION)?;
        let edits: Self = serde_json::from_str(text).map_err(unreadable)?;
        edits.check()?;
        Ok(Self { format_version: Self::FORMAT_VERSION, ..edits })
    }

    /// The text of an edits file. Edits that could not be read back are refused.
    pub fn to_json(&self) -> Result<String, crate::Error> {
        self.check()?;
        let current = Self { format_version: Self::FORMAT_VERSION, ..self.clone() };
        Ok(serde_json::to_string_pretty(&current).map_err(Error::input)?)
    }

    /// Writes an edits file whole or not at all, and waits until it is on the disk. Its folder is
    /// made if need be. Of existing files, it replaces only the edits of the same recording.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), crate::Error> {
        let (path, text) = (path.as_ref(), self.to_json()? + "\n");
        if path.exists() {
            let checked = Self::read(path)?.recording.check_same(&self.recording);
            checked.map_err(|error| crate::Error::file(path, error))?;
        }
        let refused = |error| crate::Error::write(path, error);
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(refused)?;
        let mut file = OutputFile::create(path)?;
        file.write_all(text.as_bytes()).map_err(refused)?;
        file.sync()?;
        Ok(file.commit()?)
    }

    /// Whether nothing is changed.
    pub fn is_empty(&self) -> bool {
        let (format_version, undone_high_pass_hz) =
            (self.format_version, self.undone_high_pass_hz.clone());
        *self == Self { format_version, undone_high_pass_hz, ..Self::new(self.recording.clone()) }
    }

    /// The same detector with these shifts and references.
    pub(crate) fn guide(&self, detector: DeviationDetector) -> DeviationDetector {
        let detector = self.shifts.iter().copied().fold(detector, DeviationDetector::with_shift);
        let detector =
            self.deleted_shifts.iter().copied().fold(detector, DeviationDetector::without_shift);
        let detector = (self.global_references.iter())
            .fold(detector, |detector, own| detector.with_global_reference(own.lead, own.time_s));
        let references = self.references.iter();
        references.fold(detector, |detector, edit| detector.with_reference(edit.lead, &edit.knots))
    }
}
