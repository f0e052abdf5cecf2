use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use stwatch::io::terminal_text;
use stwatch::{Analyzer, Batch, Edits, Outcome, Summary};

use super::analysis_flags::AnalysisFlags;
use super::page_flags::PageFlags;
use crate::{exit, flags, show};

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
    /// Do not write the review page, NAME.html, or the index of several
    #[arg(long, conflicts_with = "page", help_heading = "Review")]
    no_report: bool,
    /// Apply the edits that were saved from one recording's review page
    #[arg(long, value_name = "FILE", help_heading = "Review")]
    edits: Option<PathBuf>,
    #[command(flatten)]
    page: PageFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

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
        let analyzer = self.analysis.analyzer(input_count)?;
        let analyzer = if self.no_report { analyzer } else { self.page.prepare(analyzer) };
        match &self.edits {
            None => Ok(analyzer),
            Some(_) if input_count > 1 => {
                Err(exit::usage("--edits holds the edits of one recording: give one input"))
            }
            Some(path) => Ok(analyzer.with_edits(&Edits::read(path)?)),
        }
    }

    fn batch(&self, analyzer: &Analyzer) -> Batch {
        let batch = Batch::new(analyzer, &self.out)
            .with_threads(self.jobs.map_or(0, usize::from))
            .with_skip_done(self.skip_done);
        let batch = match self.no_report {
            true => batch.with_outputs(self.analysis.outputs()),
            false => self.page.attach(batch, self.analysis.outputs()),
        };
        self.inputs
            .iter()
            .chain(&self.edits)
            .fold(self.analysis.protect(batch), Batch::with_protected)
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
    let index = (is_study && !args.no_report).then(|| st_report::write_index(&batch, &outcomes));
    let index = index.transpose().map_err(exit::error);
    failures += usize::from(index.is_err());
    let printed = match (args.json, is_study) {
        (true, _) => print_json(&outcomes),
        (false, true) => print_study(&outcomes, &args.out, index.ok().flatten()),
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

fn print_study(outcomes: &[Outcome], folder: &Path, index: Option<PathBuf>) -> io::Result<()> {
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
    )?;
    let Some(index) = index else { return Ok(()) };
    writeln!(out, "Review pages: {}", terminal_text(&index.to_string_lossy()))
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
