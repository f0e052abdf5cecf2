use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use st_report::Server;
use stwatch::Batch;

use super::analysis_flags::AnalysisFlags;
use super::page_flags::PageFlags;
use crate::exit;

/// Review a recording or a study in the browser, with all of its ECG
///
/// Each edit is saved at once, and the results in DIR follow. Only this computer can open the
/// address. Stop with Ctrl+C; the next start resumes.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A recording, a folder of them, or a RECORDS list
    input: PathBuf,
    /// The folder for the edits and the results
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// The port to listen on [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and do not open the browser
    #[arg(long)]
    no_open: bool,
    /// Keep one recording's edits in this file [default: NAME.edits.json in DIR]
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisFlags,
    #[command(flatten)]
    page: PageFlags,
}

const EXAMPLES: &str = "\
Examples:
  stwatch review holter.edf
  stwatch review study --out results --protocol a";

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let inputs = stwatch::find_recordings(&args.input)?;
    if args.edits.is_some() && inputs.len() > 1 {
        return Err(exit::usage("--edits holds the edits of one recording: give one input"));
    }
    let analyzer = args.page.prepare(args.analysis.analyzer(inputs.len())?);
    let batch = args.analysis.protect(Batch::new(&analyzer, &args.out)).with_protected(&args.input);
    let batch = args.page.attach(batch, args.analysis.outputs()?);
    let batch = args.edits.iter().fold(batch, Batch::with_protected);

    let server = Server::bind(&batch, &inputs, args.port.unwrap_or(0))?;
    let server = if inputs == [args.input] { server } else { server.with_index() };
    let server = args.page.compare.as_deref().into_iter().fold(server, Server::with_labels);
    let server = args.edits.into_iter().fold(server, Server::with_edits_file);
    server.prepare()?;
    let address = server.address();
    writeln!(io::stdout(), "{address}")?;
    let _ = writeln!(io::stderr(), "Edits are saved as you make them. Stop with Ctrl+C.");
    if !args.no_open && open::that_detached(&address).is_err() {
        exit::warning("no browser could be started; open the address yourself");
    }
    server.run()?;
    Ok(ExitCode::SUCCESS)
}
