//! ISHNE Holter files: Badilini (1998), Ann. Noninvasive Electrocardiol. 3(3):263-266.

use ecg_core::Block;

use crate::file::InputFile;
use crate::source::{Catalog, Container, Lead, Opened, Signal, Source};
use crate::{Date, Format, ReadError, StartTime, Warning, WarningKind};

pub(crate) const SIGNAL_MAGIC: &[u8] = b"ISHNE1.0";
pub(crate) const ANNOTATION_MAGIC: &[u8] = b"ANN  1.0";

const FIXED_HEADER_BYTES: usize = 522;
const MAX_LEADS: usize = 12;
/// The sample that marks a lead fault.
const INVALID: i16 = i16::MIN;
/// The names of lead codes 2 to 19; codes 0 and 1 say nothing.
const LEAD_NAMES: [&str; 18] = [
    "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", "ES",
    "AS", "AI",
];

/// Where the fields that are read lie in the header. Those on the patient are not among them.
mod at {
    pub(super) const CHECKSUM: usize = 8;
    pub(super) const VARIABLE_BYTES: usize = 10;
    pub(super) const SAMPLE_COUNT: usize = 14;
    pub(super) const DATA_OFFSET: usize = 22;
    pub(super) const DATE: usize = 138;
    pub(super) const TIME: usize = 150;
    pub(super) const LEAD_COUNT: usize = 156;
    pub(super) const LEAD_CODES: usize = 158;
    pub(super) const RESOLUTIONS_NV: usize = 206;
    pub(super) const RATE_HZ: usize = 272;
}

/// The fixed header, which signal and annotation files share.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Header<'a>(&'a [u8; FIXED_HEADER_BYTES]);

impl<'a> Header<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let short = || ReadError::malformed("the file ends inside its ISHNE header");
        bytes.first_chunk().map(Self).ok_or_else(short)
    }

    fn short(self, at: usize) -> i16 {
        i16::from_le_bytes([self.0[at], self.0[at + 1]])
    }

    fn long(self, at: usize) -> u64 {
        u64::from(self.short(at) as u16) | u64::from(self.short(at + 2) as u16) << 16
    }

    pub(crate) fn rate_hz(self) -> f64 {
        self.short(at::RATE_HZ).into()
    }

    /// Some writers leave the offset out; the data then follow the variable block.
    pub(crate) fn data_offset(self) -> u64 {
        let fixed = FIXED_HEADER_BYTES as u64;
        let stated = self.long(at::DATA_OFFSET);
        if stated >= fixed { stated } else { fixed + self.long(at::VARIABLE_BYTES) }
    }

    fn start(self) -> Option<StartTime> {
        let three = |at: usize| [0, 2, 4].map(|offset| self.short(at + offset));
        let ([day, month, year], time) = (three(at::DATE), three(at::TIME));
        let date =
            || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        let time_s = time.iter().fold(0.0, |sum, &part| 60.0 * sum + f64::from(part));
        StartTime::new(time_s, date()).filter(|_| time.iter().all(|part| (0..60).contains(part)))
    }

    fn signal(self, lead: usize) -> Signal {
        let code = usize::try_from(self.short(at::LEAD_CODES + 2 * lead)).unwrap_or(0);
        let name = LEAD_NAMES.get(code.wrapping_sub(2));
        let step_nv = self.short(at::RESOLUTIONS_NV + 2 * lead);
        Signal {
            name: name.map_or_else(|| format!("ECG {lead}"), |&name| name.to_owned()),
            unit: if step_nv > 0 { "nV" } else { "" }.to_owned(),
            sensor: "ECG".to_owned(),
            rate_hz: self.rate_hz(),
            step: if step_nv > 0 { step_nv.into() } else { 1.0 },
            on_grid: true,
            ..Signal::default()
        }
    }
}

#[derive(Debug)]
pub(crate) struct IshneFile {
    file: InputFile,
    catalog: Catalog,
    data_offset: u64,
    sample_count: u64,
    warnings: Vec<Warning>,
}

impl IshneFile {
    pub(crate) fn open(mut file: InputFile) -> Result<Self, ReadError> {
        let bytes = file.bytes_at(0, FIXED_HEADER_BYTES)?;
        let header = Header::new(&bytes)?;
        let stated_leads = header.short(at::LEAD_COUNT);
        let lead_count = usize::try_from(stated_leads).unwrap_or(0);
        if !(1..=MAX_LEADS).contains(&lead_count) {
            let reason = format!("the header states {stated_leads} leads; ISHNE has 1 to 12");
            return Err(ReadError::malformed(reason));
        }
        let data_offset = header.data_offset();
        let sample_count = file.len().saturating_sub(data_offset) / (2 * lead_count as u64);
        let mut warnings = Vec::new();
        // Writers differ on whether the count is that of one lead or of all.
        let stated = header.long(at::SAMPLE_COUNT);
        if stated != sample_count && stated != sample_count * lead_count as u64 {
            warnings.push(Warning::length("the file", stated, sample_count));
        }
        let covered = data_offset.min(crate::limits::MAX_HEADER_BYTES as u64) as usize;
        let found = crc(&file.bytes_at(at::VARIABLE_BYTES as u64, covered - at::VARIABLE_BYTES)?);
        if ![found, found.swap_bytes()].contains(&(header.short(at::CHECKSUM) as u16)) {
            let message = "the header does not match its checksum, and is read as it stands";
            warnings.push(Warning::new(WarningKind::Checksum, message));
        }
        let signals = (0..lead_count).map(|lead| header.signal(lead)).collect();
        let files = vec![file.path().to_owned()];
        let catalog = Catalog { format: Format::Ishne, signals, start: header.start(), files };
        Ok(Self { file, catalog, data_offset, sample_count, warnings })
    }
}

impl Container for IshneFile {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        warnings.extend_from_slice(&self.warnings);
        let step_uv = |lead: &Lead| lead.scale.step_uv(self.catalog.signals[lead.index].step);
        let source = IshneSource {
            file: self.file.clone(),
            data_offset: self.data_offset,
            frame_samples: self.catalog.signals.len(),
            taps: leads.iter().map(|lead| (lead.index, step_uv(lead) as f32)).collect(),
            bytes: Vec::new(),
        };
        Ok(Opened { source: Box::new(source), sample_count: self.sample_count })
    }
}

#[derive(Debug)]
struct IshneSource {
    file: InputFile,
    data_offset: u64,
    frame_samples: usize,
    /// Each lead's place in a frame, and the microvolts in one of its counts.
    taps: Vec<(usize, f32)>,
    bytes: Vec<u8>,
}

impl Source for IshneSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let frame_bytes = 2 * self.frame_samples;
        let offset = self.data_offset + start * frame_bytes as u64;
        self.file.read_at(offset, count * frame_bytes, &mut self.bytes)?;
        let frames = self.bytes.as_chunks().0.chunks_exact(self.frame_samples);
        for (lead, &(place, step_uv)) in block.grow(self.taps.len(), count)?.zip(&self.taps) {
            for (uv, frame) in lead.iter_mut().zip(frames.clone()) {
                let count = i16::from_le_bytes(frame[place]);
                *uv = if count == INVALID { f32::NAN } else { f32::from(count) * step_uv };
            }
        }
        Ok(())
    }
}

/// CRC-CCITT, starting from all ones.
fn crc(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| crc << 1 ^ if crc & 0x8000 == 0 { 0 } else { 0x1021 };
    bytes.iter().fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_crc_has_the_standard_check_value() {
        assert_eq!(super::crc(b"123456789"), 0x29b1);
    }
}
