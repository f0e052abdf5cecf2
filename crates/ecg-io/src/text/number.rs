//! Numbers as programs and spreadsheets write them.

/// What stands for a missing value, in lower case.
#[rustfmt::skip]
const MISSING: &[&str] = &[
    "", "-", "--", "---", ".", "?", "\\n", "<na>", "inf", "infinity", "missing", "n.a.", "n/a",
    "na", "nan", "nan(ind)", "nat", "nil", "none", "null", "undefined", "–", "—", "∞",
];
/// Spaces and apostrophes that group digits.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const POWERS_OF_TEN: [f64; 20] = {
    let (mut powers, mut index) = ([1.0; 20], 1);
    while index < powers.len() {
        powers[index] = 10.0 * powers[index - 1];
        index += 1;
    }
    powers
};

/// How a column marks decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// A point or a comma; of several marks in one number, the others group thousands.
    Either,
    /// This mark only ever groups thousands.
    GroupedBy(u8),
}

impl Notation {
    /// The notation of a column with these cells. `1,234` is read as 1234 only if the other cells
    /// show that commas group thousands, or if the table's [`decimal_mark`] is a point.
    pub(super) fn of(cells: &[&[u8]], decimal_mark: Option<u8>) -> Self {
        /// A column of decimals would not hold this many whole numbers by chance.
        const ENOUGH: usize = 20;
        let is_unmarked = |cell: &&&[u8]| !cell.iter().any(|byte| b".,".contains(byte));
        let whole = || cells.iter().filter(is_unmarked).filter_map(|cell| plain(cell, 0));
        let stops_at_1000 = whole().filter(|value| value.abs() >= 100.0).count() >= ENOUGH
            && whole().all(|value| value.abs() < 1000.0);
        let groups = |&mark: &u8| {
            let marked = || cells.iter().filter(|cell| cell.contains(&mark));
            let is_shown = |cell: &&[u8]| cell.iter().filter(|b| b".,".contains(b)).count() > 1;
            let parses = |cell: &&[u8]| Self::GroupedBy(mark).parse(cell).is_some();
            marked().next().is_some()
                && marked().all(parses)
                && (stops_at_1000
                    || marked().any(is_shown)
                    || decimal_mark.is_some_and(|decimal| decimal != mark))
        };
        b",.".iter().copied().find(groups).map_or(Self::Either, Self::GroupedBy)
    }

    /// The finite number in a cell.
    #[inline]
    pub(super) fn parse(self, cell: &[u8]) -> Option<f64> {
        let group = if let Self::GroupedBy(mark) = self { mark } else { 0 };
        // `1,` is a number and a separator.
        plain(cell, group).or_else(|| self.parse_rare(cell)).filter(|_| !cell.ends_with(b","))
    }

    #[inline(never)]
    fn parse_rare(self, cell: &[u8]) -> Option<f64> {
        let standard = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
        let text = str::from_utf8(cell);
        if let (Self::Either, Some(value)) = (self, text.ok().and_then(standard)) {
            return Some(value);
        }
        let latin1 = || cell.iter().map(|&byte| char::from(byte)).collect();
        let text = text.map_or_else(|_| latin1(), str::to_owned);
        let text: String = text.split(" #").next()?.chars().map(ascii_twin).collect();
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let group = match self {
            Self::GroupedBy(mark) => Some(char::from(mark)),
            Self::Either => {
                let mut marks = text.chars().filter(|c| ".,".contains(*c));
                marks.next().filter(|_| marks.next().is_some())
            }
        };
        standard(&ungrouped(text, group)?.replace(',', "."))
    }
}

