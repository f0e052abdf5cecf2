use ecg_core::{Beat, TrendPoint};
use serde::Serialize;
use st_detectors::LiveDeviation;

/// What kind of thing a [`MonitorEvent`] tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MonitorEventKind {
    /// An episode seems about to begin, or to have just begun.
    Warning,
    /// The protocol has been met.
    EpisodeStart,
    /// An episode is over, or the signal ended during it.
    EpisodeEnd,
}

/// A warning, or the start or end of an episode. It serialises as a line of `stwatch monitor`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MonitorEvent {
    /// What happened.
    #[serde(rename = "event")]
    pub kind: MonitorEventKind,
    /// The lead in which it happened.
    pub lead: usize,
    /// When it happened.
    pub time_s: f64,
    /// How much signal had been read when it could first be told. Nothing later went into it.
    pub at_s: f64,
    /// The deviation at a warning; for an episode, the largest so far. To a whole µV.
    pub deviation_uv: Option<f32>,
    /// The model's score of a warning, from 0 to 1, if a model gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f32>,
}

/// What a [`Monitor`](crate::Monitor) has to tell, each list in time order.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MonitorOutput {
    /// Every beat.
    pub beats: Vec<Beat>,
    /// Heart rate and ST measurements every 2 s, the same as in an [`Analysis`](crate::Analysis).
    pub trend: Vec<TrendPoint>,
    /// Every 2 s, the live level, reference and deviation of each lead.
    pub deviations: Vec<Vec<LiveDeviation>>,
    /// Warnings and episodes, by [`at_s`](MonitorEvent::at_s).
    pub events: Vec<MonitorEvent>,
    /// A sentence for each fault of the recorder, once: its high-pass filter, a clipped lead, or an
    /// implausible rate.
    pub notes: Vec<String>,
}

impl MonitorOutput {
    /// Empties the lists and keeps their memory.
    pub fn clear(&mut self) {
        self.beats.clear();
        self.trend.clear();
        self.deviations.clear();
        self.events.clear();
        self.notes.clear();
    }
}
