use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::terminal_text;

/// Why a file cannot be read. It displays as `file:line: cause`, free of control codes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadError {
    kind: ReadErrorKind,
    path: Option<PathBuf>,
    line: Option<u64>,
    reason: String,
    io_kind: Option<io::ErrorKind>,
}

/// The kinds of [`ReadError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The file is absent or unreadable, or is not a regular file.
    Io,
    /// The content is in no known format, or uses a part of one that is not read.
    Unsupported,
    /// The content breaks the rules of its format.
    Malformed,
    /// One of the [`limits`](crate::limits) is passed.
    Limit,
    /// A header names a file outside its own folder.
    UnsafePath,
    /// A value in the [`ReadSettings`](crate::ReadSettings) cannot be used.
    Setting,
    /// The file does not settle the sampling rate: set `rate_hz`.
    NeedsRate,
    /// The file does not settle the amplitude scale: set `unit` or `gain_per_mv`.
    NeedsScale,
    /// The file does not settle which channels are ECG, or lacks one asked for: set `leads`.
    NeedsLeads,
    /// The flag of [`Reader::stop_on`](crate::Reader::stop_on) was set.
    Stopped,
    /// The file holds several recordings, or lacks the one asked for: set `entry`.
    NeedsEntry,
}

impl ReadError {
    /// The kind of fault.
    pub fn kind(&self) -> ReadErrorKind {
        self.kind
    }

    /// The file at fault, unless the input came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line at fault in a text file, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What the operating system reported, if the fault came from there.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io_kind
    }

    pub(crate) fn new(kind: ReadErrorKind, reason: impl Display) -> Self {
        Self { kind, path: None, line: None, reason: reason.to_string(), io_kind: None }
    }

    pub(crate) fn malformed(reason: impl Display) -> Self {
        Self::new(ReadErrorKind::Malformed, reason)
    }

    pub(crate) fn limit(reason: impl Display) -> Self {
        Self::new(ReadErrorKind::Limit, reason)
    }

    pub(crate) fn unsupported(reason: impl Display) -> Self {
        Self::new(ReadErrorKind::Unsupported, reason)
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        Self { io_kind: Some(error.kind()), ..Self::new(ReadErrorKind::Io, error) }.in_file(path)
    }

    /// Names the file, unless an inner step has named one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// The same fault, with what to do about it.
    pub(crate) fn advising(self, kind: ReadErrorKind, advice: &str) -> Self {
        Self { kind, reason: self.reason + advice, ..self }
    }

    pub(crate) fn is_not_found(&self) -> bool {
        self.io_kind == Some(io::ErrorKind::NotFound)
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.line.get_or_insert(line);
        self
    }
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.as_deref().map(Path::to_string_lossy);
        match (path.as_deref().map(terminal_text), self.line) {
            (Some(path), Some(line)) => write!(f, "{path}:{line}: ")?,
            (Some(path), None) => write!(f, "{path}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&terminal_text(&self.reason))
    }
}

impl std::error::Error for ReadError {}

impl From<ecg_core::Error> for ReadError {
    fn from(error: ecg_core::Error) -> Self {
        let is_setting = matches!(error, ecg_core::Error::Setting { .. });
        Self::new(if is_setting { ReadErrorKind::Setting } else { ReadErrorKind::Malformed }, error)
    }
}

/// Text from a file, quoted and cut short for a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN_CHARS: usize = 40;
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}
