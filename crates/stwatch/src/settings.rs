use ecg_preproc::{AveragerSettings, FrontEndSettings};
use serde::{Deserialize, Serialize};
use st_detectors::{DeviationSettings, EpisodeSettings, Protocol};
use st_measure::{StMeterSettings, TrendSettings};

/// The method that finds episodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Detector {
    /// The ST level less a reference, judged by a protocol.
    #[default]
    Deviation,
}

/// Every setting of an analysis.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The method that finds episodes. Default: deviation.
    pub detector: Detector,
    /// The definition of an episode. Default: B.
    pub protocol: Protocol,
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
}

impl Settings {
    /// The thresholds and durations in force: the custom ones, or else the protocol's.
    pub fn episode_settings(&self) -> EpisodeSettings {
        self.custom_protocol.clone().unwrap_or_else(|| self.protocol.into())
    }
}
