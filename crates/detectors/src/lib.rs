//! Detectors of transient ST episodes: series in, episodes out.

mod candidates;
mod deviation;
mod kl;
mod live;
mod protocol;
mod rms;
mod sliding;

pub use candidates::{
    CandidateFinder, CandidateSettings, find_candidates, find_centered_candidates,
};
pub use deviation::{
    Assessment, DeviationDetector, DeviationSettings, Deviations, KindFeatures, KindModel,
    LeadDeviation, ReferenceKnot, ReferenceRule, assess_episode, locate_peak, reference_from_knots,
};
pub use ecg_core::{
    BeatSeries, BeatWindow, Episode, EpisodeKind, Error, Event, EventKind, LeadPoint, Series,
    Stage, Trend,
};
pub use kl::{KlDetection, KlSettings, KlSteps, detect_kl};
pub use live::{LiveDetector, LiveDeviation, LiveOutput, LivePoint, LiveSettings};
pub use protocol::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, Protocol, find_episodes};
pub use rms::{RmsDetection, RmsEpisode, RmsInterval, RmsMeter, RmsSettings, detect_rms};
