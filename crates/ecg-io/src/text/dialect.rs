//! Which separator a table uses.

use std::collections::HashSet;

use super::cells::Separator;
use super::clock::Clock;
use super::number::{Notation, is_missing};

/// What a cell holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Number,
    Clock,
    Missing,
    Words,
}

impl Content {
    pub(super) fn of(cell: &[u8]) -> Self {
        if Notation::Either.parse(cell).is_some() {
            Self::Number
        } else if is_missing(cell) {
            Self::Missing
        } else if Clock::parse(cell).is_some() {
            Self::Clock
        } else {
            Self::Words
        }
    }

    pub(super) fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Clock)
    }
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let first_cell = line.split(|byte| b"\t;,| ".contains(byte)).next().unwrap_or_default();
    matches!(line, [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..])
        && !is_missing(first_cell)
}

/// Whether a line has a value, or says outright that it has none.
pub(super) fn has_values(line: &[u8], separator: Separator) -> bool {
    separator.split(line).any(|cell| match Content::of(cell) {
        Content::Missing => cell.len() > 1 && !cell.starts_with(b"--"),
        content => content.is_value(),
    })
}

/// Whether a line is one `NaN` or the like, which stands for a whole row however many cells that has.
pub(super) fn is_lost_row(line: &[u8]) -> bool {
    is_missing(line.trim_ascii()) && has_values(line, Separator::None)
}

/// The separator that leaves the least of `lines` unexplained. Rows come last in `lines`.
pub(super) fn separator(lines: &[&[u8]]) -> Separator {
    const TRIED_LINES: usize = 200;
    let tried = &lines[lines.len().saturating_sub(TRIED_LINES)..];
    // Lines of words are left out: cutting prose at its spaces would always find more numbers.
    let is_numeric = |line: &&[u8]| {
        let count = |test: fn(&u8) -> bool| line.iter().filter(|&byte| test(byte)).count();
        count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic)
    };
    let numeric: Vec<_> = tried.iter().copied().filter(is_numeric).collect();
    let tried = if 4 * numeric.len() > tried.len() { &numeric } else { tried };
    let cost = |separator: &Separator| {
        let cells = || tried.iter().flat_map(|line| separator.split(line));
        let words = cells().filter(|cell| Content::of(cell) == Content::Words);
        // Split at tabs, `512,498` is one valid number. So a tie goes to the separator that occurs
        // in the lines.
        let is_absent = cells().count() == tried.len();
        (words.map(|cell| cell.len() + 1).sum::<usize>(), is_absent)
    };
    let best = Separator::KNOWN.into_iter().min_by_key(cost).unwrap_or(Separator::None);
    let rows = || lines.iter().copied().filter(|line| has_values(line, best));
    let is_cut = 2 * rows().filter(|row| best.split(row).nth(1).is_some()).count() > rows().count();
    let has_decimal_commas = || best == Separator::Byte(b',') && are_decimals(lines);
    if has_decimal_commas() || !is_cut { Separator::None } else { best }
}

/// Whether lines such as `27,048` are one column with a decimal comma, not two of whole numbers.
fn are_decimals(lines: &[&[u8]]) -> bool {
    const MIN_FRACTIONS: usize = 16;
    let comma = Separator::Byte(b',');
    let is_numeric = |line: &&[u8]| comma.split(line).all(|c| Content::of(c) != Content::Words);
    let rows = || lines.iter().copied().filter(is_numeric).map(<[u8]>::trim_ascii);
    let pairs = || rows().filter_map(|row| Some(row.split_at(memchr::memchr(b',', row)?)));
    let are_digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    let could_be = |(whole, fraction): (&[u8], &[u8])| {
        let whole =
            whole.strip_prefix(b"-").or(whole.strip_prefix("−".as_bytes())).unwrap_or(whole);
        let fraction = fraction[1..].split(|byte| b"eE".contains(byte)).next().unwrap_or_default();
        are_digits(whole) && !matches!(whole, [b'0', _, ..]) && are_digits(fraction)
    };
    // No program writes a whole number as 048 or -0.
    let must_be =
        |(whole, fraction): (&[u8], &[u8])| whole == b"-0" || matches!(fraction, [_, b'0', _, ..]);
    // After a decimal comma, all ten digits occur, or only halves and quarters. A column of flags
    // has other values.
    let has_tenth = |digit| pairs().any(|(_, fraction)| fraction == [b',', digit]);
    let are_tenths = || pairs().all(|(_, f)| f.len() == 2) && (b'1'..=b'9').all(has_tenth);
    let is_quarter = |(_, f): (&[u8], &[u8])| matches!(f, b",0" | b",25" | b",5" | b",75");
    let are_quarters = || has_tenth(b'5') && pairs().all(is_quarter);
    // An amplifier rests at half its supply, such as 1,65 V. Read as two columns, the first would
    // be a lead that never changes.
    let rests_on_a_digit = || {
        let rests_on = |digit| pairs().all(|(whole, _)| whole == [digit]);
        let has_two_headings =
            || lines.iter().any(|line| !is_numeric(line) && line.contains(&b','));
        let fractions = || pairs().map(|(_, fraction)| fraction).collect::<HashSet<_>>();
        (b'1'..=b'9').any(rests_on) && !has_two_headings() && fractions().len() >= MIN_FRACTIONS
    };
    pairs().all(could_be)
        && (pairs().any(must_be) || are_tenths() || are_quarters() || rests_on_a_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_are_told_from_decimal_commas() {
        let cases = [
            ("27,648/26,053/-3,5", Separator::None),
            ("27,5/26,25/3,0", Separator::None),
            ("27,0/26,1/3,0", Separator::Byte(b',')),
            ("512,498/510,501", Separator::Byte(b',')),
            ("0,0/4,-5", Separator::Byte(b',')),
            ("0,004;1,5/0,008;2", Separator::Byte(b';')),
            ("0,004 1,5/0,008 2", Separator::Blanks),
            ("1,\t2/3,\t4", Separator::Byte(b',')),
            ("2021-05-16 08:08:48.322,5", Separator::Byte(b',')),
            ("0:01.5 12/0:01.6 -12", Separator::Blanks),
            ("Sample Rate,250 hertz/1.5/2.5", Separator::None),
        ];
        for (text, expected) in cases {
            let lines: Vec<_> = text.split('/').map(str::as_bytes).collect();
            assert_eq!(separator(&lines), expected, "{text}");
        }
    }
}
