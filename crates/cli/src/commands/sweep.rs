use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use serde_json::json;
use st_report::Figure;
use stwatch::eval::{Sweep, SweepPoint};
use stwatch::score::Grid;
use stwatch::{Analyzer, SeriesKind};

use super::svg::SvgFlag;
use crate::flags::{BasisFlag, FromFlag, MethodFlags, ReadFlags};
use crate::table::{Table, percent};
use crate::{exit, flags};

/// Score a detector at every combination of some settings' values, and name the best
///
/// Each record's series are computed once, unless a varied setting changes them.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Labelled records, folders of them, or RECORDS lists
    #[arg(required = true, value_name = "RECORD")]
    records: Vec<PathBuf>,
    /// The extension of the reference annotations, which lie beside each record
    #[arg(long, value_name = "EXT")]
    reference: String,
    /// A setting, named as in the settings file, and its values; repeat it for more settings
    #[arg(long, required = true, value_name = "KEY=A,B,...")]
    vary: Vec<String>,
    /// Count labelled T-wave episodes as episodes too, as suits rms-stt
    #[arg(long)]
    t_waves: bool,
    #[command(flatten)]
    from: FromFlag,
    /// Print JSON, with statistics as shares from 0 to 1
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    svg: SvgFlag,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    basis: BasisFlag,
    #[command(flatten)]
    read: ReadFlags,
}

const EXAMPLES: &str = "\
Example:
  stwatch sweep edb/RECORDS --reference atr --detector rms-st \\
    --vary rms.st_threshold_uv=60,75,90,110 --vary rms.st_baseline_rate=0.002,0.008";

type Point = SweepPoint<Vec<String>>;

impl Args {
    fn grid(&self) -> Result<Grid> {
        let settings = self.method.settings()?;
        let analyzer = Analyzer::new(&settings).map_err(exit::usage)?.with_threads(0);
        let analyzer =
            self.basis.apply(analyzer, settings.detector.series() == Some(SeriesKind::Kl))?;
        let grid = Grid::new(&analyzer.with_read_settings(&self.read.settings()?));
        let grid = if self.t_waves { grid.with_t_waves() } else { grid };
        self.vary.iter().try_fold(grid, |grid, text| {
            let (key, values) = text
                .split_once('=')
                .ok_or_else(|| exit::usage(format!("--vary {text}: give KEY=VALUE,VALUE")))?;
            let varied = grid.vary(key.trim(), values.split(',').map(str::trim));
            varied.map_err(|error| exit::usage(format!("--vary: {error}")))
        })
    }
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let from_s = args.from.seconds()?;
    let grid = args.grid()?;
    let (records, unlisted) = flags::recordings(&args.records);
    let try_on = |record| grid.try_on(record, &args.reference).map_err(exit::error).ok();
    let trials: Vec<_> = records.iter().filter_map(try_on).collect();
    ensure!(!trials.is_empty(), "no record could be scored");
    let sweep = grid.score(&trials, from_s)?;
    if let [first, others @ ..] = &sweep.points[..]
        && !others.is_empty()
        && others.iter().all(|point| point.gross == first.gross)
    {
        exit::warning("every point scores alike: check that the detector uses these settings");
    }
    let undrawn = args.svg.write(|| Some(Figure::of_sweep(&sweep, grid.keys())));
    let out = io::stdout().lock();
    let printed =
        if args.json { print_json(out, &grid, &sweep) } else { print(out, &grid, &sweep) };
    exit::after(undrawn + unlisted + records.len() - trials.len(), printed)
}

/// Each point, whether it lies on the ROC curve, and whether it is the best.
fn marked(sweep: &Sweep<Vec<String>>) -> impl Iterator<Item = (&Point, bool, bool)> {
    let (roc, best) = (sweep.roc(), sweep.best_average());
    sweep.points.iter().map(move |point| {
        let is_it = |other: &Point| std::ptr::eq(other, point);
        (point, roc.iter().copied().any(is_it), best.is_some_and(is_it))
    })
}

fn print_json(out: impl Write, grid: &Grid, sweep: &Sweep<Vec<String>>) -> io::Result<()> {
    let describe = |(point, on_roc, best): (&Point, _, _)| {
        json!({
            "values": point.parameter,
            "gross": point.gross,
            "average": point.average,
            "geometric_mean": point.average.geometric_mean(),
            "on_roc": on_roc,
            "best": best,
        })
    };
    let points: Vec<_> = marked(sweep).map(describe).collect();
    stwatch::write_json(&json!({ "keys": grid.keys(), "points": points }), out)
}

fn print(mut out: impl Write, grid: &Grid, sweep: &Sweep<Vec<String>>) -> io::Result<()> {
    let figures = [">Se %", ">+P %", ">Duration Se %", ">Duration +P %", ">Merit %", ""];
    let headings: Vec<_> = grid.keys().iter().map(String::as_str).chain(figures).collect();
    let mut table = Table::new(&headings);
    for (Point { parameter, gross, average, .. }, on_roc, best) in marked(sweep) {
        let episodes = [gross.episode_se, gross.episode_pp, gross.duration_se, gross.duration_pp];
        let shares = episodes.into_iter().chain([average.geometric_mean()]);
        let marks = [on_roc.then_some("ROC"), best.then_some("best")];
        let marks = marks.into_iter().flatten().collect::<Vec<_>>().join(", ");
        table.row(
            parameter.iter().cloned().chain(shares.map(|share| percent(share, 1))).chain([marks]),
        );
    }
    writeln!(
        out,
        "{table}\nThe statistics are gross. Merit is the geometric mean of their averages over \
         records.\nThe best point is fitted to these records: measure it on others before quoting it."
    )
}
