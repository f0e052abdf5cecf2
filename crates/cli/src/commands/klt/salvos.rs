use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use serde::Serialize;
use st_report::Figure;
use stwatch::io::terminal_text;
use stwatch::klt::{Repeats, Salvo, find_repeats, find_salvos};
use stwatch::summary::duration_text;
use stwatch::{Analysis, Analyzer};

use super::BeatFlags;
use crate::commands::svg::SvgFlag;
use crate::flags::BasisFlag;
use crate::table::clock;
use crate::{exit, flags};

/// Find salvos of episodes that come back at nearly regular intervals, and their period; and like
/// episodes that come back without one
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  stwatch klt salvos edb/e0103")]
pub(super) struct Args {
    /// Recordings, folders of them, or RECORDS lists
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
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

#[derive(Serialize)]
struct Found {
    recordings: Vec<Recording>,
}

#[derive(Serialize)]
struct Recording {
    input: String,
    analysed_s: f64,
    /// False if too little was measured to hold the shortest salvo.
    can_tell: bool,
    salvos: Vec<Salvo>,
    repeats: Vec<Repeats>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let analyzer = args.beats.kl_analyzer(&args.basis)?;
    let (inputs, unlisted) = flags::recordings(&args.inputs);
    if args.svg.is_given() && inputs.len() > 1 {
        return Err(exit::usage("--svg draws the series of one recording: give one input"));
    }
    let mut undrawn = 0;
    let told = |input: &PathBuf| {
        let (analysis, found) = search(&analyzer, input)
            .map_err(|error| exit::error(format_args!("{error:#}")))
            .ok()?;
        let times_s = found.salvos.iter().flat_map(|salvo| &salvo.episodes_s);
        let marks_s: Vec<_> = times_s.map(|&at_s| ("the episodes of salvos", at_s..at_s)).collect();
        undrawn += args.svg.write(|| Figure::of_kl_series(&analysis, &marks_s));
        Some(found)
    };
    let found = Found { recordings: inputs.iter().filter_map(told).collect() };
    let out = io::stdout().lock();
    let printed = if args.json { stwatch::write_json(&found, out) } else { print(out, &found) };
    exit::after(undrawn + unlisted + inputs.len() - found.recordings.len(), printed)
}

fn search(analyzer: &Analyzer, input: &Path) -> Result<(Analysis, Recording)> {
    let analysis = super::analyze(analyzer, input)?;
    let input = input.to_string_lossy().into_owned();
    let settings = &analysis.settings.klt.salvos;
    let found = super::coefficients(&analysis).and_then(|kl| {
        Ok((find_salvos(&kl.direct, settings)?, find_repeats(&kl.direct, settings)?))
    });
    let (salvos, repeats) = found.with_context(|| input.clone())?;
    let analysed_s = analysis.summary().analysed_s;
    let can_tell = analysed_s >= settings.min_period_s * settings.min_episodes as f64;
    Ok((analysis, Recording { input, analysed_s, can_tell, salvos, repeats }))
}

fn print(mut out: impl Write, found: &Found) -> io::Result<()> {
    for Recording { input, analysed_s, can_tell, salvos, repeats } in &found.recordings {
        let input = terminal_text(input);
        if salvos.is_empty() {
            let verdict = if *can_tell { "no salvo in" } else { "a salvo cannot be told from" };
            writeln!(out, "{input}: {verdict} the {} measured", duration_text(*analysed_s))?;
        }
        for salvo in salvos {
            let times: Vec<_> = salvo.episodes_s.iter().copied().map(clock).collect();
            let (count, period_min, times) = (times.len(), salvo.period_s / 60.0, times.join(", "));
            writeln!(
                out,
                "{input}: {count} episodes with a period of {period_min:.1} min, at {times}"
            )?;
        }
        for group in repeats {
            let times: Vec<_> = group.episodes_s.iter().copied().map(clock).collect();
            let (count, times) = (times.len(), times.join(", "));
            writeln!(
                out,
                "{input}: {count} like changes of the ST-T complex, with no period, at {times}"
            )?;
        }
    }
    Ok(())
}
