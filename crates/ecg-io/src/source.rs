//! What each format provides to the reader.

use std::fmt::Debug;
use std::path::PathBuf;

use ecg_core::{Block, SampleRate};

use crate::{Format, HighPass, ReadError, StartTime, Warning};

/// A file whose header has been read.
pub(crate) trait Container {
    fn catalog(&self) -> &Catalog;

    fn frame_rate(&self) -> Option<SampleRate> {
        None
    }

    /// Prepares to read leads that share one rate.
    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError>;
}

/// What a header says.
#[derive(Debug)]
pub(crate) struct Catalog {
    pub(crate) format: Format,
    pub(crate) signals: Vec<Signal>,
    pub(crate) start: Option<StartTime>,
    pub(crate) files: Vec<PathBuf>,
}

/// One channel as a header describes it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Signal {
    pub(crate) name: String,
    /// Another name by which it can be chosen.
    pub(crate) alias: String,
    pub(crate) unit: String,
    /// The kind of sensor, where the format has a field for it.
    pub(crate) sensor: String,
    /// Whether the file says, other than by a label, that the channel is an ECG lead.
    pub(crate) is_ecg: bool,
    /// Whether the file says that the channel has no sensor, or one of another kind.
    pub(crate) is_auxiliary: bool,
    /// `NaN` while it is not known.
    pub(crate) rate_hz: f64,
    /// The size of one count in `unit`; negative if the signal is stored upside down.
    pub(crate) step: f64,
    /// Whether every sample is a whole multiple of `step`.
    pub(crate) on_grid: bool,
    pub(crate) high_pass: Option<HighPass>,
}

/// A channel chosen for reading.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lead {
    pub(crate) index: usize,
    pub(crate) scale: Scale,
}

/// How the numbers of a lead become microvolts.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Scale {
    /// By the file's calibration, in the file's unit of this many microvolts.
    Stated(f64),
    /// By the file's calibration, in the user's unit of this many microvolts.
    Unit(f64),
    /// By the user's gain, of this many microvolts a count. The polarity stays the file's.
    Count(f64),
}

impl Scale {
    /// The microvolts in a count that the file calibrates as `step` of its unit.
    pub(crate) fn step_uv(self, step: f64) -> f64 {
        match self {
            Self::Stated(unit_uv) | Self::Unit(unit_uv) => step * unit_uv,
            Self::Count(step_uv) => step_uv.copysign(step),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Opened {
    pub(crate) source: Box<dyn Source>,
    pub(crate) sample_count: u64,
}

/// The samples of the chosen leads.
pub(crate) trait Source: Debug + Send + Sync {
    /// Appends exactly `count` samples from `start` on, all within the recording. Reading on from
    /// the last call is always cheap.
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError>;

    /// Returns the warnings that reading has produced.
    fn take_warnings(&mut self) -> Vec<Warning> {
        Vec::new()
    }
}
