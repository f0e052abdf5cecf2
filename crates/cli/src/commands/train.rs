use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use stwatch::eval::WarningScore;
use stwatch::io::terminal_text;
use stwatch::predict::Form;
use stwatch::{Classifier, Replay, TrainSettings};

use super::predict::{replay, score_table};
use crate::exit;
use crate::flags::{self, ReadFlags, choice};
use crate::warning_flags::LiveFlags;

/// Train a warning model on annotated recordings, for `monitor` and `predict`
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  stwatch train ltstdb/s2*.hea --reference sta --out ward.json
  stwatch predict ltstdb/s3*.hea --reference sta --model ward.json     try it on other patients")]
pub(crate) struct Args {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The extension of the annotation files that hold the true episodes, such as sta
    #[arg(long, value_name = "EXT")]
    reference: String,
    /// The model file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The kind of model [default: logistic]
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = choice::<Classifier>(&["logistic", "network"]))]
    classifier: Option<Classifier>,
    /// Set the threshold to warn of this percentage of the episodes in time [default: 80]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(1..=100))]
    sensitivity: Option<u8>,
    /// Fixes a network's first weights and the order of its patterns [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The number of patterns that a network is shown [default: 30000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000_000))]
    steps: Option<u32>,
    /// Train as Choi and Mark do, with centred windows and the experts' reference. Such a model
    /// sees the future: it serves `predict`, to compare with the paper, and never `monitor`
    #[arg(long)]
    paper_form: bool,
    #[command(flatten)]
    live: LiveFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let (read, settings) = (args.read.settings()?, args.live.settings()?);
    let mut training = args.training();
    if training.classifier != Classifier::Network && (args.seed.is_some() || args.steps.is_some()) {
        return Err(exit::usage("--seed and --steps serve only --classifier network"));
    }
    training.warnings = settings.monitor.warnings.clone();
    training.warnings.threshold = None;

    let (paths, not_found) = flags::recordings(&args.inputs);
    let play = |path: &PathBuf| replay(path, Some(&args.reference), &read, &settings);
    let replays: Vec<_> =
        paths.iter().filter_map(|path| play(path).map_err(exit::error).ok()).collect();
    ensure!(!replays.is_empty(), "there is no recording to learn from");

    let hours = replays.iter().map(Replay::duration_s).sum::<f64>() / 3600.0;
    let episodes: usize = replays.iter().map(|replay| replay.labels().len()).sum();
    ensure!(episodes > 0, "the {:?} annotations hold no ST episode to learn from", args.reference);
    let model = stwatch::train_model(&replays, &training)?.with_description(format!(
        "Trained by stwatch {} (recordings: {}, hours: {hours:.1}, episodes: {episodes})",
        env!("CARGO_PKG_VERSION"),
        replays.len()
    ));
    let score = |replay: &Replay| replay.score(&replay.warnings(Some(&model), &training.warnings)?);
    let total = replays.iter().map(score).sum::<Result<WarningScore, _>>()?;
    stwatch::write_model(&model, &args.out)?;

    let printed = write!(
        io::stdout().lock(),
        "Wrote {}, with a threshold of {}.\nThese are the recordings that it learned from; expect less on others.\n\n{}",
        terminal_text(&args.out.to_string_lossy()),
        model.threshold(),
        score_table([("Gross", &total)])
    );
    exit::after(not_found + paths.len() - replays.len(), printed)
}

impl Args {
    fn training(&self) -> TrainSettings {
        let mut training = TrainSettings::default();
        training.classifier = self.classifier.unwrap_or(training.classifier);
        training.form = if self.paper_form { Form::Paper } else { Form::Live };
        training.sensitivity =
            self.sensitivity.map_or(training.sensitivity, |percent| f64::from(percent) / 100.0);
        training.network.seed = self.seed.unwrap_or(training.network.seed);
        training.network.steps = self.steps.map_or(training.network.steps, |steps| steps as usize);
        training
    }
}
