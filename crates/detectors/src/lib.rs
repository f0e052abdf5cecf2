//! Detectors of transient ST episodes: series in, episodes out.

mod protocol;

pub use ecg_core::{Episode, EpisodeKind, Error, Event, EventKind, Series, Stage, Trend};
pub use protocol::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, Protocol, find_episodes};
