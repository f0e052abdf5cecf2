//! The series and detectors of García et al. (2000), Laguna et al. (1996) and Jager et al. (2003).

mod collector;
mod redetect;
mod settings;

use ecg_core::{BeatSeries, Episode, Error, Series, Stage};
use ecg_klt::{AdaptiveFilter, Coefficients, ShapePoint};
use serde::{Deserialize, Serialize};
use st_detectors::{
    KlDetection, LeadDeviation, RmsDetection, RmsInterval, detect_kl, detect_rms, locate_peak,
};
use st_measure::StMeasurement;

#[cfg(feature = "fit")]
pub(crate) use collector::blank_beat;
pub(crate) use collector::{Collector, check_basis};
pub(crate) use redetect::behind_series;
pub use settings::{KltSettings, RmsFrontEndSettings};

use crate::{Analysis, Detector, Settings};

/// A group of series that an analysis makes only for its detector, or when
/// [`Analyzer::with_series`](crate::Analyzer::with_series) asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SeriesKind {
    /// [`PaperSeries::rms_st`].
    RmsSt,
    /// [`PaperSeries::rms_stt`].
    RmsStt,
    /// [`PaperSeries::kl`].
    Kl,
    /// [`PaperSeries::shapes`].
    Shape,
    /// [`PaperSeries::weighted_st`].
    WeightedSt,
}

/// The series of the papers' methods. Each is `None` unless its [`SeriesKind`] was needed.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PaperSeries {
    /// The RMS difference of the ST segment.
    pub rms_st: Option<RmsSeries>,
    /// The RMS difference of the ST-T complex.
    pub rms_stt: Option<RmsSeries>,
    /// The KL coefficients of the ST-T complex.
    pub kl: Option<KlSeries>,
    /// The ST and QRS shape of each lead of each clean beat.
    pub shapes: Option<Vec<ShapePoint>>,
    /// The ST level of noise-weighted averages of three beats.
    pub weighted_st: Option<Vec<StMeasurement>>,
}

/// The RMS difference of each beat, and what the RMS detector makes of it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RmsSeries {
    /// One series for each lead, negative where a beat lies below the template.
    pub beats_uv: Vec<BeatSeries>,
    /// The filtered series, baseline, threshold and episodes, with their RMS sizes.
    pub detection: RmsDetection,
}

/// The KL coefficients of each beat, and what the KL detector makes of them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct KlSeries {
    /// Each beat's inner products with the basis.
    pub direct: Coefficients,
    /// The same after the LMS filter.
    pub adaptive: Coefficients,
    /// The detection function and the episodes.
    pub detection: KlDetection,
}

/// What an RMS or KL detector compares with its threshold. All series share one time grid.
#[derive(Debug, Clone, PartialEq)]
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

impl Analysis {
    /// The function of the chosen detector; `None` for the deviation detector, whose functions are
    /// in [`leads`](Self::leads).
    pub fn detection_function(&self) -> Option<DetectionFunction> {
        let of_rms = |name, RmsSeries { detection, .. }: &RmsSeries| DetectionFunction {
            name,
            values_uv: detection.rms_uv.clone(),
            threshold_uv: detection.threshold_uv.clone(),
            baseline_uv: Some(detection.baseline_uv.clone()),
        };
        match self.settings.detector {
            Detector::Deviation => None,
            Detector::RmsSt => Some(of_rms("ST RMS difference", self.series.rms_st.as_ref()?)),
            Detector::RmsStt => Some(of_rms("ST-T RMS difference", self.series.rms_stt.as_ref()?)),
            Detector::Kl => {
                let values_uv = self.series.kl.as_ref()?.detection.decisive_uv.clone();
                let level_uv = vec![self.settings.kl.threshold_uv; values_uv.len()];
                let threshold_uv = values_uv.with_values(level_uv);
                Some(DetectionFunction {
                    name: "KL change",
                    values_uv,
                    threshold_uv,
                    baseline_uv: None,
                })
            }
        }
    }
}

impl PaperSeries {
    /// The episodes of an RMS or KL detector, each with the largest ST deviation as its peak.
    pub(crate) fn episodes(&self, of: Detector, leads: &[LeadDeviation]) -> Option<Vec<Episode>> {
        let spans = match of {
            Detector::Deviation => return None,
            Detector::RmsSt => rms_episodes(&self.rms_st.as_ref()?.detection),
            Detector::RmsStt => rms_episodes(&self.rms_stt.as_ref()?.detection),
            Detector::Kl => self.kl.as_ref()?.detection.episodes.clone(),
        };
        Some(with_st_peaks(&spans, leads))
    }
}

fn rms_episodes(detection: &RmsDetection) -> Vec<Episode> {
    detection.episodes.iter().map(|found| found.episode).collect()
}

fn with_st_peaks(spans: &[Episode], leads: &[LeadDeviation]) -> Vec<Episode> {
    let with_peak = |span: &Episode| {
        let bare = Episode::new(span.start_s, span.end_s);
        let mut episode = locate_peak(leads, &bare).unwrap_or(bare);
        episode.lead = None;
        episode
    };
    spans.iter().map(with_peak).collect()
}

impl RmsSeries {
    fn new(
        beats_uv: Vec<BeatSeries>,
        interval: RmsInterval,
        duration_s: f64,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let detection = detect_rms(&beats_uv, duration_s, interval, &settings.rms)?;
        Ok(Self { beats_uv, detection })
    }
}

impl KlSeries {
    fn new(direct: Coefficients, duration_s: f64, settings: &Settings) -> Result<Self, Error> {
        let adaptive = AdaptiveFilter::new(&settings.klt.adaptive)?.run(&direct)?;
        let voters = |lead| {
            (0..settings.klt.voting_coefficients)
                .map(|order| adaptive.series(lead, order))
                .collect()
        };
        let leads: Vec<Vec<_>> = (0..adaptive.lead_count()).map(voters).collect();
        let detection = detect_kl(&leads, duration_s, &settings.kl)?;
        Ok(Self { direct, adaptive, detection })
    }
}
