//! The shape of a table: where its rows begin, and what each column holds.

use super::cells::Separator;
use super::dialect::{self, Content, has_values, is_comment, is_lost_row};
use super::heading::Heading;
use super::metadata::is_statement;
use super::number::{Notation, decimal_mark};
use super::units::is_unit;
use crate::ReadError;
use crate::encoding::decode_label;
use crate::limits::MAX_CHANNELS;

#[derive(Debug)]
pub(super) struct Grid<'a> {
    pub(super) separator: Separator,
    /// The number of lines ahead of the first row.
    pub(super) first_row: usize,
    /// The number of cells that nearly every row has at least.
    pub(super) least_cells: usize,
    pub(super) columns: Vec<Column<'a>>,
}

#[derive(Debug)]
pub(super) struct Column<'a> {
    pub(super) content: Content,
    pub(super) notation: Notation,
    /// Its cells in the file's first rows.
    pub(super) cells: Vec<&'a [u8]>,
}

impl Column<'_> {
    /// Whether its numbers could be counts.
    pub(super) fn is_whole(&self) -> bool {
        let mut values = self.cells.iter().filter_map(|cell| self.notation.parse(cell));
        values.all(|value| value.fract() == 0.0)
    }
}

/// The most cells that are looked at, whatever the shape of the table.
const SAMPLE_CELLS: usize = 1 << 18;
/// With this many lines, most are rows and not metadata, so lost rows (a lone `NaN`) can be ignored
/// when the shape is found.
const ENOUGH_LINES: usize = 100;

impl<'a> Grid<'a> {
    /// Finds the table in the first lines of a file. `later` lines help where the start is flat.
    pub(super) fn find(head: &[&'a [u8]], later: &[&'a [u8]]) -> Result<Option<Self>, ReadError> {
        let is_filled = |line: &&[u8]| !line.trim_ascii().is_empty() && !is_comment(line);
        let mut lines: Vec<_> = head.iter().chain(later).copied().filter(is_filled).collect();
        if lines.iter().filter(|line| !is_lost_row(line)).count() >= ENOUGH_LINES {
            lines.retain(|line| !is_lost_row(line));
        }
        let separator = dialect::separator(&lines);
        let rows: Vec<_> = lines.into_iter().filter(|line| has_values(line, separator)).collect();
        // Lines of metadata may have numbers too, but are at the start, and few.
        let surely_rows = &rows[rows.len() / 2..];
        let mut counts: Vec<_> = surely_rows.iter().map(|r| separator.split(r).count()).collect();
        counts.sort_unstable();
        let Some(&least_cells) = counts.get(counts.len() / 4) else { return Ok(None) };
        let width = counts[counts.len() * 3 / 4];
        if width > MAX_CHANNELS {
            return Err(ReadError::limit(format!(
                "{width} columns are over the limit of {MAX_CHANNELS}; each sample needs a row of \
                 its own"
            )));
        }
        let stride = (rows.len() * width).div_ceil(SAMPLE_CELLS);
        let sample = transpose(surely_rows.iter().copied().step_by(stride), separator, width);
        let column = |cells: &Vec<&[u8]>| Column {
            content: content(cells),
            notation: Notation::Either,
            cells: Vec::new(),
        };
        let columns = sample.iter().map(column).collect();
        let mut grid = Self { separator, first_row: 0, least_cells, columns };
        let Some(first_row) = grid.find_first_row(head) else { return Ok(None) };
        let first_rows = head[first_row..].iter().copied().filter(is_filled);
        let first_rows = first_rows.filter(|line| !grid.lacks_cells(line));
        let is_odd_cell = |line: &[u8]| width == 1 && line.iter().any(u8::is_ascii_digit);
        let first_rows = first_rows.filter(|line| has_values(line, separator) || is_odd_cell(line));
        let cells = transpose(first_rows.take(SAMPLE_CELLS / width), separator, width);
        let mark = decimal_mark(cells.iter().chain(&sample).flatten().copied());
        for ((column, cells), sample) in grid.columns.iter_mut().zip(cells).zip(sample) {
            let all = [&cells[..], &sample].concat();
            *column = Column { content: content(&all), notation: Notation::of(&all, mark), cells };
        }
        let has_no_text = |&at: &usize| grid.lacks_cells(head[at]) || !is_filled(&head[at]);
        let above = (0..first_row).rev().take_while(has_no_text);
        let first_lost = above.filter(|&at| grid.lacks_cells(head[at])).last();
        Ok(Some(Self { first_row: first_lost.unwrap_or(first_row), ..grid }))
    }

    /// Whether a line is a lost row that has fewer cells than the others.
    fn lacks_cells(&self, line: &[u8]) -> bool {
        self.columns.len() > 1 && is_lost_row(line)
    }

