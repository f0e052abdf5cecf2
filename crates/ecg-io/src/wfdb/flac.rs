//! Formats 508, 516 and 524: a FLAC stream (RFC 9639) with one channel for each signal.

use std::fmt;
use std::io::Cursor;

use claxon::frame::FrameReader;
use claxon::input::BufferedReader;

use crate::ReadError;
use crate::file::{InputFile, Stream};

/// How much of a file's end is searched for its last block: first enough for usual blocks, then
/// twice the largest possible.
const TAIL_BYTES: [u64; 2] = [64 << 10, 4 << 20];
/// Sync codes that are tried there. Compressed data has about 32 false ones a megabyte.
const MAX_TRIES: usize = 256;
const MAX_METADATA_BLOCKS: usize = 1024;

#[derive(Debug, Clone, Copy)]
pub(super) struct FlacInfo {
    pub(super) channels: usize,
    /// The samples of each channel up to the end of the last whole block.
    pub(super) sample_count: u64,
    first_block: u64,
}

impl FlacInfo {
    pub(super) fn read(mut file: InputFile) -> Result<Self, ReadError> {
        // The magic, a block header, and STREAMINFO as far as the number of channels.
        let head = file.bytes_at(0, 21)?;
        if head.len() < 21 || !head.starts_with(b"fLaC") {
            return Err(ReadError::malformed("this is not a FLAC file"));
        }
        let block_size = u64::from(u16::from_be_bytes([head[10], head[11]]));
        let channels = usize::from(head[20] >> 1 & 7) + 1;
        let first_block = skip_metadata(&mut file)?;
        // STREAMINFO may lack the length, and does not know if the file was cut short.
        for tail in TAIL_BYTES {
            let from = file.len().saturating_sub(tail).max(first_block);
            if let Some((sample_count, len)) =
                last_block_end(&file.bytes_at(from, tail as usize)?, block_size)
            {
                check_supported(&file, from + len)?;
                return Ok(Self { channels, sample_count, first_block });
            }
        }
        check_supported(&file, first_block)?;
        Ok(Self { channels, sample_count: 0, first_block })
    }
}

fn skip_metadata(file: &mut InputFile) -> Result<u64, ReadError> {
    let mut offset = 4;
    for _ in 0..MAX_METADATA_BLOCKS {
        let [kind, a, b, c] = file.bytes_at(offset, 4)?[..] else { break };
        offset += 4 + u64::from(u32::from_be_bytes([0, a, b, c]));
        if kind & 0x80 != 0 {
            return Ok(offset);
        }
    }
    Err(ReadError::malformed("the FLAC metadata have no end"))
}

/// Refuses a block that the decoder cannot read, which would else pass for the end of a cut file.
fn check_supported(file: &InputFile, offset: u64) -> Result<(), ReadError> {
    let mut blocks = FrameReader::new(BufferedReader::new(file.clone().into_stream(offset)));
    match blocks.read_next_or_eof(Vec::new()) {
        Err(claxon::Error::Unsupported(_)) => Err(unsupported()),
        _ => Ok(()),
    }
}

fn unsupported() -> ReadError {
    ReadError::unsupported(
        "this FLAC file uses a rare coding that is not read, such as escaped Rice partitions; \
         save the record in format 16 or 24",
    )
}

/// The sample and the byte after the last block in `tail` that passes its checksums.
fn last_block_end(tail: &[u8], usual_size: u64) -> Option<(u64, u64)> {
    let syncs =
        tail.windows(2).enumerate().rev().filter(|(_, w)| w[0] == 0xff && w[1] >> 1 == 0x7c);
    syncs.take(MAX_TRIES).find_map(|(at, sync)| {
        let mut blocks = FrameReader::new(Cursor::new(&tail[at..]));
        let block = blocks.read_next_or_eof(Vec::new()).ok()??;
        let size = u64::from(block.duration());
        // Blocks of a fixed size are numbered, and the decoder multiplies by this block's size.
        let numbered = sync[1] & 1 == 0;
        let first =
            if numbered { block.time().checked_div(size)? * usual_size } else { block.time() };
        Some((first + size, at as u64 + blocks.into_inner().position()))
    })
}

pub(super) struct FlacStream {
    blocks: FrameReader<BufferedReader<Stream>>,
    buffer: Vec<i32>,
    /// For each channel, the samples that do not yet fill a frame.
    pending: Vec<Vec<i32>>,
    to_skip: u64,
}

impl fmt::Debug for FlacStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FlacStream").finish_non_exhaustive()
    }
}

impl FlacStream {
    pub(super) fn new(file: InputFile, info: FlacInfo, to_skip: u64) -> Self {
        let blocks = FrameReader::new(BufferedReader::new(file.into_stream(info.first_block)));
        Self { blocks, buffer: Vec::new(), pending: vec![Vec::new(); info.channels], to_skip }
    }

    /// Decodes one block, and appends the frames that it completes.
    pub(super) fn append_frames(
        &mut self,
        per_frame: usize,
        out: &mut Vec<i32>,
    ) -> Result<(), ReadError> {
        let damaged = |why: &dyn fmt::Display| {
            ReadError::malformed(format!("the FLAC data are damaged: {why}"))
        };
        let block = match self.blocks.read_next_or_eof(std::mem::take(&mut self.buffer)) {
            Ok(Some(block)) if block.channels() as usize == self.pending.len() => block,
            Ok(_) => return Err(damaged(&"blocks or channels are missing")),
            Err(claxon::Error::Unsupported(_)) => return Err(unsupported()),
            Err(error) => return Err(damaged(&error)),
        };
        let skipped = self.to_skip.min(block.duration().into());
        self.to_skip -= skipped;
        for (pending, channel) in self.pending.iter_mut().zip(0..) {
            pending.extend_from_slice(&block.channel(channel)[skipped as usize..]);
        }
        self.buffer = block.into_buffer();
        let (frames, frame_samples) =
            (self.pending[0].len() / per_frame, per_frame * self.pending.len());
        let old_len = out.len();
        out.resize(old_len + frames * frame_samples, 0);
        for (channel, pending) in self.pending.iter_mut().enumerate() {
            for place in 0..per_frame {
                let samples = pending.chunks_exact(per_frame).map(|own| own[place]);
                for (frame, sample) in out[old_len..].chunks_exact_mut(frame_samples).zip(samples) {
                    frame[channel * per_frame + place] = sample;
                }
            }
            pending.drain(..frames * per_frame);
        }
        Ok(())
    }
}
