//! Warning models in files.

use std::path::Path;

use st_predict::Model;

use crate::Error;
use crate::text_file::{read_text, replace_own};

/// Reads a model that [`write_model`] or `stwatch train` wrote.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, Error> {
    let path = path.as_ref();
    Model::from_json(&read_text(path)?).map_err(|error| Error::file(path, error))
}

/// Writes a model as JSON, whole or not at all. Of existing files, it replaces only a model.
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<(), Error> {
    replace_own(path.as_ref(), &model.to_json(), "a model", |old| Model::from_json(old).is_ok())
}
