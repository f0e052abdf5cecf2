//! Text that is made from a file in order to be read as a table.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::file::InputFile;
use crate::{ReadError, ReadErrorKind};

/// A temporary file without a name, so that the system removes it however the program ends.
#[derive(Debug)]
pub(crate) struct Scratch {
    out: BufWriter<File>,
    len: u64,
    origin: PathBuf,
}

impl Scratch {
    pub(crate) fn for_input(origin: &Path) -> Result<Self, ReadError> {
        let out = BufWriter::new(tempfile::tempfile().map_err(failed)?);
        Ok(Self { out, len: 0, origin: origin.to_owned() })
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<(), ReadError> {
        self.len += bytes.len() as u64;
        self.out.write_all(bytes).map_err(failed)
    }

    /// The text, under the path of the file that it was made from.
    pub(crate) fn finish(self) -> Result<InputFile, ReadError> {
        let file = self.out.into_inner().map_err(|error| failed(error.into_error()))?;
        Ok(InputFile::of_open(file, &self.origin, self.len))
    }
}

fn failed(error: io::Error) -> ReadError {
    let folder = std::env::temp_dir();
    let reason = format!("reading this needs a temporary file in {}: {error}", folder.display());
    ReadError::new(ReadErrorKind::Io, reason)
}
