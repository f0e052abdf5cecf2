use std::path::{Path, PathBuf};

use super::header::header_path;
use super::layout::FileLayout;
use super::parts::{HeaderFile, Parts};
use super::signal_file::SignalFile;
use crate::ReadError;
use crate::folder::Folder;

/// The 16-bit sum of one signal's raw samples, beside the one that its header states.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checksum {
    /// The header of the record or segment.
    pub header: PathBuf,
    /// The signal's number in that header.
    pub signal: usize,
    /// The header's sum, if it has one.
    pub stated: Option<u16>,
    /// The sum of the samples in the file.
    pub found: u16,
}

impl Checksum {
    /// Whether the header states a sum, and the samples have it.
    pub fn matches(&self) -> bool {
        self.stated == Some(self.found)
    }
}

/// Decodes every signal of a WFDB record, ECG or not, in each segment that is there, and gives
/// its checksum. A [`Reader`](crate::Reader) only checks the leads that it reads from end to end.
pub fn wfdb_checksums(record: impl AsRef<Path>) -> Result<Vec<Checksum>, ReadError> {
    let mut checksums = Vec::new();
    for file in &Parts::read(&Folder::Disk, &header_path(record.as_ref()))?.headers {
        let signals = &file.header.signals;
        for (index, line) in signals.iter().enumerate() {
            if line.is_stored() && signals[..index].iter().all(|earlier| earlier.file != line.file)
            {
                checksums.extend(sum_file(file, &FileLayout::of(file, index)?)?);
            }
        }
    }
    Ok(checksums)
}

fn sum_file(file: &HeaderFile, layout: &FileLayout) -> Result<Vec<Checksum>, ReadError> {
    let mut checksums: Vec<_> = (layout.slots.iter())
        .map(|slot| {
            let stated = file.header.signals[slot.signal].checksum;
            Checksum { header: file.path.clone(), signal: slot.signal, stated, found: 0 }
        })
        .collect();
    let end = layout.frame_count.min(file.header.sample_count().unwrap_or(u64::MAX));
    let mut samples = SignalFile::open(layout)?;
    for first in (0..end).step_by(layout.chunk_frames()) {
        let count = (end - first).min(layout.chunk_frames() as u64) as usize;
        for frame in samples.frames(first, count)?.chunks_exact(layout.frame_samples) {
            for (checksum, slot) in checksums.iter_mut().zip(&layout.slots) {
                let own = frame[slot.places.clone()].iter();
                checksum.found =
                    own.fold(checksum.found, |sum, &count| sum.wrapping_add(count as u16));
            }
        }
    }
    Ok(checksums)
}
