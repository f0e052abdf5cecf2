//! DICOM waveforms in little-endian order.

use super::binary::pack;
use super::packed::deflate;
use super::{Counts, Files};

pub(super) fn forms(counts: &Counts) -> Vec<(String, Files)> {
    let form = |name: &str, dicom: Dicom, is_deflated| {
        let channels =
            [dicom.channel("5.6.3-9-6", "5", "uV", &[]), dicom.channel("2:61", "0.005", "mV", &[])];
        let group = dicom.group("RHYTHM", &channels, counts, &[]);
        (format!("DICOM, {name}"), Files::of("r.dcm", dicom.file(&[group], is_deflated)))
    };
    vec![
        form("explicit", Dicom { is_explicit: true }, false),
        form("implicit", Dicom { is_explicit: false }, false),
        form("deflated", Dicom { is_explicit: true }, true),
    ]
}

/// Implicit files get sequences of undefined length, and explicit ones state each length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dicom {
    pub(crate) is_explicit: bool,
}

impl Dicom {
    pub(crate) fn file(self, groups: &[Vec<u8>], is_deflated: bool) -> Vec<u8> {
        let ending =
            [["", ""], [".1", ".1.99"]][usize::from(self.is_explicit)][usize::from(is_deflated)];
        let meta = |tag, uid: &str| Self { is_explicit: true }.attribute(tag, "UI", uid.as_bytes());
        let name = self.attribute(0x0010_0010, "PN", b"Surname");
        let body = [
            self.attribute(0x0008_002a, "DT", b"20210516080848.25+0200"),
            self.sequence(0x0008_1111, std::slice::from_ref(&name)),
            name,
            self.sequence(0x5400_0100, groups),
        ]
        .concat();
        [
            [&[0; 128][..], b"DICM"].concat(),
            meta(0x0002_0002, "1.2.840.10008.5.1.4.1.1.9.1.2"),
            meta(0x0002_0010, &format!("1.2.840.10008.1.2{ending}")),
            if is_deflated { deflate(&body) } else { body },
        ]
        .concat()
    }

    pub(crate) fn group(
        self,
        label: &str,
        channels: &[Vec<u8>],
        leads: &[Vec<i32>],
        more: &[u8],
    ) -> Vec<u8> {
        [
            self.attribute(0x003a_0005, "US", &(channels.len() as u16).to_le_bytes()),
            self.attribute(0x003a_0010, "UL", &(leads[0].len() as u32).to_le_bytes()),
            self.attribute(0x003a_001a, "DS", b"250"),
            self.attribute(0x003a_0020, "SH", label.as_bytes()),
            self.sequence(0x003a_0200, channels),
            self.attribute(0x5400_1004, "US", &[16, 0]),
            self.attribute(0x5400_1006, "CS", b"SS"),
            more.to_vec(),
            self.attribute(0x5400_1010, "OW", &pack(16, leads)),
        ]
        .concat()
    }

    pub(crate) fn channel(self, lead: &str, sensitivity: &str, unit: &str, more: &[u8]) -> Vec<u8> {
        let code = |value: &str, scheme: &str| {
            let fields = [(0x0008_0100, value), (0x0008_0102, scheme)];
            [fields.map(|(tag, text)| self.attribute(tag, "SH", text.as_bytes())).concat()]
        };
        [
            self.sequence(
                0x003a_0208,
                &code(lead, if lead.contains(':') { "MDC" } else { "SCPECG" }),
            ),
            self.attribute(0x003a_0210, "DS", sensitivity.as_bytes()),
            self.sequence(0x003a_0211, &code(unit, "UCUM")),
            more.to_vec(),
        ]
        .concat()
    }

    pub(crate) fn sequence(self, tag: u32, items: &[Vec<u8>]) -> Vec<u8> {
        let mark = |tag, len| Self { is_explicit: false }.header(tag, "", len);
        let item = |content: &Vec<u8>| match self.is_explicit {
            true => [mark(0xfffe_e000, content.len() as u32), content.clone()].concat(),
            false => [mark(0xfffe_e000, u32::MAX), content.clone(), mark(0xfffe_e00d, 0)].concat(),
        };
        let content: Vec<_> = items.iter().flat_map(item).collect();
        match self.is_explicit {
            true => self.attribute(tag, "SQ", &content),
            false => [mark(tag, u32::MAX), content, mark(0xfffe_e0dd, 0)].concat(),
        }
    }

    pub(crate) fn attribute(self, tag: u32, form: &str, value: &[u8]) -> Vec<u8> {
        let padding = &b" "[..value.len() % 2];
        [&self.header(tag, form, (value.len() + padding.len()) as u32), value, padding].concat()
    }

    fn header(self, tag: u32, form: &str, len: u32) -> Vec<u8> {
        let rest = match (self.is_explicit, form) {
            (false, _) => len.to_le_bytes().to_vec(),
            (true, "SQ" | "OW") => [form.as_bytes(), &[0; 2], &len.to_le_bytes()].concat(),
            (true, _) => [form.as_bytes(), &(len as u16).to_le_bytes()].concat(),
        };
        [&tag.rotate_left(16).to_le_bytes()[..], &rest].concat()
    }
}
