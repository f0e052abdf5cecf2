//! How the formats of signal(5) pack samples into bytes.

use multiversion::multiversion;

use crate::ReadError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    /// Format 8: first differences.
    Difference8,
    Little16,
    Little24,
    Little32,
    /// Format 61.
    Big16,
    /// Format 80.
    Offset8,
    /// Format 160.
    Offset16,
    Packed212,
    Packed310,
    Packed311,
}

impl Codec {
    pub(super) fn of(format: u16) -> Result<Self, ReadError> {
        Ok(match format {
            8 => Self::Difference8,
            16 => Self::Little16,
            24 => Self::Little24,
            32 => Self::Little32,
            61 => Self::Big16,
            80 => Self::Offset8,
            160 => Self::Offset16,
            212 => Self::Packed212,
            310 => Self::Packed310,
            311 => Self::Packed311,
            _ => {
                return Err(ReadError::unsupported(format!("signal format {format} is not known")));
            }
        })
    }

    /// The smallest whole unit of a file: so many samples in so many bytes.
    pub(super) fn group(self) -> (usize, usize) {
        match self {
            Self::Difference8 | Self::Offset8 => (1, 1),
            Self::Little16 | Self::Big16 | Self::Offset16 => (1, 2),
            Self::Little24 => (1, 3),
            Self::Little32 => (1, 4),
            Self::Packed212 => (2, 3),
            Self::Packed310 | Self::Packed311 => (3, 4),
        }
    }

    /// The whole samples in `bytes` bytes, those of an unfinished last group included.
    pub(super) fn samples_in(self, bytes: u64) -> u64 {
        let (group_samples, group_bytes) = self.group();
        let last = match (self, bytes % group_bytes as u64) {
            (Self::Packed311, 3) => 2,
            (Self::Packed212 | Self::Packed310 | Self::Packed311, 2 | 3) => 1,
            _ => 0,
        };
        bytes / group_bytes as u64 * group_samples as u64 + last
    }

    /// Unpacks whole groups into `out`, which has room for exactly their samples.
    pub(super) fn decode(self, bytes: &[u8], out: &mut [i32]) {
        decode(self, bytes, out);
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn decode(codec: Codec, bytes: &[u8], out: &mut [i32]) {
    match codec {
        Codec::Difference8 => unpack(bytes, out, |[a]| [i32::from(a as i8)]),
        Codec::Offset8 => unpack(bytes, out, |[a]| [i32::from(a) - 128]),
        Codec::Little16 => unpack(bytes, out, |pair| [i16::from_le_bytes(pair).into()]),
        Codec::Big16 => unpack(bytes, out, |pair| [i16::from_be_bytes(pair).into()]),
        Codec::Offset16 => unpack(bytes, out, |pair| [i32::from(u16::from_le_bytes(pair)) - 32768]),
        Codec::Little24 => unpack(bytes, out, |[a, b, c]| [i32::from_le_bytes([0, a, b, c]) >> 8]),
        Codec::Little32 => unpack(bytes, out, |word| [i32::from_le_bytes(word)]),
        Codec::Packed212 => {
            // Two samples share the byte between their low bytes. Read one by one, they vectorise.
            for (pair, &[first, shared, second]) in
                out.as_chunks_mut().0.iter_mut().zip(bytes.as_chunks().0)
            {
                let shared = i32::from(shared);
                *pair = [
                    (shared << 28 >> 20) | i32::from(first),
                    (shared << 24 >> 28 << 8) | i32::from(second),
                ];
            }
        }
        Codec::Packed310 => unpack(bytes, out, |group| {
            let word = u32::from_le_bytes(group);
            let third = (word >> 11) & 0x1f | (word >> 27) << 5;
            [signed::<10>(word >> 1), signed::<10>(word >> 17), signed::<10>(third)]
        }),
        Codec::Packed311 => unpack(bytes, out, |group| {
            let word = u32::from_le_bytes(group);
            [signed::<10>(word), signed::<10>(word >> 10), signed::<10>(word >> 20)]
        }),
    }
}

#[inline(always)]
fn unpack<const BYTES: usize, const SAMPLES: usize>(
    bytes: &[u8],
    out: &mut [i32],
    group: impl Fn([u8; BYTES]) -> [i32; SAMPLES],
) {
    for (samples, &bytes) in out.as_chunks_mut().0.iter_mut().zip(bytes.as_chunks().0) {
        *samples = group(bytes);
    }
}

/// The low `BITS` bits as a two's complement number.
#[inline(always)]
fn signed<const BITS: u32>(word: u32) -> i32 {
    (word << (32 - BITS)) as i32 >> (32 - BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_212_in_fours_equals_one_group_at_a_time() {
        let bytes: Vec<u8> = (0..3 * 403_u32).map(|at| (at * at / 7) as u8).collect();
        let plain = bytes.as_chunks().0.iter().flat_map(|group: &[u8; 3]| {
            let [a, b, c] = group.map(u32::from);
            [signed::<12>(a | b << 8), signed::<12>(c | (b >> 4) << 8)]
        });
        let mut fast = vec![0; 2 * 403];
        Codec::Packed212.decode(&bytes, &mut fast);
        assert_eq!(fast, plain.collect::<Vec<_>>());
    }
}
