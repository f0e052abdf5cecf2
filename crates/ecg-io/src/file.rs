//! Opening files without trusting them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};

use crate::error::quoted;
use crate::{ReadError, ReadErrorKind};

/// A regular file that is read at any offset.
#[derive(Debug)]
pub(crate) struct InputFile {
    file: File,
    path: PathBuf,
    len: u64,
    /// Where the operating system's cursor is, if known.
    cursor: Option<u64>,
}

impl InputFile {
    pub(crate) fn open(path: &Path) -> Result<Self, ReadError> {
        // Checked first, because opening a named pipe waits for a writer.
        let len = regular_len(path)?;
        let file = File::open(path).map_err(|error| ReadError::io(path, &error))?;
        Ok(Self { file, path: path.to_owned(), len, cursor: Some(0) })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Gives up the file, to be read from `offset` on.
    #[cfg(feature = "flac")]
    pub(crate) fn into_stream(mut self, offset: u64) -> Result<File, ReadError> {
        let moved = self.file.seek(SeekFrom::Start(offset));
        moved.map(|_| self.file).map_err(|error| ReadError::io(&self.path, &error))
    }

    /// Replaces `bytes` with the `count` bytes at `offset`, or as many as the file has there.
    pub(crate) fn read_at(
        &mut self,
        offset: u64,
        count: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<(), ReadError> {
        bytes.resize(self.len.saturating_sub(offset).min(count as u64) as usize, 0);
        if bytes.is_empty() {
            return Ok(());
        }
        let failed = |error| ReadError::io(&self.path, &error);
        if self.cursor.take() != Some(offset) {
            self.file.seek(SeekFrom::Start(offset)).map_err(failed)?;
        }
        self.file.read_exact(bytes).map_err(failed)?;
        self.cursor = Some(offset + bytes.len() as u64);
        Ok(())
    }

    pub(crate) fn bytes_at(&mut self, offset: u64, count: usize) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::new();
        self.read_at(offset, count, &mut bytes).map(|()| bytes)
    }
}

/// The size of a regular file; anything else is refused.
pub(crate) fn regular_len(path: &Path) -> Result<u64, ReadError> {
    let metadata = path.metadata().map_err(|error| ReadError::io(path, &error))?;
    if metadata.is_file() {
        return Ok(metadata.len());
    }
    let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
    Err(ReadError::new(ReadErrorKind::Io, format!("this is {what}, not a file")).in_file(path))
}

/// The whole of a file of at most `max_bytes`; `what` names its kind in the refusal.
pub(crate) fn read_whole(path: &Path, max_bytes: usize, what: &str) -> Result<Vec<u8>, ReadError> {
    let mut file = InputFile::open(path)?;
    if file.len > max_bytes as u64 {
        let reason = format!("{} bytes are over the limit of {max_bytes} for {what}", file.len);
        return Err(ReadError::limit(reason).in_file(path));
    }
    file.bytes_at(0, max_bytes)
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The path of a file that a header names, which must lie in the header's folder or below.
pub(crate) fn beside(header: &Path, name: &str) -> Result<PathBuf, ReadError> {
    let slashed = name.replace('\\', "/");
    let descends = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    let has_drive = slashed.as_bytes().get(1) == Some(&b':');
    let path = header.with_file_name(&slashed);
    if Path::new(&slashed).components().all(descends) && !has_drive && !links_out(header, &path) {
        return Ok(path);
    }
    let reason = format!("{} lies outside the header's folder, and is not read", quoted(name));
    Err(ReadError::new(ReadErrorKind::UnsafePath, reason).in_file(header))
}

/// Whether symbolic links take `path` out of the header's folder. A link to the WFDB file of the
/// same name elsewhere does not count: that is how people avoid copying a database.
fn links_out(header: &Path, path: &Path) -> bool {
    let Ok(target) = path.canonicalize() else { return false };
    let named_folder = header.with_file_name(".").canonicalize().ok();
    let real_folder = header.canonicalize().ok().and_then(|real| Some(real.parent()?.to_owned()));
    let inside = named_folder.iter().chain(&real_folder).any(|folder| target.starts_with(folder));
    let namesake = path.is_symlink()
        && target.file_name() == path.file_name()
        && ["dat", "mat", "hea"].iter().any(|extension| has_extension(path, extension));
    !inside && !namesake
}
