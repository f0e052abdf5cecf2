//! Deflated data (RFC 1951) that is read at any offset.
//!
//! A first pass checks all of it, finds its length, and keeps the decoder's state at some places.
//! A later read starts from the nearest of those, so nothing is held whole or written to a disk.

use std::fmt;
use std::sync::Arc;

use miniz_oxide::inflate::stream::{self, InflateState};
use miniz_oxide::{DataFormat, MZError, MZFlush, MZStatus};

use super::allowance::Allowance;
use super::gzip;
use crate::ReadError;
use crate::file::InputFile;

const STEP_BYTES: usize = 64 << 10;
/// Each mark takes about 43 kB.
const MAX_MARKS: usize = 128;
const MIN_MARK_SPACING_BYTES: u64 = 4 << 20;
/// The most that is kept for a reader that steps back, as one of EDF does within a record.
const MAX_HISTORY_BYTES: u64 = 8 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Gzip,
    #[cfg(feature = "matlab")]
    Zlib,
    #[cfg(any(feature = "zip", feature = "dicom"))]
    None,
}

/// A place from which unpacking can go on.
#[derive(Clone, Default)]
struct Mark {
    packed: u64,
    unpacked: u64,
    /// `None` at the start of a stream.
    state: Option<Box<InflateState>>,
}

pub(crate) struct Inflated {
    packed: InputFile,
    wrapper: Wrapper,
    marks: Arc<[Mark]>,
    at: Mark,
    /// Packed bytes, of which the last `unused` are those from `at` on.
    input: Vec<u8>,
    unused: usize,
    /// The unpacked bytes that end at `at`.
    held: Vec<u8>,
    history_bytes: u64,
}

/// The unpacked file, and the CRC-32 of its last stream.
pub(crate) fn inflate(
    packed: InputFile,
    wrapper: Wrapper,
    allowance: &Allowance,
) -> Result<(InputFile, u32), ReadError> {
    let mut all = Inflated::new(packed, wrapper, Arc::new([]));
    let (mut marks, mut spacing) = (Vec::new(), MIN_MARK_SPACING_BYTES);
    let mut hasher = crc32fast::Hasher::new();
    let crc = loop {
        let packed_before = all.at.packed;
        all.held.clear();
        let has_ended = all.step()?;
        allowance.spend(all.at.packed - packed_before, all.held.len() as u64)?;
        hasher.update(&all.held);
        if has_ended {
            let crc = std::mem::take(&mut hasher).finalize();
            if wrapper != Wrapper::Gzip
                || !gzip::check_trailer(&mut all.packed, all.at.packed, crc)?
            {
                break crc;
            }
        }
        if all.at.unpacked >= (marks.len() as u64 + 1) * spacing {
            marks.push(all.at.clone());
        }
        if marks.len() == MAX_MARKS {
            (marks, spacing) = (marks.into_iter().skip(1).step_by(2).collect(), 2 * spacing);
        }
    };
    let content = Inflated::new(all.packed.clone(), wrapper, marks.into());
    Ok((InputFile::inflated(content, all.packed.path(), all.at.unpacked), crc))
}

impl Inflated {
    fn new(packed: InputFile, wrapper: Wrapper, marks: Arc<[Mark]>) -> Self {
        let (at, input, held) = Default::default();
        Self {
            packed,
            wrapper,
            marks,
            at,
            input,
            unused: 0,
            held,
            history_bytes: STEP_BYTES as u64,
        }
    }

    /// The first bytes, unchecked.
    #[cfg(feature = "zip")]
    pub(super) fn head(packed: InputFile) -> Vec<u8> {
        let mut start = Self::new(packed, Wrapper::None, Arc::new([]));
        start.step().map(|_| start.held).unwrap_or_default()
    }

