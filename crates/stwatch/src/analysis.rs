use ecg_core::{Beat, BeatClass, Episode, Event, SampleRate, Trend};
use ecg_io::RecordInfo;
use ecg_klt::Basis;
use ecg_preproc::Clipping;
use st_detectors::{Assessment, FamilyRun, LeadDeviation};

use crate::papers::PaperSeries;
use crate::review::Review;
use crate::{RecorderFilter, Settings};

/// Everything found in one recording.
///
/// Leads are numbered from 0 in the order in which they were analysed. For a file,
/// [`file_lead`](Self::file_lead) gives a lead's index there, which is what output files use.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The settings used.
    pub settings: Settings,
    /// The KL basis that took the place of the built-in one, if any.
    pub own_basis: Option<Basis>,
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
    /// [`Status`](crate::summary::Status).
    pub episodes: Vec<Episode>,
    /// The size, heart rate and likely cause of each episode, in the same order.
    pub assessments: Vec<Assessment>,
    /// Shifts, changes of leads, drift, noise and unreadable stretches, by start time.
    pub events: Vec<Event>,
    /// Which family of beats was measured when, in time order.
    pub families: Vec<FamilyRun>,
    /// The series of the RMS and KL methods, as far as they were needed.
    pub series: PaperSeries,
    /// What the user should know about the input, one sentence each.
    pub warnings: Vec<String>,
    /// Whether a reviewer's [edits](crate::Analyzer::with_edits) went into these results.
    pub edited: bool,
    /// Average beats and edits, if [`Analyzer::with_review`](crate::Analyzer::with_review) asked.
    pub review: Option<Review>,
}

impl Analysis {
    /// The index in the file of an analysed lead; the lead itself if there is no file.
    pub fn file_lead(&self, lead: usize) -> usize {
        self.source.as_ref().and_then(|file| file.leads.get(lead)).map_or(lead, |lead| lead.index)
    }

    /// The cutoff that was undone in each lead, or 0, as a
    /// [`HighPassInverse`](ecg_preproc::HighPassInverse) takes them to give the signal as measured.
    pub fn undone_high_pass_hz(&self) -> Vec<f64> {
        crate::recorder::undone_hz(&self.high_pass)
    }
}

/// A beat, with the points found on its average beat.
#[derive(Debug, Clone, Copy, PartialEq)]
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

impl From<AnalyzedBeat> for Beat {
    fn from(beat: AnalyzedBeat) -> Self {
        Self::new(beat.time_s, beat.class)
    }
}
