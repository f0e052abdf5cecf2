//! A user's detector that follows one lead's deviation as it arrives.

use std::fmt;
use std::panic::AssertUnwindSafe;

use dyn_clone::DynClone;
use ecg_core::{Error, Stage};
use st_detectors::EpisodeUpdate;

use super::{Detection, EpisodeDetector, Measurements};

/// Such a [`Stage`], in the form that a trait object needs.
trait DeviationStage: DynClone + Send + Sync {
    fn take(&mut self, points: &[(f64, f32)], out: &mut Vec<EpisodeUpdate>) -> Result<(), Error>;
    fn end(self: Box<Self>, out: &mut Vec<EpisodeUpdate>) -> Result<(), Error>;
}

impl<S> DeviationStage for S
where
    S: Stage<Input = [(f64, f32)], Output = Vec<EpisodeUpdate>> + Clone + Send + Sync,
{
    fn take(&mut self, points: &[(f64, f32)], out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        self.push(points, out)
    }

    fn end(self: Box<Self>, out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        self.finish(out)
    }
}

/// One copy of the user's stage.
pub(crate) struct Tracker(AssertUnwindSafe<Box<dyn DeviationStage>>);

impl Tracker {
    pub(crate) fn new(
        stage: impl Stage<Input = [(f64, f32)], Output = Vec<EpisodeUpdate>>
        + Clone
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self(AssertUnwindSafe(Box::new(stage)))
    }
}

impl Stage for Tracker {
    type Input = [(f64, f32)];
    type Output = Vec<EpisodeUpdate>;

    fn push(&mut self, points: &[(f64, f32)], out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        DeviationStage::take(&mut **self.0, points, out)
    }

    fn finish(self, out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        self.0.0.end(out)
    }
}

impl Clone for Tracker {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(dyn_clone::clone_box(&**self.0)))
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tracker")
    }
}

/// Runs a copy of a tracker over each lead of a whole recording.
pub(crate) struct CausalDetector {
    pub(crate) name: String,
    pub(crate) tracker: Tracker,
}

impl EpisodeDetector for CausalDetector {
    fn name(&self) -> &str {
        &self.name
    }

    fn detect(&self, measured: &Measurements) -> Result<Detection, Error> {
        let mut episodes = Vec::new();
        for (lead, series) in measured.leads.iter().enumerate() {
            let points: Vec<_> = series.deviation_uv.iter().collect();
            for update in self.tracker.clone().run(&points)? {
                if let EpisodeUpdate::Ended(episode) = update {
                    episodes.push(episode.with_lead(lead));
                }
            }
        }
        Ok(Detection::new(episodes))
    }
}
