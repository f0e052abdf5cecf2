//! Stages of the user's own, which take the place of the built-in ones.

mod beats;
mod episodes;
mod front_end;
mod series;
mod shared;

use std::collections::BTreeMap;
use std::sync::Arc;

use ecg_core::{Beat, BeatWindow, Block, Episode, EpisodeKind, SampleRate, Trend};
use ecg_io::RecordInfo;
use ecg_preproc::FrontEnd;
use st_detectors::{Assessment, KindModel};
use st_measure::StMeasurement;

pub(crate) use shared::Shared;

use crate::detect::{EpisodeDetector, Tracker};
use crate::{Error, StageError};

/// The keys of [`Summary::own_stages`](crate::Summary::own_stages), which is a stored format.
pub(crate) mod role {
    pub(crate) const BEATS: &str = "beats";
    pub(crate) const BASELINE: &str = "baseline";
    pub(crate) const NOISE_GATE: &str = "noise-gate";
    pub(crate) const MEASUREMENT: &str = "measurement";
    pub(crate) const TREND: &str = "trend";
    pub(crate) const SERIES: &str = "series";
    pub(crate) const DETECTOR: &str = "detector";
    pub(crate) const KINDS: &str = "kinds";
    pub(crate) const EPISODES: &str = "episodes";
}

/// Puts a new copy of a stage into a recording's front end.
type Installer = Shared<dyn Fn(FrontEnd) -> Result<FrontEnd, StageError> + Send + Sync>;
type BeatFinder = Shared<dyn Fn(&Block, SampleRate) -> Result<Vec<Beat>, Error> + Send + Sync>;
type BeatReader = Shared<dyn Fn(&RecordInfo) -> Result<Vec<Beat>, Error> + Send + Sync>;
type TrendFilter = Shared<dyn Fn(&mut Trend) + Send + Sync>;
type Classify = Shared<dyn Fn(&Episode, &Assessment) -> EpisodeKind + Send + Sync>;
pub(crate) type StReader = Shared<dyn Fn(&BeatWindow, &mut StMeasurement) + Send + Sync>;
pub(crate) type BeatFeature = Shared<dyn Fn(&BeatWindow, usize) -> f32 + Send + Sync>;

/// Your own stages, for an [`Analyzer`](crate::Analyzer::with_stages), and so for a
/// [`Batch`](crate::Batch), or for a [`Monitor`](crate::Monitor::with_stages).
///
/// Every stage that you do not replace stays built in, and all results follow from what your stages
/// give. Each recording gets a new copy of a stage that has state.
///
/// | Stage | As the signal arrives; also for a monitor | With the whole recording at hand |
/// |---|---|---|
/// | Beats | [`with_beat_detector`](Self::with_beat_detector) | [`with_beat_finder`](Self::with_beat_finder), [`with_beat_reader`](Self::with_beat_reader), [`with_beat_times`](Self::with_beat_times) |
/// | Baseline | [`with_baseline_filter`](Self::with_baseline_filter) | [`with_baseline_remover`](Self::with_baseline_remover) |
/// | Noise gate | [`with_noise_gate`](Self::with_noise_gate) | |
/// | Measurement | [`with_st_meter`](Self::with_st_meter) | |
/// | Series | | [`with_trend_filter`](Self::with_trend_filter), [`with_beat_series`](Self::with_beat_series) |
/// | Detector | [`with_causal_detector`](Self::with_causal_detector), [`without_detector`](Self::without_detector) | [`with_detector`](Self::with_detector) |
/// | Kinds | [`with_kind_model`](Self::with_kind_model), [`with_classifier`](Self::with_classifier), [`without_kinds`](Self::without_kinds) | |
///
/// A stage's name goes into the summary and onto the page. A batch that
/// [skips what is done](crate::Batch::with_skip_done) knows a stage by its name alone, so change the
/// name when you change the stage.
///
/// ```
/// use stwatch::{Analyzer, OwnStages, SampleRate};
/// # let signal = ecg_sim::Simulation::new(1).duration_s(200.0).run()?.signal;
///
/// let stages = OwnStages::new().with_noise_gate("lead 0 only", |beat| beat.reject_lead(1));
/// let analyzer = Analyzer::default().with_stages(&stages);
/// let summary = analyzer.signal(&signal, SampleRate::from_hz(250.0)?)?.summary();
/// assert_eq!(summary.own_stages["noise-gate"], "lead 0 only");
/// assert_eq!(summary.leads[1].analysed_s, 0.0);
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct OwnStages {
    /// By [`role`].
    pub(crate) names: BTreeMap<String, String>,
    beats: Option<OwnBeats>,
    keeps_beat_classes: bool,
    baseline: Option<OwnBaseline>,
    noise_gate: Option<Installer>,
    pub(crate) st_meter: Option<StReader>,
    trend_filter: Option<TrendFilter>,
    pub(crate) beat_series: BTreeMap<String, BeatFeature>,
    pub(crate) detector: Option<OwnDetector>,
    pub(crate) kinds: Option<OwnKinds>,
}

#[derive(Debug, Clone, PartialEq)]
enum OwnBeats {
    Detector(Installer),
    Finder(BeatFinder),
    Reader(BeatReader),
    Times(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
struct OwnBaseline {
    install: Installer,
    is_causal: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum OwnDetector {
    Whole(Shared<dyn EpisodeDetector>),
    Causal(Shared<Tracker>),
    LeftOut,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum OwnKinds {
    Model(KindModel),
    Classifier(Classify),
}

impl OwnStages {
    /// No stage is replaced yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn named(mut self, role: &str, name: &str) -> Self {
        self.names.insert(role.to_owned(), name.to_owned());
        self
    }

    /// Refuses a stage that would have a monitor wait for the end of the signal.
    pub(crate) fn check_causal(&self) -> Result<(), StageError> {
        let looks_ahead = [
            (role::BEATS, !matches!(self.beats, None | Some(OwnBeats::Detector(_)))),
            (role::BASELINE, self.baseline.as_ref().is_some_and(|own| !own.is_causal)),
            (role::TREND, self.trend_filter.is_some()),
            (role::SERIES, !self.beat_series.is_empty()),
            (role::DETECTOR, matches!(self.detector, Some(OwnDetector::Whole(_)))),
        ];
        let Some((role, _)) = looks_ahead.into_iter().find(|own| own.1) else { return Ok(()) };
        Err(StageError::input(format!(
            "the {role} stage {:?} needs the whole recording, so a monitor cannot use it",
            self.names[role]
        )))
    }
}

fn installer(
    install: impl Fn(FrontEnd) -> Result<FrontEnd, StageError> + Send + Sync + 'static,
) -> Installer {
    Shared::new(Arc::new(install))
}
