use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use serde_json::json;
use st_report::Figure;
use stwatch::klt::{InflationEffect, compare_inflation};
use stwatch::{Analysis, Batch, Beat, Outputs, SeriesKind};

use super::BeatFlags;
use crate::commands::svg::SvgFlag;
use crate::exit;
use crate::flags::BasisFlag;
use crate::table::{Table, number};

/// Compare KL coefficients between a balloon's inflation and the recovery, and find oscillations
///
/// This has been tested on simulated ECG, and on no recording of an angioplasty.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A recording; in the paper, a few minutes of the leads X, Y and Z
    input: PathBuf,
    /// When the balloon is inflated, in seconds from the first sample
    #[arg(long, value_name = "START-END", value_parser = span_s)]
    inflation: Range<f64>,
    /// The recovery to compare it with, in seconds
    #[arg(long, value_name = "START-END", value_parser = span_s)]
    recovery: Range<f64>,
    /// Also write the files of `analyze --series kl`, with each beat's coefficients, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    svg: SvgFlag,
    #[command(flatten)]
    beats: BeatFlags,
    #[command(flatten)]
    basis: BasisFlag,
}

const EXAMPLES: &str = "\
Example:
  stwatch klt angioplasty ptca.hea --leads vx,vy,vz --inflation 0-300 --recovery 300-600 --out out";

fn span_s(text: &str) -> Result<Range<f64>, &'static str> {
    let seconds = |text: &str| text.trim().parse().ok().filter(|s: &f64| s.is_finite());
    let span = text.split_once('-').and_then(|(start, end)| Some(seconds(start)?..seconds(end)?));
    span.filter(|span| !span.is_empty())
        .ok_or("give a start and a later end in seconds, as in 60-300")
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    if args.inflation.start < args.recovery.end && args.recovery.start < args.inflation.end {
        return Err(exit::usage("--inflation and --recovery overlap"));
    }
    let analyzer = args.beats.kl_analyzer(&args.basis)?;
    let analysis = super::analyze(&analyzer, &args.input)?;
    let effects = compare(&analysis, &args).with_context(|| args.input.display().to_string())?;
    if let Some(folder) = &args.out {
        let outputs = Outputs::default().with_series(SeriesKind::Kl);
        let batch = Batch::new(&analyzer, folder).with_outputs(outputs);
        let batch =
            args.beats.config.iter().chain(&args.basis.basis).fold(batch, Batch::with_protected);
        for outcome in batch.run(std::slice::from_ref(&args.input), |_| ()) {
            outcome.result?;
        }
    }
    let marks_s = [("inflation", args.inflation), ("recovery", args.recovery)];
    let undrawn = args.svg.write(|| Figure::of_kl_series(&analysis, &marks_s));
    let out = io::stdout().lock();
    let printed = if args.json {
        stwatch::write_json(&json!({ "series": effects }), out)
    } else {
        print(out, &effects)
    };
    exit::after(undrawn, printed)
}

/// The leads of the result are those of the file.
fn compare(analysis: &Analysis, args: &Args) -> Result<Vec<InflationEffect>> {
    let beats: Vec<_> = analysis.beats.iter().copied().map(Beat::from).collect();
    let mut effects = compare_inflation(
        &super::coefficients(analysis)?.direct,
        &beats,
        args.inflation.clone(),
        args.recovery.clone(),
        &analysis.settings.klt.oscillation,
    )?;
    effects.iter_mut().for_each(|effect| effect.lead = analysis.file_lead(effect.lead));
    Ok(effects)
}

fn print(mut out: impl Write, effects: &[InflationEffect]) -> io::Result<()> {
    let mut means = Table::new(&[
        ">Lead",
        "Series",
        ">Inflation µV",
        ">SD",
        ">Recovery µV",
        ">SD",
        ">Change µV",
    ]);
    let mut waves = Table::new(&[
        ">Lead",
        "Series",
        "During",
        ">From s",
        ">Period s",
        ">Amplitude µV",
        ">Decay s",
        ">Coherence",
        ">By chance",
    ]);
    let mut oscillates = false;
    for InflationEffect { lead, order, inflation, recovery, change_uv, .. } in effects {
        let name = [lead.to_string(), format!("kl{order}")];
        let values =
            [inflation.mean_uv, inflation.sd_uv, recovery.mean_uv, recovery.sd_uv, *change_uv];
        means.row(name.iter().chain(&values.map(|uv| number(uv, 0))));
        for (during, interval) in [("inflation", inflation), ("recovery", recovery)] {
            let Some(wave) = interval.oscillation else { continue };
            oscillates = true;
            waves.row(name.iter().chain(&[
                during.to_owned(),
                number(Some(wave.start_s), 0),
                number(Some(wave.period_s), 1),
                number(Some(wave.amplitude_uv), 0),
                number(wave.decay_s, 0),
                number(wave.heart_rate.map(|coherence| coherence.squared), 2),
                number(wave.heart_rate.map(|coherence| coherence.chance_level), 2),
            ]));
        }
    }
    if oscillates {
        write!(out, "{means}\nOscillations, and their coherence with heart rate:\n{waves}")
    } else {
        writeln!(out, "{means}\nNo oscillation was found.")
    }
}
