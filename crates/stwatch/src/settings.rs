use ecg_preproc::{AveragerSettings, FrontEndSettings};
use serde::{Deserialize, Serialize};
use st_detectors::{DeviationSettings, EpisodeSettings, KlSettings, Protocol, RmsSettings};
use st_measure::{StMeterSettings, TrendSettings, WeightedStSettings};

use crate::papers::{KltSettings, RmsFrontEndSettings};
use crate::{Analyzer, Error, Monitor, MonitorSettings, SampleRate, SeriesKind};

/// The method that finds episodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Detector {
    /// The ST level less a reference, judged by a protocol.
    #[default]
    Deviation,
    /// The RMS difference of the ST segment from a template (García et al., 2000).
    RmsSt,
    /// The RMS difference of the whole ST-T complex, which shows T-wave changes too.
    RmsStt,
    /// Fast changes of the KL coefficients of the ST-T complex (Laguna et al., 1996).
    Kl,
}

impl Detector {
    /// The series that it reads besides the trend.
    pub fn series(self) -> Option<SeriesKind> {
        match self {
            Self::Deviation => None,
            Self::RmsSt => Some(SeriesKind::RmsSt),
            Self::RmsStt => Some(SeriesKind::RmsStt),
            Self::Kl => Some(SeriesKind::Kl),
        }
    }
}

/// Every setting of an analysis. Each field is a key or a table of the settings file.
///
/// Settings may gain fields, so start from the defaults:
///
/// ```
/// use stwatch::{Analyzer, Protocol, Settings};
///
/// let mut settings = Settings::default();
/// settings.protocol = Protocol::A;
/// settings.front_end.low_pass.cutoff_hz = 40.0;
/// let analyzer = Analyzer::new(&settings)?;
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The method that finds episodes. Default: deviation.
    pub detector: Detector,
    /// The definition of an episode. Default: B.
    pub protocol: Protocol,
    /// The cutoff of the recorder's first-order high-pass filter, from 0 to 25 Hz. It replaces what
    /// a file states, and 0 means none. Above 0.05 and up to 2 Hz it is undone: see
    /// [`RecorderFilter`](crate::RecorderFilter). Default: what the file states, or else none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high_pass_hz: Option<f64>,
    /// Thresholds and durations that replace the protocol's. Default: none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub custom_protocol: Option<EpisodeSettings>,
    /// Beat detection, filters and the rejection of beats.
    pub front_end: FrontEndSettings,
    /// Average beats.
    pub average: AveragerSettings,
    /// Where the ST level is measured.
    pub st_level: StMeterSettings,
    /// The smoothing of the trend.
    pub trend: TrendSettings,
    /// The reference level, shifts and noise.
    pub deviation: DeviationSettings,
    /// The RMS detectors.
    pub rms: RmsSettings,
    /// What replaces parts of `front_end` when an RMS detector is chosen.
    pub rms_front_end: RmsFrontEndSettings,
    /// The KL detector.
    pub kl: KlSettings,
    /// The KL coefficients, shape features and noise gate.
    pub klt: KltSettings,
    /// The ST series of three-beat averages.
    pub weighted_st: WeightedStSettings,
    /// What only a [`Monitor`] uses.
    pub monitor: MonitorSettings,
}

impl Settings {
    /// Refuses a setting that an [`Analyzer`] or a [`Monitor`] could not work with.
    pub fn check(&self) -> Result<(), Error> {
        Analyzer::new(self)?;
        Monitor::new(SampleRate::ANALYSIS, 1, self)?;
        Ok(())
    }

    /// The front end in force: for an RMS detector, with the parts in `rms_front_end`.
    pub fn front_end_settings(&self) -> FrontEndSettings {
        match self.detector {
            Detector::RmsSt | Detector::RmsStt => self.rms_front_end.applied_to(&self.front_end),
            Detector::Deviation | Detector::Kl => self.front_end.clone(),
        }
    }

    /// The thresholds and durations in force: the custom ones, or else the protocol's.
    pub fn episode_settings(&self) -> EpisodeSettings {
        self.custom_protocol.clone().unwrap_or_else(|| self.protocol.into())
    }
}
