//! The flags that `analyze` and `review` share: how a recording is analysed, and its tables.

use std::path::PathBuf;

use anyhow::Result;
use stwatch::{Analyzer, Batch, Outputs, SeriesKind};

use crate::exit;
use crate::flags::{self, BasisFlag, MethodFlags, ReadFlags};

const SERIES: &[&str] = &["rms-st", "rms-stt", "kl", "shape", "weighted-st"];

#[derive(Debug, Default, clap::Args)]
pub(super) struct AnalysisFlags {
    /// Take one recording's beats from WFDB, ISHNE or EDF+ annotations, or from a NAME.beats.csv
    /// [default: detect them]
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    /// Also write these series of the RMS and KL methods as CSV, separated by commas
    #[arg(long, value_name = "SERIES", value_delimiter = ',', ignore_case = true, value_parser = flags::choice::<SeriesKind>(SERIES))]
    series: Vec<SeriesKind>,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    basis: BasisFlag,
    #[command(flatten)]
    read: ReadFlags,
}

impl AnalysisFlags {
    pub(super) fn analyzer(&self, input_count: usize) -> Result<Analyzer> {
        let settings = self.method.settings()?;
        let analyzer = Analyzer::new(&settings).map_err(exit::usage)?;
        let analyzer = self.series.iter().copied().fold(analyzer, Analyzer::with_series);
        let uses_basis = self.series.contains(&SeriesKind::Kl)
            || settings.detector.series() == Some(SeriesKind::Kl);
        let analyzer = self.basis.apply(analyzer, uses_basis)?;
        if self.beats.is_some() && input_count > 1 {
            return Err(exit::usage("--beats holds the beats of one recording: give one input"));
        }
        let analyzer = analyzer.with_read_settings(&self.read.settings()?);
        Ok(self.beats.iter().fold(analyzer, Analyzer::with_beats_file))
    }

    pub(super) fn outputs(&self) -> Outputs {
        self.series.iter().copied().fold(Outputs::default(), Outputs::with_series)
    }

    /// Keeps the batch from replacing the files that these flags name.
    pub(super) fn protect(&self, batch: Batch) -> Batch {
        self.method.config.iter().chain(&self.basis.basis).fold(batch, Batch::with_protected)
    }
}
