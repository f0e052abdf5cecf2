//! Recordings whose samples another program holds.

use std::ops::Range;
use std::sync::Arc;
use std::{fmt, io};

use ecg_core::Block;
use multiversion::multiversion;

use crate::limits::MAX_CHANNELS;
use crate::source::{Catalog, Container, Lead, Opened, Signal, Source};
use crate::text::split_heading;
use crate::{Format, HighPass, ReadError, ReadErrorKind, StartTime, Warning};

/// The values of all channels in a piece that is fetched ahead. Each fetch may have to wait for a
/// lock, such as an interpreter's, so they are few.
const PIECE_VALUES: usize = 1 << 18;

type Fetch = dyn Fn(&[usize], Range<u64>, &mut [f64]) -> io::Result<()> + Send + Sync;

/// A recording that is in no file, such as an array. A [`Reader`](crate::Reader) chooses and scales
/// its leads by the rules for files, and fetches its samples piece by piece.
///
/// ```
/// use ecg_io::{MemoryChannel, MemoryRecording, ReadSettings, Reader};
///
/// let rows = [[7.0, -0.145], [8.0, -0.120]];
/// let channels = ["Resp", "V5 (mV)"].map(MemoryChannel::from_heading);
/// let recording = MemoryRecording::new(250.0, 2, channels, move |channels, samples, values| {
///     let cells = channels.iter().flat_map(|&c| samples.clone().map(move |s| rows[s as usize][c]));
///     values.iter_mut().zip(cells).for_each(|(value, cell)| *value = cell);
///     Ok(())
/// });
/// let signal = Reader::from_memory(&recording, &ReadSettings::default())?.read_whole()?;
/// assert_eq!(signal.into_leads(), [[-145.0, -120.0]]);
/// # Ok::<(), ecg_io::ReadError>(())
/// ```
#[derive(Clone)]
pub struct MemoryRecording {
    /// What results call it. Default: `signal`.
    pub name: String,
    /// The clock time of the first sample. Default: none.
    pub start: Option<StartTime>,
    rate_hz: f64,
    sample_count: u64,
    channels: Vec<MemoryChannel>,
    fetch: Arc<Fetch>,
}

/// One channel of a [`MemoryRecording`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MemoryChannel {
    /// Its label, which may be empty.
    pub name: String,
    /// The unit of its values; empty if that is not known.
    pub unit: String,
    /// Whether it is an ECG lead, if that is known. Otherwise its name and unit decide.
    pub is_ecg: Option<bool>,
    /// The size of one raw count in `unit`, if the values were made from counts. The setting
    /// `gain_per_mv` applies to those counts, or else to the values themselves.
    pub step: Option<f64>,
    /// The high-pass filter that it went through.
    pub high_pass: Option<HighPass>,
}

impl MemoryChannel {
    /// A channel with a label and a unit.
    pub fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { name: name.into(), unit: unit.into(), ..Self::default() }
    }

    /// A channel from a table's heading, which may hold a unit, as `V5 (mV)` and `ecg_uv` do.
    pub fn from_heading(heading: &str) -> Self {
        let (name, unit) = split_heading(heading);
        Self::new(name, unit)
    }
}

impl MemoryRecording {
    /// `fetch` gets some channels' indices and a range of samples. It fills its last argument with
    /// their values, one channel after another. A value that is not finite is a missing sample.
    pub fn new(
        rate_hz: f64,
        sample_count: u64,
        channels: impl IntoIterator<Item = MemoryChannel>,
        fetch: impl Fn(&[usize], Range<u64>, &mut [f64]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: "signal".to_owned(),
            start: None,
            rate_hz,
            sample_count,
            channels: channels.into_iter().collect(),
            fetch: Arc::new(fetch),
        }
    }

    pub(crate) fn container(&self) -> Result<impl Container, ReadError> {
        if self.channels.len() > MAX_CHANNELS {
            let count = self.channels.len();
            let reason = format!("{count} channels are over the limit of {MAX_CHANNELS}");
            return Err(ReadError::limit(reason));
        }
        let signal = |channel: &MemoryChannel| Signal {
            name: channel.name.clone(),
            unit: channel.unit.clone(),
            is_ecg: channel.is_ecg == Some(true),
            is_auxiliary: channel.is_ecg == Some(false),
            rate_hz: self.rate_hz,
            step: channel.step.filter(|step| step.is_normal()).map_or(1.0, f64::abs),
            high_pass: channel.high_pass,
            ..Signal::default()
        };
        let signals = self.channels.iter().map(signal).collect();
        let catalog =
            Catalog { format: Format::Memory, signals, start: self.start, files: Vec::new() };
        Ok(Described { recording: self, catalog })
    }
}

impl fmt::Debug for MemoryRecording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryRecording").field("name", &self.name).finish_non_exhaustive()
    }
}

struct Described<'a> {
    recording: &'a MemoryRecording,
    catalog: Catalog,
}

impl Container for Described<'_> {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], _: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        let unit_uv = |lead: &Lead| {
            let step = self.catalog.signals[lead.index].step;
            lead.scale.step_uv(step) / step
        };
        let source = MemorySource {
            recording: self.recording.clone(),
            indices: leads.iter().map(|lead| lead.index).collect(),
            units_uv: leads.iter().map(unit_uv).collect(),
            held: 0..0,
            values: Vec::new(),
            next: 0,
        };
        Ok(Opened { source: Box::new(source), sample_count: self.recording.sample_count })
    }
}

#[derive(Debug)]
struct MemorySource {
    recording: MemoryRecording,
    indices: Vec<usize>,
    /// The microvolts in a value of 1, for each lead.
    units_uv: Vec<f64>,
    /// The samples that `values` has.
    held: Range<u64>,
    values: Vec<f64>,
    /// The sample after the last that was read.
    next: u64,
}

impl MemorySource {
    /// Fetches ahead only for a reader that goes straight on.
    fn fetch(&mut self, wanted: Range<u64>) -> Result<(), ReadError> {
        let MemoryRecording { channels, sample_count, fetch, .. } = &self.recording;
        let ahead = if wanted.start == self.next { PIECE_VALUES / channels.len() } else { 0 };
        let samples = wanted.start..(wanted.start + ahead as u64).clamp(wanted.end, *sample_count);
        self.values.resize(self.indices.len() * (samples.end - samples.start) as usize, 0.0);
        self.held = 0..0;
        fetch(&self.indices, samples.clone(), &mut self.values)
            .map_err(|error| ReadError::new(ReadErrorKind::Io, error))?;
        self.held = samples;
        Ok(())
    }
}

impl Source for MemorySource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let end = start + count as u64;
        if start < self.held.start || end > self.held.end {
            self.fetch(start..end)?;
        }
        self.next = end;
        let held = self.values.chunks((self.held.end - self.held.start) as usize);
        let skipped = (start - self.held.start) as usize;
        let leads = block.grow_to_overwrite(self.indices.len(), count)?;
        for ((lead, values), unit_uv) in leads.zip(held).zip(&self.units_uv) {
            scale(&values[skipped..], *unit_uv, lead);
        }
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn scale(values: &[f64], unit_uv: f64, lead_uv: &mut [f32]) {
    for (uv, value) in lead_uv.iter_mut().zip(values) {
        let scaled_uv = (value * unit_uv) as f32;
        *uv = if scaled_uv.is_finite() { scaled_uv } else { f32::NAN };
    }
}
