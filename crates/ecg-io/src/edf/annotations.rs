//! The time-stamped annotation lists of EDF+ (section 2.2 of its specification).

use super::header::Header;
use super::onsets::{first_onset_s, parse_seconds};
use crate::encoding::decode_label;
use crate::file::InputFile;
use crate::limits::{MAX_ANNOTATION_BYTES, MAX_EDF_ANNOTATIONS};
use crate::{Note, ReadError};

const TEXT_END: u8 = 0x14;
const DURATION_MARK: u8 = 0x15;
/// Links a text to a signal, whose label follows (EDF+'s standard texts).
const SIGNAL_MARK: &str = "@@";

#[derive(Debug)]
pub(crate) struct EdfAnnotation {
    pub(crate) note: Note,
    /// The signal that it is linked to.
    pub(crate) signal: Option<usize>,
}

impl EdfAnnotation {
    /// Its text without the link to a signal.
    pub(crate) fn words(&self) -> &str {
        self.note.text.split(SIGNAL_MARK).next().unwrap_or_default().trim()
    }
}

/// The annotations in time order, with times from the first sample.
pub(crate) fn read_annotations(file: &mut InputFile) -> Result<Vec<EdfAnnotation>, ReadError> {
    let header = Header::read(file)?;
    let channels = header.signals.iter().filter(|signal| signal.is_annotations());
    let channels: Vec<_> = channels.filter(|signal| signal.samples_per_record > 0).collect();
    if channels.is_empty() {
        return Err(ReadError::malformed("this file has no channel of EDF+ annotations"));
    }
    let start_s = first_onset_s(file, &header)?;
    let records = header.held_records(file.len()).min(header.record_count.unwrap_or(u64::MAX));
    let (mut found, mut bytes, mut text_bytes) = (Vec::new(), Vec::new(), 0);
    for (record, channel) in (0..records).flat_map(|at| channels.iter().map(move |c| (at, c))) {
        let (offset, len) = header.place(channel, record);
        if text_bytes + len > MAX_ANNOTATION_BYTES {
            return Err(too_many());
        }
        file.read_at(offset, len, &mut bytes)?;
        for list in bytes.split(|&byte| byte == 0).filter(|list| !list.trim_ascii().is_empty()) {
            let mut fields = list.split(|&byte| byte == TEXT_END);
            let (onset_s, duration_s) = fields.next().and_then(parse_stamp).ok_or_else(|| {
                ReadError::malformed(format!(
                    "an annotation in data record {} has no time",
                    record + 1
                ))
            })?;
            for text in fields.map(<[u8]>::trim_ascii).filter(|text| !text.is_empty()) {
                if found.len() == MAX_EDF_ANNOTATIONS {
                    return Err(too_many());
                }
                text_bytes += text.len();
                let note = Note { time_s: onset_s - start_s, duration_s, text: decode_label(text) };
                found.push(EdfAnnotation { signal: linked_signal(&note.text, &header), note });
            }
        }
    }
    found.sort_by(|a, b| a.note.time_s.total_cmp(&b.note.time_s));
    Ok(found)
}

/// The onset, and the duration unless that is left out or zero.
fn parse_stamp(stamp: &[u8]) -> Option<(f64, Option<f64>)> {
    let mut parts = stamp.splitn(2, |&byte| byte == DURATION_MARK);
    let onset_s = parse_seconds(parts.next()?)?;
    let duration_s = match parts.next().filter(|text| !text.is_empty()) {
        Some(text) => parse_seconds(text)?,
        None => 0.0,
    };
    Some((onset_s, (duration_s > 0.0).then_some(duration_s)))
}

fn linked_signal(text: &str, header: &Header) -> Option<usize> {
    let label = text.split_once(SIGNAL_MARK)?.1.trim();
    header.signals.iter().position(|signal| signal.label == label)
}

fn too_many() -> ReadError {
    ReadError::limit(format!(
        "the annotations pass the limit of {MAX_EDF_ANNOTATIONS} in number, or of \
         {MAX_ANNOTATION_BYTES} bytes"
    ))
}
