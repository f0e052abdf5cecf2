//! WFDB, FLAC, EDF, BDF and ISHNE.

use std::ops::Range;

use super::{Counts, Files};

/// Each WFDB format, with the bits of a sample that it can always hold.
#[rustfmt::skip]
pub(crate) const WFDB_FORMATS: [(u16, u32); 13] = [
    (8, 7), (16, 16), (24, 24), (32, 32), (61, 16), (80, 8), (160, 16), (212, 12), (310, 10),
    (311, 10), (508, 8), (516, 16), (524, 24),
];

pub(super) fn forms(counts: &Counts) -> Vec<(String, Files)> {
    let largest = counts.iter().flatten().map(|count| count.unsigned_abs()).max().unwrap_or(0);
    let formats = WFDB_FORMATS.into_iter().filter(|(_, bits)| largest < 1 << (bits - 1));
    let plain = formats.map(|(format, _)| (format!("WFDB {format}"), wfdb(format, counts)));
    let [first, second] = counts;
    let (len, half) = (first.len(), first.len() / 2);
    let line =
        |file: &str, storage: &str, name: &str| format!("{file} {storage} 200 16 0 0 0 0 {name}\n");
    let header = |top: &str, files: [&str; 2], storage: [&str; 2]| {
        format!("{top}\n")
            + &line(files[0], storage[0], "V4")
            + &line(files[1], storage[1], "MLIII")
    };
    let top = format!("r 2 250 {len}");
    let late = [[&first[..], &[0; 3]].concat(), [&[0; 3], &second[..]].concat()];
    let in_pairs = first.chunks(2).zip(second.chunks(2)).flat_map(|(a, b)| [a, b].concat());
    let swapped = format!("b 2 250\n{}{}", line("b.dat", "16", "MLIII"), line("b.dat", "16", "V4"));
    let signals = [EdfSignal::lead("V4", first), EdfSignal::lead("MLIII", second)];
    let onsets_s: Vec<_> = (0..len / 250).map(|second| second as f64).collect();
    let others = [
        (
            "WFDB .mat",
            Files::of("r.hea", header(&top, ["r.mat"; 2], ["16+24"; 2]))
                .and("r.mat", [vec![7; 24], pack(16, counts)].concat()),
        ),
        (
            "WFDB in two files, without a length",
            Files::of("r.hea", header("r 2 250", ["r.d0", "r.d1"], ["16", "61"]))
                .and("r.d0", pack(16, &counts[..1]))
                .and("r.d1", pack(61, &counts[1..])),
        ),
        (
            "WFDB with skew",
            Files::of("r.hea", header(&top, ["r.dat"; 2], ["16", "16:3"]))
                .and("r.dat", pack(16, &late)),
        ),
        (
            "WFDB with two samples a frame",
            Files::of("r.hea", header("r 2 125 0", ["r.dat"; 2], ["16x2"; 2]))
                .and("r.dat", pack(16, &[in_pairs.collect::<Vec<_>>()])),
        ),
        (
            "WFDB in segments",
            Files::of("r.hea", format!("r/3 2 250 {len}\nl 0\na {half}\nb {half}\n"))
                .and("l.hea", header("l 2 250 0", ["~"; 2], ["0"; 2]))
                .and("a.hea", header("a 2 250", ["a.dat"; 2], ["24"; 2]))
                .and("a.dat", pack(24, &[&first[..half], &second[..half]]))
                .and("b.hea", swapped)
                .and("b.dat", pack(16, &[&second[half..], &first[half..]])),
        ),
        ("EDF", Files::of("r.edf", edf(2, &signals, &[]))),
        ("EDF+D", Files::of("r.edf", edf(2, &signals, &onsets_s))),
        ("BDF", Files::of("r.bdf", edf(3, &signals, &[]))),
        ("ISHNE", Files::of("r.ecg", ishne(counts))),
    ];
    plain.chain(others.map(|(name, files)| (name.to_owned(), files))).collect()
}

/// A record of one signal file, at 200 counts a millivolt.
pub(crate) fn wfdb(format: u16, leads: &[Vec<i32>]) -> Files {
    let mut header = format!("r {} 250 {}\n", leads.len(), leads[0].len());
    for (lead, name) in leads.iter().zip(["V4", "MLIII", "V1"]) {
        let sum = lead.iter().fold(0_i16, |sum, &count| sum.wrapping_add(count as i16));
        header += &format!("r.dat {format} 200 12 0 {} {sum} 0 {name}\n", lead[0]);
    }
    Files::of("r.hea", header).and("r.dat", pack(format, leads))
}

/// The bytes of a WFDB signal file.
pub(crate) fn pack(format: u16, leads: &[impl AsRef<[i32]>]) -> Vec<u8> {
    let leads: Vec<_> = leads.iter().map(AsRef::as_ref).collect();
    if format > 500 {
        return flac(usize::from(format - 500) / 8, &leads, 0..0);
    }
    let value = |lead: &[i32], at: usize| match format {
        8 => lead[at] - lead[at.saturating_sub(1)],
        80 => lead[at] + 128,
        160 => lead[at] + 32768,
        _ => lead[at],
    };
    let frames = (0..leads[0].len()).flat_map(|at| leads.iter().map(move |lead| value(lead, at)));
    let values: Vec<_> = frames.map(|value| value as u32).collect();
    let (samples, bytes) = match format {
        8 | 80 => (1, 1),
        16 | 61 | 160 => (1, 2),
        24 => (1, 3),
        32 => (1, 4),
        212 => (2, 3),
        _ => (3, 4),
    };
    let word = |group: &[u32]| {
        let [a, b, c] = [0, 1, 2].map(|at| group.get(at).copied().unwrap_or(0));
        match format {
            61 => u32::from((a as u16).swap_bytes()),
            212 => (a & 0xfff) | (b & 0xf00) << 4 | (b & 0xff) << 16,
            310 => (a & 0x3ff) << 1 | (c & 0x1f) << 11 | (b & 0x3ff) << 17 | (c & 0x3e0) << 22,
            311 => (a & 0x3ff) | (b & 0x3ff) << 10 | (c & 0x3ff) << 20,
            _ => a,
        }
    };
    values.chunks(samples).flat_map(|g| word(g).to_le_bytes().into_iter().take(bytes)).collect()
}

