//! The MIT annotation format of annot(5): 16-bit words of a 6-bit code and 10 bits of data.

use ecg_core::{Error, SampleRate};

use super::{Annotation, Annotations, code};
use crate::ReadError;

const SKIP: u8 = 59;
const NUM: u8 = 60;
const SUB: u8 = 61;
const CHAN: u8 = 62;
const AUX: u8 = 63;
const DATA_BITS: u32 = 10;
const MAX_DATA: u16 = (1 << DATA_BITS) - 1;
const RESOLUTION_NOTE: &str = "## time resolution:";
/// The latest time that is written. It keeps a run of skips short, and is a year at 1 MHz.
const MAX_SAMPLE: u64 = 1 << 45;

pub(super) fn parse(bytes: &[u8]) -> Result<Annotations, ReadError> {
    let mut labels: Vec<Annotation> = Vec::new();
    let (mut time, mut chan, mut num) = (0_i64, 0, 0);
    let mut rest = bytes;
    let mut take = |count: usize| {
        rest.split_off(..count).ok_or_else(|| {
            ReadError::malformed(
                "the file has no end mark: it is cut short, or holds no annotations",
            )
        })
    };
    loop {
        let word = take(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]))?;
        let (code, data) = ((word >> DATA_BITS) as u8, word & MAX_DATA);
        match code {
            0 if data == 0 => break,
            SKIP => {
                let b = take(4)?;
                time = time.saturating_add(i32::from_le_bytes([b[2], b[3], b[0], b[1]]).into());
            }
            NUM => num = data as i8,
            CHAN => chan = data as u8,
            SUB => labels.last_mut().into_iter().for_each(|last| last.subtype = data as i8),
            AUX => {
                let len = usize::from(data as u8);
                let aux = &take(len.next_multiple_of(2))?[..len];
                labels.last_mut().into_iter().for_each(|last| last.aux = aux.to_vec());
            }
            _ => {
                time = time.saturating_add(data.into());
                let sample = u64::try_from(time).map_err(|_| {
                    ReadError::malformed(format!("an annotation lies at sample {time}"))
                })?;
                labels.push(Annotation { chan, num, ..Annotation::new(sample, code) });
            }
        }
        // These two apply to the label before them, and to all later ones.
        if let (NUM | CHAN, Some(last)) = (code, labels.last_mut()) {
            (last.chan, last.num) = (chan, num);
        }
    }
    if rest.iter().any(|&byte| byte != 0) {
        return Err(ReadError::malformed(
            "data follows the end mark: this is not an annotation file",
        ));
    }
    // Code 0 only moves the time on.
    labels.retain(|label| label.code != 0);
    let resolution = take_resolution(&mut labels)?;
    Ok(Annotations::new(labels, resolution))
}

fn take_resolution(labels: &mut Vec<Annotation>) -> Result<Option<SampleRate>, ReadError> {
    let mut preamble = labels.iter().take_while(|l| l.sample == 0 && l.code == code::NOTE);
    let Some(index) = preamble.position(|label| label.text().starts_with(RESOLUTION_NOTE)) else {
        return Ok(None);
    };
    let note = labels.remove(index);
    let hz = note.text()[RESOLUTION_NOTE.len()..].trim().parse().unwrap_or(f64::NAN);
    match SampleRate::from_hz(hz) {
        Ok(rate) if hz >= 1e-6 => Ok(Some(rate)),
        _ => Err(ReadError::malformed("the stated time resolution is not a rate")),
    }
}

pub(super) fn write(annotations: &Annotations) -> Result<Vec<u8>, Error> {
    let mut writer = LabelWriter::new(annotations.resolution)?;
    annotations.labels.iter().try_for_each(|label| writer.push(label))?;
    Ok(writer.finish())
}

/// Writes a file label by label.
pub(super) struct LabelWriter {
    bytes: Vec<u8>,
    /// The last label, without its text.
    previous: Annotation,
}

impl LabelWriter {
    pub(super) fn new(resolution: Option<SampleRate>) -> Result<Self, Error> {
        let mut writer = Self { bytes: Vec::new(), previous: Annotation::new(0, 0) };
        if let Some(rate) = resolution {
            let text = format!("{RESOLUTION_NOTE} {}", rate.hz());
            writer.push(&Annotation::new(0, code::NOTE).with_aux(text))?;
        }
        Ok(writer)
    }

    pub(super) fn push(&mut self, label: &Annotation) -> Result<(), Error> {
        Error::check_range("code", label.code, 1..=SKIP - 1)?;
        Error::check_range("sample", label.sample, 0..=MAX_SAMPLE)?;
        Error::check_range("the length of aux", label.aux.len(), 0..=u8::MAX.into())?;
        write_label(label, &self.previous, &mut self.bytes);
        self.previous = Annotation { aux: Vec::new(), ..*label };
        Ok(())
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        push_word(&mut self.bytes, 0, 0);
        self.bytes
    }
}

fn write_label(label: &Annotation, previous: &Annotation, bytes: &mut Vec<u8>) {
    let mut interval = label.sample as i64 - previous.sample as i64;
    while !(0..=MAX_DATA.into()).contains(&interval) {
        let skip = interval.clamp(i32::MIN.into(), i32::MAX.into());
        let [a, b, c, d] = (skip as i32).to_le_bytes();
        push_word(bytes, SKIP, 0);
        bytes.extend([c, d, a, b]);
        interval -= skip;
    }
    push_word(bytes, label.code, interval as u16);
    if label.subtype != 0 {
        push_word(bytes, SUB, label.subtype as u16);
    }
    if label.chan != previous.chan {
        push_word(bytes, CHAN, label.chan.into());
    }
    if label.num != previous.num {
        push_word(bytes, NUM, label.num as u16);
    }
    if !label.aux.is_empty() {
        push_word(bytes, AUX, label.aux.len() as u16);
        bytes.extend(&label.aux);
        bytes.resize(bytes.len().next_multiple_of(2), 0);
    }
}

fn push_word(bytes: &mut Vec<u8>, code: u8, data: u16) {
    bytes.extend((u16::from(code) << DATA_BITS | data & MAX_DATA).to_le_bytes());
}
