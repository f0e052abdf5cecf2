use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::{PathBufValueParser, TypedValueParser};
use stwatch::io::terminal_text;
use stwatch::summary::duration_text;

use crate::exit;
use crate::flags::ReadFlags;

/// Copy the ECG leads of a recording to CSV or WFDB, at its own rate
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A recording: WFDB, EDF, BDF, ISHNE, text, Excel, NumPy, MATLAB or DICOM, also in gzip or zip
    input: PathBuf,
    /// NAME.csv for a table in µV, or NAME.hea for a WFDB record with NAME.dat
    #[arg(value_parser = PathBufValueParser::new().try_map(known_format))]
    output: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
}

const EXAMPLES: &str = "\
Examples:
  stwatch convert holter.edf holter.csv --leads V5
  stwatch convert counts.txt record.hea --rate 250 --gain 200";

fn known_format(path: PathBuf) -> Result<PathBuf, &'static str> {
    let extension = path.extension().unwrap_or_default();
    let is_known = ["csv", "hea"].iter().any(|known| extension.eq_ignore_ascii_case(known));
    if is_known { Ok(path) } else { Err("the name must end in .csv or .hea") }
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let done = stwatch::convert(&args.input, &args.output, &args.read.settings()?)?;
    exit::warnings(&args.input, &done.warnings);
    let leads: Vec<_> = done.leads.iter().map(|lead| lead.name.as_str()).collect();
    let files: Vec<_> = done.files.iter().map(|file| file.to_string_lossy()).collect();
    let length = duration_text(done.duration_s);
    let told = format!("Wrote {length} of {} to {}", leads.join(", "), files.join(" and "));
    writeln!(io::stdout().lock(), "{}", terminal_text(&told))?;
    Ok(ExitCode::SUCCESS)
}
