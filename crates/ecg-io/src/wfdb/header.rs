use std::path::{Path, PathBuf};

use ecg_core::SampleRate;

use super::field::{bad_field, parse_field};
use super::signal_line::SignalLine;
use crate::encoding::decode_text;
use crate::file::has_extension;
use crate::folder::Folder;
use crate::limits::{MAX_CHANNELS, MAX_HEADER_BYTES, MAX_LINE_BYTES, MAX_SEGMENTS};
use crate::time::parse_clock_s;
use crate::{Date, ReadError, StartTime};

/// The rate that header(5) prescribes when a header states none.
const DEFAULT_RATE: SampleRate = SampleRate::ANALYSIS;

/// The header of a WFDB record. Reading it needs no signal file.
///
/// ```
/// let header = ecg_io::WfdbHeader::from_bytes(b"r 1 250 900000\nr.dat 212 200 12 0 0 0 0 V4")?;
/// assert_eq!(header.duration_s(), Some(3600.0));
/// # Ok::<(), ecg_io::ReadError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct WfdbHeader {
    rate: SampleRate,
    frame_count: Option<u64>,
    start: Option<StartTime>,
    comments: Vec<String>,
    pub(super) signals: Vec<SignalLine>,
    pub(super) segments: Vec<SegmentLine>,
}

/// One part of a multi-segment record; the name `~` is a gap.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct SegmentLine {
    pub(super) name: String,
    pub(super) frame_count: u64,
}

/// What the record line says will follow it.
#[derive(Debug, Clone, Copy)]
enum Body {
    Signals(usize),
    Segments(usize),
}

impl WfdbHeader {
    /// Reads the header of a record that is named with or without `.hea`.
    pub fn read(record: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::read_file(&Folder::Disk, &header_path(record.as_ref()))
    }

    pub(super) fn read_file(folder: &Folder, path: &Path) -> Result<Self, ReadError> {
        let bytes = folder.open(path)?.whole(MAX_HEADER_BYTES, "a WFDB header")?;
        Self::from_bytes(&bytes).map_err(|error| error.in_file(path))
    }

