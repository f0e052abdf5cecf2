use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use stwatch::io::terminal_text;
use stwatch::{Analyzer, Batch, Outcome, Outputs, SeriesKind, Summary};

use super::review::ReviewFlags;
use crate::flags::{self, BasisFlag, MethodFlags, ReadFlags};
use crate::{exit, show};

/// Find the ST episodes of recordings, and write their tables and review pages
#[derive(Debug, Default, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Recordings (in any format that `info` takes), folders of them, or RECORDS lists
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Take one recording's beats from WFDB, ISHNE or EDF+ annotations, or from a NAME.beats.csv
    /// [default: detect them]
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    /// Also write these series of the RMS and KL methods as CSV, separated by commas
    #[arg(long, value_name = "SERIES", value_delimiter = ',', ignore_case = true, value_parser = flags::choice::<SeriesKind>(SERIES))]
    series: Vec<SeriesKind>,
    /// Threads to use. Each takes a recording, and a few recordings share the spare ones
    /// [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Pass over recordings whose results are in DIR, from the same input, settings and release
    #[arg(long)]
    skip_done: bool,
    /// Print the summaries as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    review: ReviewFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    basis: BasisFlag,
    #[command(flatten)]
    read: ReadFlags,
}

const SERIES: &[&str] = &["rms-st", "rms-stt", "kl", "shape", "weighted-st"];

const EXAMPLES: &str = "\
Examples:
  stwatch analyze edb/e0103 --out results
  stwatch analyze holter.edf --leads V5,II --protocol a
  stwatch analyze edb/e0103 --detector rms-st --series rms-st,kl
  stwatch analyze samples.csv --rate 250 --unit mV
  stwatch analyze ltst/RECORDS --jobs 4 --skip-done --no-report";

impl Args {
    /// The defaults, for one recording.
    pub(super) fn new(input: PathBuf, out: PathBuf) -> Self {
        Self { inputs: vec![input], out, ..Self::default() }
    }

    fn analyzer(&self, input_count: usize) -> Result<Analyzer> {
        let settings = self.method.settings()?;
        let analyzer = Analyzer::new(&settings).map_err(exit::usage)?;
        let analyzer = self.series.iter().copied().fold(analyzer, Analyzer::with_series);
        let uses_basis = self.series.contains(&SeriesKind::Kl)
            || settings.detector.series() == Some(SeriesKind::Kl);
        let analyzer = self.basis.apply(analyzer, uses_basis)?;
        let mut analyzer = analyzer.with_read_settings(&self.read.settings()?);
        if let Some(beats) = &self.beats {
            if input_count > 1 {
                return Err(exit::usage(
                    "--beats holds the beats of one recording: give one input",
                ));
            }
            analyzer = analyzer.with_beats_file(beats);
        }
        self.review.prepare(analyzer, input_count)
    }

    fn batch(&self, analyzer: &Analyzer) -> Batch {
        let outputs = self.series.iter().copied().fold(Outputs::default(), Outputs::with_series);
        let batch = self
            .review
            .attach(Batch::new(analyzer, &self.out), outputs)
            .with_threads(self.jobs.map_or(0, usize::from))
            .with_skip_done(self.skip_done);
        self.inputs
            .iter()
            .chain(&self.method.config)
            .chain(&self.basis.basis)
            .fold(batch, Batch::with_protected)
    }
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let (inputs, mut failures) = flags::recordings(&args.inputs);
    let batch = args.batch(&args.analyzer(inputs.len())?);
    batch.check_folder()?;
    let is_study = !inputs.is_empty() && (inputs.len() > 1 || inputs != args.inputs);
    let outcomes = with_progress(&batch, &inputs, !is_study && !args.json)?;
    failures += outcomes.iter().filter(|outcome| outcome.result.is_err()).count();
    if is_study && let Err(error) = batch.write_table(&outcomes) {
        exit::error(error);
        failures += 1;
    }
    let printed = match (args.json, is_study) {
        (true, _) => print_json(&outcomes),
        (false, true) => print_study(&outcomes, &args.out),
        (false, false) => outcomes.iter().try_for_each(|outcome| print_one(outcome, &args.out)),
    };
    exit::after(failures, printed)
}

/// The bar is drawn only if stderr is a terminal.
fn with_progress(batch: &Batch, inputs: &[PathBuf], shows_statement: bool) -> Result<Vec<Outcome>> {
    let bar = if inputs.len() > 1 {
        ProgressBar::new(inputs.len() as u64)
    } else {
        ProgressBar::hidden()
    };
    bar.set_style(ProgressStyle::with_template("{bar:40} {pos}/{len} recordings, {eta} left")?);
    bar.tick();
    let outcomes = batch.run(inputs, |outcome| {
        bar.suspend(|| match &outcome.result {
            Ok(summary) => {
                let is_new =
                    |text: &&String| !shows_statement || !summary.statement.contains(*text);
                exit::warnings(&outcome.input, summary.warnings.iter().filter(is_new));
                exit::warnings(&outcome.input, &outcome.warnings);
            }
            Err(error) => exit::error(error),
        });
        bar.inc(1);
    });
    bar.finish_and_clear();
    Ok(outcomes)
}

fn print_one(outcome: &Outcome, folder: &Path) -> io::Result<()> {
    let Ok(summary) = &outcome.result else { return Ok(()) };
    let out = &mut io::stdout().lock();
    show::summary(out, &outcome.name, summary)?;
    let label = if outcome.skipped { "Skipped, as it was done before:" } else { "Results:" };
    writeln!(out, "\n{label} {}.*", terminal_text(&folder.join(&outcome.name).to_string_lossy()))?;
    let Some(page) = summary.files.iter().find(|file| file.name.ends_with(".html")) else {
        return Ok(());
    };
    writeln!(out, "Review page: {}", terminal_text(&folder.join(&page.name).to_string_lossy()))
}

fn print_study(outcomes: &[Outcome], folder: &Path) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    show::recordings(out, outcomes)?;
    let failed = outcomes.iter().filter(|outcome| outcome.result.is_err()).count();
    let skipped = outcomes.iter().filter(|outcome| outcome.skipped).count();
    let (done, table) = (outcomes.len() - failed - skipped, folder.join(Batch::TABLE_NAME));
    let table = table.to_string_lossy();
    writeln!(
        out,
        "\n{done} done, {skipped} skipped, {failed} failed. Table: {}",
        terminal_text(&table)
    )
}

fn print_json(outcomes: &[Outcome]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Study<'a> {
        recordings: Vec<Recording<'a>>,
    }
    #[derive(Serialize)]
    struct Recording<'a> {
        input: String,
        name: &'a str,
        skipped: bool,
        error: Option<String>,
        summary: Option<&'a Summary>,
    }
    let recordings = outcomes.iter().map(|outcome| Recording {
        input: outcome.input.to_string_lossy().into_owned(),
        name: &outcome.name,
        skipped: outcome.skipped,
        error: outcome.result.as_ref().err().map(ToString::to_string),
        summary: outcome.result.as_ref().ok(),
    });
    stwatch::write_json(&Study { recordings: recordings.collect() }, io::stdout().lock())
}
