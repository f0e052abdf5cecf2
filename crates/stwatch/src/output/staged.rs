//! Writing that cannot destroy an input or half of an earlier result.

use std::collections::HashSet;
use std::fs;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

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

/// Files under temporary names, which are removed unless they are committed.
pub(crate) struct StagedFiles<'a> {
    folder: &'a Path,
    guard: &'a Guard,
    files: Vec<(TempPath, PathBuf)>,
}

impl<'a> StagedFiles<'a> {
    pub(crate) fn new(folder: &'a Path, guard: &'a Guard) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(|error| Error::write(folder, error))?;
        Ok(Self { folder, guard, files: Vec::new() })
    }

    /// Writes one file, and gives its length.
    pub(crate) fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<u64, Error> {
        let path = self.folder.join(name);
        if self.guard.holds(&path) {
            return Err(Error::WouldOverwrite { path });
        }
        let written = check_target(&path).and_then(|()| self.write_temporary(write));
        let (temporary, bytes) = written.map_err(|error| Error::write(&path, error))?;
        self.files.push((temporary, path));
        Ok(bytes)
    }

    fn write_temporary(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<(TempPath, u64)> {
        // `tempfile`'s own files are private to their owner; results get the usual permissions.
        let create = |path: &Path| fs::File::create_new(path);
        let file = tempfile::Builder::new()
            .prefix(".stwatch-")
            .suffix(".tmp")
            .make_in(self.folder, create)?;
        let (file, path) = file.into_parts();
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()?;
        Ok((path, out.stream_position()?))
    }

    /// Gives each file its name, in the order of adding.
    pub(crate) fn commit(self) -> Result<(), Error> {
        self.files.into_iter().try_for_each(|(temporary, path)| {
            temporary.persist(&path).map_err(|error| Error::write(&path, error.error))
        })
    }
}

/// Finds now what would make the renaming fail halfway through a set of files.
fn check_target(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => Err(io::Error::other("a folder has that name")),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}
