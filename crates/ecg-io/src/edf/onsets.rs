//! The start of each record of an EDF+ file.

use super::header::Header;
use crate::ReadError;
use crate::file::InputFile;
use crate::gaps::{self, Gap};
use crate::limits::MAX_GAPS;

/// Room for the onset that opens a record's annotations, such as `+3600.25`.
const ONSET_BYTES: usize = 40;

/// The time from the header's start, which is in whole seconds, to the first sample.
pub(super) fn first_onset_s(file: &mut InputFile, header: &Header) -> Result<f64, ReadError> {
    let Some(channel) = header.signals.iter().find(|signal| signal.is_annotations()) else {
        return Ok(0.0);
    };
    let (offset, len) = header.place(channel, 0);
    let onset_s = parse_onset_s(&file.bytes_at(offset, len.min(ONSET_BYTES))?);
    // Without samples, a record starts with its first annotation, however late that is.
    Ok(onset_s.filter(|&onset_s| header.has_samples() || onset_s < 1.0).unwrap_or(0.0))
}

/// The gaps between the first `records` records, for a signal of `per_record` samples a record.
pub(super) fn find_gaps(
    file: &mut InputFile,
    header: &Header,
    records: u64,
    per_record: u64,
) -> Result<Vec<Gap>, ReadError> {
    let mut gaps = Vec::new();
    if !header.discontinuous {
        return Ok(gaps);
    }
    let Some(channel) = header.signals.iter().find(|signal| signal.is_annotations()) else {
        return Err(ReadError::malformed(
            "the file is discontinuous, but has no annotation channel",
        ));
    };
    let (mut bytes, mut first_s, mut missing_so_far) = (Vec::new(), None, 0.0);
    for record in 0..records {
        let (offset, len) = header.place(channel, record);
        file.read_at(offset, len.min(ONSET_BYTES), &mut bytes)?;
        let fault = |what| ReadError::malformed(format!("data record {} {what}", record + 1));
        let onset_s = parse_onset_s(&bytes).ok_or_else(|| fault("does not say when it starts"))?;
        let stored = record * per_record;
        let due = (onset_s - *first_s.get_or_insert(onset_s)) / header.record_s * per_record as f64;
        let missing = (due - stored as f64 - missing_so_far).round();
        if missing < -(per_record as f64 / 2.0).max(1.0) {
            return Err(fault("starts before the one ahead of it has ended"));
        }
        if missing >= 1.0 {
            gaps.push(Gap { stored, missing: missing as u64 });
            missing_so_far += missing;
        }
        if gaps.len() > MAX_GAPS {
            return Err(gaps::too_many());
        }
    }
    Ok(gaps)
}

fn parse_onset_s(bytes: &[u8]) -> Option<f64> {
    let end = bytes.iter().position(|byte| matches!(byte, 0x14 | 0x15))?;
    parse_seconds(&bytes[..end])
}

pub(super) fn parse_seconds(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.trim().parse().ok().filter(|seconds: &f64| seconds.abs() < 1e12)
}
