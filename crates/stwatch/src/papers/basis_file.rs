use std::path::Path;

use ecg_klt::Basis;

use crate::Error;
use crate::text_file::read_text;

/// Reads a KL basis from a file: see [`Basis::from_json`].
pub fn read_basis(path: impl AsRef<Path>) -> Result<Basis, Error> {
    let path = path.as_ref();
    Basis::from_json(&read_text(path)?).map_err(|error| Error::file(path, error))
}
