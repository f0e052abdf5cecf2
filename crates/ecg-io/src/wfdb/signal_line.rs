//! The line of a header that describes one signal.

use super::field::{bad_field, parse_field};
use crate::ReadError;
use crate::limits::MAX_FRAME_SAMPLES;

/// The counts per unit that header(5) prescribes for an uncalibrated signal.
pub(super) const DEFAULT_GAIN: f64 = 200.0;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct SignalLine {
    pub(super) file: String,
    pub(super) format: u16,
    pub(super) samples_per_frame: usize,
    /// Frames by which the signal is stored late. header(5) says samples, but the WFDB library and
    /// wfdb-python both count frames, and headers are made to be right with those.
    pub(super) skew: u32,
    pub(super) byte_offset: u64,
    /// Counts per unit, unless the signal is uncalibrated.
    pub(super) gain: Option<f64>,
    pub(super) baseline: i32,
    pub(super) unit: String,
    pub(super) initial_value: i32,
    pub(super) checksum: Option<u16>,
    pub(super) name: String,
}

impl SignalLine {
    pub(super) fn parse(line: &str) -> Result<Self, ReadError> {
        let mut rest = line;
        let mut next = || {
            let (field, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            rest = after.trim_start();
            Some(field).filter(|field| !field.is_empty())
        };
        let file = next().unwrap_or_default().to_owned();
        let storage = next().unwrap_or_default();
        let (gain, baseline, unit) = parse_calibration(next().unwrap_or("0"))?;
        let mut integer = |what| next().map(|text| parse_field::<i64>(text, what)).transpose();
        integer("the resolution")?;
        let zero = integer("the ADC zero")?.unwrap_or(0) as i32;
        let initial_value = integer("the initial value")?.map_or(zero, |value| value as i32);
        let checksum = integer("the checksum")?.map(|sum| sum as u16);
        integer("the block size")?;

        let modifiers = ['x', ':', '+'];
        let modifier = |mark| Some(storage.split_once(mark)?.1.split(modifiers).next()?.trim());
        let per_frame: usize = parse_field(modifier('x').unwrap_or("1"), "the samples a frame")?;
        if per_frame > MAX_FRAME_SAMPLES {
            return Err(frame_too_large(per_frame));
        }
        Ok(Self {
            file,
            format: parse_field(storage.split(modifiers).next().unwrap_or_default(), "the format")?,
            samples_per_frame: per_frame.max(1),
            skew: parse_field(modifier(':').unwrap_or("0"), "the skew")?,
            byte_offset: parse_field(modifier('+').unwrap_or("0"), "the byte offset")?,
            gain,
            baseline: baseline.unwrap_or(zero),
            unit: unit.to_owned(),
            initial_value,
            checksum,
            name: rest.to_owned(),
        })
    }

    /// Whether the signal has samples in a file.
    pub(super) fn is_stored(&self) -> bool {
        self.format != 0 && self.file != "~"
    }

    /// The size of a count in the signal's unit.
    pub(super) fn step(&self) -> f64 {
        1.0 / self.gain.unwrap_or(DEFAULT_GAIN)
    }
}

pub(super) fn frame_too_large(samples: usize) -> ReadError {
    ReadError::limit(format!("{samples} samples a frame are over the limit of {MAX_FRAME_SAMPLES}"))
}

/// Reads `gain(baseline)/unit`, of which only the gain is required.
fn parse_calibration(field: &str) -> Result<(Option<f64>, Option<i32>, &str), ReadError> {
    let (numbers, unit) = field.split_once('/').unwrap_or((field, "mV"));
    let (gain_text, baseline) = match numbers.split_once('(') {
        Some((gain, rest)) => {
            (gain, Some(parse_field(rest.trim_end_matches(')'), "the baseline")?))
        }
        None => (numbers, None),
    };
    let gain: f64 = parse_field(gain_text, "the gain")?;
    if gain != 0.0 && !(1e-12..=1e15).contains(&gain.abs()) {
        return Err(bad_field(gain_text, "the gain"));
    }
    Ok((Some(gain).filter(|&gain| gain != 0.0), baseline, unit))
}
