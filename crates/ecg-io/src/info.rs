use std::fmt;
use std::path::{Path, PathBuf};

use ecg_core::SampleRate;

use crate::{HighPass, StartTime};

/// What is known about a recording before its samples are read.
///
/// Nothing that a file says about the patient is kept.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct RecordInfo {
    /// The name of the recording: its file name without the extension.
    pub name: String,
    /// The format of the file, or of the recording that is packed in it.
    pub format: Format,
    /// The rate of the samples that are read.
    pub rate: SampleRate,
    /// The rate of the frames of a WFDB record, in which its annotations count.
    pub frame_rate: Option<SampleRate>,
    /// The number of samples in each lead, gaps included, if it is known ahead of reading.
    pub sample_count: Option<u64>,
    /// The clock time of the first sample, if the file gives it.
    pub start: Option<StartTime>,
    /// The chosen leads, in the order of each block's leads.
    pub leads: Vec<Channel>,
    /// The file's other channels.
    pub left_out: Vec<Channel>,
    /// Every file of the recording, the header first.
    pub files: Vec<PathBuf>,
}

impl RecordInfo {
    /// Describes leads that come from no file, for a [`SignalWriter`](crate::SignalWriter).
    pub fn new(rate: SampleRate, lead_names: impl IntoIterator<Item: Into<String>>) -> Self {
        let channel = |(index, name)| Channel {
            index,
            name,
            unit: "uV".to_owned(),
            step_uv: None,
            high_pass: None,
        };
        Self {
            name: String::new(),
            format: Format::Wfdb,
            rate,
            frame_rate: None,
            sample_count: None,
            start: None,
            leads: lead_names.into_iter().map(Into::into).enumerate().map(channel).collect(),
            left_out: Vec::new(),
            files: Vec::new(),
        }
    }

    /// The length of the recording, if it is known ahead of reading.
    pub fn duration_s(&self) -> Option<f64> {
        self.sample_count.map(|count| self.rate.time_s(count))
    }

    /// Whether `path` leads to one of the recording's files, so that writing there would
    /// destroy an input.
    pub fn is_input(&self, path: impl AsRef<Path>) -> bool {
        let Ok(target) = path.as_ref().canonicalize() else { return false };
        self.files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == target))
    }
}

/// One signal of a file.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Channel {
    /// Its index among the file's signals, from 0, as a [`LeadSelector`](crate::LeadSelector) takes
    /// it.
    pub index: usize,
    /// Its label, or `signal N` if it has none. This is text from the file: pass it through
    /// [`terminal_text`](crate::terminal_text) or [`csv_cell`](crate::csv_cell) to show it.
    pub name: String,
    /// Its unit as the file spells it; empty if the file states none.
    pub unit: String,
    /// The resolution of a chosen lead, if all its samples are whole multiples of one value.
    pub step_uv: Option<f64>,
    /// The high-pass filter that the file states for it. The samples are read as they are.
    pub high_pass: Option<HighPass>,
}

/// The formats that are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Format {
    /// A PhysioNet WFDB record: a header and its signal files.
    Wfdb,
    /// European Data Format, EDF+ included.
    Edf,
    /// The 24-bit form of EDF, BDF+ included.
    Bdf,
    /// ISHNE Holter standard output.
    Ishne,
    /// A table of text, such as CSV.
    Text,
    /// No file, but a [`MemoryRecording`](crate::MemoryRecording).
    Memory,
    /// A NumPy array, or an archive of them.
    Numpy,
    /// A MATLAB file that is no part of a WFDB record.
    Matlab,
    /// A sheet of an Excel workbook.
    Excel,
    /// A DICOM waveform.
    Dicom,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wfdb => "WFDB",
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
            Self::Ishne => "ISHNE",
            Self::Text => "text",
            Self::Memory => "array",
            Self::Numpy => "NumPy",
            Self::Matlab => "MATLAB",
            Self::Excel => "Excel",
            Self::Dicom => "DICOM",
        })
    }
}