    /// Reads bytes that all lie within the data.
    pub(crate) fn fill(&mut self, offset: u64, bytes: &mut [u8]) -> Result<(), ReadError> {
        let mark = self.marks[..self.marks.partition_point(|mark| mark.unpacked <= offset)].last();
        let is_behind = offset < self.first_held();
        if is_behind && self.at.unpacked - offset <= MAX_HISTORY_BYTES {
            self.history_bytes = self.at.unpacked - offset;
        }
        if is_behind || mark.is_some_and(|mark| mark.unpacked > self.at.unpacked) {
            (self.at, self.unused) = (mark.cloned().unwrap_or_default(), 0);
            self.held.clear();
        }
        while self.at.unpacked < offset + bytes.len() as u64 {
            let passed = offset.min(self.at.unpacked) - self.first_held();
            if passed > 2 * self.history_bytes {
                self.held.drain(..(passed - self.history_bytes) as usize);
            }
            self.step()?;
        }
        bytes.copy_from_slice(&self.held[(offset - self.first_held()) as usize..][..bytes.len()]);
        Ok(())
    }

    fn first_held(&self) -> u64 {
        self.at.unpacked - self.held.len() as u64
    }

    /// Unpacks some more into `held`, and tells whether a stream has ended.
    fn step(&mut self) -> Result<bool, ReadError> {
        if self.at.state.is_none() && self.wrapper == Wrapper::Gzip {
            (self.at.packed, self.unused) =
                (gzip::skip_header(&mut self.packed, self.at.packed)?, 0);
        }
        if self.unused == 0 {
            self.packed.read_at(self.at.packed, STEP_BYTES, &mut self.input)?;
            self.unused = self.input.len();
        }
        let format = match self.wrapper {
            #[cfg(feature = "matlab")]
            Wrapper::Zlib => DataFormat::Zlib,
            _ => DataFormat::Raw,
        };
        let state = self.at.state.get_or_insert_with(|| InflateState::new_boxed(format));
        let (input, old_len) = (&self.input[self.input.len() - self.unused..], self.held.len());
        self.held.resize(old_len + STEP_BYTES, 0);
        let done = stream::inflate(state, input, &mut self.held[old_len..], MZFlush::None);
        self.held.truncate(old_len + done.bytes_written);
        self.unused -= done.bytes_consumed;
        self.at.packed += done.bytes_consumed as u64;
        self.at.unpacked += done.bytes_written as u64;
        match done.status {
            Ok(MZStatus::StreamEnd) => {
                self.at.state = None;
                self.at.packed +=
                    if self.wrapper == Wrapper::Gzip { gzip::TRAILER_BYTES } else { 0 };
                Ok(true)
            }
            Ok(_) | Err(MZError::Buf) if done.bytes_consumed + done.bytes_written > 0 => Ok(false),
            Ok(_) | Err(MZError::Buf) => Err(cut_short()),
            Err(_) => Err(damaged()),
        }
    }
}

/// A clone shares the marks, and holds nothing until it reads.
impl Clone for Inflated {
    fn clone(&self) -> Self {
        Self::new(self.packed.clone(), self.wrapper, self.marks.clone())
    }
}

impl fmt::Debug for Inflated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inflated").field("packed", &self.packed).finish_non_exhaustive()
    }
}

pub(super) fn cut_short() -> ReadError {
    ReadError::malformed("the compressed data are cut short")
}

pub(super) fn damaged() -> ReadError {
    ReadError::malformed("the compressed data are damaged")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_stretch_is_read_in_any_order_across_marks_and_streams() {
        let plain: Vec<u8> = (0..13_u64 << 20).map(|at| (at * at / 4099 % 23) as u8).collect();
        let stream = |part: &[u8]| {
            let trailer = [crc32fast::hash(part), part.len() as u32].map(u32::to_le_bytes).concat();
            let data = miniz_oxide::deflate::compress_to_vec(part, 1);
            [&b"\x1f\x8b\x08\x08\0\0\0\0\0\0name\0"[..], &data, &trailer].concat()
        };
        let packed: Vec<_> = plain.chunks(5 << 20).flat_map(stream).collect();
        let allowance = Allowance::new(packed.len() as u64);
        let mut file = gzip::gunzip(InputFile::from_bytes(&packed), &allowance).unwrap();
        assert_eq!(file.len(), plain.len() as u64);
        for offset in [12_900_000, 0, 5_242_000, 5_000_000, 4_194_304, 9_000_001, 13_500_000, 77] {
            let expected = &plain[offset..plain.len().min(offset + 300_000)];
            assert!(file.bytes_at(offset as u64, 300_000).unwrap() == expected, "{offset}");
        }
    }
}
