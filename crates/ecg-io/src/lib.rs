//! Reads and writes ECG recordings and their annotations.
//!
//! A [`Reader`] recognises a file by its content, chooses the ECG leads, and gives their samples
//! in blocks, in microvolts, with `NaN` for a missing sample. [`Annotations`] are the labels of a
//! recording: beats, ST episodes and wave limits.
//!
//! It reads WFDB, EDF, BDF, ISHNE and tables of text, the last also as they arrive
//! ([`RowParser`]). Features add more formats. A [`SignalWriter`] writes CSV and WFDB. What a file leaves open is never
//! guessed: the [`ReadError`] names the one of the [`ReadSettings`] that settles it.
//!
//! ```
//! use ecg_io::{Block, ReadSettings, Reader};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("export.csv");
//! std::fs::write(&path, "Time (s);V5 (mV);Resp\n0,000;-0,145;7\n0,004;-0,120;8\n")?;
//!
//! let mut reader = Reader::open(&path, &ReadSettings::default())?;
//! assert_eq!(reader.info().rate.hz(), 250.0);
//! let mut block = Block::default();
//! while reader.read(&mut block)? {
//!     assert_eq!(block, Block::from_lead([-145.0, -120.0]));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `flac` | yes | WFDB formats 508, 516 and 524 |
//! | `code-pages` | yes | Labels in Windows code pages; without it they are read as Latin-1 |
//! | `gzip`, `zip` | no | A recording in a gzip file or a zip archive |
//! | `numpy` | no | NumPy's `.npy` and `.npz` |
//! | `matlab` | no | MATLAB files up to version 7 |
//! | `excel` | no | Excel's `.xlsx` workbooks |
//! | `dicom` | no | DICOM waveforms |
//! | `all-formats` | no | All of the above |
//! | `serde` | no | `Serialize` and `Deserialize` for the settings |

mod annotation;
mod choose;
mod detect;
#[cfg(feature = "dicom")]
mod dicom;
mod edf;
mod encoding;
#[cfg(any(feature = "zip", feature = "matlab", feature = "dicom"))]
mod entry;
mod error;
mod escape;
#[cfg(feature = "excel")]
mod excel;
mod file;
mod folder;
mod gaps;
mod high_pass;
mod info;
mod ishne;
mod label;
pub mod limits;
#[cfg(feature = "matlab")]
mod matlab;
#[cfg(any(feature = "numpy", feature = "matlab", feature = "dicom"))]
mod matrix;
mod memory;
mod mixed_rates;
mod names;
#[cfg(feature = "numpy")]
mod numpy;
#[cfg(feature = "gzip")]
mod packed;
mod reader;
mod scratch;
mod settings;
mod source;
mod text;
mod time;
mod unpack;
#[cfg(any(feature = "numpy", feature = "matlab"))]
mod variables;
mod warning;
mod wfdb;
mod write;

pub use annotation::{
    Annotation, AnnotationBuilder, Annotations, Note, ReferenceMark, Spelling, StBeat, WaveLimits,
};
pub use ecg_core::{
    Beat, BeatClass, Block, Episode, EpisodeKind, EpisodeMark, Error, Event, EventKind, MarkRole,
    SampleRate,
};
pub use encoding::decode_text;
pub use error::{ReadError, ReadErrorKind};
pub use escape::{csv_cell, terminal_text};
pub use high_pass::HighPass;
pub use info::{Channel, Format, RecordInfo};
pub use memory::{MemoryChannel, MemoryRecording};
pub use names::{may_hold_recording, without_extension};
pub use reader::{Reader, Recording, read};
pub use settings::{LeadSelector, ReadSettings, Unit};
pub use text::RowParser;
pub use time::{Date, StartTime};
pub use warning::{Warning, WarningKind};
pub use wfdb::{Checksum, WfdbHeader, wfdb_checksums};
pub use write::{OutputFile, SignalWriter, WriteError};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
