use ecg_core::{Error, Trend};
use serde::{Deserialize, Serialize};
use st_detectors::LiveSettings;
use st_predict::WarnerSettings;

/// The settings that only a [`Monitor`](crate::Monitor) uses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MonitorSettings {
    /// Whether to tell more than warnings and episodes: every other
    /// [kind of event](crate::MonitorEventKind), and the kind of each episode. Default: false.
    pub details: bool,
    /// With `details`, the time between two reports of a lead's status. Default: 60 s.
    pub status_interval_s: f64,
    /// The live level and reference.
    pub live: LiveSettings,
    /// Warnings.
    pub warnings: WarnerSettings,
}

impl Default for MonitorSettings {
    fn default() -> Self {
        let (live, warnings) = Default::default();
        Self { details: false, status_interval_s: 60.0, live, warnings }
    }
}

impl MonitorSettings {
    /// The steps of 2 s from one status to the next.
    pub(crate) fn status_steps(&self) -> Result<u64, Error> {
        Error::check_range("status_interval_s", self.status_interval_s, Trend::STEP_S..=86_400.0)?;
        Ok((self.status_interval_s / Trend::STEP_S).round() as u64)
    }
}
