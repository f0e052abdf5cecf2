//! gzip, zlib and zip, with the blocks of deflate that are stored as they are.

use super::binary::{EdfSignal, edf, ishne, wfdb};
use super::text::table;
use super::{Counts, Files};

pub(super) fn forms(counts: &Counts) -> Vec<(String, Files)> {
    let csv = table(counts, "time_s,V4 (uV),MLIII (uV)\n", "S,A,B").into_bytes();
    let (first, second) = csv.split_at(csv.len() / 3);
    let signals = [EdfSignal::lead("V4", &counts[0]), EdfSignal::lead("MLIII", &counts[1])];
    let mut record = wfdb(212, counts).and("r.atr", [0, 0]).and("README.txt", "Two leads.");
    record.0.iter_mut().for_each(|(name, _)| name.insert_str(0, "study/"));
    let forms = [
        ("gzip of text, in two streams", "r.csv.gz", [gzip(first), gzip(second)].concat()),
        ("gzip of EDF", "r.edf.gz", gzip(&edf(2, &signals, &[]))),
        ("zip of WFDB", "r.zip", zip(&record.and("__MACOSX/study/._r.hea", "attributes"), true)),
        (
            "zip of ISHNE, stored",
            "r.zip",
            zip(&Files::of("a.ecg", ishne(counts)).and("a.ann", "ANN  1.0"), false),
        ),
        ("zip of gzip", "r.zip", zip(&Files::of("a.csv.gz", gzip(&csv)), true)),
    ];
    forms.map(|(form, name, bytes)| (form.to_owned(), Files::of(name, bytes))).into()
}

pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    let block = |is_last: bool, part: &[u8]| {
        let len = part.len() as u16;
        [&[is_last.into()], &len.to_le_bytes()[..], &(!len).to_le_bytes(), part].concat()
    };
    bytes
        .chunks(50_000)
        .map(|part| block(false, part))
        .chain([block(true, &[])])
        .flatten()
        .collect()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let trailer = [crc_32(bytes), bytes.len() as u32].map(u32::to_le_bytes).concat();
    [&b"\x1f\x8b\x08\x0c\0\0\0\0\0\x03\x02\0exSurname\0"[..], &deflate(bytes), &trailer].concat()
}

pub(super) fn zlib(bytes: &[u8]) -> Vec<u8> {
    let add = |(a, b): (u32, u32), &byte: &u8| {
        ((a + u32::from(byte)) % 65_521, (b + a + u32::from(byte)) % 65_521)
    };
    let (a, b) = bytes.iter().fold((1, 0), add);
    [&[0x78, 0x01][..], &deflate(bytes), &(b << 16 | a).to_be_bytes()].concat()
}

pub(crate) fn zip(files: &Files, is_deflated: bool) -> Vec<u8> {
    let (mut out, mut directory) = (Vec::new(), Vec::new());
    for (name, bytes) in &files.0 {
        let data = if is_deflated { deflate(bytes) } else { bytes.clone() };
        let shared = [
            [20, 0, 8 * u16::from(is_deflated), 0, 0].map(u16::to_le_bytes).concat(),
            [crc_32(bytes), data.len() as u32, bytes.len() as u32].map(u32::to_le_bytes).concat(),
            [name.len() as u16, 0].map(u16::to_le_bytes).concat(),
        ]
        .concat();
        let offset = (out.len() as u32).to_le_bytes();
        directory.extend(
            [&b"PK\x01\x02\x14\0"[..], &shared, &[0; 10], &offset, name.as_bytes()].concat(),
        );
        out.extend([&b"PK\x03\x04"[..], &shared, name.as_bytes(), &data].concat());
    }
    let counts = [files.0.len() as u16; 2].map(u16::to_le_bytes).concat();
    let place = [directory.len() as u32, out.len() as u32].map(u32::to_le_bytes).concat();
    [&out[..], &directory, b"PK\x05\x06\0\0\0\0", &counts, &place, &[0; 2]].concat()
}

fn crc_32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}
