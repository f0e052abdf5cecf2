//! The result of an analysis.

mod episodes;
mod leads;
mod t_waves;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use ecg_core::{Beat, BeatClass, Episode, Event, SampleRate, Trend};
use ecg_io::RecordInfo;
use ecg_klt::Basis;
use ecg_preproc::Clipping;
use serde::{Deserialize, Serialize, Serializer};
use st_detectors::{Assessment, FamilyRun, LeadDeviation, TWaveDetection};

pub(crate) use episodes::complete_episodes;

use crate::detect::{DetectionFunction, Measurements};
use crate::edits::GlobalReference;
use crate::review::Review;
use crate::series::PaperSeries;
use crate::summary::ReviewProgress;
use crate::{OwnStages, RecorderFilter, Settings};

/// Everything found in one recording.
///
/// Leads are numbered from 0 in the order in which they were analysed. For a file,
/// [`file_lead`](Self::file_lead) gives a lead's index there, which is what output files and
/// annotations use. [`score`](Self::score) takes care of the difference.
///
/// It serializes whole, apart from its review. An unknown value becomes `null`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The settings used.
    pub settings: Settings,
    /// The KL basis that took the place of the built-in one, if any.
    #[serde(serialize_with = "description")]
    pub own_basis: Option<Basis>,
    /// The names of the stages that were replaced: see [`Summary::own_stages`](crate::Summary::own_stages).
    pub own_stages: BTreeMap<String, String>,
    /// The file that was read, if the signal came from one.
    pub source: Option<RecordInfo>,
    /// The sampling rate of the input.
    pub rate: SampleRate,
    /// The length of the input.
    pub duration_s: f64,
    /// Every beat.
    pub beats: Vec<AnalyzedBeat>,
    /// Heart rate and ST measurements, every 2 s.
    pub trend: Trend,
    /// The level, reference and deviation of each lead.
    pub leads: Vec<LeadDeviation>,
    /// The usual peak-to-peak QRS size of each lead; `None` for a flat one.
    pub qrs_sizes_uv: Vec<Option<f32>>,
    /// The recorder's high-pass filter in each lead, if it is one that changes the ST level.
    pub high_pass: Vec<Option<RecorderFilter>>,
    /// How much of each lead was clipped.
    pub clipping: Vec<Clipping>,
    /// The episodes, by start time. There are also none if the signal was unusable: see
    /// [`Status`](crate::summary::Status). To replace them, use [`with_episodes`](Self::with_episodes).
    pub episodes: Vec<Episode>,
    /// The size, heart rate and likely cause of each episode, in the same order.
    pub assessments: Vec<Assessment>,
    /// Shifts, changes of leads, drift, noise and unreadable stretches, by start time.
    pub events: Vec<Event>,
    /// The T deviation and T-wave episodes of each lead; empty unless
    /// [`SeriesKind::TWave`](crate::SeriesKind::TWave) was asked for.
    pub t_waves: Vec<TWaveDetection>,
    /// Which family of beats was measured when, in time order.
    pub families: Vec<FamilyRun>,
    /// The series of the RMS and KL methods, as far as they were needed.
    pub series: PaperSeries,
    /// What the user should know about the input, one sentence each.
    pub warnings: Vec<String>,
    /// Whether a reviewer's [edits](crate::Analyzer::with_edits) went into these results.
    pub edited: bool,
    /// Average beats and edits, if [`Analyzer::with_review`](crate::Analyzer::with_review) asked.
    #[serde(skip)]
    pub review: Option<Review>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

/// How the results came about, as far as that is needed to describe or to change them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Origin {
    pub(crate) stages: OwnStages,
    /// False if the analysis began at a trend.
    pub(crate) has_signal: bool,
    /// The path that the file was opened by, and the rate in which its annotations count.
    pub(crate) annotated: Option<(PathBuf, SampleRate)>,
    pub(crate) protocol_episodes: Vec<Episode>,
    pub(crate) global_references: Vec<GlobalReference>,
    /// False if the detector was left out.
    pub(crate) was_searched: bool,
    /// The trend with the stretches that a reviewer marked as unusable, if there are any.
    pub(crate) whole_trend: Option<Arc<Trend>>,
    /// The warnings that other edits may change.
    pub(crate) passing_warnings: Vec<String>,
    /// The reviewer's remarks on episodes.
    pub(crate) notes: Vec<(Episode, String)>,
    pub(crate) progress: ReviewProgress,
    classifies: bool,
    joins_leads: bool,
    function: Option<DetectionFunction>,
    /// The detector's episodes, before any edit.
    detected: Vec<Episode>,
    /// The public lists as they were last set, by which a change in place shows.
    assessed: Vec<(Episode, Assessment)>,
}

fn description<S: Serializer>(basis: &Option<Basis>, serializer: S) -> Result<S::Ok, S::Error> {
    basis.as_ref().map(Basis::description).serialize(serializer)
}

impl Analysis {
    /// An analysis that has its trend, and nothing else yet.
    pub(crate) fn undecided(
        settings: &Settings,
        stages: &OwnStages,
        rate: SampleRate,
        duration_s: f64,
        trend: Trend,
    ) -> Self {
        Self {
            settings: settings.clone(),
            own_basis: None,
            own_stages: stages.names.clone(),
            source: None,
            rate,
            duration_s,
            beats: Vec::new(),
            trend,
            leads: Vec::new(),
            qrs_sizes_uv: Vec::new(),
            high_pass: Vec::new(),
            clipping: Vec::new(),
            episodes: Vec::new(),
            assessments: Vec::new(),
            events: Vec::new(),
            t_waves: Vec::new(),
            families: Vec::new(),
            series: PaperSeries::default(),
            warnings: Vec::new(),
            edited: false,
            review: None,
            origin: Origin { stages: stages.clone(), has_signal: true, ..Origin::default() },
        }
    }

    /// What its detector was given, on which another can be [tried](crate::detect::EpisodeDetector::detect).
    pub fn measurements(&self) -> Measurements<'_> {
        Measurements {
            duration_s: self.duration_s,
            trend: &self.trend,
            leads: &self.leads,
            events: &self.events,
            protocol_episodes: &self.origin.protocol_episodes,
            series: &self.series,
        }
    }

    /// The function of the detector; `None` for the deviation detector, whose functions are in
    /// [`leads`](Self::leads).
    pub fn detection_function(&self) -> Option<DetectionFunction> {
        self.origin.function.clone()
    }

    /// The cutoff that was undone in each lead, or 0, as a
    /// [`HighPassInverse`](ecg_preproc::HighPassInverse) takes them to give the signal as measured.
    pub fn undone_high_pass_hz(&self) -> Vec<f64> {
        crate::recorder::undone_hz(&self.high_pass)
    }
}

/// A beat, with the points found on its average beat.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnalyzedBeat {
    /// The time of its fiducial point.
    pub time_s: f64,
    /// Where it came from.
    pub class: BeatClass,
    /// The offset of the isoelectric point in the first usable lead, if the beat was measured.
    pub isoelectric_ms: Option<f32>,
    /// The offset of the J point, if the beat was measured.
    pub j_ms: Option<f32>,
}

impl AnalyzedBeat {
    pub(crate) fn unmeasured(beat: &Beat) -> Self {
        Self { time_s: beat.time_s, class: beat.class, isoelectric_ms: None, j_ms: None }
    }
}

impl From<AnalyzedBeat> for Beat {
    fn from(beat: AnalyzedBeat) -> Self {
        Self::new(beat.time_s, beat.class)
    }
}