    /// Reads a header from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        let text = decode_text(bytes).replace("\r\n", "\n");
        let mut comments = Vec::new();
        let mut parsed: Option<(Self, Body)> = None;
        for (line, number) in text.split(['\n', '\r']).zip(1..) {
            if line.len() > MAX_LINE_BYTES {
                let reason = format!("the line is over the limit of {MAX_LINE_BYTES} bytes");
                return Err(ReadError::limit(reason).at_line(number));
            }
            let line =
                line.trim_matches(|c: char| c.is_whitespace() || "\0\x1a\u{feff}".contains(c));
            let step = match (line.strip_prefix('#'), &mut parsed) {
                _ if line.is_empty() => continue,
                (Some(comment), _) => {
                    comments.push(comment.trim().to_owned());
                    continue;
                }
                (None, None) => Self::parse_record_line(line).map(|first| parsed = Some(first)),
                (None, Some((header, body))) => header.add_line(line, *body),
            };
            step.map_err(|error| error.at_line(number))?;
        }
        let (header, body) = parsed.ok_or_else(|| ReadError::malformed("the header is empty"))?;
        let (declared, found, what) = match body {
            Body::Signals(count) => (count, header.signals.len(), "signals"),
            Body::Segments(count) => (count, header.segments.len(), "segments"),
        };
        if found < declared {
            let reason = format!("the header declares {declared} {what}, but describes {found}");
            return Err(ReadError::malformed(reason));
        }
        Ok(Self { comments, ..header })
    }

    /// The rate of frames, which is the unit of time in the record's annotation files. A signal
    /// with several samples a frame is that many times faster.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The length in frames, if the header states it.
    pub fn sample_count(&self) -> Option<u64> {
        let parts = self.segments.iter().map(|segment| segment.frame_count);
        self.frame_count.or(Some(parts.fold(0, u64::saturating_add)).filter(|&sum| sum > 0))
    }

    /// The length in seconds, if the header states it.
    pub fn duration_s(&self) -> Option<f64> {
        self.sample_count().map(|count| self.rate.time_s(count))
    }

    /// The clock time of the first sample, if the header states a valid one.
    pub fn start(&self) -> Option<StartTime> {
        self.start
    }

    /// The label of each signal. The header of a multi-segment record has none.
    pub fn signal_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.signals.iter().map(|signal| signal.name.as_str())
    }

    /// The comment lines, without their `#`. They may describe the patient.
    pub fn comments(&self) -> &[String] {
        &self.comments
    }

    fn parse_record_line(line: &str) -> Result<(Self, Body), ReadError> {
        let mut fields = line.split_whitespace();
        let name = fields.next().unwrap_or_default();
        let signal_count = parse_field(fields.next().unwrap_or_default(), "the number of signals")?;
        check_count(signal_count, MAX_CHANNELS, "signals")?;
        let body = match name.rsplit_once('/') {
            None => Body::Signals(signal_count),
            Some((_, count)) => {
                let count = parse_field(count, "the number of segments")?;
                check_count(count, MAX_SEGMENTS, "segments")?;
                Body::Segments(count)
            }
        };
        let rate = fields.next().map_or(Ok(DEFAULT_RATE), parse_rate)?;
        let frame_count = fields.next().map(|text| parse_field(text, "the length")).transpose()?;
        let time_of_day_s = fields.next().and_then(parse_clock_s);
        let date = fields.next().and_then(|text| Date::parse_day_first(text, '/'));
        let header = Self {
            rate,
            frame_count: frame_count.filter(|&count| count > 0),
            start: time_of_day_s.and_then(|time_s| StartTime::new(time_s, date)),
            comments: Vec::new(),
            signals: Vec::new(),
            segments: Vec::new(),
        };
        Ok((header, body))
    }

    /// Lines past the declared number are passed over, as the WFDB library does.
    fn add_line(&mut self, line: &str, body: Body) -> Result<(), ReadError> {
        match body {
            Body::Signals(count) if self.signals.len() < count => {
                self.signals.push(SignalLine::parse(line)?);
            }
            Body::Segments(count) if self.segments.len() < count => {
                let mut fields = line.split_whitespace();
                let name = fields.next().unwrap_or_default().to_owned();
                let frame_count = parse_field(fields.next().unwrap_or_default(), "the length")?;
                self.segments.push(SegmentLine { name, frame_count });
            }
            _ => {}
        }
        Ok(())
    }
}

/// The header file of a record that is named with or without `.hea`.
pub(crate) fn header_path(record: &Path) -> PathBuf {
    if has_extension(record, "hea") {
        return record.to_owned();
    }
    let Some(name) = record.file_name() else { return record.to_owned() };
    let [lower, upper] = [".hea", ".HEA"].map(|extension| {
        let mut name = name.to_owned();
        name.push(extension);
        record.with_file_name(name)
    });
    if !lower.exists() && upper.exists() { upper } else { lower }
}

fn parse_rate(field: &str) -> Result<SampleRate, ReadError> {
    // A counter frequency may follow, which has no bearing on the samples.
    let text = field.split(['/', '(']).next().unwrap_or_default();
    SampleRate::from_hz(parse_field(text, "the rate")?).map_err(|_| bad_field(text, "the rate"))
}

fn check_count(count: usize, max: usize, what: &str) -> Result<(), ReadError> {
    if count > max {
        return Err(ReadError::limit(format!("{count} {what} are over the limit of {max}")));
    }
    Ok(())
}

/// Whether a file that begins with `head` is a header, whatever its name. Its first two lines must
/// be a record's and a signal's or segment's, which rows of numbers and titles are not.
pub(crate) fn looks_like_header(head: &[u8]) -> bool {
    let text = decode_text(head);
    let mut lines = text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return false };
    let names_file = |line: SignalLine| {
        line.file.rsplit_once('.').is_some_and(|(_, end)| end.starts_with(char::is_alphabetic))
    };
    match WfdbHeader::parse_record_line(first) {
        Ok((_, Body::Signals(1..))) => SignalLine::parse(second).is_ok_and(names_file),
        Ok((_, Body::Segments(_))) => first.starts_with(char::is_alphabetic),
        _ => false,
    }
}
