//! Scores an ECG analysis against reference labels. It works with any detector, and reads no files.
//!
//! ```
//! use st_eval::{Episode, EpisodeScoreSettings, EpisodeStatistics, score_episodes};
//!
//! let reference = [Episode::new(400.0, 600.0), Episode::new(2000.0, 2100.0)];
//! let found = [Episode::new(420.0, 600.0)];
//! let score = score_episodes(&reference, &found, 3600.0, &EpisodeScoreSettings::default())?;
//! assert_eq!((score.se_tp, score.fn_, score.fp), (1, 1, 0));
//!
//! // One score for each record; statistics are shares from 0 to 1.
//! let gross = EpisodeStatistics::gross(&[score]);
//! assert_eq!((gross.episode_se, gross.duration_se), (Some(0.5), Some(0.6)));
//! # Ok::<(), st_eval::Error>(())
//! ```
//!
//! | To score | Use |
//! |---|---|
//! | Episodes and their duration | [`score_episodes`], or [`score_marks`] for annotation files |
//! | Beats | [`score_beats`], [`pair_beats`] |
//! | ST measurements | [`pair_measurements`], [`Agreement`] |
//! | Kinds of episodes, and shifts | [`score_kinds`], [`score_shifts`] |
//! | Warnings before episodes | [`score_warnings`] |
//! | A detector over a range of settings | [`Sweep`] |
//!
//! Scores of several records add up with [`Iterator::sum`], which gives *gross* statistics;
//! [`average`] gives the mean of the records' own, and [`confidence_interval`] the uncertainty.
//! `se` is sensitivity and `pp` positive predictivity. A statistic with nothing to count is `None`.
//!
//! The `serde` feature adds `Serialize` to results, and `Deserialize` too to settings.

mod agreement;
mod beats;
mod confidence;
mod counts;
mod detections;
mod episode_score;
mod episodes;
mod kinds;
mod measurements;
mod merge;
mod pooling;
mod shifts;
mod spans;
mod sweep;
mod time;
mod warnings;

pub use agreement::Agreement;
pub use beats::{BeatList, BeatPair, BeatScoreSettings, pair_beats, score_beats};
pub use confidence::{ConfidenceInterval, ConfidenceSettings, confidence_interval};
pub use counts::{Counts, Tally};
pub use detections::{DetectionScore, DetectionStatistics};
pub use ecg_core::{
    Beat, BeatClass, Episode, EpisodeKind, EpisodeMark, Error, Event, EventKind, MarkRole,
    SampleRate,
};
pub use episode_score::{EpisodeScore, EpisodeStatistics};
pub use episodes::{EpisodeScoreSettings, score_episodes, score_marks};
pub use kinds::{KindCalls, KindScore, score_kinds};
pub use measurements::{BeatMeasurement, MeasurementPair, pair_measurements};
pub use merge::merge_episodes;
pub use pooling::average;
pub use shifts::{ShiftScoreSettings, score_shifts};
pub use sweep::{Sweep, SweepPoint, SweepRecord};
pub use warnings::{WarningScore, WarningScoreSettings, score_warnings};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
