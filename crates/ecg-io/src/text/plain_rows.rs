//! Finds the cells of many rows at once, where those have nothing but separators between them.

use multiversion::multiversion;

use super::bounds::Bounds;
use super::cells::{Separator, bare};
use super::lines::lines;
use super::number::Notation;
use super::short_number::{TILE_CELLS, Tile, parse_short};
use super::table::Table;
use crate::limits::MAX_LINE_BYTES;

/// Fewer rows in a run are quicker to read one by one.
const MIN_ROWS: usize = 8;

/// Some consecutive lines of a table.
pub(super) enum Lines<'a> {
    Plain(PlainRows<'a>),
    /// One line that needs a closer look.
    Other(&'a [u8]),
}

/// Lines that begin with a number, have the usual count of cells, and hold no quote or control
/// character. Each is a [row](super::row::Line::Row).
#[derive(Clone, Copy)]
pub(super) struct PlainRows<'a> {
    text: &'a [u8],
    /// Where the first row begins, and then the offset after each separator and line end.
    bounds: &'a [u32],
    width: usize,
    /// The bounds that each row adds: one more than its cells if it ends in CR LF.
    stride: usize,
}

impl<'a> PlainRows<'a> {
    pub(super) fn len(self) -> usize {
        (self.bounds.len() - 1) / self.stride
    }

    pub(super) fn without_first(self, count: usize) -> Self {
        Self { bounds: &self.bounds[count * self.stride..], ..self }
    }

    /// A cell as [`Separator::split`] gives it; an empty one if the rows end before the column.
    pub(super) fn cell(self, row: usize, column: usize) -> &'a [u8] {
        if column >= self.width {
            return &[];
        }
        let bounds = &self.bounds[row * self.stride + column..];
        bare(&self.text[bounds[0] as usize..bounds[1] as usize - 1])
    }

    /// Appends the number in each cell of a column, or `NaN`, and tells whether all were numbers.
    pub(super) fn numbers(self, column: usize, notation: Notation, numbers: &mut Vec<f64>) -> bool {
        if column < self.width {
            return append_numbers(self, column, notation, numbers);
        }
        numbers.resize(numbers.len() + self.len(), f64::NAN);
        false
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn append_numbers(
    rows: PlainRows,
    column: usize,
    notation: Notation,
    numbers: &mut Vec<f64>,
) -> bool {
    let (mut tile, mut parsed, mut are_all) = (Tile::EMPTY, [0.0; TILE_CELLS], true);
    for first in (0..rows.len()).step_by(TILE_CELLS) {
        let count = (rows.len() - first).min(TILE_CELLS);
        let bounds = &rows.bounds[first * rows.stride + column..];
        let cell = |index: usize| {
            let end = bounds[index * rows.stride + 1] - 1;
            (bounds[index * rows.stride], end)
        };
        tile.fill(rows.text, (0..count).map(cell));
        parse_short(&tile, notation, &mut parsed);
        let parsed = &mut parsed[..count];
        if parsed.iter().fold(false, |any, number| any | number.is_nan()) {
            for (row, number) in (first..).zip(&mut *parsed).filter(|(_, own)| own.is_nan()) {
                *number = notation.parse(rows.cell(row, column)).unwrap_or(f64::NAN);
                are_all &= !number.is_nan();
            }
        }
        numbers.extend_from_slice(parsed);
    }
    are_all
}

/// Sorts a table's text into plain rows and other lines. It keeps only memory.
#[derive(Debug, Default)]
pub(super) struct LineSorter(Bounds);

impl LineSorter {
    /// Gives `take` all lines of one chunk of `text`, in order.
    pub(super) fn sort(&mut self, text: &[u8], table: &Table, mut take: impl FnMut(Lines)) {
        if !table.cell_units.is_empty() || table.least_cells == 0 {
            return lines(text).for_each(|line| take(Lines::Other(line)));
        }
        let form = RowForm::of(table);
        let mut bounds = self.0.find(text, form.separator);
        while let Some(&start) = bounds.first() {
            let rows = form.first_rows(text, bounds);
            if rows.len() >= MIN_ROWS {
                take(Lines::Plain(rows));
                bounds = &bounds[rows.bounds.len() - 1..];
                continue;
            }
            let (rest, mut len) = (&text[start as usize..], 0);
            for _ in 0..=rows.len() {
                let Some(line) = lines(&rest[len..]).next() else { return };
                take(Lines::Other(line));
                len += first_line_len(&rest[len..]);
            }
            let passed = bounds.iter().take_while(|&&bound| ((bound - start) as usize) < len);
            bounds = &bounds[passed.count()..];
        }
    }
}

/// With its line end, if it has one.
fn first_line_len(text: &[u8]) -> usize {
    let end = memchr::memchr2(b'\n', b'\r', text);
    end.map_or(text.len(), |end| end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 })
}

#[derive(Clone, Copy)]
struct RowForm {
    separator: u8,
    width: usize,
    /// Blanks in a row are one separator, so they have no empty cell between them.
    has_blanks: bool,
}

impl RowForm {
    fn of(table: &Table) -> Self {
        let separator = match table.separator {
            Separator::Byte(separator) => separator,
            Separator::Blanks => b' ',
            Separator::None => b'\n',
        };
        Self {
            separator,
            width: table.least_cells,
            has_blanks: table.separator == Separator::Blanks,
        }
    }

    /// The plain rows from the first of `bounds` on that all end alike. There may be none.
    fn first_rows<'a>(self, text: &'a [u8], bounds: &'a [u32]) -> PlainRows<'a> {
        let width = self.width;
        let has_cr = bounds.get(width).is_some_and(|&end| text[end as usize - 1] == b'\r');
        // The usual forms get loops of their own, which unroll.
        let len = match (width, has_cr, self.has_blanks) {
            (2, false, false) => self.plain_len(text, bounds, 2, false, false),
            (2, true, false) => self.plain_len(text, bounds, 2, true, false),
            (3, false, false) => self.plain_len(text, bounds, 3, false, false),
            (3, true, false) => self.plain_len(text, bounds, 3, true, false),
            (_, _, has_blanks) => self.plain_len(text, bounds, width, has_cr, has_blanks),
        };
        PlainRows { text, bounds: &bounds[..=len], width, stride: width + usize::from(has_cr) }
    }

    /// The number of bounds that those rows add.
    #[inline(always)]
    fn plain_len(
        self,
        text: &[u8],
        bounds: &[u32],
        width: usize,
        has_cr: bool,
        has_blanks: bool,
    ) -> usize {
        let (stride, mut len) = (width + usize::from(has_cr), 0);
        let byte_before = |bound: u32| text[bound as usize - 1];
        while let Some(row) = bounds.get(len..len + stride + 1) {
            let (start, end) = (row[0] as usize, row[stride] as usize);
            let first_digit = text.get(start + usize::from(text[start] == b'-'));
            let is_plain = first_digit.is_some_and(u8::is_ascii_digit)
                && end - start <= MAX_LINE_BYTES
                && row[1..width].iter().all(|&bound| byte_before(bound) == self.separator)
                && byte_before(row[stride]) == b'\n'
                && (!has_cr || text[end - 2] == b'\r')
                && (!has_blanks || row[..=width].windows(2).all(|cell| cell[1] - cell[0] > 1));
            if !is_plain {
                break;
            }
            len += stride;
        }
        len
    }
}
