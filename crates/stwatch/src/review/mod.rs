//! What an analysis keeps for a reviewer: average beats, and the way back to its file.

mod averages;
mod file;
mod knot_mover;

use ecg_core::{Block, Episode, EpisodeKind, Error, SampleRate, Trend};
use st_detectors::DeviationDetector;

pub use averages::{AverageBeat, AverageLead};
pub use file::ReviewedFile;

use crate::edits::Fingerprinter;
use crate::measurer::Measured;
use crate::{Analysis, Analyzer, Edits};
use averages::AverageKeeper;
use knot_mover::KnotMover;

/// What a reviewer needs besides the results. See [`Analyzer::with_review`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Review {
    /// The edits in force, to which further ones are added; empty if none were given. Each
    /// decision that applies names its episode by the limits in [`detected`](Self::detected).
    pub edits: Edits,
    /// The episodes before the reviewer's decisions on them, by start time.
    pub detected: Vec<Episode>,
    /// An average beat about every 12 s, in time order. They lie further apart where more than
    /// 32 MB would be needed, as for a week of two leads.
    pub average_beats: Vec<AverageBeat>,
    /// The file that was analysed, if there is one.
    pub file: Option<ReviewedFile>,
}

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
    /// `None` if the analyzer asks for neither a review nor edits. `undone_hz` has the high-pass
    /// filter that is undone in each lead.
    pub(crate) fn new(
        analyzer: &Analyzer,
        rate: SampleRate,
        undone_hz: &[f64],
    ) -> Result<Option<Self>, Error> {
        let lead_count = undone_hz.len();
        if let Some(edits) = &analyzer.edits {
            edits.check()?;
            edits.recording.check_lead_count(lead_count)?;
        }
        let knot_mover = KnotMover::new(analyzer, rate, undone_hz)?;
        Ok((analyzer.review || analyzer.edits.is_some()).then(|| Self {
            edits: analyzer.edits.clone(),
            fingerprinter: Fingerprinter::new(rate, lead_count),
            averages: analyzer.review.then(|| AverageKeeper::new(lead_count)),
            knot_mover,
            moved_leads: Vec::new(),
        }))
    }

    /// Takes a block, and what it made final.
    pub(crate) fn push(&mut self, block: &Block, step: &Measured) -> Result<(), Error> {
        self.fingerprinter.push(block);
        if let Some(averages) = &mut self.averages {
            averages.push(&step.averages, &step.measurements);
        }
        self.knot_mover.iter_mut().try_for_each(|mover| mover.push(block))
    }

    /// The same detector with the reviewer's shifts and references, for the finished `trend`.
    pub(crate) fn guide(
        &mut self,
        detector: DeviationDetector,
        trend: &Trend,
    ) -> Result<DeviationDetector, Error> {
        let Some(edits) = &mut self.edits else { return Ok(detector) };
        if let Some(mover) = self.knot_mover.take() {
            self.moved_leads = mover.finish(trend, edits)?;
        }
        Ok(edits.guide(detector))
    }

    /// Checks that the edits are this recording's, and applies their decisions on episodes.
    pub(crate) fn finish(mut self, last: &Measured, analysis: &mut Analysis) -> Result<(), Error> {
        self.push(&Block::default(), last)?;
        let mut recording = self.fingerprinter.finish();
        if let Some(file) = &analysis.source {
            recording.describe(file);
        }
        let detected = analysis.episodes.clone();
        let mut edits = match self.edits {
            None => Edits::new(recording),
            Some(mut edits) => {
                edits.recording.check_same(&recording)?;
                edits.recording.rename_as(&recording);
                edits.decide(analysis);
                keep_own_doubts(analysis, &detected);
                analysis.edited = !edits.is_empty();
                edits
            }
        };
        let undone_hz = analysis.undone_high_pass_hz();
        let is_any = undone_hz.iter().any(|&hz| hz > 0.0);
        edits.undone_high_pass_hz = if is_any { undone_hz } else { Vec::new() };
        for lead in self.moved_leads {
            analysis.warnings.push(format!(
                "the edited reference of lead {} was drawn with the recorder's high-pass filter \
                 treated otherwise, so its knots were moved with the ST level; check them",
                analysis.file_lead(lead)
            ));
        }
        analysis.review = self.averages.map(|kept| Review {
            edits,
            detected,
            average_beats: kept.finish(),
            file: None,
        });
        Ok(())
    }
}

/// A doubt must not pass for the reason why a reviewer left an episode without a kind.
fn keep_own_doubts(analysis: &mut Analysis, detected: &[Episode]) {
    for (episode, assessment) in analysis.episodes.iter().zip(&mut analysis.assessments) {
        let was_in_doubt = detected.iter().any(|found| {
            found.kind == EpisodeKind::Unclassified
                && found.lead == episode.lead
                && found.overlap_s(episode) > 0.0
        });
        assessment.doubt = assessment.doubt.filter(|_| was_in_doubt);
    }
}
