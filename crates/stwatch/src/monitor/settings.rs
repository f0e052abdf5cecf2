use ecg_core::{Error, Trend};
use serde::{Deserialize, Serialize};
use st_detectors::LiveSettings;
use st_predict::WarnerSettings;

use crate::Settings;
use crate::papers::KltSettings;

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
    pub(super) fn status_steps(&self) -> Result<u64, Error> {
        Error::check_range("status_interval_s", self.status_interval_s, Trend::STEP_S..=86_400.0)?;
        Ok((self.status_interval_s / Trend::STEP_S).round() as u64)
    }
}

/// A sentence on the settings that were changed but that only an analysis uses.
pub(super) fn unused(settings: &Settings) -> Option<String> {
    let Settings {
        detector,
        rms,
        rms_front_end,
        kl,
        klt,
        weighted_st,
        // A new setting must be put on one side or the other.
        protocol: _,
        high_pass_hz: _,
        custom_protocol: _,
        front_end: _,
        average: _,
        st_level: _,
        trend: _,
        deviation: _,
        monitor: _,
    } = settings;
    let usual = Settings::default();
    let gate_alone = KltSettings { use_gate: klt.use_gate, gate: klt.gate.clone(), ..usual.klt };
    let changed = [
        ("detector", *detector != usual.detector),
        ("[rms]", *rms != usual.rms),
        ("[rms_front_end]", *rms_front_end != usual.rms_front_end),
        ("[kl]", *kl != usual.kl),
        ("[klt] other than its gate", *klt != gate_alone),
        ("[weighted_st]", *weighted_st != usual.weighted_st),
    ];
    let names: Vec<_> = changed.into_iter().filter(|own| own.1).map(|own| own.0).collect();
    (!names.is_empty()).then(|| {
        let names = names.join(", ");
        format!("a monitor always runs the deviation detector, and does not use: {names}")
    })
}
