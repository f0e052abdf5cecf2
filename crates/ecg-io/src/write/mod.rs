//! Writing files.

mod csv;
mod output;
mod partial;
mod record_name;
mod wfdb;

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use ecg_core::{Block, Error};

use self::csv::CsvWriter;
use self::wfdb::WfdbWriter;
use crate::error::quoted;
use crate::file::has_extension;
use crate::{Channel, RecordInfo, Warning, WarningKind, terminal_text};

pub use output::OutputFile;

/// Why a file cannot be written. It displays as `file: cause`, free of control codes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WriteError {
    path: PathBuf,
    reason: String,
}

impl WriteError {
    /// Says that `path` cannot be written, and why.
    pub fn new(path: &Path, reason: impl Display) -> Self {
        Self { path: path.to_owned(), reason: reason.to_string() }
    }

    /// The file that was to be written.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&terminal_text(&format!("{}: {}", self.path.display(), self.reason)))
    }
}

impl std::error::Error for WriteError {}

/// Writes a recording block by block, as CSV or as a WFDB record.
///
/// Nothing appears under the final name before [`finish`](Self::finish).
///
/// - CSV has `time_s`, then a column of microvolts for each lead, to the nanovolt. A missing
///   sample is an empty cell.
/// - WFDB is a `.hea` and a `.dat` file. It keeps a lead's [`step_uv`](crate::Channel::step_uv) if
///   that is known, and else takes 0.125 µV. The format is 16 if every sample fits, and else 32.
///
/// ```
/// use ecg_io::{Block, ReadSettings, RecordInfo, SampleRate, SignalWriter};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("copy.hea");
/// let samples = Block::from_lead([0.0, 125.5, -80.0]);
/// let info = RecordInfo::new(SampleRate::from_hz(250.0)?, ["V5"]);
/// let mut writer = SignalWriter::create(&path, &info)?;
/// writer.write(&samples)?;
/// writer.finish()?;
/// assert_eq!(ecg_io::read(&path, &ReadSettings::default())?.signal, samples);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SignalWriter {
    path: PathBuf,
    lead_count: usize,
    encoder: Encoder,
    warnings: Vec<Warning>,
}

#[derive(Debug)]
enum Encoder {
    Csv(CsvWriter),
    Wfdb(Box<WfdbWriter>),
}

fn lost_filter(lead: &Channel) -> Option<Warning> {
    let filter = lead.high_pass.filter(|filter| filter.distorts_st())?;
    let advice = match filter.is_first_order && filter.cutoff_hz.is_some() {
        true => "give it with the `high_pass_hz` setting when the copy is analysed",
        false => "the copy's ST levels cannot be trusted",
    };
    let name = quoted(&lead.name);
    let message = format!(
        "{name} went through a high-pass filter of {filter}, which the copy does not state; {advice}"
    );
    Some(Warning::new(WarningKind::Filter, message))
}

impl SignalWriter {
    /// Begins the file `path`, which ends in `.csv` or `.hea`, for the leads of `info`. It refuses
    /// to replace any of `info.files`, or a `.dat` file that has no header of this name.
    pub fn create(path: impl AsRef<Path>, info: &RecordInfo) -> Result<Self, WriteError> {
        let path = path.as_ref();
        let create = |path: &Path| {
            if info.is_input(path) {
                return Err(WriteError::new(path, "this is an input, and is not overwritten"));
            }
            OutputFile::create(path)
        };
        let mut warnings: Vec<_> = info.leads.iter().filter_map(lost_filter).collect();
        let encoder = if info.leads.is_empty() {
            return Err(WriteError::new(path, "there is no lead to write"));
        } else if has_extension(path, "csv") {
            Encoder::Csv(CsvWriter::new(create(path)?, info)?)
        } else if has_extension(path, "hea") {
            let (header, data) = (create(path)?, create(&record_name::signal_path(path)?)?);
            record_name::check_replaceable(data.path(), path)?;
            warnings.extend(record_name::warning(data.path(), path));
            Encoder::Wfdb(Box::new(WfdbWriter::new(header, data, info)))
        } else {
            return Err(WriteError::new(path, "the name must end in .csv or .hea"));
        };
        Ok(Self { path: path.to_owned(), lead_count: info.leads.len(), encoder, warnings })
    }

    /// Warnings about what the output cannot state: a filter that affects the leads' ST levels, or a
    /// name that WFDB does not accept.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Appends samples.
    pub fn write(&mut self, block: &Block) -> Result<(), WriteError> {
        if block.is_empty() {
            return Ok(());
        }
        Error::check_lead_count(self.lead_count, block.lead_count())
            .map_err(|error| WriteError::new(&self.path, error))?;
        match &mut self.encoder {
            Encoder::Csv(csv) => csv.write(block),
            Encoder::Wfdb(wfdb) => wfdb.write(block),
        }
    }

    /// Gives the files their final names, and returns those.
    pub fn finish(self) -> Result<Vec<PathBuf>, WriteError> {
        let files = match self.encoder {
            Encoder::Csv(csv) => vec![csv.finish()],
            Encoder::Wfdb(wfdb) => wfdb.finish()?.into(),
        };
        let paths = files.iter().map(|file| file.path().to_owned()).collect();
        OutputFile::commit_all(files).map(|()| paths)
    }
}
