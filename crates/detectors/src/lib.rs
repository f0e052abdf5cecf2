//! Detectors of transient ST episodes: series in, episodes out.

mod candidates;
mod deviation;
mod live;
mod protocol;

pub use candidates::{
    CandidateFinder, CandidateSettings, find_candidates, find_centered_candidates,
};
pub use deviation::{
    Assessment, DeviationDetector, DeviationSettings, Deviations, LeadDeviation, ReferenceKnot,
    ReferenceRule, assess_episode, locate_peak, reference_from_knots,
};
pub use ecg_core::{Episode, EpisodeKind, Error, Event, EventKind, Series, Stage, Trend};
pub use live::{LiveDetector, LiveDeviation, LiveOutput, LivePoint, LiveSettings};
pub use protocol::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, Protocol, find_episodes};
