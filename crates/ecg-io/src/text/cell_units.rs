//! Tables that write a unit after each number, as in `4 ms,-145 uV`.

use std::borrow::Cow;

use super::cells::Separator;
use super::units::{seconds_in, words};
use crate::Unit;
use crate::encoding::decode_label;

/// The last lines of a file's start, in which units are looked for.
const TRIED_LINES: usize = 200;
/// As `Millisekunden` with a space.
const MAX_UNIT_BYTES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Dimension {
    Voltage,
    Time,
}

#[derive(Debug, Clone)]
struct CellUnit {
    spelling: Vec<u8>,
    dimension: Dimension,
    /// Its size in microvolts or seconds, as a power of ten.
    power: i32,
}

/// The unit to which all voltages are brought, and that for all times. Most tables have neither.
#[derive(Debug, Clone, Default)]
pub(super) struct CellUnits(Vec<CellUnit>);

/// A number with the letters after it.
struct Quantity<'a> {
    before: &'a [u8],
    number: &'a [u8],
    unit: &'a [u8],
}

impl CellUnit {
    fn parse(spelling: &[u8]) -> Option<Self> {
        let text = decode_label(spelling);
        let (dimension, size) = match text.parse::<Unit>() {
            Ok(unit) => (Dimension::Voltage, unit.microvolts()),
            Err(_) => (Dimension::Time, seconds_in(&text).filter(|&unit_s| unit_s <= 1.0)?),
        };
        Some(Self { spelling: spelling.to_vec(), dimension, power: size.log10().round() as i32 })
    }
}

impl CellUnits {
    /// The units that most of the rows have, which come last in `head`.
    pub(super) fn find(head: &[&[u8]]) -> Self {
        let numeric = head.iter().rev().filter(|line| line.iter().any(u8::is_ascii_digit));
        let tried: Vec<_> = numeric.take(TRIED_LINES).collect();
        let usual = |dimension| {
            let first = |line: &&&[u8]| {
                let mut units = quantities(line).filter_map(|found| CellUnit::parse(found.unit));
                units.find(|unit| unit.dimension == dimension)
            };
            let mut found: Vec<_> = tried.iter().filter_map(first).collect();
            (2 * found.len() > tried.len()).then(|| found.swap_remove(0))
        };
        let units: Vec<_> =
            [Dimension::Voltage, Dimension::Time].into_iter().filter_map(usual).collect();
        if units.is_empty() || head.iter().any(|line| names_unit_column(line)) {
            return Self::default();
        }
        Self(units)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `line` with bare numbers.
    #[inline]
    pub(super) fn strip<'a>(&self, line: &'a [u8]) -> Cow<'a, [u8]> {
        if self.is_empty() { Cow::Borrowed(line) } else { Cow::Owned(self.rewrite(line, false)) }
    }

    /// The unit of a column's stripped numbers, if any of `rows` gives them one.
    pub(super) fn of_column(
        &self,
        rows: &[&[u8]],
        separator: Separator,
        column: usize,
    ) -> Option<String> {
        let tried =
            if self.is_empty() { &[] } else { &rows[rows.len().saturating_sub(TRIED_LINES)..] };
        tried.iter().chain(rows.first().filter(|_| !tried.is_empty())).find_map(|row| {
            let joined = self.rewrite(row, true);
            let (usual, _) =
                self.usual(quantities(separator.split(&joined).nth(column)?).next()?.unit)?;
            Some(decode_label(&usual.spelling).trim().to_owned())
        })
    }

    /// The table's unit for what `spelling` measures, and the power of ten that leads there.
    fn usual(&self, spelling: &[u8]) -> Option<(&CellUnit, i32)> {
        if let Some(usual) = self.0.iter().find(|usual| usual.spelling == spelling) {
            return Some((usual, 0));
        }
        let own = CellUnit::parse(spelling)?;
        let usual = self.0.iter().find(|usual| usual.dimension == own.dimension)?;
        Some((usual, own.power - usual.power))
    }

    /// Brings each number to the table's unit. `keeps_unit` writes that after it, with no space.
    fn rewrite(&self, line: &[u8], keeps_unit: bool) -> Vec<u8> {
        let (mut out, mut done) = (Vec::with_capacity(line.len()), 0);
        for Quantity { before, number, unit } in quantities(line) {
            let written = &line[done..][..before.len() + number.len() + unit.len()];
            done += written.len();
            let Some((usual, shift)) = self.usual(unit) else {
                out.extend(written);
                continue;
            };
            out.extend(before);
            push_shifted(&mut out, number, shift);
            out.extend(if keeps_unit { usual.spelling.trim_ascii() } else { &[] });
        }
        out.extend(&line[done..]);
        out
    }
}

/// Whether a line is like `time ECG unit`, below which a unit after a space is a cell of its own.
fn names_unit_column(line: &[u8]) -> bool {
    let cells: Vec<_> = Separator::Blanks.split(line).map(decode_label).collect();
    let is_unit = |cell: &String| ["unit", "units"].contains(&cell.to_lowercase().as_str());
    cells.len() > 1
        && cells.last().is_some_and(is_unit)
        && cells.iter().all(|cell| words(cell).len() < 3)
}

/// Appends `number` times ten to the power of `shift`.
fn push_shifted(out: &mut Vec<u8>, number: &[u8], shift: i32) {
    if shift == 0 {
        return out.extend(number);
    }
    let mut parts = number.splitn(2, |byte| b"eE".contains(byte));
    out.extend(parts.next().unwrap_or_default());
    let own = parts.next().map_or(Some(0), |text| str::from_utf8(text).ok()?.parse::<i16>().ok());
    // An exponent beyond any number is left out, which makes the cell no number.
    out.extend(own.map_or("e".to_owned(), |own| format!("e{}", i32::from(own) + shift)).bytes());
}

/// Each quantity of `line`. Their parts, put end to end, are the line up to the last unit.
fn quantities(line: &[u8]) -> impl Iterator<Item = Quantity<'_>> {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    let run = move |from: usize, test: &dyn Fn(&u8) -> bool| {
        from + line[from..].iter().take_while(|byte| test(byte)).count()
    };
    let (mut done, mut at) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            let start = at + line[at..].iter().position(u8::is_ascii_digit)?;
            let mut end = run(start, &u8::is_ascii_digit);
            if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
                line[end..]
            {
                end = run(end + 2, &u8::is_ascii_digit);
            }
            let letters = end + usize::from(line.get(end) == Some(&b' '));
            let unit_end = run(letters, &is_letter);
            let is_in_name = start > 0 && line[start - 1].is_ascii_alphabetic();
            let ends_cell = line.get(unit_end).is_none_or(|byte| b"\t;,| \"'".contains(byte));
            at = end;
            if (letters + 1..=end + MAX_UNIT_BYTES).contains(&unit_end) && ends_cell && !is_in_name
            {
                let before = &line[std::mem::replace(&mut done, unit_end)..start];
                at = unit_end;
                return Some(Quantity {
                    before,
                    number: &line[start..end],
                    unit: &line[end..unit_end],
                });
            }
        }
    })
}
