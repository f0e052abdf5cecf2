//! Bases and models in files.

use std::path::Path;

use ecg_klt::Basis;
use st_detectors::KindModel;
use st_predict::Model;

use super::text::{read_text, replace_own};
use crate::{Error, StageError};

/// Reads a basis from a file: see [`Basis::from_json`].
pub fn read_basis(path: impl AsRef<Path>) -> Result<Basis, Error> {
    read(path.as_ref(), Basis::from_json)
}

/// Writes a basis as JSON, whole or not at all. Of existing files, it replaces only a basis.
pub fn write_basis(basis: &Basis, path: impl AsRef<Path>) -> Result<(), Error> {
    replace_own(path.as_ref(), &basis.to_json(), "a basis", |old| Basis::from_json(old).is_ok())
}

/// Reads a warning model that [`write_model`] or `stwatch train` wrote.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, Error> {
    read(path.as_ref(), Model::from_json)
}

/// Writes a warning model as JSON, whole or not at all. Of existing files, it replaces only a model.
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<(), Error> {
    replace_own(path.as_ref(), &model.to_json(), "a model", |old| Model::from_json(old).is_ok())
}

/// Reads a kind model that [`write_kind_model`] wrote.
pub fn read_kind_model(path: impl AsRef<Path>) -> Result<KindModel, Error> {
    read(path.as_ref(), KindModel::from_json)
}

/// Writes a kind model as JSON, whole or not at all. Of existing files, it replaces only a kind model.
pub fn write_kind_model(model: &KindModel, path: impl AsRef<Path>) -> Result<(), Error> {
    let is_own = |old: &str| KindModel::from_json(old).is_ok();
    replace_own(path.as_ref(), &model.to_json(), "a kind model", is_own)
}

fn read<T>(path: &Path, parse: fn(&str) -> Result<T, StageError>) -> Result<T, Error> {
    parse(&read_text(path)?).map_err(|error| Error::file(path, error))
}
