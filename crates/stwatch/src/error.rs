use std::fmt::Display;
use std::path::{Path, PathBuf};

use ecg_io::{ReadError, WriteError, terminal_text};

/// Why an analysis failed. It displays as one line, free of control codes.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A recording or an annotation file could not be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A stage refused a setting or its input.
    #[error(transparent)]
    Stage(#[from] ecg_core::Error),
    /// A file, or text given in its place, cannot be used.
    #[error("{}{}", place(.path.as_deref(), *.line), terminal_text(.reason))]
    #[non_exhaustive]
    Content {
        /// The file at fault, if the content came from one.
        path: Option<PathBuf>,
        /// The line at fault, counted from 1.
        line: Option<u64>,
        /// What is wrong.
        reason: String,
    },
    /// A result could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// A result would take the place of a file that is read.
    #[error("{}is an input, and a result would replace it; write to another place", place(Some(.path), None))]
    #[non_exhaustive]
    WouldOverwrite {
        /// The input.
        path: PathBuf,
    },
}

impl Error {
    pub(crate) fn content(line: Option<u64>, reason: impl Display) -> Self {
        Self::Content { path: None, line, reason: reason.to_string() }
    }

    pub(crate) fn file(path: &Path, reason: impl Display) -> Self {
        Self::content(None, reason).in_file(path)
    }

    pub(crate) fn write(path: &Path, cause: std::io::Error) -> Self {
        WriteError::new(path, format_args!("cannot be written: {cause}")).into()
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(self, path: &Path) -> Self {
        match self {
            Self::Content { path: None, line, reason } => {
                Self::Content { path: Some(path.to_owned()), line, reason }
            }
            Self::Stage(error) => Self::file(path, error),
            named => named,
        }
    }
}

fn place(path: Option<&Path>, line: Option<u64>) -> String {
    match (path.map(Path::to_string_lossy).as_deref().map(terminal_text), line) {
        (Some(path), Some(line)) => format!("{path}:{line}: "),
        (Some(path), None) => format!("{path}: "),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}
