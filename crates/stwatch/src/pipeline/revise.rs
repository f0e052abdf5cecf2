//! Applying other edits without measuring again.

use std::sync::Arc;

use super::plan::Plan;
use super::reviewer::apply_decisions;
use crate::series::PaperSeries;
use crate::summary::signal_warnings;
use crate::{Analysis, Edits, Error};

impl Analysis {
    /// The analysis that these edits would give in place of its own, from the series at hand.
    ///
    /// That takes a small part of the time of an analysis. It gives `None` if there is no
    /// [review](Self::review), or if the signal must be measured again: for other measuring points,
    /// for knots that were drawn with another filter undone, and for other unusable stretches where
    /// [series](Self::series) were taken from the beats.
    pub fn revised(&self, edits: &Edits) -> Result<Option<Self>, Error> {
        let Some(old) = self.review.as_ref().map(|review| &review.edits) else { return Ok(None) };
        edits.check()?;
        edits.recording.check_same(&old.recording)?;
        if edits.points != old.points
            || (edits.undone_high_pass_hz != old.undone_high_pass_hz
                && !edits.references.is_empty())
            || (edits.unusable != old.unusable && self.series != PaperSeries::default())
            || self.has_given_episodes()
        {
            return Ok(None);
        }
        let (settings, stages) = (self.settings.clone(), self.origin.stages.clone());
        let plan = Plan { settings, stages, ..Plan::default() };
        let (mut revised, mut edits) = (self.clone(), edits.clone());
        if let Some(whole) = revised.origin.whole_trend.take() {
            revised.trend = Arc::unwrap_or_clone(whole);
        }
        edits.recording.rename_as(&old.recording);
        revised.warnings.retain(|warning| !self.origin.passing_warnings.contains(warning));
        plan.decide_on_filtered(&mut revised, Some(&edits))?;
        revised.warnings.extend(signal_warnings(&revised));
        let detected = apply_decisions(&mut edits, &[], &mut revised);
        if let Some(review) = &mut revised.review {
            (review.edits, review.detected) = (edits, detected);
        }
        Ok(Some(revised))
    }
}
