//! From a recording's series to its reference, events and episodes.

use ecg_core::{Episode, Error};

use super::plan::Plan;
use super::reviewer::Reviewer;
use crate::Edits;
use crate::analysis::{Analysis, complete_episodes};
use crate::detect::{Detection, Measurements};

impl Plan {
    /// Fills in the results of an analysis that has its trend and series.
    pub(super) fn decide(
        &self,
        analysis: &mut Analysis,
        mut reviewer: Option<&mut Reviewer>,
    ) -> Result<(), Error> {
        reviewer.iter_mut().try_for_each(|reviewer| reviewer.move_knots(&analysis.trend))?;
        // After the reviewer's knots, which move by the difference of two unfiltered trends.
        self.stages.filter_trend(&mut analysis.trend)?;
        self.decide_on_filtered(analysis, reviewer.and_then(|reviewer| reviewer.edits()))
    }

    /// The part of [`decide`](Self::decide) that other edits need again.
    pub(super) fn decide_on_filtered(
        &self,
        analysis: &mut Analysis,
        edits: Option<&Edits>,
    ) -> Result<(), Error> {
        if let Some(edits) = edits.filter(|edits| !edits.unusable.is_empty()) {
            let usable = edits.usable_trend(&analysis.trend)?;
            analysis.origin.whole_trend =
                Some(std::mem::replace(&mut analysis.trend, usable).into());
        }
        let detector = edits.iter().fold(self.deviation_detector()?, |own, edits| edits.guide(own));
        let mut found = detector.detect(&analysis.trend)?;
        edits.iter().for_each(|edits| edits.name_unusable(&mut found.events));
        (analysis.leads, analysis.events) = (found.leads, found.events);
        (analysis.families, analysis.origin.protocol_episodes) = (found.families, found.episodes);
        analysis.origin.global_references =
            edits.map(|edits| edits.global_references.clone()).unwrap_or_default();
        analysis.detect_t_waves()?;
        let (measured, has_same_kinds) = (analysis.measurements(), !self.stages.has_classifier());
        let classified = if has_same_kinds { measured.protocol_episodes } else { &[] };
        let detection = self.detect(&measured, classified)?;
        analysis.take_detection(detection);
        Ok(())
    }

    /// Runs the detector, and gives its episodes their order, peaks and kinds.
    /// If it finds just those that are `classified` already, that is not done again.
    pub(super) fn detect(
        &self,
        measured: &Measurements,
        classified: &[Episode],
    ) -> Result<Option<Detection>, Error> {
        let Some(detector) = self.detector() else { return Ok(None) };
        let mut found = detector.detect(measured)?;
        complete_episodes(&mut found.episodes, measured.leads, measured.duration_s).map_err(
            |error| Error::input(format!("the detector {:?}: {error}", detector.name())),
        )?;
        found.needs_kinds |= self.stages.kinds.is_some();
        let kind = |own: &Episode| self.stages.assess(measured.trend, measured.leads, own).kind;
        if found.needs_kinds && found.episodes != classified {
            found.episodes.iter_mut().for_each(|episode| episode.kind = kind(episode));
        }
        Ok(Some(found))
    }
}
