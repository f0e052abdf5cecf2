use std::io::{self, BufRead, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use stwatch::{MonitorOutput, RowMonitor, SampleRate};

use crate::exit;
use crate::flags::ReadFlags;
use crate::warning_flags::{LiveFlags, WarningFlags};

/// Watch a live ECG: rows of samples in, warnings and episodes out as JSON lines
///
/// Each row of the standard input is one sample of every lead, and NaN is a missing sample. Each
/// line of output has `event` (warning, episode-start or episode-end), `lead`, `time_s` (when it
/// happened) and `at_s` (how much signal had been read when it could first be told).
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "stwatch monitor --rate <HZ> --unit <uV|mV|V> [OPTIONS]",
    mut_arg("rate", |rate| rate.required(true)),
    after_help = "Examples:
  device-reader | stwatch monitor --rate 250 --unit mV
  stwatch monitor --rate 250 --unit uV --protocol a < holter.csv"
)]
pub(crate) struct Args {
    #[command(flatten)]
    live: LiveFlags,
    #[command(flatten)]
    warnings: WarningFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let read = args.read.settings()?;
    if read.unit.is_none() && read.gain_per_mv.is_none() {
        return Err(exit::usage("the scale of the samples is needed: give --unit or --gain"));
    }
    let rate = SampleRate::from_hz(read.rate_hz.unwrap_or(f64::NAN)).map_err(exit::usage)?;
    let (settings, model) = args.warnings.apply(args.live.settings()?)?;
    let mut monitor =
        RowMonitor::new(rate, model.as_ref(), &read, &settings).map_err(exit::usage)?;
    let (mut input, mut out) = (io::stdin().lock(), MonitorOutput::default());
    let read = loop {
        let text = match input.fill_buf() {
            Ok([]) => break Ok(()),
            Ok(text) => text,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => break Err(error),
        };
        let len = text.len();
        let notes = monitor.push(text, &mut out).context("standard input")?;
        input.consume(len);
        tell(&notes, &mut out).context("standard output")?;
    };
    let finished = monitor.finish(&mut out).context("standard input");
    tell(finished.as_deref().unwrap_or_default(), &mut out).context("standard output")?;
    read.context("standard input")?;
    finished.map(|_| ExitCode::SUCCESS)
}

fn tell(notes: &[String], out: &mut MonitorOutput) -> io::Result<()> {
    notes.iter().for_each(exit::warning);
    for event in &out.events {
        let mut stdout = io::stdout().lock();
        writeln!(stdout, "{}", serde_json::to_string(event)?)?;
        stdout.flush()?;
    }
    out.clear();
    Ok(())
}
