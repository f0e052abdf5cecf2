//! Development tasks that need real recordings: `cargo xtask --help`.

mod accuracy;
mod bench;
mod data;
mod figure;
mod report;
mod train;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

/// Development tasks of stwatch.
#[derive(Parser)]
enum Task {
    /// Measure accuracy on real recordings, and print the tables of docs/accuracy.md
    Accuracy(accuracy::Options),
    /// Time whole runs beside sleepecg, and print the tables of docs/performance.md
    Bench(bench::Options),
    /// Draw the figure of docs/methods/deviation.md
    Figure,
    #[command(hide = true)]
    Launch(bench::launch::Options),
    /// Train what the crates have built in, and write it into them
    Train(train::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Accuracy(options) => accuracy::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Figure => figure::run(),
        Task::Launch(options) => bench::launch::run(&options),
        Task::Train(options) => train::run(&options),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// A path within the checkout that this program was built from.
fn in_workspace(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}
