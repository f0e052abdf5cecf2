//! Detectors of transient ST episodes: series in, episodes out.

mod deviation;
mod protocol;

pub use deviation::{
    Assessment, DeviationDetector, DeviationSettings, Deviations, LeadDeviation, ReferenceKnot,
    ReferenceRule, assess_episode, locate_peak, reference_from_knots,
};
pub use ecg_core::{Episode, EpisodeKind, Error, Event, EventKind, Series, Stage, Trend};
pub use protocol::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, Protocol, find_episodes};
