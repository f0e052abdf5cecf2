//! What is to be done with one recording.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use ecg_core::{Beat, BeatWindow, Error};
use ecg_klt::Basis;
use st_detectors::DeviationDetector;
use st_measure::PointKnot;

use crate::detect::EpisodeDetector;
use crate::edits::Edits;
use crate::series::SeriesKind;
use crate::settings::{MeasurementSettings, Settings};
use crate::stages::{OwnKinds, OwnStages, Shared};

#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub(crate) settings: Settings,
    pub(crate) stages: OwnStages,
    pub(crate) beats: Option<Vec<Beat>>,
    pub(crate) edits: Option<Edits>,
    pub(crate) review: bool,
    /// Those that were asked for besides the detector's.
    pub(crate) series: BTreeSet<SeriesKind>,
    pub(crate) basis: Option<Basis>,
    /// Those beside the caller's.
    pub(crate) spare_threads: usize,
}

impl Plan {
    pub(crate) fn threads(&self) -> usize {
        1 + self.spare_threads
    }

    /// The user's detector, or else the one that the settings name; `None` if it is left out.
    pub(crate) fn detector(&self) -> Option<Shared<dyn EpisodeDetector>> {
        match self.stages.detector {
            Some(_) => self.stages.own_detector(),
            None => Some(Shared::new(Arc::from(self.settings.detector.with(&self.settings)))),
        }
    }

    pub(crate) fn measurement(&self) -> Result<MeasurementSettings, Error> {
        let mut needs = self.detector().map(|detector| detector.needs()).unwrap_or_default();
        needs.series.extend(&self.series);
        MeasurementSettings::new(&self.settings, &needs)
    }

    /// The stage that finds the reference and the events, whichever detector follows.
    pub(crate) fn deviation_detector(&self) -> Result<DeviationDetector, Error> {
        let protocol = self.settings.episode_settings();
        let detector = DeviationDetector::new(&protocol, &self.settings.deviation)?
            .with_threads(self.threads());
        Ok(match &self.stages.kinds {
            Some(OwnKinds::Model(model)) => detector.with_kind_model(model),
            _ => detector,
        })
    }

    /// The clean beats, less what a reviewer has marked as unusable.
    pub(crate) fn usable_beats<'a>(&self, windows: &'a [BeatWindow]) -> Cow<'a, [BeatWindow]> {
        self.edits.as_ref().map_or(Cow::Borrowed(windows), |edits| edits.usable_beats(windows))
    }

    /// The isoelectric and J points that a reviewer has set.
    pub(crate) fn points(&self) -> &[PointKnot] {
        self.edits.as_ref().map_or(&[], |edits| &edits.points)
    }
}
