//! Running only the detector again.

use ecg_core::Episode;
use st_detectors::{DeviationDetector, RmsInterval, RmsSettings, detect_rms};

use super::{KlSeries, RmsSeries, rms_episodes, with_st_peaks};
use crate::{Analysis, Detector, Error, Settings};

impl Analysis {
    /// The episodes that other settings would give without edits, from the series at hand.
    ///
    /// That takes a small part of the time of an analysis. It gives `None` if the settings name
    /// another detector or would change its series, as another filter would.
    pub fn episodes_with(&self, settings: &Settings) -> Result<Option<Vec<Episode>>, Error> {
        if behind_series(settings) != behind_series(&self.settings) {
            return Ok(None);
        }
        let rms = |series: &Option<RmsSeries>, interval| {
            let found =
                detect_rms(&series.as_ref()?.beats_uv, self.duration_s, interval, &settings.rms);
            Some(found.map(|found| rms_episodes(&found)))
        };
        let spans = match settings.detector {
            Detector::Deviation => {
                let detector =
                    DeviationDetector::new(&settings.episode_settings(), &settings.deviation)?;
                return Ok(Some(detector.detect(&self.trend)?.episodes));
            }
            Detector::RmsSt => rms(&self.series.rms_st, RmsInterval::St),
            Detector::RmsStt => rms(&self.series.rms_stt, RmsInterval::StT),
            Detector::Kl => self.series.kl.as_ref().map(|kl| {
                Ok(KlSeries::new(kl.direct.clone(), self.duration_s, settings)?.detection.episodes)
            }),
        };
        Ok(spans.transpose()?.map(|spans| with_st_peaks(&spans, &self.leads)))
    }
}

/// The settings, with those that only the chosen detector reads put back to their defaults.
pub(crate) fn behind_series(settings: &Settings) -> Settings {
    let (mut kept, usual) = (settings.clone(), Settings::default());
    match settings.detector {
        Detector::Deviation => {
            (kept.protocol, kept.custom_protocol) = (usual.protocol, None);
            kept.deviation = usual.deviation;
        }
        Detector::RmsSt | Detector::RmsStt => kept.rms = behind_rms_series(&settings.rms),
        Detector::Kl => (kept.kl, kept.klt.adaptive) = (usual.kl, usual.klt.adaptive),
    }
    kept
}

fn behind_rms_series(settings: &RmsSettings) -> RmsSettings {
    let mut kept = RmsSettings::default();
    kept.onset_ms = settings.onset_ms;
    kept.onset_rr_factor = settings.onset_rr_factor;
    kept.template_beats = settings.template_beats;
    kept.st_length_ms = settings.st_length_ms;
    kept.stt_length_ms = settings.stt_length_ms;
    kept
}
