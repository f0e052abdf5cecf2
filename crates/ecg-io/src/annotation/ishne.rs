//! ISHNE annotation files: the recording's header, a start position, then four bytes a label.

use ecg_core::SampleRate;

use super::{Annotation, Annotations, code_of};
use crate::ReadError;
use crate::ishne::Header;

pub(super) fn parse(bytes: &[u8]) -> Result<Annotations, ReadError> {
    let header = Header::new(bytes)?;
    let body = usize::try_from(header.data_offset()).ok().and_then(|offset| bytes.get(offset..));
    let Some(([start, entries @ ..], [])) = body.map(<[u8]>::as_chunks::<4>) else {
        return Err(ReadError::malformed("the ISHNE annotation file is cut short"));
    };
    let mut sample = u64::from(u32::from_le_bytes(*start));
    let mut labels = Vec::new();
    for &[label, _, low, high] in entries {
        sample += u64::from(u16::from_le_bytes([low, high]));
        let symbol = match label {
            b'N' | b'V' | b'S' | b'B' => char::from(label),
            b'P' => '/',
            // Artefacts and calibration pulses.
            b'X' | b'C' => '|',
            // A time-out bridges an interval too long for one entry.
            b'!' => continue,
            _ => 'Q',
        };
        labels.extend(code_of(symbol).map(|code| Annotation::new(sample, code)));
    }
    Ok(Annotations::new(labels, SampleRate::from_hz(header.rate_hz()).ok()))
}
