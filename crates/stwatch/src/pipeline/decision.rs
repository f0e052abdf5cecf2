//! From a recording's series to its reference, events and episodes.

use ecg_core::{Episode, Error};

use super::plan::Plan;
use super::reviewer::Reviewer;
use crate::analysis::{Analysis, complete_episodes};
use crate::detect::{Detection, Measurements};

impl Plan {
    /// Fills in the results of an analysis that has its trend and series.
    pub(super) fn decide(
        &self,
        analysis: &mut Analysis,
        reviewer: Option<&mut Reviewer>,
    ) -> Result<(), Error> {
        let mut detector = self.deviation_detector()?;
        if let Some(reviewer) = reviewer {
            detector = reviewer.guide(detector, &analysis.trend)?;
        }
        // After the reviewer's knots, which move by the difference of two unfiltered trends.
        self.stages.filter_trend(&mut analysis.trend)?;
        let found = detector.detect(&analysis.trend)?;
        (analysis.leads, analysis.events) = (found.leads, found.events);
        (analysis.families, analysis.origin.protocol_episodes) = (found.families, found.episodes);
        let detection = self.detect(&analysis.measurements())?;
        analysis.take_detection(detection);
        Ok(())
    }

    /// Runs the detector, and gives its episodes their order, peaks and kinds.
    pub(super) fn detect(&self, measured: &Measurements) -> Result<Option<Detection>, Error> {
        let Some(detector) = self.detector() else { return Ok(None) };
        let mut found = detector.detect(measured)?;
        complete_episodes(&mut found.episodes, measured.leads, measured.duration_s).map_err(
            |error| Error::input(format!("the detector {:?}: {error}", detector.name())),
        )?;
        found.needs_kinds |= self.stages.kinds.is_some();
        let kind = |own: &Episode| self.stages.assess(measured.trend, measured.leads, own).kind;
        if found.needs_kinds {
            found.episodes.iter_mut().for_each(|episode| episode.kind = kind(episode));
        }
        Ok(Some(found))
    }
}
