//! Errors as Python exceptions of fitting types.

use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyValueError};
use stwatch::io::{ReadError, ReadErrorKind, WriteError};
use stwatch::{Error, StageError};

pub(crate) type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(crate) struct Fault(PyErr);

impl Fault {
    pub(crate) fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        fault.0
    }
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

/// PyO3 chooses the subclass of `OSError`, such as `FileNotFoundError`.
impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self(error.into())
    }
}

impl From<ReadError> for Fault {
    fn from(error: ReadError) -> Self {
        match error.kind() {
            ReadErrorKind::Io => {
                let kind = error.io_kind().unwrap_or(io::ErrorKind::Other);
                io::Error::new(kind, error.to_string()).into()
            }
            _ => Self::value(error),
        }
    }
}

impl From<WriteError> for Fault {
    fn from(error: WriteError) -> Self {
        Self(PyOSError::new_err(error.to_string()))
    }
}

impl From<StageError> for Fault {
    fn from(error: StageError) -> Self {
        Self::value(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(error) => error.into(),
            Error::Write(error) => error.into(),
            Error::WouldOverwrite { .. } => Self(PyFileExistsError::new_err(error.to_string())),
            Error::Content { path: Some(ref path), .. } if !path.exists() => {
                io::Error::new(io::ErrorKind::NotFound, error.to_string()).into()
            }
            _ => Self::value(error),
        }
    }
}

impl From<st_report::Error> for Fault {
    fn from(error: st_report::Error) -> Self {
        match error {
            st_report::Error::Input(error) => error.into(),
            st_report::Error::Write(error) => error.into(),
            _ => Self::value(error),
        }
    }
}

impl From<serde_json::Error> for Fault {
    fn from(error: serde_json::Error) -> Self {
        Self::value(error)
    }
}
