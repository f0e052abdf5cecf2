//! CSV rows of numbers, several times quicker than `write!`.

use std::io::{self, Write};

/// Rows are passed on in pieces of about this size.
const PIECE_BYTES: usize = 64 << 10;
/// Numbers of up to eight whole digits take the quick way.
const QUICK_LIMIT: f64 = 99_999_999.0;
const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// A CSV table being written. Cells are added one by one; [`finish`](Self::finish) must end it.
pub(crate) struct Rows<W> {
    out: W,
    text: Vec<u8>,
}

impl<W: Write> Rows<W> {
    pub(crate) fn new(out: W, heading: &str) -> Self {
        let mut text = Vec::with_capacity(2 * PIECE_BYTES);
        text.extend(heading.as_bytes());
        text.push(b'\n');
        Self { out, text }
    }

    /// Text that needs no quoting; see [`ecg_io::csv_cell`].
    pub(crate) fn text(&mut self, cell: &str) -> &mut Self {
        self.text.extend(cell.as_bytes());
        self.text.push(b',');
        self
    }

    /// A whole number, or an empty cell.
    pub(crate) fn count(&mut self, count: impl Into<Option<usize>>) -> &mut Self {
        self.number::<0>(count.into().map_or(f64::NAN, |count| count as f64))
    }

    /// A number with a fixed count of decimals, or an empty cell if it is not finite.
    #[inline]
    pub(crate) fn number<const DECIMALS: usize>(&mut self, value: impl Into<f64>) -> &mut Self {
        let value = value.into();
        if value.abs() < QUICK_LIMIT {
            self.quick_cell::<DECIMALS>(value);
        } else if value.is_finite() {
            self.text(&format!("{value:.DECIMALS$}"));
        } else {
            self.text.push(b',');
        }
        self
    }

    /// Like [`number`](Self::number), with an empty cell for `None`.
    pub(crate) fn optional<const DECIMALS: usize>(
        &mut self,
        value: Option<impl Into<f64>>,
    ) -> &mut Self {
        self.number::<DECIMALS>(value.map_or(f64::NAN, Into::into))
    }

    /// A copy of fixed size is a few moves, so each part is copied whole and then cut back.
    #[inline(always)]
    fn quick_cell<const DECIMALS: usize>(&mut self, value: f64) {
        const { assert!(DECIMALS <= 6) };
        let unit = 10_u64.pow(DECIMALS as u32);
        let scaled = (value.abs() * unit as f64 + 0.5) as i64 as u64;
        let digits = eight_digits(scaled / unit);
        let leading_zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
        let (mut decimals, mut rest) = (0, (scaled % unit) as u32);
        for _ in 0..DECIMALS {
            (decimals, rest) = (decimals << 8 | u64::from(u32::from(b'0') + rest % 10), rest / 10);
        }
        let (tail, tail_len) = match DECIMALS {
            0 => (u64::from(b','), 1),
            _ => (
                u64::from(b'.') | decimals << 8 | u64::from(b',') << 8 << (8 * DECIMALS),
                DECIMALS + 2,
            ),
        };
        let start = self.text.len();
        self.text.extend_from_slice(&[b'-'; 24]);
        let cell = &mut self.text[start..start + 24];
        let sign_len = usize::from((value < 0.0) & (scaled > 0));
        let whole_len = sign_len + 8 - leading_zeros;
        cell[sign_len..][..8]
            .copy_from_slice(&((digits | ASCII_ZEROS) >> (8 * leading_zeros)).to_le_bytes());
        cell[whole_len..][..8].copy_from_slice(&tail.to_le_bytes());
        self.text.truncate(start + whole_len + tail_len);
    }

    pub(crate) fn end_row(&mut self) -> io::Result<()> {
        self.text.pop();
        self.text.push(b'\n');
        if self.text.len() >= PIECE_BYTES {
            self.out.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&self.text)
    }
}

/// The decimal digits of a number below 10⁸, one in each byte, the first in the lowest.
///
/// It splits into fours, pairs and digits, dividing all parts at once by a multiplication.
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((pairs - 10 * tens) << 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell<const DECIMALS: usize>(value: f64) -> String {
        let mut rows = Rows::new(io::sink(), "");
        rows.number::<DECIMALS>(value);
        String::from_utf8(rows.text).unwrap().trim_matches(['\n', ',']).to_owned()
    }

    #[test]
    fn numbers_are_those_of_the_standard_formatter() {
        for step in 1..20_000 {
            let value = (1.0 + f64::from(step).sqrt().sin().abs()) * (-1.002_f64).powi(step) / 1.7;
            assert_eq!(cell::<0>(value), format!("{value:.0}"));
            assert_eq!(cell::<1>(value), format!("{value:.1}"));
            assert_eq!(cell::<3>(value), format!("{value:.3}"));
        }
        for whole in (0..10_000_u32).map(|four| four * 10_001) {
            assert_eq!(cell::<0>(whole.into()), format!("{whole}"));
        }
    }

    #[test]
    fn small_numbers_keep_their_zeros_and_unknown_ones_are_empty() {
        let cells = [0.0, -0.0004, -0.004, 9.9996, f64::NAN, f64::INFINITY].map(cell::<3>);
        assert_eq!(cells, ["0.000", "0.000", "-0.004", "10.000", "", ""]);
    }
}
