use std::ops::Range;

use crate::encoding::decode_label;
use crate::error::quoted;
use crate::file::InputFile;
use crate::limits::MAX_CHANNELS;
use crate::time::parse_clock_s;
use crate::{Date, Format, ReadError, StartTime};

/// The size of the header's first part, and of its part for each signal.
const PART_BYTES: usize = 256;

// The fields of the first part. The one on the patient, bytes 8 to 88, is never read.
const RECORDING: Range<usize> = 88..168;
const START_DATE: Range<usize> = 168..176;
const START_TIME: Range<usize> = 176..184;
const HEADER_BYTES: Range<usize> = 184..192;
const RESERVED: Range<usize> = 192..236;
const RECORD_COUNT: Range<usize> = 236..244;
const RECORD_S: Range<usize> = 244..252;
const SIGNAL_COUNT: Range<usize> = 252..256;

// The fields of a signal. The file has each field for all signals before the next field.
const LABEL: Range<usize> = 0..16;
const TRANSDUCER: Range<usize> = 16..96;
const UNIT: Range<usize> = 96..104;
const PHYSICAL_MIN: Range<usize> = 104..112;
const PHYSICAL_MAX: Range<usize> = 112..120;
const DIGITAL_MIN: Range<usize> = 120..128;
const DIGITAL_MAX: Range<usize> = 128..136;
const PREFILTERING: Range<usize> = 136..216;
const SAMPLES_PER_RECORD: Range<usize> = 216..224;

/// The most that a field of eight digits can count.
const MAX_COUNT: f64 = 99_999_999.0;

#[derive(Debug)]
pub(super) struct Header {
    pub(super) format: Format,
    pub(super) start: Option<StartTime>,
    pub(super) discontinuous: bool,
    /// `None` while the recorder had not yet filled it in.
    pub(super) record_count: Option<u64>,
    pub(super) record_s: f64,
    pub(super) record_bytes: u64,
    pub(super) signals: Vec<EdfSignal>,
}

#[derive(Debug)]
pub(super) struct EdfSignal {
    pub(super) label: String,
    pub(super) transducer: String,
    pub(super) unit: String,
    pub(super) prefiltering: String,
    /// `None` if a range is blank or empty.
    pub(super) calibration: Option<Calibration>,
    pub(super) samples_per_record: u64,
    /// Where its samples begin in each record, in bytes.
    pub(super) offset: u64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Calibration {
    /// The size of a count in the signal's unit.
    pub(super) step: f64,
    /// The count that stands for zero, which need not be whole.
    pub(super) zero: f64,
    pub(super) lowest_count: f64,
}

/// EDF or BDF, if `head` is the start of such a file.
pub(super) fn format(head: &[u8]) -> Option<Format> {
    // A table of numbers can begin with the same eight bytes, but soon has a line end.
    let one_line = !head.iter().take(PART_BYTES).any(|byte| b"\r\n".contains(byte));
    let field = |at| number(head.get(at)?);
    let sizes_agree = field(SIGNAL_COUNT)
        .is_some_and(|count| field(HEADER_BYTES) == Some(PART_BYTES as f64 * (count + 1.0)));
    match head.first_chunk()? {
        b"\xffBIOSEMI" => Some(Format::Bdf),
        b"0       " | b"0\0\0\0\0\0\0\0" if one_line || sizes_agree => Some(Format::Edf),
        _ => None,
    }
}

impl Header {
    pub(super) fn read(file: &mut InputFile) -> Result<Self, ReadError> {
        let first = read_part(file, 0, PART_BYTES)?;
        let signal_count = count(&first[SIGNAL_COUNT], "the number of signals")? as usize;
        if signal_count > MAX_CHANNELS {
            let reason = format!("{signal_count} signals are over the limit of {MAX_CHANNELS}");
            return Err(ReadError::limit(reason));
        }
        let size = PART_BYTES * (signal_count + 1);
        if let Some(stated) = number(&first[HEADER_BYTES]).filter(|&stated| stated != size as f64) {
            let reason = format!("the header states {stated} bytes, but its signals take {size}");
            return Err(ReadError::malformed(reason));
        }
        let fields = read_part(file, PART_BYTES as u64, size - PART_BYTES)?;
        let mut header = Self {
            format: format(&first).unwrap_or(Format::Edf),
            start: start(&first),
            discontinuous: first[RESERVED].get(1..5) == Some(b"DF+D"),
            record_count: match number(&first[RECORD_COUNT]) {
                Some(-1.0 | 0.0) => None,
                _ => Some(count(&first[RECORD_COUNT], "the number of records")?).filter(|&n| n > 0),
            },
            record_s: number(&first[RECORD_S]).unwrap_or(f64::NAN),
            record_bytes: 0,
            signals: Vec::new(),
        };
        for index in 0..signal_count {
            let field = |at: Range<usize>| {
                &fields[at.start * signal_count + at.len() * index..][..at.len()]
            };
            let signal = EdfSignal::parse(field, header.record_bytes)?;
            header.record_bytes += signal.samples_per_record * header.sample_bytes() as u64;
            header.signals.push(signal);
        }
        // A file of annotations alone has records of no duration.
        if header.has_samples() && !(1e-9..=1e9).contains(&header.record_s) {
            return Err(bad_field(&first[RECORD_S], "the duration of a record"));
        }
        Ok(header)
    }

