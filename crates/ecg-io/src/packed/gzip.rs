//! What gzip (RFC 1952) puts around each of its streams.

use super::allowance::Allowance;
use super::inflated::{Wrapper, cut_short, damaged, inflate};
use crate::ReadError;
use crate::file::InputFile;

pub(crate) const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
/// The checksum and the length.
pub(super) const TRAILER_BYTES: u64 = 8;

const FIXED_HEADER_BYTES: u64 = 10;
const HAS_HEADER_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const MAX_NAME_BYTES: usize = 4096;

pub(crate) fn gunzip(file: InputFile, allowance: &Allowance) -> Result<InputFile, ReadError> {
    inflate(file, Wrapper::Gzip, allowance).map(|(file, _)| file)
}

/// Where the data begin, of the stream whose header is at `offset`.
pub(super) fn skip_header(file: &mut InputFile, mut offset: u64) -> Result<u64, ReadError> {
    let [_, _, _, flags] = file.bytes_at(offset, 4)?[..] else { return Err(cut_short()) };
    offset += FIXED_HEADER_BYTES;
    if flags & HAS_EXTRA != 0 {
        let [low, high] = file.bytes_at(offset, 2)?[..] else { return Err(cut_short()) };
        offset += 2 + u64::from(u16::from_le_bytes([low, high]));
    }
    for _ in [HAS_NAME, HAS_COMMENT].into_iter().filter(|text| flags & text != 0) {
        let len = memchr::memchr(0, &file.bytes_at(offset, MAX_NAME_BYTES)?).ok_or_else(damaged)?;
        offset += len as u64 + 1;
    }
    Ok(offset + if flags & HAS_HEADER_CRC != 0 { 2 } else { 0 })
}

/// Checks the trailer that ends at `end`, and tells whether another stream follows.
pub(super) fn check_trailer(file: &mut InputFile, end: u64, crc: u32) -> Result<bool, ReadError> {
    let bytes = file.bytes_at(end - TRAILER_BYTES, TRAILER_BYTES as usize + GZIP_MAGIC.len())?;
    let (trailer, next) = bytes.split_at_checked(TRAILER_BYTES as usize).ok_or_else(cut_short)?;
    let is_padding = next.iter().all(|&byte| byte == 0);
    if trailer[..4] != crc.to_le_bytes() || !is_padding && next != GZIP_MAGIC {
        return Err(damaged());
    }
    Ok(!is_padding)
}
