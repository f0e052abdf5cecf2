//! Text as whole lines, a bounded piece at a time.

use crate::ReadError;
use crate::encoding::Encoding;
use crate::file::InputFile;
use crate::limits::MAX_LINE_BYTES;

/// Room for the longest line, also in UTF-16.
pub(super) const CHUNK_BYTES: usize = 4 * MAX_LINE_BYTES;

/// Reads a file in pieces that end with a line.
#[derive(Debug)]
pub(super) struct Chunks {
    file: InputFile,
    encoding: Encoding,
    /// The offset of the text, after any byte-order mark.
    pub(super) start: u64,
}

/// Room for a piece of a file, which ends with a line.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    encoding: Encoding,
    raw: Vec<u8>,
    len: usize,
    decoded: String,
}

impl Chunk {
    /// Its lines, in an encoding in which ASCII stands for itself.
    pub(super) fn text(&mut self) -> &[u8] {
        self.encoding.to_ascii_compatible(&self.raw[..self.len], &mut self.decoded)
    }
}

impl Chunks {
    pub(super) fn new(mut file: InputFile) -> Result<Self, ReadError> {
        let (encoding, mark) = Encoding::detect(&file.bytes_at(0, Encoding::HEAD_BYTES)?);
        Ok(Self { file, encoding, start: mark as u64 })
    }

    pub(super) fn file(&self) -> &InputFile {
        &self.file
    }

    /// Reads the lines at `offset` and gives the offset after them, or `None` at the file's end.
    pub(super) fn read(
        &mut self,
        offset: u64,
        chunk: &mut Chunk,
    ) -> Result<Option<u64>, ReadError> {
        (chunk.encoding, chunk.len) = (self.encoding, 0);
        let raw = &mut chunk.raw;
        self.file.read_at(offset, CHUNK_BYTES, raw)?;
        let is_last = offset + raw.len() as u64 == self.file.len();
        // Loggers leave the unused end of a file filled with zeros.
        let is_whole = is_last || raw.ends_with(&[0; 4]);
        chunk.len = if is_whole { raw.len() } else { whole_lines_len(raw, self.encoding) };
        match chunk.len {
            0 if is_whole => Ok(None),
            0 => Err(line_too_long()),
            len => Ok(Some(offset + len as u64)),
        }
    }
}

pub(super) fn line_too_long() -> ReadError {
    ReadError::limit(format!(
        "the line is over the limit of {MAX_LINE_BYTES} bytes; each sample needs a row of its own"
    ))
}

/// The length of `raw` up to its last line end. A last CR does not count, as an LF may follow.
fn whole_lines_len(raw: &[u8], encoding: Encoding) -> usize {
    let ends_in_cr = encoding.last_line_end(raw) == Some((raw.len(), b'\r'));
    let searched = if ends_in_cr { &raw[..raw.len() - 1] } else { raw };
    encoding.last_line_end(searched).map_or(0, |(end, _)| end)
}

/// The lines of `text`, which end in LF, CR LF or CR.
pub(super) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        text = match rest {
            [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => rest,
        };
        Some(without_padding(line))
    })
}

/// Drops the zeros and the DOS end mark that may close a file.
#[inline]
fn without_padding(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., 0 | 0x1a] = line {
        line = rest;
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_ends_one_line() {
        let found: Vec<_> = lines(b"a\nb\r\nc\r\rd\x1a").collect();
        assert_eq!(found, [&b"a"[..], b"b", b"c", b"", b"d"]);
    }

    #[test]
    fn a_chunk_never_ends_between_cr_and_lf() {
        assert_eq!(whole_lines_len(b"a\r\nb\r", Encoding::Bytes), 3);
        assert_eq!(whole_lines_len(b"a\0\r\0\n\0b\0\r\0", Encoding::Utf16Little), 6);
    }
}
