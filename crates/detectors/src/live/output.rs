use ecg_core::{Episode, Event};

use crate::{Assessment, EpisodeUpdate};

/// One lead's state after a [`LivePoint`](crate::LivePoint). Unknown values are `NaN`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LiveDeviation {
    /// The time of that point. The level trails it by half the smoothing time.
    pub time_s: f64,
    /// The smoothed ST level.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub level_uv: f32,
    /// The level that there would be without episodes, estimated from the past alone.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub reference_uv: f32,
    /// The level less the reference.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub deviation_uv: f32,
    /// Whether an episode has started and not yet ended.
    pub in_episode: bool,
}

/// The output of a [`LiveDetector`](crate::LiveDetector).
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct LiveOutput {
    /// One for each point taken.
    pub deviations: Vec<LiveDeviation>,
    /// Starts and ends of episodes, with the delay of the smoothing removed from their times.
    pub updates: Vec<EpisodeUpdate>,
}

/// The output of a [`LiveDeviationDetector`](crate::LiveDeviationDetector) for 2 s of signal.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct LiveUpdate {
    /// One for each lead.
    pub deviations: Vec<LiveDeviation>,
    /// The new findings. Usually there are none.
    pub findings: Vec<LiveFinding>,
}

/// A finding in one lead. Times have the delay of the smoothing removed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LiveFinding {
    /// An episode has met the protocol. It and its assessment are as known so far.
    Started(Episode, Assessment),
    /// An episode is over.
    Ended(Episode, Assessment),
    /// A shift, a change of leads or a drift.
    Event(Event),
    /// The lead's resting level is known for the first time, after half a minute of measurements.
    #[non_exhaustive]
    RestingLevel {
        /// The lead.
        lead: usize,
        /// When it was first measured.
        since_s: f64,
        /// Its level, from the isoelectric line.
        level_uv: f32,
    },
}
