//! The raw frames of one signal file.

use super::codec::Codec;
#[cfg(feature = "flac")]
use super::flac::FlacStream;
use super::layout::{FileLayout, Storage};
use crate::ReadError;
use crate::file::InputFile;

#[derive(Debug)]
pub(super) struct SignalFile {
    layout: FileLayout,
    decoder: Decoder,
    /// Whole frames from `first_frame` on; for a packed file, the groups last read.
    samples: Vec<i32>,
    first_frame: u64,
}

#[derive(Debug)]
enum Decoder {
    Packed(Packed),
    /// Format 8, with the latest value of each signal.
    Differences(Packed, Vec<i32>),
    #[cfg(feature = "flac")]
    Flac(FlacStream),
}

#[derive(Debug)]
struct Packed {
    codec: Codec,
    file: InputFile,
    bytes: Vec<u8>,
}

impl SignalFile {
    pub(super) fn open(layout: &FileLayout) -> Result<Self, ReadError> {
        let file = layout.folder.open(&layout.path)?;
        let decoder = match layout.storage {
            Storage::Packed(codec @ Codec::Difference8) => {
                let values = layout.slots.iter().map(|slot| slot.initial_value).collect();
                Decoder::Differences(Packed { codec, file, bytes: Vec::new() }, values)
            }
            Storage::Packed(codec) => Decoder::Packed(Packed { codec, file, bytes: Vec::new() }),
            #[cfg(feature = "flac")]
            Storage::Flac(info) => Decoder::Flac(FlacStream::new(file, info, layout.offset)),
        };
        Ok(Self { layout: layout.clone(), decoder, samples: Vec::new(), first_frame: 0 })
    }

    /// The samples of `count` frames from `first` on, in file order.
    pub(super) fn frames(&mut self, first: u64, count: usize) -> Result<&[i32], ReadError> {
        let size = self.layout.frame_samples;
        if let Decoder::Packed(packed) = &mut self.decoder {
            let lead_in = packed.read(&self.layout, first, count, &mut self.samples)?;
            return Ok(&self.samples[lead_in..][..count * size]);
        }
        if first < self.first_frame {
            *self = Self::open(&self.layout)?;
        }
        while self.next_frame() < first + count as u64 {
            let spent = first.min(self.next_frame()) - self.first_frame;
            self.samples.drain(..spent as usize * size);
            self.first_frame += spent;
            self.decode_more()?;
        }
        Ok(&self.samples[(first - self.first_frame) as usize * size..][..count * size])
    }

    /// The same frames undecoded, if they are in format 16.
    pub(super) fn little_16_frames(
        &mut self,
        first: u64,
        count: usize,
    ) -> Result<Option<&[u8]>, ReadError> {
        let Decoder::Packed(Packed { codec: Codec::Little16, file, bytes }) = &mut self.decoder
        else {
            return Ok(None);
        };
        let frame_bytes = 2 * self.layout.frame_samples;
        file.read_at(self.layout.offset + first * frame_bytes as u64, count * frame_bytes, bytes)?;
        // The file may have been cut short since the record was opened.
        bytes.resize(count * frame_bytes, 0);
        Ok(Some(bytes))
    }

    fn next_frame(&self) -> u64 {
        self.first_frame + (self.samples.len() / self.layout.frame_samples) as u64
    }

    /// Appends the next frames of a file that can only be decoded in order.
    fn decode_more(&mut self) -> Result<(), ReadError> {
        let (next, layout) = (self.next_frame(), &self.layout);
        match &mut self.decoder {
            Decoder::Packed(_) => {}
            Decoder::Differences(packed, values) => {
                let mut steps = Vec::new();
                packed.read(layout, next, layout.chunk_frames(), &mut steps)?;
                for frame in steps.chunks_exact(layout.frame_samples) {
                    for (slot, value) in layout.slots.iter().zip(values.iter_mut()) {
                        for &step in &frame[slot.places.clone()] {
                            *value = value.wrapping_add(step);
                            self.samples.push(*value);
                        }
                    }
                }
            }
            #[cfg(feature = "flac")]
            Decoder::Flac(stream) => {
                let appended =
                    stream.append_frames(layout.slots[0].places.len(), &mut self.samples);
                appended.map_err(|error| error.in_file(&layout.path))?;
            }
        }
        Ok(())
    }
}

impl Packed {
    /// Replaces `samples` with the groups that hold these frames, and gives the number of
    /// samples ahead of the first frame.
    fn read(
        &mut self,
        layout: &FileLayout,
        first: u64,
        count: usize,
        samples: &mut Vec<i32>,
    ) -> Result<usize, ReadError> {
        let (group_samples, group_bytes) = self.codec.group();
        let first_sample = first * layout.frame_samples as u64;
        let lead_in = (first_sample % group_samples as u64) as usize;
        let groups = (lead_in + count * layout.frame_samples).div_ceil(group_samples);
        let offset = layout.offset + first_sample / group_samples as u64 * group_bytes as u64;
        self.file.read_at(offset, groups * group_bytes, &mut self.bytes)?;
        // The last group of a file may be unfinished.
        self.bytes.resize(groups * group_bytes, 0);
        samples.resize(groups * group_samples, 0);
        self.codec.decode(&self.bytes, samples);
        Ok(lead_in)
    }
}