    pub(super) fn has_samples(&self) -> bool {
        self.signals.iter().any(|signal| !signal.is_annotations() && signal.samples_per_record > 0)
    }

    /// The whole records in a file of this length.
    pub(super) fn held_records(&self, file_bytes: u64) -> u64 {
        file_bytes.saturating_sub(self.data_offset()).checked_div(self.record_bytes).unwrap_or(0)
    }

    /// The offset and length of a signal's part of a record.
    pub(super) fn place(&self, signal: &EdfSignal, record: u64) -> (u64, usize) {
        let offset = self.data_offset() + record * self.record_bytes + signal.offset;
        (offset, signal.samples_per_record as usize * self.sample_bytes())
    }

    pub(super) fn sample_bytes(&self) -> usize {
        if self.format == Format::Bdf { 3 } else { 2 }
    }

    pub(super) fn data_offset(&self) -> u64 {
        (PART_BYTES * (self.signals.len() + 1)) as u64
    }
}

impl EdfSignal {
    fn parse<'a>(field: impl Fn(Range<usize>) -> &'a [u8], offset: u64) -> Result<Self, ReadError> {
        let ranges = [PHYSICAL_MIN, PHYSICAL_MAX, DIGITAL_MIN, DIGITAL_MAX];
        let [low, high, lowest_count, highest_count] =
            ranges.map(|at| number(field(at)).unwrap_or(f64::NAN));
        let step = (high - low) / (highest_count - lowest_count);
        let zero = lowest_count - low / step;
        // Rounding in the division must not turn a whole zero into a fractional one.
        let zero = if (zero - zero.round()).abs() < 1e-6 { zero.round() } else { zero };
        let usable = (1e-15..=1e12).contains(&step.abs()) && zero.abs() < 1e15;
        Ok(Self {
            label: text(field(LABEL)),
            transducer: text(field(TRANSDUCER)),
            unit: text(field(UNIT)),
            prefiltering: text(field(PREFILTERING)),
            calibration: usable.then_some(Calibration { step, zero, lowest_count }),
            samples_per_record: count(field(SAMPLES_PER_RECORD), "the samples in a record")?,
            offset,
        })
    }

    pub(super) fn is_annotations(&self) -> bool {
        matches!(self.label.as_str(), "EDF Annotations" | "BDF Annotations")
    }
}

fn read_part(file: &mut InputFile, offset: u64, count: usize) -> Result<Vec<u8>, ReadError> {
    let bytes = file.bytes_at(offset, count)?;
    if bytes.len() < count {
        return Err(ReadError::malformed("the file ends inside its header"));
    }
    Ok(bytes)
}

fn start(first: &[u8]) -> Option<StartTime> {
    // EDF+ marks an unknown date with an X, and puts a stand-in into the old field.
    let known = !first[RECORDING].starts_with(b"Startdate X");
    let date = Date::parse_day_first(&text(&first[START_DATE]), '.').filter(|_| known);
    StartTime::new(parse_clock_s(&text(&first[START_TIME]).replace('.', ":"))?, date)
}

fn text(field: &[u8]) -> String {
    decode_label(field.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}

fn number(field: &[u8]) -> Option<f64> {
    text(field).replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// A whole number; a blank field counts as 0.
fn count(field: &[u8], what: &str) -> Result<u64, ReadError> {
    match number(field) {
        Some(count) if (0.0..=MAX_COUNT).contains(&count) && count.fract() == 0.0 => {
            Ok(count as u64)
        }
        None if text(field).is_empty() => Ok(0),
        _ => Err(bad_field(field, what)),
    }
}

fn bad_field(field: &[u8], what: &str) -> ReadError {
    ReadError::malformed(format!("{what} cannot be {}", quoted(&text(field))))
}
