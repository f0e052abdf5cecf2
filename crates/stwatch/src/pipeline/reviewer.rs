//! Keeps what a reviewer needs, and applies their edits.

use ecg_core::{Block, Episode, Error, SampleRate, Trend};

use super::knot_mover::KnotMover;
use super::measurer::Measured;
use super::plan::Plan;
use crate::edits::Fingerprinter;
use crate::review::{AverageKeeper, Review};
use crate::summary::signal_warnings;
use crate::{Analysis, Edits};

/// Follows a recording for its review, and applies its edits.
#[derive(Debug, Clone)]
pub(crate) struct Reviewer {
    edits: Option<Edits>,
    fingerprinter: Fingerprinter,
    averages: Option<AverageKeeper>,
    knot_mover: Option<KnotMover>,
    /// The leads whose knots it has moved.
    moved_leads: Vec<usize>,
}

impl Reviewer {
    /// `None` if the plan asks for neither a review nor edits. `undone_hz` has the high-pass
    /// filter that is undone in each lead.
    pub(crate) fn new(
        plan: &Plan,
        rate: SampleRate,
        undone_hz: &[f64],
    ) -> Result<Option<Self>, Error> {
        let lead_count = undone_hz.len();
        if let Some(edits) = &plan.edits {
            edits.check()?;
            edits.recording.check_lead_count(lead_count)?;
        }
        let knot_mover = KnotMover::new(plan, rate, undone_hz)?;
        Ok((plan.review || plan.edits.is_some()).then(|| Self {
            edits: plan.edits.clone(),
            fingerprinter: Fingerprinter::new(rate, lead_count),
            averages: plan.review.then(|| AverageKeeper::new(lead_count)),
            knot_mover,
            moved_leads: Vec::new(),
        }))
    }

    /// The same for a trend that was measured elsewhere, whose levels then identify the recording.
    pub(crate) fn of_trend(plan: &Plan, trend: &Trend) -> Result<Option<Self>, Error> {
        let rate = SampleRate::from_hz(Trend::STEP_S.recip())?;
        let Some(mut reviewer) = Self::new(plan, rate, &vec![0.0; trend.lead_count()])? else {
            return Ok(None);
        };
        let levels_uv = trend.leads().map(|lead| lead.iter().map(|own| own.level_uv).collect());
        reviewer.fingerprinter.push(&Block::from_leads(levels_uv.collect())?);
        Ok(Some(reviewer))
    }

    /// Takes a block, and what it made final.
    pub(crate) fn push(&mut self, block: &Block, step: &Measured) -> Result<(), Error> {
        self.fingerprinter.push(block);
        if let Some(averages) = &mut self.averages {
            averages.push(&step.averages, &step.measurements);
        }
        self.knot_mover.iter_mut().try_for_each(|mover| mover.push(block))
    }

    /// Moves the reviewer's knots onto the levels of the finished `trend`, if they need that.
    pub(crate) fn move_knots(&mut self, trend: &Trend) -> Result<(), Error> {
        if let Some((mover, edits)) = self.knot_mover.take().zip(self.edits.as_mut()) {
            self.moved_leads = mover.finish(trend, edits)?;
        }
        Ok(())
    }

    pub(crate) fn edits(&self) -> Option<&Edits> {
        self.edits.as_ref()
    }

    /// Checks that the edits are this recording's, and applies their decisions on episodes.
    pub(crate) fn finish(mut self, last: &Measured, analysis: &mut Analysis) -> Result<(), Error> {
        self.push(&Block::default(), last)?;
        let mut recording = self.fingerprinter.finish();
        if let Some(file) = &analysis.source {
            recording.describe(file);
        }
        let mut edits = self.edits.unwrap_or_else(|| Edits::new(recording.clone()));
        edits.recording.check_same(&recording)?;
        edits.recording.rename_as(&recording);
        let detected = apply_decisions(&mut edits, &self.moved_leads, analysis);
        analysis.review = self.averages.map(|kept| Review {
            edits,
            detected,
            average_beats: kept.finish(),
            notes: Vec::new(),
            file: None,
        });
        Ok(())
    }
}

/// The last step of an analysis with edits. It gives the episodes from before the decisions.
pub(super) fn apply_decisions(
    edits: &mut Edits,
    moved_leads: &[usize],
    analysis: &mut Analysis,
) -> Vec<Episode> {
    let (detected, lasting) = (analysis.episodes.clone(), analysis.warnings.len());
    analysis.edited = !edits.is_empty();
    if analysis.edited {
        edits.decide(analysis);
    } else {
        (analysis.origin.notes, analysis.origin.progress) = Default::default();
    }
    let undone_hz = analysis.undone_high_pass_hz();
    let is_any = undone_hz.iter().any(|&hz| hz > 0.0);
    edits.undone_high_pass_hz = if is_any { undone_hz } else { Vec::new() };
    for &lead in moved_leads {
        analysis.warnings.push(format!(
            "the edited reference of lead {} was drawn with the recorder's high-pass filter \
             treated otherwise, so its knots were moved with the ST level; check them",
            analysis.file_lead(lead)
        ));
    }
    analysis.origin.passing_warnings =
        [&signal_warnings(analysis), &analysis.warnings[lasting..]].concat();
    detected
}
