use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ecg_core::{Block, SampleRate};
use ecg_io::{Annotations, Format, Note, ReadSettings, Reader};

use crate::files::beats::annotation_rate;
use crate::files::names::record_file;
use crate::{Error, StageError};

/// The file of an analysis, still open, so that stretches of it can be read again without a
/// second scan. Clones share it, and it is closed with the last.
#[derive(Clone)]
pub struct ReviewedFile {
    path: Option<PathBuf>,
    annotation_rate: SampleRate,
    reader: Arc<Mutex<Reader>>,
}

impl ReviewedFile {
    /// The recording that `reader` opened with these settings. A program that keeps many analyses
    /// can drop each one's file, and put this in its place when it needs the page.
    pub fn new(reader: Reader, settings: &ReadSettings) -> Self {
        let path = reader.info().files.first().cloned();
        Self::beside(path.as_deref(), reader, settings)
    }

    pub(crate) fn beside(path: Option<&Path>, reader: Reader, settings: &ReadSettings) -> Self {
        let annotation_rate = annotation_rate(reader.info(), settings);
        Self {
            path: path.map(Path::to_owned),
            annotation_rate,
            reader: Arc::new(Mutex::new(reader)),
        }
    }

    /// The analysed leads over a range of samples, as far as the recording has them.
    pub fn read(&self, samples: Range<u64>) -> Result<Block, Error> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let mut block = Block::default();
        reader.read_range(samples, &mut block)?;
        Ok(block)
    }

    /// Reads the annotation file with this extension, such as `atr`, beside the recording.
    pub fn annotations(&self, extension: &str) -> Result<Annotations, Error> {
        let no_file = || StageError::input("no labels lie beside a signal that is not a file");
        Ok(Annotations::read(record_file(self.path.as_ref().ok_or_else(no_file)?, extension))?)
    }

    /// The recording's own notes: the annotations of an EDF+ or BDF+ file, and the comments in the
    /// WFDB annotation file with this extension, if one lies beside it. They can name a patient.
    pub fn notes(&self, extension: &str) -> Result<Vec<Note>, Error> {
        let Some(path) = &self.path else { return Ok(Vec::new()) };
        let format = self.reader.lock().unwrap_or_else(PoisonError::into_inner).info().format;
        let mut notes = Vec::new();
        if matches!(format, Format::Edf | Format::Bdf) && is_edf_plus(path) {
            notes = Annotations::read(path)?.notes(self.annotation_rate);
        }
        let beside = record_file(path, extension);
        if beside.is_file() && beside != *path {
            notes.extend(Annotations::read(beside)?.notes(self.annotation_rate));
        }
        Ok(notes)
    }

    /// The rate in which the times of its annotations count.
    pub fn annotation_rate(&self) -> SampleRate {
        self.annotation_rate
    }
}

/// The EDF+ standard puts `EDF+` at byte 192, and BDF+ does likewise. A plain file has no notes.
fn is_edf_plus(path: &Path) -> bool {
    let mut head = [0; 196];
    File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head.ends_with(b"DF+")
}

/// Two are equal if they were opened by the same path.
impl PartialEq for ReviewedFile {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl fmt::Debug for ReviewedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReviewedFile").field("path", &self.path).finish_non_exhaustive()
    }
}
