//! The start of each record of a discontinuous EDF+ file.

use super::header::Header;
use crate::ReadError;
use crate::file::InputFile;
use crate::gaps::{self, Gap};
use crate::limits::MAX_GAPS;

/// Room for the onset that opens a record's annotations, such as `+3600.25`.
const ONSET_BYTES: u64 = 40;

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
    let size = ONSET_BYTES.min(channel.samples_per_record * header.sample_bytes() as u64) as usize;
    let (mut bytes, mut first_s, mut missing_so_far) = (Vec::new(), None, 0.0);
    for record in 0..records {
        let offset = header.data_offset() + record * header.record_bytes + channel.offset;
        file.read_at(offset, size, &mut bytes)?;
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
    str::from_utf8(&bytes[..end]).ok()?.parse().ok().filter(|onset_s: &f64| onset_s.abs() < 1e12)
}
