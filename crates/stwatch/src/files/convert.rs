use std::fs;
use std::path::{Path, PathBuf};

use ecg_core::Block;
use ecg_io::{Channel, ReadSettings, Reader, SignalWriter, Warning};

use crate::Error;

/// What [`convert`] did.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Conversion {
    /// The files that were written.
    pub files: Vec<PathBuf>,
    /// The leads that they hold.
    pub leads: Vec<Channel>,
    /// The length of the signal.
    pub duration_s: f64,
    /// What the user should know about the input.
    pub warnings: Vec<Warning>,
}

/// Copies the leads of a recording, at its own rate and in blocks, to a `.csv` table or to a WFDB
/// record (`.hea`): see [`SignalWriter`]. The output's folder is made if need be.
///
/// No file of the input is replaced, and a failure leaves an earlier output whole.
///
/// ```no_run
/// stwatch::convert("holter.edf", "holter.csv", &Default::default())?;
/// # Ok::<(), stwatch::Error>(())
/// ```
pub fn convert(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    settings: &ReadSettings,
) -> Result<Conversion, Error> {
    let mut reader = Reader::open(input, settings)?;
    if let Some(folder) = output.as_ref().parent() {
        fs::create_dir_all(folder).map_err(|error| Error::write(folder, error))?;
    }
    let mut writer = SignalWriter::create(output, reader.info())?;
    let mut block = Block::default();
    while reader.read(&mut block)? {
        writer.write(&block)?;
    }
    let warnings = [reader.warnings(), writer.warnings()].concat();
    Ok(Conversion {
        files: writer.finish()?,
        leads: reader.info().leads.clone(),
        duration_s: reader.info().rate.time_s(reader.position()),
        warnings,
    })
}
