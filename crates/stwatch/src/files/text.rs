//! Small files of text, as editors save them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ecg_io::OutputFile;

use crate::Error;

/// Far above the beats of the longest recording, the largest text that is read whole.
const MAX_BYTES: u64 = 512 << 20;

/// Reads a file with any byte-order mark and any line ends, and gives it with `\n` alone.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::file(path, error))? as u64 > MAX_BYTES {
        return Err(Error::file(path, format!("larger than the limit of {} MiB", MAX_BYTES >> 20)));
    }
    Ok(decode(&bytes))
}

/// Writes a file whole or not at all. Of existing files, it replaces only an empty one, or one
/// that `is_own` takes for `what`, so that a slip in a path cannot destroy a recording.
pub(crate) fn replace_own(
    path: &Path,
    text: &str,
    what: &str,
    is_own: impl Fn(&str) -> bool,
) -> Result<(), Error> {
    let replaceable = || read_text(path).is_ok_and(|old| old.is_empty() || is_own(&old));
    if path.exists() && !(path.is_file() && replaceable()) {
        return Err(Error::file(path, format!("exists and is not {what}; write to another place")));
    }
    Ok(OutputFile::save(path, text)?)
}

/// The first bytes of a file, as text; empty if it is not a regular file that can be read.
pub(crate) fn peek(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    decode(&bytes)
}

fn decode(bytes: &[u8]) -> String {
    ecg_io::decode_text(bytes).replace("\r\n", "\n").replace('\r', "\n")
}
