//! The detector of Laguna et al. (1996).

use ecg_core::Error;
use st_detectors::KlSettings;

use super::{Detection, DetectionFunction, EpisodeDetector, Measurements, Needs, asked_for};
use crate::series::{KltSettings, SeriesKind, adapt_and_detect};

pub(crate) struct Kl {
    pub(crate) transform: KltSettings,
    pub(crate) settings: KlSettings,
}

impl EpisodeDetector for Kl {
    fn name(&self) -> &str {
        "kl"
    }

    fn needs(&self) -> Needs {
        Needs::default().with_series(SeriesKind::Kl)
    }

    fn detect(&self, measured: &Measurements) -> Result<Detection, Error> {
        let direct = &asked_for(&measured.series.kl)?.direct;
        let (_, found) =
            adapt_and_detect(direct, measured.duration_s, &self.transform, &self.settings)?;
        let function =
            DetectionFunction::new("KL change", found.decisive_uv, self.settings.threshold_uv);
        Ok(Detection::of_all_leads(found.episodes).with_function(function))
    }
}
