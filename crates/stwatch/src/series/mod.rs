//! The series of García et al. (2000), Laguna et al. (1996) and Jager et al. (2003), and your own.

mod settings;

use std::collections::BTreeMap;

use ecg_core::{BeatSeries, Error, Stage};
use ecg_klt::{AdaptiveFilter, Coefficients, ShapePoint};
use serde::{Deserialize, Serialize};
use st_detectors::{KlDetection, KlSettings, RmsDetection, detect_kl};
use st_measure::{StMeasurement, TWaveSeries};

pub(crate) use settings::KlProjection;
pub use settings::{KltSettings, RmsFrontEndSettings};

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
    /// [`PaperSeries::st_amplitudes`].
    StAmplitudes,
    /// [`PaperSeries::t_waves`], from which [`Analysis::t_waves`](crate::Analysis::t_waves) follow.
    TWave,
}

/// The series of the papers' methods. Each is `None` unless its [`SeriesKind`] was needed.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PaperSeries {
    /// The RMS difference of the ST segment.
    pub rms_st: Option<RmsSeries>,
    /// The RMS difference of the ST-T complex.
    pub rms_stt: Option<RmsSeries>,
    /// The KL coefficients of the ST-T complex.
    pub kl: Option<KlSeries>,
    /// The ST and QRS shape of each lead of each clean beat. A
    /// [`ShapeTrend`](ecg_klt::ShapeTrend) smooths them.
    pub shapes: Option<Vec<ShapePoint>>,
    /// The ST level of noise-weighted averages of three beats.
    pub weighted_st: Option<Vec<StMeasurement>>,
    /// All measurements of each average beat, with the slope and the amplitudes from J to J + 120 ms.
    pub st_amplitudes: Option<Vec<StMeasurement>>,
    /// The T amplitude of each average beat, for each lead.
    pub t_waves: Option<Vec<TWaveSeries>>,
    /// [Your own](crate::OwnStages::with_beat_series) by name, each with a series for each lead.
    pub own: BTreeMap<String, Vec<BeatSeries>>,
}

/// The RMS difference of each beat, and what the RMS detector makes of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RmsSeries {
    /// One series for each lead, negative where a beat lies below the template.
    pub beats_uv: Vec<BeatSeries>,
    /// The filtered series, baseline, threshold and episodes, with their RMS sizes.
    pub detection: RmsDetection,
}

/// The KL coefficients of each beat, and what the KL detector makes of them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct KlSeries {
    /// Each beat's inner products with the basis.
    pub direct: Coefficients,
    /// The same after the LMS filter.
    pub adaptive: Coefficients,
    /// The detection function and the episodes.
    pub detection: KlDetection,
}

/// The coefficients after the LMS filter, and what the KL detector makes of them.
pub(crate) fn adapt_and_detect(
    direct: &Coefficients,
    duration_s: f64,
    transform: &KltSettings,
    settings: &KlSettings,
) -> Result<(Coefficients, KlDetection), Error> {
    let adaptive = AdaptiveFilter::new(&transform.adaptive)?.run(direct)?;
    let voters = |lead| {
        (0..transform.voting_coefficients).map(|order| adaptive.series(lead, order)).collect()
    };
    let leads: Vec<Vec<_>> = (0..adaptive.lead_count()).map(voters).collect();
    let detection = detect_kl(&leads, duration_s, settings)?;
    Ok((adaptive, detection))
}
