//! Reads and writes ECG recordings and their annotations.
//!
//! A [`Reader`] recognises a file by its content, chooses the ECG leads, and gives their samples
//! in blocks, in microvolts, with `NaN` for a missing sample. [`Annotations`] are the labels of a
//! recording: beats, ST episodes and wave limits.
//!
//! It reads WFDB, EDF, BDF, ISHNE and tables of text, the last also as they arrive
//! ([`RowParser`]). A [`SignalWriter`] writes CSV and WFDB. What a file leaves open is never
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
//! | `serde` | no | `Serialize` and `Deserialize` for the settings |

mod annotation;
mod choose;
mod detect;
mod edf;
mod encoding;
mod error;
mod escape;
mod file;
mod gaps;
mod high_pass;
mod info;
mod ishne;
mod label;
pub mod limits;
mod memory;
mod mixed_rates;
mod reader;
mod scratch;
mod settings;
mod source;
mod text;
mod time;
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
