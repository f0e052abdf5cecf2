//! Detectors of transient ST episodes: series in, episodes out.
//!
//! The [`DeviationDetector`] takes a [`Trend`] of ST levels, from `st-measure` or of your own
//! making. It finds each lead's reference level, and the episodes of the deviation from it:
//!
//! ```
//! use st_detectors::{DeviationDetector, DeviationSettings, LeadPoint, Protocol, Trend};
//!
//! // An hour at 40 µV, with a dip of 200 µV around 1800 s.
//! let mut trend = Trend::new(1);
//! for point in 0..1800 {
//!     let from_peak_s = (point as f64 * Trend::STEP_S - 1800.0).abs() as f32;
//!     let level_uv = 40.0 - (200.0 - from_peak_s).max(0.0);
//!     trend.push(70.0, &[LeadPoint::from_level_uv(level_uv)])?;
//! }
//!
//! let detector = DeviationDetector::new(&Protocol::B.into(), &DeviationSettings::default())?;
//! let episodes = detector.detect(&trend)?.episodes;
//! assert_eq!(episodes.len(), 1);
//! assert!(episodes[0].peak_uv.is_some_and(|uv| (uv + 200.0).abs() < 20.0));
//! # Ok::<(), st_detectors::Error>(())
//! ```
//!
//! | From | To get | Use |
//! |---|---|---|
//! | ST levels of a whole recording | Episodes, their kinds, and shifts | [`DeviationDetector`] |
//! | ST levels as they arrive | The same, as soon as it is known | [`LiveDeviationDetector`], or [`LiveDetector`] for one lead |
//! | A deviation of your own | Episodes by a [`Protocol`] | [`find_episodes`], [`EpisodeTracker`] |
//! | A deviation of your own | Stretches that may become episodes | [`find_candidates`] |
//! | Clean beats | The episodes of García et al. (2000) | [`RmsMeter`], then [`detect_rms`] |
//! | KL coefficients | The episodes of Laguna et al. (1996) | [`detect_kl`] |
//!
//! The `serde` feature adds `Serialize` and `Deserialize` to the settings, and stores a
//! [`KindModel`] as JSON.

mod candidates;
mod cues;
mod deviation;
mod kl;
mod live;
mod protocol;
mod rms;
mod sliding;
mod stats;
mod t_wave;

pub use candidates::{
    CandidateFinder, CandidateSettings, find_candidates, find_centered_candidates,
};
pub use deviation::{
    Assessment, DeviationDetector, DeviationSettings, Deviations, Doubt, FamilyRun, KindFeatures,
    KindModel, LeadDeviation, ReferenceKnot, ReferenceRule, assess_episode, locate_peak,
    reference_from_knots,
};
pub use ecg_core::{
    BeatSeries, BeatWindow, Episode, EpisodeKind, Error, Event, EventKind, LeadPoint, LeadQuality,
    Series, Stage, Trend, TrendPoint,
};
pub use kl::{KlDetection, KlLimits, KlSettings, KlSteps, detect_kl};
pub use live::{
    LiveDetector, LiveDeviation, LiveDeviationDetector, LiveFinding, LiveOutput, LivePoint,
    LiveSettings, LiveState, LiveUpdate,
};
pub use protocol::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, Protocol, find_episodes};
pub use rms::{
    RmsDetection, RmsEpisode, RmsInterval, RmsMeter, RmsMeterSettings, RmsSettings, detect_rms,
};
pub use t_wave::{TWaveDetection, detect_t_waves};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
