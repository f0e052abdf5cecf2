use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::{Value, json};
use stwatch::io::{Channel, Reader, RecordInfo, Warning, terminal_text};
use stwatch::summary::duration_text;

use crate::exit;
use crate::flags::ReadFlags;
use crate::table::Table;

/// Show the format, rate, length and leads of a recording
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  stwatch info sleep-study.edf")]
pub(crate) struct Args {
    /// A recording: WFDB, EDF, BDF, ISHNE, text, Excel, NumPy, MATLAB or DICOM, also in gzip or zip
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let reader = Reader::open(&args.input, &args.read.settings()?)?;
    exit::warnings(&args.input, reader.warnings());
    let out = io::stdout().lock();
    if args.json {
        stwatch::write_json(&as_json(reader.info(), reader.warnings()), out)?;
    } else {
        print(out, reader.info())?;
    }
    Ok(ExitCode::SUCCESS)
}

fn as_json(info: &RecordInfo, warnings: &[Warning]) -> Value {
    let channels = |channels: &[Channel]| -> Value {
        let describe = |c: &Channel| {
            let high_pass = c.high_pass.map(|filter| {
                json!({"cutoff_hz": filter.cutoff_hz, "first_order": filter.is_first_order})
            });
            json!({"lead": c.index, "name": c.name, "unit": c.unit, "step_uv": c.step_uv, "high_pass": high_pass})
        };
        channels.iter().map(describe).collect()
    };
    json!({
        "record": info.name,
        "format": info.format,
        "rate_hz": info.rate.hz(),
        "samples": info.sample_count,
        "duration_s": info.duration_s(),
        "start": info.start.map(|start| start.to_string()),
        "leads": channels(&info.leads),
        "left_out": channels(&info.left_out),
        "warnings": warnings.iter().map(ToString::to_string).collect::<Value>(),
    })
}

fn print(mut out: impl Write, info: &RecordInfo) -> io::Result<()> {
    writeln!(
        out,
        "{}: {} at {} Hz",
        terminal_text(&info.name),
        info.format,
        info.rate.hz() as f32
    )?;
    if let Some((samples, duration_s)) = info.sample_count.zip(info.duration_s()) {
        writeln!(out, "Length  {}, {samples} samples", duration_text(duration_s))?;
    }
    if let Some(start) = info.start {
        writeln!(out, "Start   {start}")?;
    }
    let mut table = Table::new(&[">Lead", "Name", "Unit", ">Step µV", "Analysed"]);
    for (channels, taken) in [(&info.leads, "yes"), (&info.left_out, "no")] {
        for channel in channels {
            let step = channel.step_uv.map(|uv| format!("{uv:.3}")).unwrap_or_default();
            table.row([&channel.index.to_string(), &channel.name, &channel.unit, &step, taken]);
        }
    }
    for lead in &info.leads {
        if let Some(filter) = lead.high_pass {
            writeln!(out, "Filter  high-pass of {filter} in lead {}", lead.index)?;
        }
    }
    write!(out, "\n{table}")
}
