//! `cargo xtask bench`: the time and memory of whole runs, beside `sleepecg` and pandas.

mod cache;
mod cases;
mod encode;
mod inputs;
pub mod launch;
mod package;
mod peer;
mod stages;
mod tables;

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::data::Data;
use crate::report::write_section;
use cases::Case;
use inputs::Inputs;
use package::Package;
use peer::Peer;
use stages::StageTimes;
use tables::Results;

/// The runs that take seconds are made in one of this many rounds.
const LONG_RUN_EVERY: u32 = 2;

#[derive(clap::Args)]
pub struct Options {
    /// The folder that holds the databases (edb, nstdb)
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The Python interpreter that has sleepecg, pandas and our package
    #[arg(long, value_name = "FILE", default_value = "python3")]
    python: PathBuf,
    /// The stwatch binary to time [default: build it]
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// How often each run is repeated; the long ones in every other round
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Fail if a figure is over its limit
    #[arg(long)]
    check: bool,
    /// Put the tables into docs/performance.md
    #[arg(long)]
    write: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let data = Data::open(&options.data)?;
    let source = inputs::source(&data)?;
    let binary = options.binary.clone().map_or_else(build_binary, Ok)?;
    let scratch = tempfile::tempdir()?;
    let mut peer = Peer::start(&options.python, &source, scratch.path())?;
    eprintln!("Writing 4 GB of input into {}", scratch.path().display());
    let inputs = Inputs::write(&data, &source, scratch.path())?;
    let package = Package::prepare(&options.python, &inputs.day, scratch.path())?;
    let out = scratch.path().join("out");

    let mut results = Results::new(peer.version());
    for round in 0..options.rounds {
        eprintln!("Round {} of {}", round + 1, options.rounds);
        results.peer.push(peer.detect()?);
        results.pandas.push(peer.read_csv(&inputs.csv)?);
        for work in package::Work::ALL {
            results.package.entry(work).or_default().push(package.run(work, &out)?);
            fs::remove_dir_all(&out)?;
        }
        for case in Case::ALL {
            if !case.is_long() || round.is_multiple_of(LONG_RUN_EVERY) {
                let run = case.run(&binary, &inputs, &out).with_context(|| case.name())?;
                results.runs.entry(case).or_default().push(run);
                fs::remove_dir_all(&out)?;
            }
        }
        results.stages.push(StageTimes::measure(&inputs.day, &out)?);
        fs::remove_dir_all(&out)?;
    }

    let sections = results.sections();
    let topics = sections.each_ref().map(|&(topic, _)| topic);
    for (topic, section) in &sections {
        println!("{}\n{}", section.markdown_with_details(), section.check_list());
        if options.write {
            let path = crate::in_workspace("docs/performance.md");
            write_section(&path, "bench", &topics, topic, &section.markdown())?;
        }
    }
    let missed: Vec<_> = sections.iter().flat_map(|(_, section)| section.failures()).collect();
    if options.check && !missed.is_empty() {
        bail!("figures are over their limits\n  {}", missed.join("\n  "));
    }
    Ok(())
}

/// Builds the command as `cargo install` would. It lands beside this program.
fn build_binary() -> Result<PathBuf> {
    ensure!(!cfg!(debug_assertions), "timing needs a release build: run `cargo xtask bench`");
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--package", "stwatch-cli", "--manifest-path"]);
    ensure!(cargo.arg(crate::in_workspace("Cargo.toml")).status()?.success(), "the build failed");
    Ok(env::current_exe()?.with_file_name(format!("stwatch{}", env::consts::EXE_SUFFIX)))
}
