//! Messages on stderr, and the exit status.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use stwatch::io::terminal_text;

use crate::flag_names::with_flag_names;

/// Flags or settings that cannot be used. It ends the program with status 2.
#[derive(Debug)]
struct Usage(String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// An error that counts as wrong usage.
pub(crate) fn usage(reason: impl Display) -> anyhow::Error {
    Usage(reason.to_string()).into()
}

/// Ends a command that went on after failures, which it has already printed. They set the exit
/// status even if the results could not all be printed.
pub(crate) fn after(failures: usize, printed: io::Result<()>) -> Result<ExitCode> {
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(ExitCode::from(u8::from(failures > 0))),
    }
}

pub(crate) fn code(result: Result<ExitCode>) -> ExitCode {
    result.unwrap_or_else(|failure| {
        let mut causes = failure.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
        if causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        error(format_args!("{failure:#}"));
        ExitCode::from(if failure.is::<Usage>() { 2 } else { 1 })
    })
}

pub(crate) fn error(message: impl Display) {
    print("error", &message);
}

pub(crate) fn warning(message: impl Display) {
    print("warning", &message);
}

/// Prints the warnings about one input.
pub(crate) fn warnings(input: &Path, messages: impl IntoIterator<Item: Display>) {
    for message in messages {
        warning(format_args!("{}: {message}", input.display()));
    }
}

/// Unlike `eprintln!`, this does not panic when stderr is closed.
fn print(label: &str, message: &dyn Display) {
    let message = with_flag_names(&message.to_string());
    let _ = writeln!(io::stderr().lock(), "{label}: {}", terminal_text(&message));
}
