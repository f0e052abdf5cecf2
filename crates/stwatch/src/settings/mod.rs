//! The settings, and the list of built-in detectors.

mod check;
mod file;
mod measurement;
pub(crate) mod monitor;

use std::fmt;
use std::str::FromStr;

use ecg_core::Error;
use ecg_preproc::{AveragerSettings, FrontEndSettings};
use serde::{Deserialize, Serialize};
use st_detectors::{
    DeviationSettings, EpisodeSettings, KlSettings, Protocol, RmsInterval, RmsSettings,
};
use st_measure::{StMeterSettings, TrendSettings, WeightedStSettings};

pub(crate) use measurement::MeasurementSettings;
use monitor::MonitorSettings;

use crate::detect::{self, EpisodeDetector};
use crate::series::{KltSettings, RmsFrontEndSettings, SeriesKind};

/// Each entry is a variant of [`Detector`], its name in flags and files, and how it is made.
macro_rules! built_in_detectors {
    ($($(#[$meta:meta])* $variant:ident = $name:literal => $make:expr,)+) => {
        /// The method that finds episodes.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Detector {
            $($(#[$meta])* #[serde(rename = $name)] $variant,)+
        }

        impl Detector {
            /// The name of each, as flags and settings files have it.
            pub const NAMES: &[&str] = &[$($name),+];
            const ALL: &[Self] = &[$(Self::$variant),+];

            /// The detector itself, with its part of these settings.
            pub fn with(self, settings: &Settings) -> Box<dyn EpisodeDetector> {
                match self {
                    $(Self::$variant => {
                        let make: fn(&Settings) -> _ = $make;
                        Box::new(make(settings))
                    })+
                }
            }
        }
    };
}

built_in_detectors! {
    /// The ST level less a reference, judged by a protocol.
    #[default]
    Deviation = "deviation" => |_| detect::Deviation,
    /// The RMS difference of the ST segment from a template (García et al., 2000).
    RmsSt = "rms-st" => |settings| settings.rms_detector(RmsInterval::St),
    /// The RMS difference of the whole ST-T complex, which shows T-wave changes too.
    RmsStt = "rms-stt" => |settings| settings.rms_detector(RmsInterval::StT),
    /// Fast changes of the KL coefficients of the ST-T complex (Laguna et al., 1996).
    Kl = "kl" => |settings| detect::Kl {
        transform: settings.klt.clone(),
        settings: settings.kl.clone(),
    },
}

impl Detector {
    /// The series that it reads besides the trend.
    pub fn series(self) -> Option<SeriesKind> {
        self.with(&Settings::default()).needs().series.first().copied()
    }
}

impl fmt::Display for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize])
    }
}

impl FromStr for Detector {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let place = Self::NAMES.iter().position(|name| name.eq_ignore_ascii_case(text));
        let refuse =
            || Error::setting("detector", text, format!("one of {}", Self::NAMES.join(", ")));
        place.map(|place| Self::ALL[place]).ok_or_else(refuse)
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
    /// What only a [`Monitor`](crate::Monitor) uses.
    pub monitor: MonitorSettings,
}

impl Settings {
    /// The front end in force: for an RMS detector, with the parts in `rms_front_end`.
    pub fn front_end_settings(&self) -> FrontEndSettings {
        self.detector.with(self).needs().front_end.unwrap_or_else(|| self.front_end.clone())
    }

    fn rms_detector(&self, interval: RmsInterval) -> detect::Rms {
        let front_end = self.rms_front_end.applied_to(&self.front_end);
        detect::Rms { interval, front_end, settings: self.rms.clone() }
    }

    /// The thresholds and durations in force: the custom ones, or else the protocol's.
    pub fn episode_settings(&self) -> EpisodeSettings {
        self.custom_protocol.clone().unwrap_or_else(|| self.protocol.into())
    }
}
