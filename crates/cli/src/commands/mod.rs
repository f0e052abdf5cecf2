//! One module for each subcommand. The comment on its `Args` is its help.

mod analysis_flags;
mod analyze;
mod completions;
mod config;
mod convert;
mod demo;
mod info;
mod klt;
mod monitor;
mod page_flags;
mod predict;
mod review;
mod score;
mod svg;
mod sweep;
mod train;

use std::process::ExitCode;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Demo(demo::Args),
    Analyze(analyze::Args),
    Review(review::Args),
    Score(score::Args),
    Sweep(sweep::Args),
    Klt(klt::Args),
    Monitor(monitor::Args),
    Predict(predict::Args),
    Train(train::Args),
    Info(info::Args),
    Convert(convert::Args),
    Config(config::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(args) => demo::run(args),
            Self::Analyze(args) => analyze::run(args),
            Self::Review(args) => review::run(args),
            Self::Score(args) => score::run(args),
            Self::Sweep(args) => sweep::run(args),
            Self::Klt(args) => klt::run(args),
            Self::Monitor(args) => monitor::run(args),
            Self::Predict(args) => predict::run(args),
            Self::Train(args) => train::run(args),
            Self::Info(args) => info::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Config(args) => config::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