/// The decimal mark of the unambiguous numbers, such as `0.004`, if they all have the same one.
pub(super) fn decimal_mark<'a>(cells: impl Iterator<Item = &'a [u8]> + Clone) -> Option<u8> {
    let is_shown = |mark: &u8| {
        let is_decimal = |cell: &[u8]| {
            plain(cell, 0).is_some() && Notation::GroupedBy(*mark).parse(cell).is_none()
        };
        cells.clone().filter(|cell| cell.contains(mark)).any(is_decimal)
    };
    let mut marks = b",.".iter().copied().filter(is_shown);
    marks.next().filter(|_| marks.next().is_none())
}

/// The ASCII character for a typeset minus, and for the full-width forms of East Asian text.
fn ascii_twin(c: char) -> char {
    match c {
        '−' | '–' => '-',
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    }
}

/// A sign, up to 19 digits and one decimal mark that is not `group`: nearly every cell.
#[inline]
fn plain(cell: &[u8], group: u8) -> Option<f64> {
    let (negative, digits) = match cell {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, cell),
    };
    let (mut mantissa, mut mark) = (0_u64, None);
    if digits.len() >= POWERS_OF_TEN.len() {
        return None;
    }
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = 10 * mantissa + u64::from(byte - b'0'),
            b'.' | b',' if byte != group && mark.is_none() => mark = Some(at),
            _ => return None,
        }
    }
    let value = mantissa as f64 / POWERS_OF_TEN[mark.map_or(0, |at| digits.len() - 1 - at)];
    (digits.len() > usize::from(mark.is_some())).then_some(if negative { -value } else { value })
}

/// `text` without the marks between its groups of three digits, if they stand in their places.
fn ungrouped(text: &str, group: Option<char>) -> Option<String> {
    let is_group = |c: char| Some(c) == group || GROUP_MARKS.contains(&c);
    let Some((first, rest)) = text.split_once(is_group) else { return Some(text.to_owned()) };
    let leading = first.trim_start_matches(['-', '+']).parse::<u16>().ok();
    let mut parts = rest.rsplit(is_group);
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    let in_place = leading.is_some_and(|value| (1..1000).contains(&value))
        && parts.next().is_some_and(|last| digits(last) == 3)
        && parts.all(|part| part.len() == 3 && digits(part) == 3);
    in_place.then(|| text.replace(is_group, ""))
}

/// Whether a cell says that there is no value, spreadsheet errors included.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    let unsigned = if let [b'-' | b'+', rest @ ..] = cell { rest } else { cell };
    MISSING.iter().any(|word| unsigned.eq_ignore_ascii_case(word.as_bytes()))
        || matches!(cell, b"#N/A" | b"#NV" | b"#N/D" | [b'#', b'A'..=b'Z', .., b'!' | b'?'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_number() {
        let same = ["-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "-1\u{a0}234,5", "−1234.5"];
        let rare = ["-1.2345E+03", "-1,2345e3", "-1'234.5", "－１２３４．５", "-1234.5 # moved"];
        for text in same.into_iter().chain(rare) {
            assert_eq!(Notation::Either.parse(text.as_bytes()), Some(-1234.5), "{text}");
        }
        for text in ["", "-", ".", "1,2,3", "1 2", "0.004,12", "12a", "inf", "1e999", "1-2"] {
            assert_eq!(Notation::Either.parse(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn the_fast_path_agrees_with_the_standard_library() {
        for seed in 0..20_000_i64 {
            let text =
                format!("{:.*}", seed as usize % 7, (seed * 7919 - 80_000_000) as f64 / 997.0);
            assert_eq!(plain(text.as_bytes(), 0), text.parse().ok(), "{text}");
        }
    }

    #[test]
    fn other_cells_tell_thousands_from_decimals() {
        let read =
            |others: &[&[u8]]| Notation::of(&[others, &[b"1,234"]].concat(), None).parse(b"1,234");
        assert_eq!(read(&[b"0,125"]), Some(1.234));
        assert_eq!(read(&[b"2,044.5"]), Some(1234.0));
        assert_eq!(read(&[&b"-350"[..]; 20]), Some(1234.0));
    }
}
