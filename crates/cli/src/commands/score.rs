use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use stwatch::eval::{
    BeatScoreSettings, DetectionScore, DetectionStatistics, EpisodeScore, EpisodeScoreSettings,
    EpisodeStatistics,
};
use stwatch::score::{BeatReport, Comparison, EpisodeReport};
use stwatch::write_json;

use crate::flags::FromFlag;
use crate::table::{Table, clock, number, percent};
use crate::{exit, flags};

/// Score episodes or beats against reference annotations, as WFDB's epicmp and bxb do
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// What to score
    what: What,
    /// Records, folders of them, or RECORDS lists
    #[arg(required = true, value_name = "RECORD")]
    records: Vec<PathBuf>,
    /// The extension of the reference annotations, which lie beside each record
    #[arg(long, value_name = "EXT")]
    reference: String,
    /// The extension of the annotations to score; those of `analyze` have `stw`
    #[arg(long, value_name = "EXT")]
    test: String,
    /// The folder of the annotations to score [default: that of each record]
    #[arg(long, value_name = "DIR")]
    test_dir: Option<PathBuf>,
    #[command(flatten)]
    from: FromFlag,
    /// Score only the episodes of this lead, by its index from 0 [default: leads merged]
    #[arg(long, value_name = "N")]
    lead: Option<usize>,
    /// Print JSON, with statistics as shares from 0 to 1
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum What {
    Episodes,
    Beats,
}

const EXAMPLES: &str = "\
Examples:
  stwatch score episodes edb/RECORDS --reference atr --test stw --test-dir out
  stwatch score episodes ltst/s20011 --reference sta --test stw --test-dir out --from 0
  stwatch score beats mitdb/100 mitdb/101 --reference atr --test stw --test-dir out";

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let from_s = args.from.seconds()?;
    let (records, unlisted) = flags::recordings(&args.records);
    let mut comparison = Comparison::new(&args.reference, &args.test);
    if let Some(folder) = &args.test_dir {
        comparison = comparison.with_test_folder(folder).with_batch(&records);
    }
    let out = io::stdout().lock();
    let (scored, printed) = match args.what {
        What::Episodes => {
            let mut settings = EpisodeScoreSettings::starting_at(from_s);
            settings.lead = args.lead;
            let scores = records.iter().map(|record| comparison.episodes(record, &settings));
            let report = EpisodeReport::new(scores.filter_map(told).collect());
            let printed = if args.json { write_json(&report, out) } else { episodes(out, &report) };
            (report.records.len(), printed)
        }
        What::Beats => {
            if args.lead.is_some() {
                exit::warning("beats belong to all leads, so --lead changes nothing");
            }
            let settings = BeatScoreSettings::starting_at(from_s);
            let scores = records.iter().map(|record| comparison.beats(record, &settings));
            let report = BeatReport::new(scores.filter_map(told).collect());
            let printed = if args.json { write_json(&report, out) } else { beats(out, &report) };
            (report.records.len(), printed)
        }
    };
    exit::after(unlisted + records.len() - scored, printed)
}

fn told<T>(result: Result<T, stwatch::Error>) -> Option<T> {
    result.map_err(exit::error).ok()
}

fn episodes(mut out: impl Write, report: &EpisodeReport) -> io::Result<()> {
    if report.records.is_empty() {
        return Ok(());
    }
    let mut table = Table::new(&[
        "Record",
        ">Found",
        ">Missed",
        ">Right",
        ">False",
        ">Reference",
        ">Test",
        ">Se %",
        ">+P %",
        ">Duration Se %",
        ">+P %",
    ]);
    let mut row = |name: &str, score: Option<EpisodeScore>, s: EpisodeStatistics| {
        let counts = score.map(|n| [n.se_tp, n.fn_, n.pp_tp, n.fp].map(|count| count.to_string()));
        let times = score.map(|n| [n.ref_duration_s, n.test_duration_s].map(clock));
        let shares =
            [s.episode_se, s.episode_pp, s.duration_se, s.duration_pp].map(|s| percent(s, 1));
        table.row(
            [
                &[name.to_owned()][..],
                &counts.unwrap_or_default(),
                &times.unwrap_or_default(),
                &shares,
            ]
            .concat(),
        );
    };
    for record in &report.records {
        row(&record.record, Some(record.score), EpisodeStatistics::gross(&[record.score]));
    }
    row("Gross", Some(report.total), report.gross);
    row("Average", None, report.average);
    write!(out, "{table}")?;
    let agreement = report.measurement_agreement_uv;
    if agreement.count > 0 {
        let [mean, sd] = [agreement.mean_error, agreement.error_sd].map(|uv| number(uv, 1));
        let (r, off) = (number(agreement.correlation, 3), report.discrepant_measurements);
        let peaks = if agreement.count == 1 { "peak" } else { "peaks" };
        writeln!(out, "\nST deviation at {} reference {peaks}:", agreement.count)?;
        writeln!(
            out,
            "mean error {mean} µV, SD {sd} µV, correlation {r}; {off} off by more than 100 µV"
        )?;
    }
    Ok(())
}

fn beats(mut out: impl Write, report: &BeatReport) -> io::Result<()> {
    if report.records.is_empty() {
        return Ok(());
    }
    let mut table = Table::new(&["Record", ">Found", ">Missed", ">False", ">Se %", ">+P %"]);
    let mut row = |name: &str, score: Option<DetectionScore>, s: DetectionStatistics| {
        let counts = score.map(|n| [n.tp, n.fn_, n.fp].map(|count| count.to_string()));
        let shares = [s.se, s.pp].map(|share| percent(share, 2));
        table.row([&[name.to_owned()][..], &counts.unwrap_or_default(), &shares].concat());
    };
    for record in &report.records {
        row(&record.record, Some(record.score), DetectionStatistics::gross(&[record.score]));
    }
    row("Gross", Some(report.total), report.gross);
    row("Average", None, report.average);
    write!(out, "{table}")
}
