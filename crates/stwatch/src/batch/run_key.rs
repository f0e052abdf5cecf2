//! Knowing what an earlier run has done.

use std::fmt;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use crate::summary::WrittenFile;
use crate::{Analyzer, Outputs, Summary};

/// A file is known by its length and by this many pieces, spread evenly from its start to its end.
const PIECES: u64 = 16;
const PIECE_BYTES: u64 = 4096;

/// What a recording's results were made from, as hashes. It is stored in the summary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct RunKey {
    /// The path of the recording.
    place: u64,
    /// The release, the settings, and the size and time of each file read.
    work: u64,
    /// 0 without edits.
    edits: u64,
    /// Pieces of the recording's files, and the entry that is read of them.
    content: u64,
    /// The size and time of those files, which moving them does not change.
    stamps: u64,
    /// `place` as release 0.1.0 hashed it. It is not stored.
    released_place: u64,
}

impl RunKey {
    /// The part that all recordings of a batch share.
    pub(super) fn new(analyzer: &Analyzer, outputs: &Outputs) -> Self {
        let mut analyzer = analyzer.clone();
        let edits = analyzer.plan.edits.take().map_or(0, |edits| hash(format!("{edits:?}")));
        let work = hash(format!("{}{analyzer:?}{outputs:?}", env!("CARGO_PKG_VERSION")));
        let content = hash(analyzer.read_settings.entry.unwrap_or_default());
        Self { place: 0, work, edits, content, stamps: 0, released_place: 0 }
    }

    /// The key of the recording in the files `own`, whose results also depend on `others`.
    pub(super) fn with_files(self, own: &[PathBuf], others: &[PathBuf]) -> Self {
        let place = own.first().map(|file| file.canonicalize().ok());
        let mut released = DefaultHasher::new();
        place.hash(&mut released);
        let stamps = |files: &[PathBuf]| {
            hash(files.iter().map(|file| stamp(file).unwrap_or_default()).collect::<String>())
        };
        let add_file = |content, file: &PathBuf| hash_on(content, pieces(file).unwrap_or_default());
        Self {
            place: hash(place.flatten().unwrap_or_default().as_os_str().as_encoded_bytes()),
            work: hash_on(self.work, [stamps(own), stamps(others)].map(u64::to_le_bytes).concat()),
            content: own.iter().fold(self.content, add_file),
            stamps: stamps(own),
            released_place: released.finish(),
            ..self
        }
    }

    /// Whether a summary in `folder` is of this work, and its files are as it left them. Results
    /// that have since been reviewed count too, and so do those of a recording that has been moved.
    pub(super) fn is_done(self, stored: &Summary, folder: &Path) -> bool {
        let is_whole = |file: &WrittenFile| {
            fs::metadata(folder.join(&file.name)).is_ok_and(|found| found.len() == file.bytes)
        };
        let [_, work, edits, content, _] = parts(stored)[..] else { return false };
        (work, content) == (self.work, self.content)
            && (edits == self.edits || self.edits == 0)
            && stored.version == env!("CARGO_PKG_VERSION")
            && stored.files.iter().all(is_whole)
    }

    /// What is lost when `new`, the results of this key, replace the stored ones.
    pub(super) fn losses(self, stored: &Summary, new: &Summary) -> Vec<&'static str> {
        let is_as_long = (stored.duration_s, stored.rate_hz) == (new.duration_s, new.rate_hz);
        let is_same_recording = match parts(stored)[..] {
            [place, _, _, content, stamps] => {
                content == self.content && (place == self.place || stamps == self.stamps)
            }
            [place, _, _] => place == self.released_place && is_as_long,
            _ => is_as_long && (&stored.beats, &stored.heart_rate) == (&new.beats, &new.heart_rate),
        };
        let other = "its results replace those of another file of the same name, or of this one before \
                     it was changed, whose page or series may remain; to keep both, give each its own \
                     folder, or analyse them in one run";
        let reviewed = "its results replace reviewed ones; apply the edits again to get those back";
        let loses_review = stored.edited && (self.edits == 0 || !is_same_recording);
        [(!is_same_recording).then_some(other), loses_review.then_some(reviewed)]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl fmt::Display for RunKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.place, self.work, self.edits, self.content, self.stamps];
        f.write_str(&parts.map(|part| format!("{part:016x}")).join("-"))
    }
}

/// The hashes of a stored key. Release 0.1.0 wrote the first three, with the standard hasher.
fn parts(summary: &Summary) -> Vec<u64> {
    let parts = summary.run_key.as_deref().unwrap_or_default().split('-');
    parts.map_while(|part| u64::from_str_radix(part, 16).ok()).collect()
}

fn stamp(file: &Path) -> io::Result<String> {
    let found = fs::metadata(file)?;
    let modified = found.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
    Ok(format!("{} {};", found.len(), modified.as_nanos()))
}

fn pieces(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a named pipe would wait for a writer.
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let mut file = File::open(path)?;
    let len = file.metadata()?.len();
    let mut bytes = len.to_le_bytes().to_vec();
    let last = len.div_ceil(PIECE_BYTES).clamp(1, PIECES - 1);
    for piece in 0..=last {
        file.seek(SeekFrom::Start(len.saturating_sub(PIECE_BYTES) * piece / last))?;
        (&file).take(PIECE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// The 64-bit FNV-1a hash. Unlike the standard one, it is the same with every compiler.
fn hash(bytes: impl AsRef<[u8]>) -> u64 {
    hash_on(0xcbf2_9ce4_8422_2325, bytes)
}

fn hash_on(start: u64, bytes: impl AsRef<[u8]>) -> u64 {
    bytes
        .as_ref()
        .iter()
        .fold(start, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_has_the_published_value() {
        assert_eq!(super::hash("foobar"), 0x8594_4171_f739_67e8);
    }
}
