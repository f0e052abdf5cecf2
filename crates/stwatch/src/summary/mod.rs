//! An analysis in brief: the content of `NAME.summary.json`.

mod build;
mod drift;
mod findings;
mod lead_changes;
mod overview;
mod standing;
mod statement;
mod status;
mod warnings;
mod words;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use drift::Drift;
pub use findings::{Burden, EpisodeCounts, EpisodeSummary, EventCounts, Findings};
pub use overview::{Outline, ReviewProgress};
pub(crate) use standing::Standing;
pub use status::{Status, duration_text};
pub(crate) use warnings::signal_warnings;

use crate::files::text::read_text;
use crate::{Error, RecorderFilter, Settings};

const FORMAT_VERSION: u64 = 1;

/// An analysis in brief, made by [`Analysis::summary`](crate::Analysis::summary). It is a stored
/// format. Leads have their index in the file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub format_version: u64,
    /// The release of `stwatch` that made it.
    pub version: String,
    /// The name of the recording's file without its extension, if there is a file.
    pub record: Option<String>,
    /// The format of that file.
    pub format: Option<ecg_io::Format>,
    /// Whether there was enough usable signal to look for episodes, and if not, why.
    pub status: Status,
    /// The result in a few sentences, with any marked standing level, large drift or change of leads.
    pub statement: String,
    /// Whether a reviewer's edits went into it.
    pub edited: bool,
    /// How far that review has come, if there is one.
    #[serde(default)]
    pub review: Option<ReviewProgress>,
    /// The sampling rate of the input.
    pub rate_hz: f64,
    /// The length of the recording.
    pub duration_s: f64,
    /// The time in which at least one lead was measured.
    pub analysed_s: f64,
    /// The rest of the time.
    pub unusable_s: f64,
    /// The leads that were analysed.
    pub leads: Vec<LeadSummary>,
    /// The labels of the file's other channels, which were not.
    pub left_out: Vec<String>,
    /// The beats by class.
    pub beats: BeatCounts,
    /// The heart rate, if it is known at any time.
    pub heart_rate: Option<HeartRate>,
    /// The episodes, and the figures that come from them.
    #[serde(flatten)]
    pub findings: Findings,
    /// The T-wave episodes by start time, if they were asked for and the signal could tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t_wave_episodes: Option<Vec<ecg_core::Episode>>,
    /// The shifts, changes of leads, drifts, noise and unreadable stretches.
    pub event_counts: EventCounts,
    /// Every drift, by start time.
    #[serde(default)]
    pub drifts: Vec<Drift>,
    /// The largest drift, with those of one lead and sign that follow closely added up.
    #[serde(default)]
    pub largest_drift: Option<Drift>,
    /// The families of beats that were measured; usually there is one.
    #[serde(default)]
    pub families: Vec<FamilySummary>,
    /// The ST deviation in brief.
    #[serde(default)]
    pub outline: Outline,
    /// What the user should know about the input, one sentence each. A marked standing level and
    /// a change of leads are told in the statement's words. Without a result, the last is the statement.
    pub warnings: Vec<String>,
    /// The settings used.
    pub settings: Settings,
    /// The description of the KL basis that took the place of the built-in one, if any.
    pub own_basis: Option<String>,
    /// The name of each [stage that was replaced](crate::OwnStages), under `beats`, `baseline`,
    /// `noise-gate`, `measurement`, `trend`, `series`, `detector` or `kinds`. The key `episodes` means
    /// that the episodes were given as a list. These overrule the settings of their stages.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub own_stages: BTreeMap<String, String>,
    /// The files that were written with the summary, if any.
    pub files: Vec<WrittenFile>,
    /// A hash of the input files, settings and release, if a [`Batch`](crate::Batch) wrote it.
    pub run_key: Option<String>,
}

/// One lead in a [`Summary`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeadSummary {
    /// Its index in the file.
    pub lead: usize,
    /// Its label. This is text from the file: see [`terminal_text`](ecg_io::terminal_text).
    pub name: String,
    /// The time in which it was measured.
    pub analysed_s: f64,
    /// The rest of the time.
    pub unusable_s: f64,
    /// The usual peak-to-peak size of its QRS complexes, unless it is flat.
    pub qrs_uv: Option<f32>,
    /// The recorder's high-pass filter, if it is one that changes the ST level.
    #[serde(default)]
    pub high_pass: Option<RecorderFilter>,
    /// The length of the 2 s stretches in which it was clipped.
    #[serde(default)]
    pub clipped_s: f64,
    /// Its resting ST level, unless nothing was measured. Ten seconds of ECG are enough for it.
    #[serde(default)]
    pub st_level_uv: Option<f32>,
}

/// A family of beats in a [`Summary`]: those of one QRS shape, with a resting level of their own.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FamilySummary {
    /// Its number, from 0 in the order of first appearance.
    pub family: usize,
    /// The time in which it was measured.
    pub analysed_s: f64,
}

/// The numbers of beats.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeatCounts {
    /// All beats.
    pub total: usize,
    /// Normal beats.
    pub normal: usize,
    /// Premature beats of normal shape.
    pub supraventricular: usize,
    /// Ventricular ectopic beats.
    pub ventricular: usize,
    /// Paced beats.
    pub paced: usize,
    /// Beats of no known class.
    pub unknown: usize,
    /// The beats whose ST level was measured.
    pub measured: usize,
}

/// The range and mean of the heart rate's trend.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeartRate {
    /// The lowest rate.
    pub min_bpm: f64,
    /// The mean over time.
    pub mean_bpm: f64,
    /// The highest rate.
    pub max_bpm: f64,
}

/// A file that lies beside a summary.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WrittenFile {
    /// Its name.
    pub name: String,
    /// Its length.
    pub bytes: u64,
}

impl Summary {
    /// Reads a `NAME.summary.json`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_json(&read_text(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads a summary. One in a newer format is refused.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u64,
        }
        let refuse = |error: serde_json::Error| Error::content(None, error);
        let Versioned { format_version } = serde_json::from_str(text).map_err(refuse)?;
        ecg_core::Error::check_format_version("the summary", format_version, FORMAT_VERSION)?;
        serde_json::from_str(text).map_err(refuse)
    }

    /// The summary as JSON that [`from_json`](Self::from_json) reads.
    pub fn to_json(&self) -> Result<String, Error> {
        crate::files::json::to_json(self).map_err(|error| Error::content(None, error))
    }
}

/// Rounds away digits that mean nothing.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns the -0 of an empty sum into 0.
    (value * scale).round() / scale + 0.0
}
