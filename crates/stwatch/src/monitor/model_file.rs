//! Warning models in files.

use std::io::Write;
use std::path::Path;

use ecg_io::OutputFile;
use st_predict::Model;

use crate::Error;
use crate::text_file::read_text;

/// Reads a model that [`write_model`] or `stwatch train` wrote.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model, Error> {
    let path = path.as_ref();
    Model::from_json(&read_text(path)?).map_err(|error| Error::file(path, error))
}

/// Writes a model as JSON, whole or not at all. Of existing files, it replaces only a model.
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    let is_empty_file = path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
    if path.exists() && !is_empty_file && !(path.is_file() && read_model(path).is_ok()) {
        return Err(Error::file(path, "exists and is not a model; write to another place"));
    }
    let mut file = OutputFile::create(path)?;
    file.write_all(model.to_json().as_bytes()).map_err(|error| Error::write(path, error))?;
    Ok(file.commit()?)
}
