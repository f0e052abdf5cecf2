//! What a detector of episodes is given, and what it gives back.
//!
//! The built-in detectors implement [`EpisodeDetector`], and so does one of your own. Give it to
//! [`OwnStages::with_detector`](crate::OwnStages::with_detector).

mod causal;
mod deviation;
mod kl;
mod rms;

use ecg_core::{Episode, Error, Event, Series, Trend};
use ecg_preproc::FrontEndSettings;
use serde::Serialize;
use st_detectors::LeadDeviation;

pub(crate) use causal::{CausalDetector, Tracker};
pub(crate) use deviation::Deviation;
pub(crate) use kl::Kl;
pub(crate) use rms::Rms;

use crate::series::{PaperSeries, SeriesKind};

/// A method that finds episodes in the series of a whole recording.
///
/// [`needs`](Self::needs) says how the recording is measured. All else that the detector holds is
/// for its decision, which can be made again without a new measurement.
///
/// ```
/// use stwatch::detect::{Detection, EpisodeDetector, Measurements};
/// use stwatch::{Analyzer, OwnStages, SampleRate, StageError};
/// # use ecg_sim::{Simulation, StEpisode};
/// # let dip = StEpisode::new(400.0..600.0, -200.0).lead(0);
/// # let signal = Simulation::new(1).duration_s(900.0).st_episode(dip).run()?.signal;
///
/// struct LongOnes;
///
/// impl EpisodeDetector for LongOnes {
///     fn name(&self) -> &str {
///         "two minutes or more"
///     }
///
///     fn detect(&self, measured: &Measurements) -> Result<Detection, StageError> {
///         let long = measured.protocol_episodes.iter().filter(|own| own.duration_s() >= 120.0);
///         Ok(Detection::new(long.copied().collect()).classified())
///     }
/// }
///
/// let analyzer = Analyzer::default().with_stages(&OwnStages::new().with_detector(LongOnes));
/// assert_eq!(analyzer.signal(&signal, SampleRate::from_hz(250.0)?)?.episodes.len(), 1);
/// # Ok::<(), stwatch::Error>(())
/// ```
pub trait EpisodeDetector: Send + Sync {
    /// What the summary and the page call it.
    fn name(&self) -> &str;

    /// What must be measured for it. By default, only the trend is.
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Finds the episodes of one recording.
    fn detect(&self, measured: &Measurements) -> Result<Detection, Error>;
}

/// What an [`EpisodeDetector`] asks of the stages before it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Needs {
    /// The series that it reads besides the trend.
    pub series: Vec<SeriesKind>,
    /// A front end that replaces the one in the settings, for the trend too.
    pub front_end: Option<FrontEndSettings>,
}

impl Needs {
    /// Also asks for a group of series.
    #[must_use]
    pub fn with_series(mut self, kind: SeriesKind) -> Self {
        self.series.push(kind);
        self
    }

    /// Asks for another front end than that in the settings.
    #[must_use]
    pub fn with_front_end(self, front_end: &FrontEndSettings) -> Self {
        Self { front_end: Some(front_end.clone()), ..self }
    }
}

/// What an [`EpisodeDetector`] is given. Leads are numbered from 0 in the order analysed.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Measurements<'a> {
    /// The length of the recording.
    pub duration_s: f64,
    /// Heart rate and ST measurements, every 2 s.
    pub trend: &'a Trend,
    /// The level, reference and deviation of each lead.
    pub leads: &'a [LeadDeviation],
    /// Shifts, changes of leads, drift, noise and unreadable stretches.
    pub events: &'a [Event],
    /// The stretches in which a lead's deviation meets the protocol in the settings.
    pub protocol_episodes: &'a [Episode],
    /// The series that it [asked for](Needs::series), and any of your own.
    pub series: &'a PaperSeries,
}

/// What an [`EpisodeDetector`] found.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// The episodes, in any order. One without a peak gets that of the ST deviation.
    pub episodes: Vec<Episode>,
    /// Whether the kind model is to give them their kinds. If not, they keep those that they have.
    pub needs_kinds: bool,
    /// Whether the method judges all leads together, so that its episodes name none.
    pub joins_leads: bool,
    /// What the method compared with its threshold, for the review page to draw.
    pub function: Option<DetectionFunction>,
}

impl Detection {
    /// These episodes, with the kinds that they have.
    pub fn new(episodes: Vec<Episode>) -> Self {
        let joins_leads = !episodes.is_empty() && episodes.iter().all(|own| own.lead.is_none());
        Self { episodes, joins_leads, ..Self::default() }
    }

    /// Episodes of all leads together. Each gets the largest ST deviation of any lead as its peak.
    pub fn of_all_leads(episodes: impl IntoIterator<Item = Episode>) -> Self {
        let bare = |own: Episode| Episode::new(own.start_s, own.end_s).with_kind(own.kind);
        Self { joins_leads: true, ..Self::new(episodes.into_iter().map(bare).collect()) }
    }

    /// Lets the kind model classify the episodes.
    #[must_use]
    pub fn classified(self) -> Self {
        Self { needs_kinds: true, ..self }
    }

    /// Adds the function that the review page draws.
    #[must_use]
    pub fn with_function(self, function: DetectionFunction) -> Self {
        Self { function: Some(function), ..self }
    }
}

/// What a detector compares with its threshold. All series share one time grid.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DetectionFunction {
    /// A few words for the label of a plot.
    pub name: &'static str,
    /// The function.
    pub values_uv: Series,
    /// The level above which it counts towards an episode.
    pub threshold_uv: Series,
    /// The adaptive baseline of an RMS detector, which the threshold follows.
    pub baseline_uv: Option<Series>,
}

impl DetectionFunction {
    /// A function with a constant threshold.
    pub fn new(name: &'static str, values_uv: Series, threshold_uv: f32) -> Self {
        let threshold_uv = values_uv.with_values(vec![threshold_uv; values_uv.len()]);
        Self { name, values_uv, threshold_uv, baseline_uv: None }
    }
}

/// The series that a detector asked for. They lack if the analysis began at a trend.
fn asked_for<T>(series: &Option<T>) -> Result<&T, Error> {
    series.as_ref().ok_or_else(|| Error::input("this detector needs the beats, not only a trend"))
}
