//! The flags that say what a review page shows.

use stwatch::{Analyzer, Batch, Outputs};

#[derive(Debug, Default, clap::Args)]
#[group(id = "page")]
pub(super) struct PageFlags {
    /// Show on the page the reference annotations with this extension, such as atr, and mark
    /// misses and false detections
    #[arg(long, value_name = "EXT", help_heading = "Review")]
    pub(super) compare: Option<String>,
}

impl PageFlags {
    pub(super) fn prepare(&self, analyzer: Analyzer) -> Analyzer {
        analyzer.with_review()
    }

    /// Has the batch write `outputs` and the page, and protect the files that the page reads.
    pub(super) fn attach(&self, batch: Batch, outputs: Outputs) -> Batch {
        let compare = self.compare.as_deref();
        let batch = batch.with_outputs(st_report::add_page(outputs, compare));
        compare.into_iter().fold(batch, Batch::with_companion)
    }
}
