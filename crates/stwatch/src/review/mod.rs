//! What an analysis keeps for a reviewer: average beats, and the way back to its file.

mod averages;
mod file;

use ecg_core::Episode;
use ecg_io::Note;

pub(crate) use averages::AverageKeeper;
pub use averages::{AverageBeat, AverageLead};
pub use file::ReviewedFile;

use crate::Edits;

/// What a reviewer needs besides the results. See [`Analyzer::with_review`](crate::Analyzer::with_review).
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
    /// The file's own notes, if [`Analyzer::with_notes`](crate::Analyzer::with_notes) asked.
    pub notes: Vec<Note>,
    /// The file that was analysed, if there is one.
    pub file: Option<ReviewedFile>,
}
