//! Reads and writes ECG recordings and their annotations.
//!
//! A [`Reader`] recognises a file by its content, chooses the ECG leads, and gives their samples
//! in blocks, in microvolts, with `NaN` for a missing sample. [`Annotations`] are the labels of a
//! recording: beats, ST episodes and wave limits.

mod annotation;
mod choose;
mod detect;
mod edf;
mod encoding;
mod error;
mod escape;
mod file;
mod gaps;
mod info;
mod ishne;
mod label;
pub mod limits;
mod mixed_rates;
mod reader;
mod settings;
mod source;
mod text;
mod time;
mod warning;
mod wfdb;
mod write;

pub use annotation::{
    Annotation, AnnotationBuilder, Annotations, ReferenceMark, Spelling, StBeat, WaveLimits,
};
pub use ecg_core::{
    Beat, BeatClass, Block, Episode, EpisodeKind, EpisodeMark, Error, Event, EventKind, MarkRole,
    SampleRate,
};
pub use encoding::decode_text;
pub use error::{ReadError, ReadErrorKind};
pub use escape::{csv_cell, terminal_text};
pub use info::{Channel, Format, RecordInfo};
pub use reader::{Reader, Recording, read};
pub use settings::{LeadSelector, ReadSettings, Unit};
pub use text::RowParser;
pub use time::{Date, StartTime};
pub use warning::{Warning, WarningKind};
pub use wfdb::{Checksum, WfdbHeader, wfdb_checksums};
pub use write::{OutputFile, SignalWriter, WriteError};
