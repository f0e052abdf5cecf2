//! The `stwatch` command: flags, progress and printing around the `stwatch` library.

mod commands;
mod exit;
mod flag_names;
mod flags;
mod show;
mod state_file;
mod table;
mod warning_flags;

use std::process::ExitCode;

use clap::Parser;

/// Finds, measures and classifies transient ST episodes in long ECG recordings.
///
/// This is research software, not a medical device.
#[derive(Debug, Parser)]
#[command(name = "stwatch", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Examples:
  stwatch demo                        try it, with no data
  stwatch analyze holter.edf          results go to the folder `out`
  stwatch review holter.edf           check and correct them in the browser
  stwatch analyze --help              the flags and examples of one command

Exit status: 0 done, 1 an input failed (the others are still done), 2 wrong usage.";

fn main() -> ExitCode {
    exit::code(Cli::parse().command.run())
}
