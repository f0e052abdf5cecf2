//! What an analysis keeps for a reviewer: average beats, and the way back to its file.

mod averages;
mod file;

use ecg_core::{Block, Episode, Error, SampleRate};

pub use averages::{AverageBeat, AverageLead};
pub use file::ReviewedFile;

use crate::edits::Fingerprinter;
use crate::measurer::Measured;
use crate::{Analysis, Analyzer, Edits};
use averages::AverageKeeper;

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
}

impl Reviewer {
    /// `None` if the analyzer asks for neither a review nor edits.
    pub(crate) fn new(
        analyzer: &Analyzer,
        rate: SampleRate,
        lead_count: usize,
    ) -> Result<Option<Self>, Error> {
        if let Some(edits) = &analyzer.edits {
            edits.check()?;
            edits.recording.check_lead_count(lead_count)?;
        }
        Ok((analyzer.review || analyzer.edits.is_some()).then(|| Self {
            edits: analyzer.edits.clone(),
            fingerprinter: Fingerprinter::new(rate, lead_count),
            averages: analyzer.review.then(|| AverageKeeper::new(lead_count)),
        }))
    }

    /// Takes a block, and what it made final.
    pub(crate) fn push(&mut self, block: &Block, step: &Measured) {
        self.fingerprinter.push(block);
        if let Some(averages) = &mut self.averages {
            averages.push(&step.averages, &step.measurements);
        }
    }

    /// Checks that the edits are this recording's, and applies their decisions on episodes.
    pub(crate) fn finish(mut self, last: &Measured, analysis: &mut Analysis) -> Result<(), Error> {
        self.push(&Block::default(), last);
        let mut recording = self.fingerprinter.finish();
        if let Some(file) = &analysis.source {
            recording.describe(file);
        }
        let detected = analysis.episodes.clone();
        let edits = match self.edits {
            None => Edits::new(recording),
            Some(mut edits) => {
                edits.recording.check_same(&recording)?;
                edits.recording.rename_as(&recording);
                edits.decide(analysis);
                analysis.edited = !edits.is_empty();
                edits
            }
        };
        analysis.review = self.averages.map(|kept| Review {
            edits,
            detected,
            average_beats: kept.finish(),
            file: None,
        });
        Ok(())
    }
}
