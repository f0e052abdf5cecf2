//! The uses of the KL transform besides its detector.

mod angioplasty;
mod salvos;
mod train;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use stwatch::papers::KlSeries;
use stwatch::{Analysis, Analyzer, Detector, SeriesKind};

use crate::exit;
use crate::flags::{self, BasisFlag, HighPassFlag, ReadFlags};

/// Train a Karhunen-Loève basis, find salvos of episodes, or follow an angioplasty
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Train(train::Args),
    Salvos(salvos::Args),
    Angioplasty(angioplasty::Args),
}

const EXAMPLES: &str = "\
Examples:
  stwatch klt train qtdb --out basis.json
  stwatch klt salvos edb/e0103
  stwatch klt angioplasty xyz.hea --inflation 0-300 --recovery 300-600";

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    match args.command {
        Command::Train(args) => train::run(args),
        Command::Salvos(args) => salvos::run(args),
        Command::Angioplasty(args) => angioplasty::run(args),
    }
}

/// How recordings become clean beats.
#[derive(Debug, clap::Args)]
struct BeatFlags {
    /// A settings file, as `stwatch config` prints it or any part of that
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    high_pass: HighPassFlag,
}

impl BeatFlags {
    /// No episodes are wanted here, so the file's detector does not choose the front end.
    fn analyzer(&self) -> Result<Analyzer> {
        let mut settings = self.high_pass.apply(flags::settings(self.config.as_deref())?)?;
        settings.detector = Detector::Deviation;
        let analyzer = Analyzer::new(&settings).map_err(exit::usage)?;
        Ok(analyzer.with_read_settings(&self.read.settings()?))
    }

    fn kl_analyzer(&self, basis: &BasisFlag) -> Result<Analyzer> {
        basis.apply(self.analyzer()?.with_series(SeriesKind::Kl), true)
    }
}

/// Analyses a recording, and tells its warnings.
fn analyze(analyzer: &Analyzer, input: &Path) -> Result<Analysis> {
    let analysis = analyzer.file(input)?;
    exit::warnings(input, &analysis.warnings);
    Ok(analysis)
}

fn coefficients(analysis: &Analysis) -> Result<&KlSeries> {
    let kl = analysis.series.kl.as_ref();
    kl.filter(|kl| !kl.direct.is_empty()).context("the recording has no clean beat")
}
