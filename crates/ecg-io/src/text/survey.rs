//! What the scan needs to know of each line, as far as that does not depend on other lines.

use super::dialect::Content;
use super::lines::line_too_long;
use super::number::Notation;
use super::plain_rows::{LineSorter, Lines, PlainRows};
use super::row::Line;
use super::table::Table;
use crate::ReadError;
use crate::limits::MAX_LINE_BYTES;

/// One or more lines, were they below the headings.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Surveyed {
    /// So many rows that have nothing odd. If the table has times, theirs are in [`Survey::times`].
    Rows(usize),
    Row(SurveyedRow),
    /// With cells, it has separators, as a row of missing samples has.
    Empty {
        has_cells: bool,
    },
    Comment,
    Words,
    Refused(Box<ReadError>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct SurveyedRow {
    pub(super) time: Option<f64>,
    /// Whether the first column of values holds words instead.
    pub(super) key_has_words: bool,
    /// Whether a column that began blank has a value.
    pub(super) has_unread_value: bool,
}

/// The lines of one chunk.
#[derive(Debug, Default)]
pub(super) struct Survey {
    pub(super) lines: Vec<Surveyed>,
    pub(super) times: Vec<f64>,
    sorter: LineSorter,
    keys: Vec<f64>,
}

impl Survey {
    pub(super) fn replace(&mut self, text: &[u8], table: &Table) {
        self.lines.clear();
        self.times.clear();
        let mut sorter = std::mem::take(&mut self.sorter);
        sorter.sort(text, table, |lines| match lines {
            Lines::Plain(rows) => self.add_plain_rows(rows, table),
            Lines::Other(line) => self.lines.push(of_line(line, table)),
        });
        self.sorter = sorter;
    }

    fn add_plain_rows(&mut self, rows: PlainRows, table: &Table) {
        let (start, time) = (self.times.len(), table.time.as_ref());
        let is_empty =
            |&column: &usize| (0..rows.len()).all(|row| rows.cell(row, column).is_empty());
        self.keys.clear();
        if time.is_none_or(|time| time.read_rows(rows, &mut self.times))
            && (key_is_time(table)
                || rows.numbers(table.key_column, Notation::Either, &mut self.keys))
            && table.blank_columns.iter().all(is_empty)
        {
            return self.lines.push(Surveyed::Rows(rows.len()));
        }
        self.times.truncate(start);
        self.lines
            .extend((0..rows.len()).map(|row| of_row(|column| rows.cell(row, column), table)));
    }
}

pub(super) fn of_line(line: &[u8], table: &Table) -> Surveyed {
    if line.len() > MAX_LINE_BYTES {
        return Surveyed::Refused(line_too_long().into());
    }
    if let Err(error) = table.labchart_units.check_same(line) {
        return Surveyed::Refused(error.into());
    }
    let line = &*table.cell_units.strip(line);
    match table.kind_of(line) {
        Line::Row => {
            of_row(|column| table.separator.split(line).nth(column).unwrap_or_default(), table)
        }
        Line::Empty => Surveyed::Empty { has_cells: !line.trim_ascii().is_empty() },
        Line::Comment => Surveyed::Comment,
        Line::Words => Surveyed::Words,
    }
}

fn of_row<'a>(cell: impl Fn(usize) -> &'a [u8], table: &Table) -> Surveyed {
    let time = table.time.as_ref().and_then(|time| time.read(cell(time.column)));
    let content = |column| Content::of(cell(column));
    Surveyed::Row(SurveyedRow {
        time,
        key_has_words: !(key_is_time(table) && time.is_some())
            && content(table.key_column) == Content::Words,
        has_unread_value: table.blank_columns.iter().any(|&column| content(column).is_value()),
    })
}

fn key_is_time(table: &Table) -> bool {
    table.time.as_ref().is_some_and(|time| time.column == table.key_column)
}
