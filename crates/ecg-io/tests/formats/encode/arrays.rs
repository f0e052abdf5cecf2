//! NumPy and MATLAB.

use super::packed::{zip, zlib};
use super::{Counts, Files};

pub(super) fn forms(counts: &Counts) -> Vec<(String, Files)> {
    let len = counts[0].len();
    let [first, second] =
        counts.each_ref().map(|lead| lead.iter().map(|&count| 5.0 * f64::from(count)));
    let by_lead: Vec<_> = first.clone().chain(second.clone()).collect();
    let by_sample: Vec<_> = first.clone().zip(second.clone()).flat_map(<[f64; 2]>::from).collect();
    let times_s: Vec<_> = (0..len).map(|at| at as f64 / 250.0).collect();
    let records: Vec<_> =
        by_sample.chunks(2).zip(&times_s).flat_map(|(uv, &s)| [s, uv[0], uv[1] / 1e3]).collect();
    let record = "[('time_s', '<f8'), ('V4 (uV)', '<f8'), ('MLIII_mv', '<f8')]";
    let npz = |order: &str, shape: [usize; 2], values: &[f64]| {
        let signal = npy("'<f8'", order, &format!("{}, {}", shape[0], shape[1]), &doubles(values));
        let rate = npy("'>i2'", "False", "", &250_i16.to_be_bytes());
        let unit = npy("'|S2'", "False", "", b"uV");
        zip(&Files::of("x.npy", signal).and("fs.npy", rate).and("unit.npy", unit), order == "True")
    };
    let (little, big) = (Mat { is_big_endian: false }, Mat { is_big_endian: true });
    let plain = |mat: Mat| {
        vec![
            mat.numbers("ecg", [len, 2], &by_lead),
            mat.numbers("Fs", [1, 1], &[250.0]),
            mat.text("units", "µV"),
        ]
    };
    let fields = [
        ("val_uv", little.numbers("", [2, len], &by_sample)),
        ("t", little.numbers("", [1, len], &times_s)),
        (
            "labels",
            little.matrix(
                1,
                "",
                [1, 2],
                &[little.text("", "V4"), little.text("", "MLIII")].concat(),
            ),
        ),
    ];
    let level_4 = |name: &str, [rows, columns]: [usize; 2], values: &[f64]| {
        let header =
            [0, rows, columns, 0, name.len() + 1].map(|number| (number as u32).to_le_bytes());
        [header.concat(), format!("{name}\0").into_bytes(), doubles(values)].concat()
    };
    let forms = [
        ("NumPy records", "r.npy", npy(record, "False", &format!("{len},"), &doubles(&records))),
        ("NumPy, samples by leads", "r.npz", npz("False", [len, 2], &by_sample)),
        ("NumPy, leads by samples", "r.npz", npz("False", [2, len], &by_lead)),
        ("NumPy, samples by leads in Fortran order", "r.npz", npz("True", [len, 2], &by_lead)),
        ("NumPy, leads by samples in Fortran order", "r.npz", npz("True", [2, len], &by_sample)),
        (
            "MATLAB 4",
            "r.mat",
            [level_4("fs", [1, 1], &[250.0]), level_4("ecg_uv", [len, 2], &by_lead)].concat(),
        ),
        ("MATLAB 5", "r.mat", little.file(&plain(little), false)),
        ("MATLAB 5, big-endian", "r.mat", big.file(&plain(big), false)),
        ("MATLAB 7", "r.mat", little.file(&plain(little), true)),
        ("MATLAB struct", "r.mat", little.file(&[little.structure("data", &fields)], false)),
    ];
    forms.map(|(form, name, bytes)| (form.to_owned(), Files::of(name, bytes))).into()
}

pub(crate) fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub(crate) fn npy(dtype: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': {dtype}, 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data]
        .concat()
}

/// A writer of level 5.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mat {
    pub(crate) is_big_endian: bool,
}

impl Mat {
    pub(crate) fn file(self, variables: &[Vec<u8>], is_compressed: bool) -> Vec<u8> {
        let mut out = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
        out.extend(if self.is_big_endian { b"\x01\0MI" } else { b"\0\x01IM" });
        for variable in variables {
            let compressed = is_compressed.then(|| zlib(variable));
            out.extend(compressed.iter().flat_map(|data| self.words(&[15, data.len()])));
            out.extend(compressed.as_ref().unwrap_or(variable));
        }
        out
    }

    pub(crate) fn numbers(self, name: &str, shape: [usize; 2], values: &[f64]) -> Vec<u8> {
        let data: Vec<_> =
            values.iter().flat_map(|value| self.ordered(value.to_le_bytes())).collect();
        self.matrix(6, name, shape, &self.element(9, &data))
    }

    pub(crate) fn text(self, name: &str, text: &str) -> Vec<u8> {
        let data: Vec<_> =
            text.encode_utf16().flat_map(|unit| self.ordered(unit.to_le_bytes())).collect();
        self.matrix(4, name, [1, data.len() / 2], &self.element(4, &data))
    }

    pub(crate) fn structure(self, name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
        let names: String = fields.iter().map(|(name, _)| format!("{name:\0<32}")).collect();
        let mut content =
            [self.element(5, &self.words(&[32])), self.element(1, names.as_bytes())].concat();
        content.extend(fields.iter().flat_map(|(_, value)| value));
        self.matrix(2, name, [1, 1], &content)
    }

    pub(crate) fn matrix(
        self,
        flags: usize,
        name: &str,
        shape: [usize; 2],
        content: &[u8],
    ) -> Vec<u8> {
        let parts = [(6, self.words(&[flags, 0])), (5, self.words(&shape)), (1, name.into())];
        let head = parts.map(|(kind, data)| self.element(kind, &data)).concat();
        self.element(14, &[&head, content].concat())
    }

    fn element(self, kind: usize, data: &[u8]) -> Vec<u8> {
        let mut out = match data.len() {
            len @ 1..=4 => self.words(&[len << 16 | kind]),
            len => self.words(&[kind, len]),
        };
        out.extend(data);
        out.resize(out.len().next_multiple_of(8), 0);
        out
    }

    fn words(self, numbers: &[usize]) -> Vec<u8> {
        numbers.iter().flat_map(|&number| self.ordered((number as u32).to_le_bytes())).collect()
    }

    fn ordered<const N: usize>(self, mut little_endian: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            little_endian.reverse();
        }
        little_endian
    }
}
