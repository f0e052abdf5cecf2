use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use stwatch::{MonitorOutput, RowMonitor, SampleRate};

use crate::exit;
use crate::flags::ReadFlags;
use crate::state_file::StateFile;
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
  device-reader | stwatch monitor --rate 250 --unit mV --details --state bed-4.json
  stwatch monitor --rate 250 --unit uV --protocol a < holter.csv"
)]
pub(crate) struct Args {
    /// Also tell each lead's status every minute, leads lost and regained, standing levels,
    /// shifts, changes of leads, drift, and the kind of each episode
    #[arg(long)]
    details: bool,
    /// Go on from this file if it exists, and keep saving the monitor's state to it, so that a
    /// restart keeps the reference and any episode. Use a new file for each patient
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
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
    let (mut settings, model) = args.warnings.apply(args.live.settings()?)?;
    settings.monitor.details |= args.details;
    let mut monitor =
        RowMonitor::new(rate, model.as_ref(), &read, &settings).map_err(exit::usage)?;
    let mut file = args.state.map(StateFile::new).transpose()?;
    let mut source = "standard input".to_owned();
    if let Some(file) = &file {
        monitor = file.resume(monitor)?;
        source = format!("{source}, with {}", file.name());
    }
    let (mut input, mut out) = (io::stdin().lock(), MonitorOutput::default());
    let read = loop {
        let text = match input.fill_buf() {
            Ok([]) => break Ok(()),
            Ok(text) => text,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => break Err(error),
        };
        let len = text.len();
        let notes = monitor.push(text, &mut out).with_context(|| source.clone())?;
        input.consume(len);
        // Told first, so that a crash between the two repeats a line and does not lose it.
        tell(&notes, &out).context("standard output")?;
        file.iter_mut().for_each(|file| file.save_if_due(&monitor, &out));
        out.clear();
    };
    let (finished, state) = match file {
        Some(file) => (monitor.suspend(&mut out), Some((file, monitor))),
        None => (monitor.finish(&mut out), None),
    };
    tell(finished.as_deref().unwrap_or_default(), &out).context("standard output")?;
    state.map(|(file, monitor)| file.save(&monitor)).transpose()?;
    read.context("standard input")?;
    finished.map(|_| ExitCode::SUCCESS).context(source)
}

fn tell(notes: &[String], out: &MonitorOutput) -> io::Result<()> {
    notes.iter().for_each(exit::warning);
    for event in &out.events {
        let mut stdout = io::stdout().lock();
        writeln!(stdout, "{}", serde_json::to_string(event)?)?;
        stdout.flush()?;
    }
    Ok(())
}
