//! The settings that the samples are measured by, apart from those of the decision.

use ecg_core::Error;
use ecg_klt::{KlGateSettings, ShapeSettings};
use ecg_preproc::{AveragerSettings, FrontEndSettings};
use st_detectors::{RmsInterval, RmsMeterSettings};
use st_measure::{StMeterSettings, TrendSettings, WeightedStSettings};

use super::Settings;
use crate::detect::Needs;
use crate::series::{KlProjection, SeriesKind};

/// All that the stages from the samples to the series can read. While two of these are equal, so
/// are the series, and only the decision needs to be made again. A series that is not made is `None`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MeasurementSettings {
    pub(crate) high_pass_hz: Option<f64>,
    pub(crate) front_end: FrontEndSettings,
    pub(crate) kl_gate: Option<KlGateSettings>,
    pub(crate) average: AveragerSettings,
    pub(crate) st_level: StMeterSettings,
    pub(crate) trend: TrendSettings,
    pub(crate) rms_st: Option<RmsMeterSettings>,
    pub(crate) rms_stt: Option<RmsMeterSettings>,
    pub(crate) kl: Option<KlProjection>,
    pub(crate) shape: Option<ShapeSettings>,
    pub(crate) weighted_st: Option<WeightedStSettings>,
    pub(crate) st_amplitudes: bool,
    pub(crate) t_waves: bool,
}

impl MeasurementSettings {
    pub(crate) fn new(settings: &Settings, needs: &Needs) -> Result<Self, Error> {
        let wants = |kind| needs.series.contains(&kind);
        let rms = |kind, interval| wants(kind).then(|| settings.rms.for_meter(interval));
        Ok(Self {
            high_pass_hz: settings.high_pass_hz,
            front_end: needs.front_end.as_ref().unwrap_or(&settings.front_end).clone(),
            kl_gate: settings.klt.use_gate.then(|| settings.klt.gate.clone()),
            average: settings.average.clone(),
            st_level: settings.st_level.clone(),
            trend: settings.trend.clone(),
            rms_st: rms(SeriesKind::RmsSt, RmsInterval::St).transpose()?,
            rms_stt: rms(SeriesKind::RmsStt, RmsInterval::StT).transpose()?,
            kl: wants(SeriesKind::Kl).then(|| settings.klt.projection()),
            shape: wants(SeriesKind::Shape).then(|| settings.klt.shape.clone()),
            weighted_st: wants(SeriesKind::WeightedSt).then(|| settings.weighted_st.clone()),
            st_amplitudes: wants(SeriesKind::StAmplitudes),
            t_waves: wants(SeriesKind::TWave),
        })
    }
}
