use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use stwatch::eval::WarningScore;
use stwatch::io::{ReadSettings, terminal_text};
use stwatch::predict::{Form, Model};
use stwatch::{MonitorEvent, Replay, Settings};

use crate::exit;
use crate::flags::{self, ReadFlags};
use crate::table::{Table, clock, number, percent};
use crate::warning_flags::{LiveFlags, WarningFlags};

/// List the warnings that the monitor gives on recordings, or score them against annotations
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  stwatch predict holter.edf
  stwatch predict ltstdb/s3*.hea --reference sta --model ward.json")]
pub(crate) struct Args {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Score against the episodes in the annotation files with this extension, such as sta
    #[arg(long, value_name = "EXT")]
    reference: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    live: LiveFlags,
    #[command(flatten)]
    warnings: WarningFlags,
    #[command(flatten)]
    read: ReadFlags,
}

struct Outcome {
    record: String,
    warnings: Vec<MonitorEvent>,
    score: Option<WarningScore>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let read = args.read.settings()?;
    let (settings, model) = args.warnings.apply(args.live.settings()?)?;
    let form = model.as_ref().map_or(Form::Live, Model::form);
    if form == Form::Paper && args.reference.is_none() {
        return Err(exit::usage(
            "a model of the paper's form needs the experts' marks: give --reference",
        ));
    }
    let reference = args.reference.as_deref();
    let predict = |path: &PathBuf| -> Result<Outcome> {
        let (replay, record) =
            (replay(path, reference, &read, &settings)?, path.display().to_string());
        let warnings =
            replay.warnings(model.as_ref(), &settings.monitor.warnings).context(record.clone())?;
        let score =
            reference.map(|_| replay.score(&warnings)).transpose().context(record.clone())?;
        Ok(Outcome { record, warnings, score })
    };
    let (paths, not_found) = flags::recordings(&args.inputs);
    let told = |error| exit::error(format_args!("{error:#}"));
    let outcomes: Vec<_> =
        paths.iter().filter_map(|path| predict(path).map_err(told).ok()).collect();
    let total =
        reference.map(|_| outcomes.iter().filter_map(|outcome| outcome.score.clone()).sum());

    let mut out = io::stdout().lock();
    let printed = match &total {
        _ if args.json => stwatch::write_json(&as_json(&outcomes, total.as_ref(), form), out),
        _ if outcomes.is_empty() => Ok(()),
        Some(total) => print_scores(&mut out, &outcomes, total, form),
        None => print_warnings(&mut out, &outcomes),
    };
    exit::after(not_found + paths.len() - outcomes.len(), printed)
}

/// Plays a recording, and tells what its reader had to say.
pub(super) fn replay(
    path: &Path,
    reference: Option<&str>,
    read: &ReadSettings,
    settings: &Settings,
) -> Result<Replay> {
    let replay = match reference {
        Some(extension) => Replay::labelled_file(path, extension, read, settings)?,
        None => Replay::file(path, read, settings)?,
    };
    exit::warnings(path, replay.notes());
    Ok(replay)
}

fn as_json(outcomes: &[Outcome], total: Option<&WarningScore>, form: Form) -> Value {
    let record =
        |o: &Outcome| json!({"record": o.record, "warnings": o.warnings, "score": o.score});
    let gross = total.map(|total| {
        json!({
            "se": total.se(),
            "pp": total.pp(),
            "false_per_hour": total.false_per_hour(),
            "before_onset": total.before_onset(),
            "median_lead_time_s": total.median_lead_time_s(),
            "mean_lead_time_s": total.mean_lead_time_s(),
            "mean_absolute_lead_time_s": total.mean_absolute_lead_time_s(),
        })
    });
    json!({"form": form, "records": outcomes.iter().map(record).collect::<Value>(), "gross": gross})
}

fn print_warnings(out: &mut impl Write, outcomes: &[Outcome]) -> io::Result<()> {
    for Outcome { record, warnings, .. } in outcomes {
        let plural = if warnings.len() == 1 { "" } else { "s" };
        writeln!(out, "{}: {} warning{plural}", terminal_text(record), warnings.len())?;
        let mut table = Table::new(&[">Lead", ">Told at", ">Deviation µV", ">Score"]);
        for warning in warnings {
            let (deviation, score) = (number(warning.deviation_uv, 0), number(warning.score, 3));
            table.row([warning.lead.to_string(), clock(warning.at_s), deviation, score]);
        }
        if !warnings.is_empty() {
            write!(out, "{table}")?;
        }
    }
    Ok(())
}

fn print_scores(
    out: &mut impl Write,
    outcomes: &[Outcome],
    total: &WarningScore,
    form: Form,
) -> io::Result<()> {
    if form == Form::Paper {
        writeln!(out, "The paper's form: it sees the future, and no monitor can do the same.\n")?;
    }
    let scores = outcomes.iter().filter_map(|o| Some((o.record.as_str(), o.score.as_ref()?)));
    write!(out, "{}", score_table(scores.chain([("Gross", total)])))
}

pub(super) fn score_table<'a>(
    scores: impl IntoIterator<Item = (&'a str, &'a WarningScore)>,
) -> Table {
    let mut table = Table::new(&[
        "Record",
        ">Episodes",
        ">Left out",
        ">Se %",
        ">+P %",
        ">False an hour",
        ">Before onset %",
        ">Median lead time s",
    ]);
    for (name, score) in scores {
        table.row([
            name.to_owned(),
            (score.se_tp + score.fn_).to_string(),
            score.left_out.to_string(),
            percent(score.se(), 1),
            percent(score.pp(), 1),
            number(score.false_per_hour(), 2),
            percent(score.before_onset(), 1),
            number(score.median_lead_time_s(), 0),
        ]);
    }
    table
}
