//! The flags of `analyze` that concern the review page and its edits.

use std::path::PathBuf;

use anyhow::Result;
use stwatch::{Analyzer, Batch, Edits, Outputs};

use crate::exit;

#[derive(Debug, Default, clap::Args)]
pub(super) struct ReviewFlags {
    /// Do not write the review page, NAME.html
    #[arg(long, help_heading = "Review")]
    no_report: bool,
    /// Apply the edits that were saved from one recording's review page
    #[arg(long, value_name = "FILE", help_heading = "Review")]
    edits: Option<PathBuf>,
    /// Show on the page the reference annotations with this extension, such as atr, and mark
    /// misses and false detections
    #[arg(long, value_name = "EXT", conflicts_with = "no_report", help_heading = "Review")]
    compare: Option<String>,
}

impl ReviewFlags {
    pub(super) fn prepare(&self, analyzer: Analyzer, input_count: usize) -> Result<Analyzer> {
        let analyzer = if self.no_report { analyzer } else { analyzer.with_review() };
        match &self.edits {
            None => Ok(analyzer),
            Some(_) if input_count > 1 => {
                Err(exit::usage("--edits holds the edits of one recording: give one input"))
            }
            Some(path) => Ok(analyzer.with_edits(&Edits::read(path)?)),
        }
    }

    /// Has the batch write `outputs` and the page, and protect the files that these flags name.
    pub(super) fn attach(&self, batch: Batch, outputs: Outputs) -> Batch {
        let compare = self.compare.as_deref();
        let outputs = if self.no_report { outputs } else { st_report::add_page(outputs, compare) };
        let batch = compare.into_iter().fold(batch.with_outputs(outputs), Batch::with_companion);
        self.edits.iter().fold(batch, Batch::with_protected)
    }
}
