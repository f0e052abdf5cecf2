use ecg_core::{Beat, Episode, EpisodeKind, Event, EventKind, TrendPoint};
use serde::{Deserialize, Serialize};
use st_detectors::{Assessment, Doubt, LiveDeviation};
use st_predict::Warning;

/// What kind of thing a [`MonitorEvent`] tells. All but the first three need
/// [`details`](crate::MonitorSettings::details).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MonitorEventKind {
    /// An episode seems about to begin, or to have just begun.
    Warning,
    /// The protocol has been met.
    EpisodeStart,
    /// An episode is over, or the signal ended during it.
    EpisodeEnd,
    /// The periodic report of a lead, which also comes when nothing is measured.
    Status,
    /// A lead has not been judged for a minute.
    LeadLost,
    /// It is judged again.
    LeadRegained,
    /// A lead's first resting level is 200 µV or more above the isoelectric line.
    StandingElevation,
    /// It is as far below.
    StandingDepression,
    /// An [`EventKind::AxisShift`].
    AxisShift,
    /// An [`EventKind::ConductionChange`].
    ConductionChange,
    /// An [`EventKind::LeadChange`].
    LeadChange,
    /// An [`EventKind::Drift`].
    Drift,
}

/// One thing that a monitor tells. It is written as, and read from, a line of `stwatch monitor`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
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
    /// The deviation at a warning or a status; for an episode, the largest so far. To a whole µV.
    pub deviation_uv: Option<f32>,
    /// The model's score of a warning, from 0 to 1, if a model gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f32>,
    /// How far a shift, a change of leads or a drift moves the level, or how far a standing level
    /// is from the isoelectric line. To a whole µV.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_uv: Option<f32>,
    /// The kind of an episode, with [`details`](crate::MonitorSettings::details).
    #[serde(flatten)]
    pub verdict: Option<MonitorVerdict>,
    /// The rest of a status.
    #[serde(flatten)]
    pub status: Option<MonitorStatus>,
}

/// The kind of an episode as far as it is known. That at its end can differ from that at its start.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MonitorVerdict {
    /// The likelier cause; unclassified if there is a doubt.
    pub kind: EpisodeKind,
    /// The estimated probability that the kind is right. It was validated on whole episodes.
    pub confidence: Option<f32>,
    /// Why it is unclassified.
    pub doubt: Option<Doubt>,
}

/// A lead at one time. Values are rounded to whole numbers, and `None` if they are not known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MonitorStatus {
    /// The ST level.
    pub level_uv: Option<f32>,
    /// The heart rate, from beats of every class.
    pub heart_rate_bpm: Option<f32>,
    /// Whether an episode has started and not yet ended.
    pub in_episode: bool,
}

impl MonitorEvent {
    pub(super) const fn new(kind: MonitorEventKind, lead: usize, time_s: f64, at_s: f64) -> Self {
        let (deviation_uv, score, size_uv, verdict, status) = (None, None, None, None, None);
        Self { kind, lead, time_s, at_s, deviation_uv, score, size_uv, verdict, status }
    }

    pub(super) fn warning(lead: usize, warning: &Warning, at_s: f64) -> Self {
        Self {
            deviation_uv: whole(warning.deviation_uv),
            score: warning.score,
            ..Self::new(MonitorEventKind::Warning, lead, warning.time_s, at_s)
        }
    }

    /// The start or the end of an episode.
    pub(super) fn episode(
        kind: MonitorEventKind,
        episode: &Episode,
        assessment: Option<&Assessment>,
        at_s: f64,
    ) -> Option<Self> {
        let is_start = kind == MonitorEventKind::EpisodeStart;
        let time_s = if is_start { episode.start_s } else { episode.end_s };
        let confidence = assessment.and_then(|own| own.confidence);
        let confidence = confidence.map(|share| (100.0 * share).round() / 100.0);
        Some(Self {
            deviation_uv: episode.peak_uv.and_then(whole),
            verdict: Some(MonitorVerdict {
                kind: episode.kind,
                confidence,
                doubt: assessment.and_then(|own| own.doubt),
            }),
            ..Self::new(kind, episode.lead?, time_s, at_s)
        })
    }

    /// A shift, a change of leads or a drift.
    pub(super) fn change(event: &Event, at_s: f64) -> Option<Self> {
        let kind = match event.kind {
            EventKind::AxisShift => MonitorEventKind::AxisShift,
            EventKind::ConductionChange => MonitorEventKind::ConductionChange,
            EventKind::LeadChange => MonitorEventKind::LeadChange,
            EventKind::Drift => MonitorEventKind::Drift,
            _ => return None,
        };
        let size_uv = event.size_uv.and_then(whole);
        Some(Self { size_uv, ..Self::new(kind, event.lead, event.start_s, at_s) })
    }

    pub(super) fn status(lead: usize, state: &LiveDeviation, rate_bpm: f32, at_s: f64) -> Self {
        let (level_uv, heart_rate_bpm) = (whole(state.level_uv), whole(rate_bpm));
        Self {
            deviation_uv: whole(state.deviation_uv),
            status: Some(MonitorStatus { level_uv, heart_rate_bpm, in_episode: state.in_episode }),
            ..Self::new(MonitorEventKind::Status, lead, state.time_s, at_s)
        }
    }

    /// The event as it is told without details, if it is.
    pub(super) fn plain(self) -> Option<Self> {
        use MonitorEventKind::{EpisodeEnd, EpisodeStart, Warning};
        matches!(self.kind, Warning | EpisodeStart | EpisodeEnd)
            .then_some(Self { verdict: None, ..self })
    }
}

/// Adding zero turns -0 into 0.
fn whole(value: f32) -> Option<f32> {
    value.is_finite().then(|| value.round() + 0.0)
}

/// What a [`Monitor`](crate::Monitor) has to tell, each list in time order.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MonitorOutput {
    /// Every beat.
    pub beats: Vec<Beat>,
    /// Heart rate and ST measurements every 2 s, the same as in an [`Analysis`](crate::Analysis).
    pub trend: Vec<TrendPoint>,
    /// Every 2 s, the live level, reference and deviation of each lead.
    pub deviations: Vec<Vec<LiveDeviation>>,
    /// Warnings, episodes and any details, by [`at_s`](MonitorEvent::at_s).
    pub events: Vec<MonitorEvent>,
    /// A sentence for each fault of the recorder, for a marked standing ST level, for a lead that is
    /// lost or regained, and for settings that a monitor does not use.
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
