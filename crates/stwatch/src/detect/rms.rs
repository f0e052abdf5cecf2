//! The detectors of García et al. (2000).

use ecg_core::Error;
use ecg_preproc::FrontEndSettings;
use st_detectors::{RmsInterval, RmsSettings, detect_rms};

use super::{Detection, DetectionFunction, EpisodeDetector, Measurements, Needs, asked_for};
use crate::series::SeriesKind;

pub(crate) struct Rms {
    pub(crate) interval: RmsInterval,
    pub(crate) front_end: FrontEndSettings,
    pub(crate) settings: RmsSettings,
}

impl Rms {
    fn is_of_st(&self) -> bool {
        self.interval == RmsInterval::St
    }
}

impl EpisodeDetector for Rms {
    fn name(&self) -> &str {
        if self.is_of_st() { "rms-st" } else { "rms-stt" }
    }

    fn needs(&self) -> Needs {
        let kind = if self.is_of_st() { SeriesKind::RmsSt } else { SeriesKind::RmsStt };
        Needs::default().with_series(kind).with_front_end(&self.front_end)
    }

    fn detect(&self, measured: &Measurements) -> Result<Detection, Error> {
        let (series, name) = match self.is_of_st() {
            true => (&measured.series.rms_st, "ST RMS difference"),
            false => (&measured.series.rms_stt, "ST-T RMS difference"),
        };
        let beats_uv = &asked_for(series)?.beats_uv;
        let found = detect_rms(beats_uv, measured.duration_s, self.interval, &self.settings)?;
        let detection = Detection::of_all_leads(found.episodes.iter().map(|own| own.episode));
        Ok(detection.with_function(DetectionFunction {
            name,
            values_uv: found.rms_uv,
            threshold_uv: found.threshold_uv,
            baseline_uv: Some(found.baseline_uv),
        }))
    }
}
