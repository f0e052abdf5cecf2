//! The name of a WFDB record that is written.

use std::path::{Path, PathBuf};

use super::WriteError;
use crate::encoding::decode_text;
use crate::file::InputFile;
use crate::limits::MAX_HEADER_BYTES;
use crate::{Warning, WarningKind};

/// The signal file for a header. Its stem is the record's name, which WFDB's programs must accept.
pub(super) fn signal_path(header: &Path) -> Result<PathBuf, WriteError> {
    let stem = header.file_stem().and_then(|stem| stem.to_str()).unwrap_or("?");
    // header(5) leaves out the hyphen, but the programs take it and PhysioNet's records have it.
    let spelled = |c: char| match c {
        '.' => Some("_".to_owned()),
        _ if c.is_ascii_alphanumeric() || "_-".contains(c) => Some(c.to_string()),
        _ => c.is_alphanumeric().then(|| format!("u{:x}", u32::from(c))),
    };
    let refusal =
        || WriteError::new(header, "the name of a WFDB record takes only letters, digits, _ and -");
    Ok(header.with_file_name(
        stem.chars().map(spelled).collect::<Option<String>>().ok_or_else(refusal)? + ".dat",
    ))
}

/// Refuses to replace a signal file that may be another record's.
pub(super) fn check_replaceable(data: &Path, header: &Path) -> Result<(), WriteError> {
    let is_named = || {
        let bytes = InputFile::open(header).and_then(|mut file| file.bytes_at(0, MAX_HEADER_BYTES));
        let text = decode_text(&bytes.unwrap_or_default());
        text.split_whitespace().any(|word| data.file_name() == Some(word.as_ref()))
    };
    let is_own = match data.file_stem() == header.file_stem() {
        true => header.exists(),
        false => is_named() && !data.with_extension("hea").exists(),
    };
    if data.exists() && !is_own {
        return Err(WriteError::new(
            data,
            "this exists without its header, and is not overwritten",
        ));
    }
    Ok(())
}

pub(super) fn warning(data: &Path, header: &Path) -> Option<Warning> {
    let name = data.file_stem().filter(|&name| Some(name) != header.file_stem())?.display();
    let message = format!(
        "WFDB takes only letters, digits and _ in a name, so the record is called {name}; for its \
         programs, rename the header to {name}.hea"
    );
    Some(Warning::new(WarningKind::Content, message))
}
