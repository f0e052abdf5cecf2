//! Opening files without trusting them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::quoted;
#[cfg(feature = "gzip")]
use crate::packed::Inflated;
use crate::{ReadError, ReadErrorKind};

/// A regular file, or bytes that stand for one, read at any offset. A clone reads on its own.
#[derive(Debug, Clone)]
pub(crate) struct InputFile {
    content: Content,
    path: PathBuf,
    len: u64,
}

#[derive(Debug, Clone)]
enum Content {
    Disk(Arc<Mutex<File>>),
    Memory(Arc<[u8]>),
    /// Another file, from an offset on.
    #[cfg(any(feature = "zip", feature = "matlab", feature = "dicom"))]
    Part(Box<InputFile>, u64),
    #[cfg(feature = "gzip")]
    Inflated(Box<Inflated>),
}

impl InputFile {
    pub(crate) fn open(path: &Path) -> Result<Self, ReadError> {
        // Checked first, because opening a named pipe waits for a writer.
        let len = regular_len(path)?;
        let file = File::open(path).map_err(|error| ReadError::io(path, &error))?;
        Ok(Self::of_open(file, path, len))
    }

    pub(crate) fn of_open(file: File, path: &Path, len: u64) -> Self {
        Self { content: Content::Disk(Arc::new(Mutex::new(file))), path: path.to_owned(), len }
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        let len = bytes.len() as u64;
        Self { content: Content::Memory(bytes.into()), path: PathBuf::new(), len }
    }

    #[cfg(feature = "gzip")]
    pub(crate) fn inflated(content: Inflated, path: &Path, len: u64) -> Self {
        Self { content: Content::Inflated(Box::new(content)), path: path.to_owned(), len }
    }

    /// The `len` bytes at `offset`, or as many as the file has there, as a file of their own.
    #[cfg(any(feature = "zip", feature = "matlab", feature = "dicom"))]
    pub(crate) fn part(&self, offset: u64, len: u64) -> Self {
        let len = self.len.saturating_sub(offset).min(len);
        Self {
            content: Content::Part(Box::new(self.clone()), offset),
            path: self.path.clone(),
            len,
        }
    }

    #[cfg(feature = "zip")]
    pub(crate) fn named(self, path: PathBuf) -> Self {
        Self { path, ..self }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Gives up the file, to be read from `offset` on.
    #[cfg(any(feature = "flac", feature = "excel"))]
    pub(crate) fn into_stream(self, offset: u64) -> Stream {
        Stream { file: self, offset }
    }

    /// Replaces `bytes` with the `count` bytes at `offset`, or as many as the file has there.
    pub(crate) fn read_at(
        &mut self,
        offset: u64,
        count: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<(), ReadError> {
        bytes.resize(self.held(offset, count), 0);
        self.fill(offset, bytes)
    }

    pub(crate) fn bytes_at(&mut self, offset: u64, count: usize) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::new();
        self.read_at(offset, count, &mut bytes).map(|()| bytes)
    }

    /// The whole of a file of at most `max_bytes`; `what` names its kind in the refusal.
    pub(crate) fn whole(&mut self, max_bytes: usize, what: &str) -> Result<Vec<u8>, ReadError> {
        if self.len > max_bytes as u64 {
            let reason = format!("{} bytes are over the limit of {max_bytes} for {what}", self.len);
            return Err(ReadError::limit(reason).in_file(&self.path));
        }
        self.bytes_at(0, max_bytes)
    }

    /// How many of the `count` bytes at `offset` the file has.
    fn held(&self, offset: u64, count: usize) -> usize {
        self.len.saturating_sub(offset).min(count as u64) as usize
    }

    /// Reads bytes that all lie within the file.
    fn fill(&mut self, offset: u64, bytes: &mut [u8]) -> Result<(), ReadError> {
        if bytes.is_empty() {
            return Ok(());
        }
        match &mut self.content {
            Content::Disk(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(bytes));
                read.map_err(|error| ReadError::io(&self.path, &error))
            }
            Content::Memory(all) => {
                bytes.copy_from_slice(&all[offset as usize..][..bytes.len()]);
                Ok(())
            }
            #[cfg(any(feature = "zip", feature = "matlab", feature = "dicom"))]
            Content::Part(whole, start) => whole.fill(*start + offset, bytes),
            #[cfg(feature = "gzip")]
            Content::Inflated(inflated) => {
                inflated.fill(offset, bytes).map_err(|e| e.in_file(&self.path))
            }
        }
    }
}

/// A file for a decoder that reads straight on.
#[cfg(any(feature = "flac", feature = "excel"))]
#[derive(Debug)]
pub(crate) struct Stream {
    file: InputFile,
    offset: u64,
}

#[cfg(any(feature = "flac", feature = "excel"))]
impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        let count = self.file.held(self.offset, bytes.len());
        self.file.fill(self.offset, &mut bytes[..count]).map_err(std::io::Error::other)?;
        self.offset += count as u64;
        Ok(count)
    }
}

/// The size of a regular file; anything else is refused.
fn regular_len(path: &Path) -> Result<u64, ReadError> {
    let metadata = path.metadata().map_err(|error| ReadError::io(path, &error))?;
    if metadata.is_file() {
        return Ok(metadata.len());
    }
    let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
    Err(ReadError::new(ReadErrorKind::Io, format!("this is {what}, not a file")).in_file(path))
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
