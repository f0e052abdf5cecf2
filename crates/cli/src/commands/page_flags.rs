//! The flags that say what a review page shows.

use stwatch::{Analyzer, Batch, Outputs};

#[derive(Debug, Default, clap::Args)]
#[group(id = "page", multiple = true)]
pub(super) struct PageFlags {
    /// Show on the page the reference annotations with this extension, such as atr, and mark
    /// misses and false detections
    #[arg(long, value_name = "EXT", help_heading = "Review")]
    pub(super) compare: Option<String>,
    /// Put the recording's own notes into NAME.html, though they can name the patient: those of an
    /// EDF+ file, and the WFDB comments in the file with the extension EXT [default: atr]
    #[arg(long, value_name = "EXT", num_args = 0..=1, require_equals = true, default_missing_value = "atr", help_heading = "Review")]
    notes: Option<String>,
}

impl PageFlags {
    pub(super) fn prepare(&self, analyzer: Analyzer) -> Analyzer {
        self.notes.as_deref().into_iter().fold(analyzer.with_review(), Analyzer::with_notes)
    }

    /// Has the batch write `outputs` and the page, and protect the files that the page reads.
    pub(super) fn attach(&self, batch: Batch, outputs: Outputs) -> Batch {
        let compare = self.compare.as_deref();
        let batch = batch.with_outputs(st_report::add_page(outputs, compare));
        compare.into_iter().chain(self.notes.as_deref()).fold(batch, Batch::with_companion)
    }
}
