//! Cutting a line into cells.

/// What stands between two cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// There is one column.
    None,
}

impl Separator {
    /// Those that are looked for. Of two that fit equally well, the earlier is taken.
    pub(super) const KNOWN: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b','), Self::Byte(b'|'), Self::Blanks];

    /// The cells of `line`, without the blanks and quotes around each.
    #[inline]
    pub(super) fn split(self, line: &[u8]) -> Cells<'_> {
        Cells { separator: self, rest: Some(line) }
    }

    /// The number of cells up to the last one that holds something.
    pub(super) fn width(self, line: &[u8]) -> usize {
        let filled = self.split(line).zip(1..).filter(|(cell, _)| !cell.is_empty());
        filled.last().map_or(0, |(_, width)| width)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Cells<'a> {
    separator: Separator,
    rest: Option<&'a [u8]>,
}

impl<'a> Cells<'a> {
    /// The line after the last separator that was passed; `None` after the last cell.
    pub(super) fn rest(&self) -> Option<&'a [u8]> {
        self.rest
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let mut rest = self.rest?;
        if self.separator == Separator::Blanks {
            rest = Some(rest.trim_ascii_start()).filter(|rest| !rest.is_empty())?;
        }
        let from = quoted_len(rest);
        let end = match self.separator {
            Separator::Byte(mark) => rest[from..].iter().position(|&byte| byte == mark),
            Separator::Blanks => rest[from..].iter().position(u8::is_ascii_whitespace),
            Separator::None => None,
        };
        self.rest = end.map(|end| &rest[from + end + 1..]);
        Some(bare(end.map_or(rest, |end| &rest[..from + end])))
    }
}

/// The length of the quoted text that `rest` begins with, in which separators do not count.
#[inline]
fn quoted_len(rest: &[u8]) -> usize {
    let mut at = rest.iter().position(|&byte| byte != b' ').unwrap_or(0);
    // A doubled quote is two quoted texts in a row.
    while let Some(&quote @ (b'"' | b'\'')) = rest.get(at) {
        let Some(len) = memchr::memchr(quote, &rest[at + 1..]) else { break };
        // Spreadsheets mark text with an apostrophe that nothing closes.
        if quote == b'\'' && rest.get(at + len + 2).is_some_and(|&next| !is_cell_end(next)) {
            break;
        }
        at += len + 2;
    }
    at
}

fn is_cell_end(byte: u8) -> bool {
    b"\t;,| '".contains(&byte)
}

/// A cell without the blanks and quotes around it.
#[inline]
pub(super) fn bare(mut cell: &[u8]) -> &[u8] {
    while let [0 | b' ' | b'\t' | b'"' | b'\'', rest @ ..] = cell {
        cell = rest;
    }
    while let [rest @ .., 0 | b' ' | b'\t' | b'"' | b'\''] = cell {
        cell = rest;
    }
    cell
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(separator: Separator, line: &str) -> Vec<&str> {
        separator.split(line.as_bytes()).map(|cell| str::from_utf8(cell).unwrap()).collect()
    }

    #[test]
    fn quotes_hold_separators() {
        let comma = Separator::Byte(b',');
        assert_eq!(cells(comma, r#"1, "2,5",'a,b',,"x"",y""#), ["1", "2,5", "a,b", "", r#"x"",y"#]);
        assert_eq!(cells(comma, "'=a,'=b,\"open"), ["=a", "=b", "open"]);
        assert_eq!(cells(Separator::Blanks, "  1 \t'Lead I'  3 "), ["1", "Lead I", "3"]);
    }
}
