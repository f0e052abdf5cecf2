//! The flags that `analyze` and `review` share: how a recording is analysed, and its tables.

use std::path::PathBuf;

use anyhow::Result;
use stwatch::{Analyzer, Batch, Detector, Outputs, SeriesKind, Summary};

use crate::exit;
use crate::flags::{self, BasisFlag, MethodFlags, ReadFlags};

const SERIES: &[&str] =
    &["rms-st", "rms-stt", "kl", "shape", "weighted-st", "st-amplitudes", "t-wave"];

#[derive(Debug, Default, clap::Args)]
pub(super) struct AnalysisFlags {
    /// Take one recording's beats from WFDB, ISHNE or EDF+ annotations, or from a NAME.beats.csv
    /// [default: detect them]
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    /// Also write these series of the papers' methods as CSV, separated by commas
    #[arg(long, value_name = "SERIES", value_delimiter = ',', ignore_case = true, value_parser = flags::choice::<SeriesKind>(SERIES))]
    series: Vec<SeriesKind>,
    /// Also find T-wave episodes, as the European ST-T Database defines them
    #[arg(long)]
    t_waves: bool,
    /// Also write NAME.sta, .stb or .stc, by the protocol, and NAME.stf, as the Long-Term ST
    /// Database has them
    #[arg(long)]
    long_term_st: bool,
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
        let analyzer = self.series().fold(analyzer, Analyzer::with_series);
        let is_standard =
            settings.detector == Detector::Deviation && settings.custom_protocol.is_none();
        if self.long_term_st && !is_standard {
            return Err(exit::usage(
                "--long-term-st needs the deviation detector, and protocol a, b or c",
            ));
        }
        let uses_basis = self.series.contains(&SeriesKind::Kl)
            || settings.detector.series() == Some(SeriesKind::Kl);
        let analyzer = self.basis.apply(analyzer, uses_basis)?;
        if self.beats.is_some() && input_count > 1 {
            return Err(exit::usage("--beats holds the beats of one recording: give one input"));
        }
        let analyzer = analyzer.with_read_settings(&self.read.settings()?);
        Ok(self.beats.iter().fold(analyzer, Analyzer::with_beats_file))
    }

    fn series(&self) -> impl Iterator<Item = SeriesKind> {
        self.series.iter().copied().chain(self.t_waves.then_some(SeriesKind::TWave))
    }

    pub(super) fn outputs(&self) -> Result<Outputs> {
        let outputs = self.series().fold(Outputs::default(), Outputs::with_series);
        let protocol = self.method.settings()?.protocol;
        Ok(if self.long_term_st { outputs.with_long_term_st(protocol) } else { outputs })
    }

    /// What the files of a recording cannot hold.
    pub(super) fn warning(&self, summary: &Summary) -> Option<String> {
        let count = summary.findings.episode_counts.filter(|_| self.long_term_st)?.unclassified;
        (count > 0).then(|| {
            format!(
                "the Long-Term ST Database has no unclassified episodes, so other programs will read \
                 {count} as ischemic; give each a kind in a review"
            )
        })
    }

    /// Keeps the batch from replacing the files that these flags name, or labels beside a recording.
    pub(super) fn protect(&self, batch: Batch) -> Batch {
        let labels = ["sta", "stb", "stc", "stf"].into_iter().filter(|_| self.long_term_st);
        let batch = labels.fold(batch, Batch::with_companion);
        self.method.config.iter().chain(&self.basis.basis).fold(batch, Batch::with_protected)
    }
}
