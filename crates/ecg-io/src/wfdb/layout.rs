//! How the signals that share a file lie in it.

use std::ops::Range;
use std::path::PathBuf;

use super::codec::Codec;
#[cfg(feature = "flac")]
use super::flac::FlacInfo;
use super::header::WfdbHeader;
use super::matlab;
use super::parts::HeaderFile;
use super::signal_line::{SignalLine, frame_too_large};
use crate::ReadError;
use crate::file::{InputFile, beside, has_extension};
use crate::folder::Folder;
use crate::limits::MAX_FRAME_SAMPLES;

/// The most samples that are unpacked at a time, unless one frame is larger.
const CHUNK_SAMPLES: usize = 1 << 15;

#[derive(Debug, Clone, Copy)]
pub(super) enum Storage {
    Packed(Codec),
    #[cfg(feature = "flac")]
    Flac(FlacInfo),
}

/// One signal of a file.
#[derive(Debug, Clone)]
pub(super) struct Slot {
    /// Its number in the header.
    pub(super) signal: usize,
    /// Its places in a frame.
    pub(super) places: Range<usize>,
    pub(super) initial_value: i32,
}

#[derive(Debug, Clone)]
pub(super) struct FileLayout {
    pub(super) folder: Folder,
    pub(super) path: PathBuf,
    format: u16,
    pub(super) storage: Storage,
    /// What comes before the first frame: bytes, or in FLAC samples of each channel.
    pub(super) offset: u64,
    pub(super) slots: Vec<Slot>,
    pub(super) frame_samples: usize,
    /// The whole frames that the file holds.
    pub(super) frame_count: u64,
}

impl FileLayout {
    /// The layout of the file that holds a signal of a header.
    pub(super) fn of(header_file: &HeaderFile, signal: usize) -> Result<Self, ReadError> {
        let HeaderFile { folder, path: header, header: WfdbHeader { signals, .. } } = header_file;
        let SignalLine { file, format, .. } = &signals[signal];
        let path = beside(header, file)?;
        let (mut slots, mut frame_samples) = (Vec::new(), 0);
        for (signal, line) in signals.iter().enumerate().filter(|(_, line)| line.file == *file) {
            if line.format != *format {
                let reason = format!("one signal file has formats {format} and {}", line.format);
                return Err(ReadError::malformed(reason).in_file(header));
            }
            let places = frame_samples..frame_samples + line.samples_per_frame;
            frame_samples = places.end;
            slots.push(Slot { signal, places, initial_value: line.initial_value });
        }
        if frame_samples > MAX_FRAME_SAMPLES {
            return Err(frame_too_large(frame_samples).in_file(header));
        }
        let offset = signals[slots[0].signal].byte_offset;
        let (storage, frame_count) = if matches!(format, 508 | 516 | 524) {
            flac_storage(folder.open(&path)?, &slots, offset)
                .map_err(|error| error.in_file(&path))?
        } else {
            let codec = Codec::of(*format).map_err(|error| error.in_file(header))?;
            let mut file = folder.open(&path)?;
            if has_extension(&path, "mat") {
                matlab::check(&mut file, offset).map_err(|error| error.in_file(&path))?;
            }
            let samples = codec.samples_in(file.len().saturating_sub(offset));
            (Storage::Packed(codec), samples / frame_samples as u64)
        };
        Ok(Self {
            folder: folder.clone(),
            path,
            format: *format,
            storage,
            offset,
            slots,
            frame_samples,
            frame_count,
        })
    }

    /// The places of a signal in each frame, if it is in this file.
    pub(super) fn slot(&self, signal: usize) -> Option<Range<usize>> {
        self.slots.iter().find(|slot| slot.signal == signal).map(|slot| slot.places.clone())
    }

    /// The value that stands for a missing sample: the lowest that the format can hold.
    pub(super) fn invalid(&self) -> i32 {
        let bits = match self.format {
            80 | 508 => 8,
            310 | 311 => 10,
            212 => 12,
            16 | 61 | 160 | 516 => 16,
            24 | 524 => 24,
            _ => 32,
        };
        i32::MIN >> (32 - bits)
    }

    /// How many frames to ask for at a time.
    pub(super) fn chunk_frames(&self) -> usize {
        (CHUNK_SAMPLES / self.frame_samples).max(1)
    }

    pub(super) fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[cfg(feature = "flac")]
fn flac_storage(file: InputFile, slots: &[Slot], offset: u64) -> Result<(Storage, u64), ReadError> {
    let info = FlacInfo::read(file)?;
    let per_frame = slots[0].places.len();
    if info.channels != slots.len() || slots.iter().any(|slot| slot.places.len() != per_frame) {
        return Err(ReadError::malformed("the FLAC channels are not the signals of the header"));
    }
    Ok((Storage::Flac(info), info.sample_count.saturating_sub(offset) / per_frame as u64))
}

#[cfg(not(feature = "flac"))]
fn flac_storage(_: InputFile, _: &[Slot], _: u64) -> Result<(Storage, u64), ReadError> {
    Err(ReadError::unsupported("FLAC needs the \"flac\" feature of ecg-io"))
}

#[cfg(all(test, not(feature = "flac")))]
mod tests {
    #[test]
    fn without_the_feature_a_flac_record_is_refused_by_its_name() {
        let folder = tempfile::tempdir().unwrap();
        let header = folder.path().join("a.hea");
        std::fs::write(&header, "a 1 250 10\na.dat 516 200 16 0 0 0 0 V5\n").unwrap();
        std::fs::write(folder.path().join("a.dat"), "fLaC").unwrap();
        let error = crate::read(header, &Default::default()).unwrap_err();
        assert!(error.to_string().contains("\"flac\" feature"), "{error}");
    }
}
