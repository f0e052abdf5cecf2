//! Telling "nothing happened" from "nothing could be seen".

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{BeatCounts, Summary};
use crate::{Analysis, Settings};

/// Beyond the time that confirms an episode, this much is needed to see a level to compare it with.
const REFERENCE_S: f64 = 90.0;
/// Less unusable time than this is only the first and last beats, and is not worth a word.
const EDGES_S: f64 = 10.0;
/// With this share of the time unusable, the episodes found may well be too few.
const DOUBTFUL_SHARE: f64 = 0.2;

/// Whether a recording had enough usable signal to look for episodes, and if not, why.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// At least half of the recording was measured, or an episode was found in less.
    Analysed,
    /// It is shorter than an episode and the level before it.
    TooShort,
    /// Every lead is flat or missing.
    Flat,
    /// There is a signal, but no heartbeat in it.
    NoBeats,
    /// Too little was measured, and most beats are paced.
    Paced,
    /// Too little was measured, because of noise, gaps or abnormal beats.
    Unusable,
    /// The detector was [left out](crate::OwnStages::without_detector).
    NoDetector,
}

impl Status {
    /// Whether the episodes found, or their absence, mean something.
    pub const fn has_result(self) -> bool {
        matches!(self, Self::Analysed)
    }

    /// The name used in output files.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Analysed => "analysed",
            Self::TooShort => "too-short",
            Self::Flat => "flat",
            Self::NoBeats => "no-beats",
            Self::Paced => "paced",
            Self::Unusable => "unusable",
            Self::NoDetector => "no-detector",
        }
    }

    pub(super) fn of(analysis: &Analysis, beats: &BeatCounts, analysed_s: f64) -> Self {
        let (needed_s, duration_s) = (needed_s(&analysis.settings), analysis.duration_s);
        let enough =
            duration_s >= needed_s && analysed_s >= (needed_s - EDGES_S).max(duration_s / 2.0);
        let has_signal = analysis.origin.has_signal;
        if !analysis.episodes.is_empty() || (enough && analysis.origin.was_searched) {
            Self::Analysed
        } else if enough {
            Self::NoDetector
        } else if has_signal
            && duration_s >= 1.0
            && analysis.qrs_sizes_uv.iter().all(Option::is_none)
        {
            Self::Flat
        } else if duration_s < needed_s {
            Self::TooShort
        } else if has_signal && beats.total == 0 {
            Self::NoBeats
        } else if 2 * beats.paced > beats.total {
            Self::Paced
        } else {
            Self::Unusable
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

fn needed_s(settings: &Settings) -> f64 {
    settings.episode_settings().confirm_s + REFERENCE_S
}

/// The count of episodes, or why there is none.
pub(super) fn sentence(summary: &Summary) -> String {
    let [all, analysed] = [summary.duration_s, summary.analysed_s].map(duration_text);
    let measured = match summary.analysed_s {
        0.0 => format!("none of the {all} could be measured"),
        _ => format!("only {analysed} of {all} could be measured"),
    };
    let reason = match summary.status {
        Status::Analysed => return result(summary),
        Status::TooShort => {
            let needed = duration_text(needed_s(&summary.settings));
            format!("the recording is too short. It lasts {all}, and at least {needed} is needed")
        }
        Status::NoDetector => "the detector was left out".into(),
        Status::Flat => "there is no usable signal. Every lead is flat or missing".into(),
        Status::NoBeats => {
            "there is no usable signal. No heartbeat was found: it is too noisy, or not an ECG"
                .into()
        }
        Status::Paced => {
            format!("the rhythm is paced, and paced beats have no usable ST level; {measured}")
        }
        Status::Unusable => format!(
            "the signal is too noisy or otherwise unusable (gaps, abnormal beats); {measured}"
        ),
    };
    format!("Could not analyse for episodes: {reason}.")
}

/// Tells of a missing or incomplete result, also where the statement is not shown.
pub(super) fn warning(summary: &Summary) -> Option<String> {
    if !summary.status.has_result() {
        return Some(summary.statement.clone());
    }
    (summary.unusable_s > DOUBTFUL_SHARE * summary.duration_s).then(|| {
        let [unusable, all] = [summary.unusable_s, summary.duration_s].map(duration_text);
        format!(
            "{unusable} of {all} is too noisy or otherwise unusable; an episode there would be missed"
        )
    })
}

fn result(summary: &Summary) -> String {
    let (total, merged) = summary.findings.episode_counts.map_or((0, 0), |n| (n.total, n.merged));
    let found = match total {
        0 => "No episodes".to_owned(),
        1 => "1 episode".to_owned(),
        _ if merged == total => format!("{total} episodes"),
        _ => format!("{total} episodes ({merged} with leads merged)"),
    };
    let [analysed, unusable] = [summary.analysed_s, summary.unusable_s].map(duration_text);
    if summary.unusable_s < EDGES_S {
        return format!("{found} in {}.", duration_text(summary.duration_s));
    }
    let percent = 100.0 * summary.unusable_s / summary.duration_s;
    format!(
        "{found} in the {analysed} that could be measured; {unusable} ({percent:.1} %) is unusable."
    )
}

/// A length of time in its two largest units, as summaries give it.
///
/// ```
/// let texts = [2.5, 45.0, 200.0, 3600.0, 86_500.0].map(stwatch::summary::duration_text);
/// assert_eq!(texts, ["2.5 s", "45 s", "3 min 20 s", "1 h", "24 h 2 min"]);
/// ```
pub fn duration_text(duration_s: f64) -> String {
    let (seconds, minutes) = (duration_s.round() as u64, (duration_s / 60.0).round() as u64);
    match seconds {
        0..10 => format!("{} s", super::rounded(duration_s, 1)),
        10..60 => format!("{seconds} s"),
        60..3600 if seconds.is_multiple_of(60) => format!("{minutes} min"),
        60..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        _ if minutes.is_multiple_of(60) => format!("{} h", minutes / 60),
        _ => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}
