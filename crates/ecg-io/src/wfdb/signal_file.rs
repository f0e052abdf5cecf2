//! The raw frames of one signal file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::codec::Codec;
use super::signal_line::{SignalLine, frame_too_large};
use crate::ReadError;
use crate::file::{InputFile, beside, regular_len};
use crate::limits::MAX_FRAME_SAMPLES;

/// The most samples that are unpacked at a time, unless one frame is larger.
const CHUNK_SAMPLES: usize = 1 << 14;

/// How the signals that share a file lie in it.
#[derive(Debug, Clone)]
pub(super) struct FileLayout {
    pub(super) path: PathBuf,
    pub(super) codec: Codec,
    byte_offset: u64,
    /// Each signal's number in the header, and its places in a frame.
    slots: Vec<(usize, Range<usize>)>,
    initial_values: Vec<i32>,
    pub(super) frame_samples: usize,
    /// The whole frames that the file holds.
    pub(super) frame_count: u64,
}

impl FileLayout {
    /// The layout of the file that holds `signals[signal]`.
    pub(super) fn of(
        header: &Path,
        signals: &[SignalLine],
        signal: usize,
    ) -> Result<Self, ReadError> {
        let own = &signals[signal];
        let path = beside(header, &own.file)?;
        let codec = Codec::of(own.format).map_err(|error| error.in_file(header))?;
        let (mut slots, mut initial_values, mut frame_samples) = (Vec::new(), Vec::new(), 0);
        for (index, line) in signals.iter().enumerate().filter(|(_, line)| line.file == own.file) {
            if line.format != own.format {
                let reason = format!(
                    "the signals of one file have formats {} and {}",
                    own.format, line.format
                );
                return Err(ReadError::malformed(reason).in_file(header));
            }
            slots.push((index, frame_samples..frame_samples + line.samples_per_frame));
            initial_values.push(line.initial_value);
            frame_samples += line.samples_per_frame;
        }
        if frame_samples > MAX_FRAME_SAMPLES {
            return Err(frame_too_large(frame_samples).in_file(header));
        }
        let byte_offset = signals[slots[0].0].byte_offset;
        let bytes = regular_len(&path)?.saturating_sub(byte_offset);
        let frame_count = codec.samples_in(bytes) / frame_samples as u64;
        Ok(Self { path, codec, byte_offset, slots, initial_values, frame_samples, frame_count })
    }

    /// The places of a signal in each frame, if it is in this file.
    pub(super) fn slot(&self, signal: usize) -> Option<Range<usize>> {
        self.slots.iter().find(|(index, _)| *index == signal).map(|(_, slot)| slot.clone())
    }

    /// How many frames to ask for at a time.
    pub(super) fn chunk_frames(&self) -> usize {
        (CHUNK_SAMPLES / self.frame_samples).max(1)
    }
}

#[derive(Debug)]
pub(super) struct SignalFile {
    layout: FileLayout,
    file: InputFile,
    bytes: Vec<u8>,
    samples: Vec<i32>,
}

impl SignalFile {
    pub(super) fn open(layout: &FileLayout) -> Result<Self, ReadError> {
        let file = InputFile::open(&layout.path)?;
        let _ = &layout.initial_values;
        if layout.codec == Codec::Difference8 {
            return Err(ReadError::unsupported("signal format 8 is not read").in_file(&layout.path));
        }
        Ok(Self { layout: layout.clone(), file, bytes: Vec::new(), samples: Vec::new() })
    }

    /// The samples of `count` frames from `first` on, in file order.
    pub(super) fn frames(&mut self, first: u64, count: usize) -> Result<&[i32], ReadError> {
        let FileLayout { codec, frame_samples, byte_offset, .. } = self.layout;
        let (group_samples, group_bytes) = codec.group();
        let first_sample = first * frame_samples as u64;
        let lead_in = (first_sample % group_samples as u64) as usize;
        let groups = (lead_in + count * frame_samples).div_ceil(group_samples);
        let offset = byte_offset + first_sample / group_samples as u64 * group_bytes as u64;
        self.file.read_at(offset, groups * group_bytes, &mut self.bytes)?;
        // The last group of a file may be unfinished.
        self.bytes.resize(groups * group_bytes, 0);
        self.samples.resize(groups * group_samples, 0);
        codec.decode(&self.bytes, &mut self.samples);
        Ok(&self.samples[lead_in..][..count * frame_samples])
    }
}