/// A FLAC stream of verbatim subframes, but for the blocks that have an `escaped` Rice partition.
pub(crate) fn flac(sample_bytes: usize, leads: &[&[i32]], escaped: Range<u32>) -> Vec<u8> {
    const BLOCK: usize = 192;
    let (len, channels) = (leads[0].len(), leads.len() as u64);
    let mut out = b"fLaC\x80\0\0\x22\0\xc0\0\xc0\0\0\0\0\0\0".to_vec();
    let info =
        96_000 << 44 | (channels - 1) << 41 | (8 * sample_bytes as u64 - 1) << 36 | len as u64;
    out.extend(info.to_be_bytes().into_iter().chain([0; 16]));
    for (number, start) in (0..).zip((0..len).step_by(BLOCK)) {
        let size = BLOCK.min(len - start);
        let layout = (channels as u8 - 1) << 4 | [1, 4, 6][sample_bytes - 1] << 1;
        let mut frame = vec![0xff, 0xf8, 0x60, layout];
        frame.extend(char::from_u32(number).unwrap().to_string().bytes());
        frame.push((size - 1) as u8);
        frame.push((crc(&frame, 0x0700, 0) >> 8) as u8);
        for lead in leads {
            let bytes = |count: &i32| count.to_be_bytes().into_iter().skip(4 - sample_bytes);
            let samples = lead[start..][..size].iter().flat_map(bytes);
            if escaped.contains(&number) {
                // A fixed predictor of order 0, a parameter of five ones, and the bits of a sample.
                frame.extend([0x10, 0x43, 0xe0 | (8 * sample_bytes as u8)]);
            } else {
                frame.push(0x02);
            }
            frame.extend(samples);
        }
        frame.extend(crc(&frame, 0x8005, 0).to_be_bytes());
        out.extend(frame);
    }
    out
}

fn crc(bytes: &[u8], polynomial: u16, start: u16) -> u16 {
    let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * polynomial);
    bytes.iter().fold(start, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift))
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct EdfSignal<'a> {
    pub(crate) label: &'a str,
    pub(crate) unit: &'a str,
    pub(crate) rate_hz: usize,
    pub(crate) counts: &'a [i32],
}

impl<'a> EdfSignal<'a> {
    pub(crate) fn lead(label: &'a str, counts: &'a [i32]) -> Self {
        Self { label, unit: "uV", rate_hz: 250, counts }
    }
}

/// Records of one second, at 5 units a count; discontinuous if they have `onsets_s`.
pub(crate) fn edf(sample_bytes: usize, signals: &[EdfSignal], onsets_s: &[f64]) -> Vec<u8> {
    let records = signals[0].counts.len() / signals[0].rate_hz;
    let notes = EdfSignal { label: "EDF Annotations", unit: "", rate_hz: 16, counts: &[] };
    let all: Vec<_> = signals.iter().chain(onsets_s.first().map(|_| &notes)).collect();
    let mut out = if sample_bytes == 2 { b"0       " } else { b"\xffBIOSEMI" }.to_vec();
    let mut put = |text: &str, width| out.extend(text.bytes().chain([b' '; 80]).take(width));
    put("X F 02-AUG-1951 Surname", 80);
    put("", 80);
    put("16.05.2108.08.48", 16);
    put(&(256 * (all.len() + 1)).to_string(), 8);
    put(if onsets_s.is_empty() { "" } else { "EDF+D" }, 44);
    put(&records.to_string(), 8);
    put("1", 8);
    put(&all.len().to_string(), 4);
    for (field, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        for EdfSignal { label, unit, rate_hz, .. } in &all {
            let rate = rate_hz.to_string();
            put(
                [label, "", unit, "-163840", "163835", "-32768", "32767", "", &rate, ""][field],
                width,
            );
        }
    }
    for record in 0..records {
        for signal in signals {
            let counts = &signal.counts[record * signal.rate_hz..][..signal.rate_hz];
            out.extend(counts.iter().flat_map(|c| c.to_le_bytes().into_iter().take(sample_bytes)));
        }
        if let Some(onset_s) = onsets_s.get(record) {
            out.extend(
                format!("+{onset_s}\x14\x14").bytes().chain([0; 48]).take(16 * sample_bytes),
            );
        }
    }
    out
}

pub(crate) fn ishne(counts: &Counts) -> Vec<u8> {
    let mut out = vec![0; 522];
    let mut put = |at: usize, bytes: &[u8]| out[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, b"ISHNE1.0");
    put(14, &(counts[0].len() as u32).to_le_bytes());
    put(68, b"Surname");
    for (at, value) in
        [(22, 522_i16), (156, 2), (158, 14), (160, 7), (206, 5000), (208, 5000), (272, 250)]
    {
        put(at, &value.to_le_bytes());
    }
    let sum = crc(&out[10..], 0x1021, 0xffff);
    out[8..10].copy_from_slice(&sum.to_le_bytes());
    [out, pack(16, counts)].concat()
}
