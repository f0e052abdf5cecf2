//! CSV rows of numbers, several times quicker than `write!`.

use std::io::{self, Write};

/// Rows are passed on in pieces of about this size.
const PIECE_BYTES: usize = 64 << 10;
/// Below this, a rounded `f64` is a whole number that `u64` holds exactly.
const MAX_EXACT: f64 = 9e15;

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
    pub(crate) fn number<const DECIMALS: usize>(&mut self, value: impl Into<f64>) -> &mut Self {
        let value = value.into();
        let scaled = value.abs() * 10_u64.pow(DECIMALS as u32) as f64 + 0.5;
        if scaled < MAX_EXACT {
            self.digits::<DECIMALS>(scaled as u64, value < 0.0);
        } else if value.is_finite() {
            self.text.extend(format!("{value:.DECIMALS$}").as_bytes());
        }
        self.text.push(b',');
        self
    }

    /// Like [`number`](Self::number), with an empty cell for `None`.
    pub(crate) fn optional<const DECIMALS: usize>(
        &mut self,
        value: Option<impl Into<f64>>,
    ) -> &mut Self {
        self.number::<DECIMALS>(value.map_or(f64::NAN, Into::into))
    }

    fn digits<const DECIMALS: usize>(&mut self, mut scaled: u64, negative: bool) {
        if negative && scaled > 0 {
            self.text.push(b'-');
        }
        let digits = (scaled.checked_ilog10().unwrap_or(0) as usize).max(DECIMALS) + 1;
        let (start, len) = (self.text.len(), digits + usize::from(DECIMALS > 0));
        // A copy of fixed size is a few moves; one of varying size is a call.
        self.text.extend_from_slice(&[b'.'; 24]);
        self.text.truncate(start + len);
        let (whole, fraction) = self.text[start..].split_at_mut(digits - DECIMALS);
        for byte in fraction.iter_mut().rev().take(DECIMALS) {
            (*byte, scaled) = (b'0' + (scaled % 10) as u8, scaled / 10);
        }
        for byte in whole.iter_mut().rev() {
            (*byte, scaled) = (b'0' + (scaled % 10) as u8, scaled / 10);
        }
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
            if value.abs() < 1e9 || value.abs() > MAX_EXACT {
                assert_eq!(cell::<0>(value), format!("{value:.0}"));
                assert_eq!(cell::<1>(value), format!("{value:.1}"));
                assert_eq!(cell::<3>(value), format!("{value:.3}"));
            }
        }
    }

    #[test]
    fn small_numbers_keep_their_zeros_and_unknown_ones_are_empty() {
        let cells = [0.0, -0.0004, -0.004, 9.9996, f64::NAN, f64::INFINITY].map(cell::<3>);
        assert_eq!(cells, ["0.000", "0.000", "-0.004", "10.000", "", ""]);
    }
}
