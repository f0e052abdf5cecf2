use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;

use crate::flags::MethodFlags;

/// Print the full settings file: the defaults, with any changes that the flags make
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    method: MethodFlags,
}

const EXAMPLES: &str = "\
Examples:
  stwatch config > settings.toml      edit it, and give it to `analyze --config`
  stwatch config --config mine.toml   check a file, and see the settings in force";

const PREFACE: &str = "\
# Settings of stwatch, for `analyze --config FILE`. Whatever a file leaves out keeps its default.
# A name ends in its unit: _uv is microvolts, _s seconds, _ms milliseconds, _hz hertz.
# A table [custom_protocol] with onset_uv, confirm_uv, confirm_s, quiet_s or max_gap_s replaces
# the protocol. Each key is explained in the reference of `stwatch::Settings`.
";

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    write!(io::stdout().lock(), "{PREFACE}\n{}", args.method.settings()?.to_toml()?)?;
    Ok(ExitCode::SUCCESS)
}
