//! Signal files that are also MATLAB files. WFDB reads their bytes as they lie, so one that has
//! been saved again in another form would give noise.

use crate::ReadError;
use crate::file::InputFile;

/// The text that opens a file of level 5, after which comes the type of its first element.
const LEVEL_5_HEADER_BYTES: usize = 128;
const COMPRESSED: u8 = 15;

/// Refuses a file whose samples cannot be whole numbers from the byte `offset` on.
pub(super) fn check(file: &mut InputFile, offset: u64) -> Result<(), ReadError> {
    let head = file.bytes_at(0, LEVEL_5_HEADER_BYTES + 1)?;
    let is_unreadable = if head.starts_with(b"MATLAB ") {
        let is_plain = head.starts_with(b"MATLAB 5") && head.last() != Some(&COMPRESSED);
        !is_plain || offset <= LEVEL_5_HEADER_BYTES as u64
    } else {
        // Level 4 opens with its type, 0 or 10 for floats, and has its name's length at byte 16.
        matches!(head[..], [0 | 10, 0, 0, 0, ..])
            && head.get(16).is_some_and(|&len| len > 0 && offset == 20 + u64::from(len))
    };
    if is_unreadable {
        return Err(ReadError::unsupported(
            "this MATLAB file is not as its header describes it; save the samples as int16 with -v4",
        ));
    }
    Ok(())
}
