use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use st_report::Figure;
use stwatch::BasisTrainer;
use stwatch::io::terminal_text;
use stwatch::klt::{Basis, Covariance, Pattern, Scaling};

use super::BeatFlags;
use crate::commands::svg::SvgFlag;
use crate::table::{Table, percent};
use crate::{exit, flags};

/// Train a KL basis on the clean beats of recordings, for `--basis`
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Recordings, folders of them, or RECORDS lists
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file for the basis
    #[arg(long, value_name = "FILE", default_value = "basis.json")]
    out: PathBuf,
    /// The stretch of each beat
    #[arg(long, value_enum, ignore_case = true, default_value = "st-t")]
    pattern: Stretch,
    /// The start of the stretch, in ms from the fiducial point [default: the pattern's]
    #[arg(long, value_name = "MS", allow_negative_numbers = true)]
    start_ms: Option<f64>,
    /// The length of the stretch, in ms [default: the pattern's]
    #[arg(long, value_name = "MS")]
    length_ms: Option<f64>,
    /// The number of vectors to keep
    #[arg(long, value_name = "N", default_value_t = 8)]
    vectors: usize,
    /// Let large beats weigh more, instead of scaling each to unit energy
    #[arg(long)]
    unscaled: bool,
    #[command(flatten)]
    svg: SvgFlag,
    #[command(flatten)]
    beats: BeatFlags,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Stretch {
    /// The ST-T complex: 600 ms from 84 ms
    StT,
    /// The same, corrected for heart rate
    StTBazett,
    /// The ST segment: 128 ms from 40 ms
    St,
    /// The QRS complex: 128 ms from -96 ms
    Qrs,
}

const EXAMPLES: &str = "\
Examples:
  stwatch klt train qtdb/RECORDS --out basis.json
  stwatch analyze edb/e0103 --detector kl --basis basis.json";

impl Args {
    fn trainer(&self) -> Result<BasisTrainer> {
        let mut pattern = match self.pattern {
            Stretch::StT => Pattern::ST_T,
            Stretch::StTBazett => Pattern::ST_T_BAZETT,
            Stretch::St => Pattern::ST,
            Stretch::Qrs => Pattern::QRS,
        };
        pattern.start_ms = self.start_ms.unwrap_or(pattern.start_ms);
        pattern.length_ms = self.length_ms.unwrap_or(pattern.length_ms);
        let scaling = if self.unscaled { Scaling::Unscaled } else { Scaling::UnitEnergy };
        let covariance = Covariance::of_pattern(&pattern, scaling).map_err(exit::usage)?;
        let (vectors, most) = (self.vectors, pattern.sample_count());
        if !(1..=most).contains(&vectors) {
            return Err(exit::usage(format!(
                "--vectors is {vectors}, but must be from 1 to {most}"
            )));
        }
        BasisTrainer::new(&self.beats.analyzer()?, covariance).map_err(exit::usage)
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut trainer = args.trainer()?;
    let (inputs, mut failures) = flags::recordings(&args.inputs);
    let mut used = 0;
    for input in &inputs {
        match trainer.add_file(input) {
            Ok(0) => exit::warnings(input, ["it has no clean beat"]),
            Ok(_) => used += 1,
            Err(error) => {
                exit::error(error);
                failures += 1;
            }
        }
    }
    let (count, plural) = (trainer.covariance().count(), if used == 1 { "" } else { "s" });
    let basis = trainer.covariance().basis(args.vectors).context("no basis was written")?;
    let basis = basis
        .with_description(format!("Trained on {count} vectors from {used} recording{plural}."));
    stwatch::write_basis(&basis, &args.out)?;
    failures += args.svg.write(|| Some(Figure::of_basis(&basis)));
    exit::after(failures, print(&basis, &args.out.to_string_lossy()))
}

fn print(basis: &Basis, path: &str) -> io::Result<()> {
    let mut table = Table::new(&[">Vector", ">Energy %", ">Total %"]);
    let mut total = 0.0;
    for (order, share) in basis.energy_shares().into_iter().enumerate() {
        total += share;
        table.row([order.to_string(), percent(Some(share), 1), percent(Some(total), 1)]);
    }
    let (description, path) = (basis.description(), terminal_text(path));
    writeln!(io::stdout().lock(), "{description}\n\n{table}\nBasis: {path}")
}
