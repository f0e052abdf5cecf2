/// How one number is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    kind: Kind,
    bytes: usize,
    is_big_endian: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Signed,
    Unsigned,
    #[cfg(any(feature = "numpy", feature = "matlab"))]
    Float,
}

impl Element {
    /// `None` for a size that is not read.
    pub(crate) fn new(kind: Kind, bytes: usize, is_big_endian: bool) -> Option<Self> {
        let element = Self { kind, bytes, is_big_endian };
        (matches!(bytes, 2 | 4 | 8) || bytes == 1 && element.is_whole()).then_some(element)
    }

    pub(crate) fn bytes(self) -> usize {
        self.bytes
    }

    pub(crate) fn is_whole(self) -> bool {
        matches!(self.kind, Kind::Signed | Kind::Unsigned)
    }

    /// Replaces `values` with the number at `offset` in each frame of `stride` bytes.
    pub(crate) fn decode(self, frames: &[u8], stride: usize, offset: usize, values: &mut Vec<f64>) {
        values.clear();
        let cells = Cells { frames, stride, offset, is_big_endian: self.is_big_endian, values };
        match (self.kind, self.bytes) {
            (Kind::Signed, 1) => cells.read(|cell| i8::from_le_bytes(cell).into()),
            (Kind::Signed, 2) => cells.read(|cell| i16::from_le_bytes(cell).into()),
            (Kind::Signed, 4) => cells.read(|cell| i32::from_le_bytes(cell).into()),
            (Kind::Signed, _) => cells.read(|cell| i64::from_le_bytes(cell) as f64),
            (Kind::Unsigned, 1) => cells.read(|cell| u8::from_le_bytes(cell).into()),
            (Kind::Unsigned, 2) => cells.read(|cell| u16::from_le_bytes(cell).into()),
            (Kind::Unsigned, 4) => cells.read(|cell| u32::from_le_bytes(cell).into()),
            (Kind::Unsigned, _) => cells.read(|cell| u64::from_le_bytes(cell) as f64),
            #[cfg(any(feature = "numpy", feature = "matlab"))]
            (Kind::Float, 2) => cells.read(|cell| half_precision(u16::from_le_bytes(cell))),
            #[cfg(any(feature = "numpy", feature = "matlab"))]
            (Kind::Float, 4) => cells.read(|cell| f32::from_le_bytes(cell).into()),
            #[cfg(any(feature = "numpy", feature = "matlab"))]
            (Kind::Float, _) => cells.read(f64::from_le_bytes),
        }
    }

    /// The numbers of `bytes`, which lie one after another.
    pub(crate) fn decode_all(self, bytes: &[u8]) -> Vec<f64> {
        let mut values = Vec::new();
        self.decode(bytes, self.bytes, 0, &mut values);
        values
    }
}

struct Cells<'a> {
    frames: &'a [u8],
    stride: usize,
    offset: usize,
    is_big_endian: bool,
    values: &'a mut Vec<f64>,
}

impl Cells<'_> {
    #[inline]
    fn read<const BYTES: usize>(self, little_endian: impl Fn([u8; BYTES]) -> f64) {
        self.values.extend(self.frames.chunks_exact(self.stride).map(|frame| {
            let mut cell = [0; BYTES];
            cell.copy_from_slice(&frame[self.offset..][..BYTES]);
            if self.is_big_endian {
                cell.reverse();
            }
            little_endian(cell)
        }));
    }
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
#[cfg(any(feature = "numpy", feature = "matlab"))]
fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let size = match bits >> 10 & 0x1f {
        0 => fraction * 2_f64.powi(-24),
        0x1f => f64::NAN,
        exponent => (1024.0 + fraction) * 2_f64.powi(i32::from(exponent) - 25),
    };
    if bits & 0x8000 == 0 { size } else { -size }
}
