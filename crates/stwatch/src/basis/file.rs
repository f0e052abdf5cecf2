use std::path::Path;

use ecg_klt::Basis;

use crate::Error;
use crate::text_file::{read_text, replace_own};

/// Reads a basis from a file: see [`Basis::from_json`].
pub fn read_basis(path: impl AsRef<Path>) -> Result<Basis, Error> {
    let path = path.as_ref();
    Basis::from_json(&read_text(path)?).map_err(|error| Error::file(path, error))
}

/// Writes a basis as JSON, whole or not at all. Of existing files, it replaces only a basis.
pub fn write_basis(basis: &Basis, path: impl AsRef<Path>) -> Result<(), Error> {
    replace_own(path.as_ref(), &basis.to_json(), "a basis", |old| Basis::from_json(old).is_ok())
}
