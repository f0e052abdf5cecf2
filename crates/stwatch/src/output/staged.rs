//! Writing that cannot destroy an input or half of an earlier result.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ecg_io::OutputFile;

use crate::Error;

/// The files that must not be replaced, however a path leads to them.
#[derive(Debug, Default)]
pub(crate) struct Guard(HashSet<PathBuf>);

impl Guard {
    pub(crate) fn new(inputs: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        Self(inputs.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()).collect())
    }

    pub(crate) fn holds(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.0.contains(&path))
    }
}

/// A folder in which files are made under temporary names.
pub(crate) struct Staging<'a> {
    folder: &'a Path,
    guard: &'a Guard,
}

impl<'a> Staging<'a> {
    pub(crate) fn new(folder: &'a Path, guard: &'a Guard) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(|error| Error::write(folder, error))?;
        Ok(Self { folder, guard })
    }

    /// Writes one file, and gives it with its length. It vanishes unless it is committed.
    pub(crate) fn write(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(OutputFile, u64), Error> {
        let path = self.folder.join(name);
        if self.guard.holds(&path) {
            return Err(Error::WouldOverwrite { path });
        }
        // A name that is too long would else fail halfway through the renaming.
        path.try_exists().map_err(|error| Error::write(&path, error))?;
        let mut out = Counted { file: OutputFile::create(&path)?, bytes: 0 };
        let blame = |error: io::Error| error.downcast().unwrap_or_else(|e| Error::write(&path, e));
        write(&mut out).map_err(blame)?;
        Ok((out.file, out.bytes))
    }
}

struct Counted {
    file: OutputFile,
    bytes: u64,
}

impl Write for Counted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&written| self.bytes += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