    fn find_first_row(&self, head: &[&[u8]]) -> Option<usize> {
        const LOOK_AHEAD: usize = 8;
        let filled: Vec<_> = (0..head.len())
            .filter(|&at| self.separator.width(head[at]) > 0 && !is_comment(head[at]))
            .filter(|&at| !self.lacks_cells(head[at]))
            .collect();
        // A lone number among the metadata is not the start of the table.
        let is_heading = |at: usize| filled.get(at).is_some_and(|&i| self.is_heading(head[i]));
        let starts = |&at: &usize| {
            let next = || filled[at..].iter().take(LOOK_AHEAD);
            let is_above_heading =
                || (is_heading(at + 1) || is_heading(at + 2)) && !is_heading(at.wrapping_sub(1));
            self.fits(head[filled[at]])
                && next().filter(|&&i| !self.fits(head[i])).count() <= 2
                && !is_above_heading()
        };
        let at = (0..filled.len()).find(starts)?;
        if is_heading(at.wrapping_sub(2)) && self.is_faulty_row(head[filled[at - 1]]) {
            return Some(filled[at - 1]);
        }
        let next_rows = filled[at + 1..].iter().map(|&line| head[line]);
        let is_numbering = match self.columns.len() {
            // Above one column pandas writes a bare 0, and its own zeros as 0.0.
            1 => head[filled[at]] == b"0" && are_floats(next_rows),
            _ => self.is_numeric_heading(head[filled[at]], next_rows.take(LOOK_AHEAD)),
        };
        Some(filled[at] + usize::from(is_numbering))
    }

    /// Whether a line names columns beyond doubt, as a title or a note does not.
    fn is_heading(&self, line: &[u8]) -> bool {
        let is_sure = |heading: Heading| {
            heading.is_known() && (is_unit(&heading.unit) || !heading.name.contains(' '))
        };
        let cells = || self.separator.split(line);
        !has_values(line, self.separator)
            && cells().count() >= self.least_cells
            && cells().map(|cell| Heading::parse(&decode_label(cell))).any(is_sure)
    }

    /// Whether a line that does not fit is a row with a typing error, and not one of names or
    /// units.
    fn is_faulty_row(&self, line: &[u8]) -> bool {
        let cells = || self.separator.split(line).zip(&self.columns);
        let has_value = |(cell, column): (&[u8], &Column)| match Content::of(cell) {
            Content::Missing => true,
            Content::Words => {
                Separator::Blanks.split(cell).any(|word| Content::of(word) == column.content)
                    && !Heading::parse(&decode_label(cell)).is_known()
            }
            content => content == column.content,
        };
        cells().count() >= self.least_cells
            && cells().all(has_value)
            && line.iter().any(u8::is_ascii_digit)
            && !is_statement(&decode_label(line))
    }

    /// Whether a line is like the rows of the table.
    fn fits(&self, line: &[u8]) -> bool {
        let cells = self.separator.split(line).zip(&self.columns);
        let numeric = cells.filter(|(_, column)| column.content != Content::Words);
        let are_words: Vec<_> = numeric.map(|(c, _)| Content::of(c) == Content::Words).collect();
        are_words.first() == Some(&false)
            && 2 * are_words.iter().filter(|&&words| words).count() <= are_words.len()
            && self.separator.split(line).count() >= self.least_cells
            && has_values(line, self.separator)
    }

    /// Whether `line` is the `0,1,2` that pandas writes above unnamed columns, or the `,900,900`
    /// in which Biopac counts their samples.
    fn is_numeric_heading<'b>(&self, line: &[u8], next: impl Iterator<Item = &'b [u8]>) -> bool {
        let cells: Vec<_> = self.separator.split(line).collect();
        let numbered = cells.strip_prefix(&[&b""[..]]).unwrap_or(&cells);
        let first_value = |row| Notation::Either.parse(self.separator.split(row).next()?);
        let mut next = next.peekable();
        let starts_at_zero = next.peek().and_then(|&row| first_value(row)) == Some(0.0);
        let goes_on_rising =
            || [Some(0.0)].into_iter().chain(next.map(first_value)).is_sorted_by(|a, b| a < b);
        if let [b"", count, others @ ..] = &cells[..]
            && count.len() > 2
            && count.iter().all(u8::is_ascii_digit)
        {
            return others.iter().all(|cell| cell == count || cell.is_empty()) && starts_at_zero;
        }
        cells.len() > 1
            && numbered.iter().zip(0..).all(|(cell, n)| *cell == n.to_string().as_bytes())
            && (numbered.len() < cells.len() || !goes_on_rising())
    }
}

/// Whether every row has a decimal point, even where its number is whole.
fn are_floats<'a>(mut rows: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
    rows.clone().all(|row| row.contains(&b'.') || Content::of(row) != Content::Number)
        && rows.any(|row| row.ends_with(b".0"))
}

fn transpose<'a>(
    rows: impl Iterator<Item = &'a [u8]>,
    separator: Separator,
    width: usize,
) -> Vec<Vec<&'a [u8]>> {
    let mut columns = vec![Vec::new(); width];
    for mut cells in rows.map(|row| separator.split(row)) {
        columns.iter_mut().for_each(|column| column.push(cells.next().unwrap_or_default()));
    }
    columns
}

/// What most of the filled cells hold.
fn content(cells: &[&[u8]]) -> Content {
    let contents: Vec<_> = cells.iter().map(|cell| Content::of(cell)).collect();
    let count = |kind: &Content| contents.iter().filter(|&content| content == kind).count();
    let most = [Content::Words, Content::Clock, Content::Number].into_iter().max_by_key(count);
    most.filter(|kind| count(kind) > 0).unwrap_or(Content::Missing)
}
