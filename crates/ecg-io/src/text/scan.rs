//! The first pass over a text file: its rows, its times, and places to resume reading from.

use super::cadence::Stamp;
use super::cells::Separator;
use super::dialect::Content;
use super::lines::{Chunks, line_too_long, lines};
use super::row::Line;
use super::table::Table;
use super::tally::Tally;
use super::time_column::TimeColumn;
use super::timeline::{Timeline, Timing};
use crate::gaps::{self, Gap};
use crate::limits::{MAX_GAPS, MAX_LINE_BYTES};
use crate::{ReadError, Warning, WarningKind};

/// In a table without times, this many consecutive empty rows are missing samples. Fewer are only
/// spacing.
const MIN_EMPTY_RUN: u64 = 4;
/// More rows than this without a time are samples whose times were not filled in.
const MAX_TOTALS: u64 = 8;
const MAX_BOOKMARKS: usize = 1 << 14;

/// The start of a chunk, with the number of lines and rows ahead of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bookmark {
    pub(super) offset: u64,
    pub(super) line: u64,
    pub(super) row: u64,
}

#[derive(Debug)]
pub(super) struct Scan {
    /// The rows up to the last valid one, which leaves out totals and footers.
    pub(super) row_count: u64,
    pub(super) bookmarks: Vec<Bookmark>,
    /// What the times show, if the table has any that rise.
    pub(super) timing: Option<Result<Timing, ReadError>>,
    pub(super) empty_runs: Vec<Gap>,
    pub(super) warnings: Vec<Warning>,
}

struct Scanner<'a> {
    table: &'a Table,
    /// Whether a fault in the times ends the scan.
    needs_times: bool,
    timeline: Option<Result<Timeline, ReadError>>,
    rows: u64,
    valid_rows: u64,
    /// The rows since the last one with a time.
    untimed: u64,
    /// The empty lines since the last row, and the runs of them so far.
    empty: u64,
    empty_runs: Vec<Gap>,
    /// Whether the last empty line has separators, as a row of missing samples has.
    has_empty_cells: bool,
    lone_empty: Tally,
    words: Tally,
    footer: Tally,
    unread: Tally,
}

impl Scan {
    pub(super) fn run(
        chunks: &mut Chunks,
        table: &Table,
        needs_times: bool,
    ) -> Result<Self, ReadError> {
        let mut scanner = Scanner {
            table,
            needs_times,
            timeline: table.time.as_ref().and_then(|time| time.timeline()).map(Ok),
            rows: 0,
            valid_rows: 0,
            untimed: 0,
            empty: 0,
            empty_runs: Vec::new(),
            has_empty_cells: false,
            lone_empty: Tally::default(),
            words: Tally::default(),
            footer: Tally::default(),
            unread: Tally::default(),
        };
        let mut at = Bookmark { offset: chunks.start, line: 0, row: 0 };
        let mut bookmarks = Vec::new();
        let spacing = chunks.file().len() / MAX_BOOKMARKS as u64;
        while let Some((text, end)) = chunks.read(at.offset).map_err(|e| e.at_line(at.line + 1))? {
            if at.offset >= bookmarks.len() as u64 * spacing {
                bookmarks.push(at);
            }
            for line in lines(text) {
                at.line += 1;
                if at.line > table.header_lines {
                    scanner.add(line, at.line).map_err(|error| error.at_line(at.line))?;
                }
            }
            (at.offset, at.row) = (end, scanner.rows);
            if scanner.has_failed() {
                break;
            }
        }
        Ok(scanner.finish(bookmarks))
    }
}

impl Scanner<'_> {
    #[inline]
    fn add(&mut self, line: &[u8], number: u64) -> Result<(), ReadError> {
        if line.len() > MAX_LINE_BYTES {
            return Err(line_too_long());
        }
        self.table.labchart_units.check_same(line)?;
        let line = &*self.table.cell_units.strip(line);
        match self.table.kind_of(line) {
            Line::Row => {
                if self.empty > 0 {
                    self.end_empty_run(number)?;
                }
                self.add_row(line, number);
            }
            Line::Empty => {
                self.empty += 1;
                self.has_empty_cells = !line.trim_ascii().is_empty();
            }
            Line::Comment => self.empty = 0,
            Line::Words => self.words.add(number, 1),
        }
        Ok(())
    }

    #[inline]
    fn add_row(&mut self, line: &[u8], number: u64) {
        let Table { separator, time, key_column, .. } = self.table;
        let cell = |column| separator.split(line).nth(column).unwrap_or_default();
        let column = time.as_ref();
        let time = column.and_then(|time| Some((time.column, time.read(cell(time.column))?)));
        let is_valid = match time {
            Some((column, _)) if column == *key_column => true,
            // Where every row has a time, a last one without is a total.
            None if column.is_some_and(TimeColumn::is_even) && self.untimed < MAX_TOTALS => false,
            _ => Content::of(cell(*key_column)) != Content::Words,
        };
        if let (true, Some((_, time)), Some(Ok(timeline))) = (is_valid, time, &mut self.timeline)
            && let Err(error) = timeline.push(Stamp { row: self.rows, time }, number)
        {
            self.timeline = Some(Err(error));
        }
        if self.table.blank_columns.iter().any(|&column| Content::of(cell(column)).is_value()) {
            self.unread.add(number, 1);
        }
        self.rows += 1;
        self.untimed = if time.is_some() { 0 } else { self.untimed + 1 };
        if is_valid {
            (self.valid_rows, self.footer.count) = (self.rows, 0);
        } else {
            self.footer.add(number, 1);
        }
    }

    fn end_empty_run(&mut self, next_line: u64) -> Result<(), ReadError> {
        let missing = std::mem::take(&mut self.empty);
        if self.timeline.is_some() {
            return Ok(());
        }
        if missing >= MIN_EMPTY_RUN {
            self.empty_runs.push(Gap { stored: self.rows, missing });
        } else if self.rows > 0 && (self.has_empty_cells || self.table.separator == Separator::None)
        {
            self.lone_empty.add(next_line - missing, missing);
        }
        if self.empty_runs.len() > MAX_GAPS { Err(gaps::too_many()) } else { Ok(()) }
    }

    fn has_failed(&self) -> bool {
        self.needs_times && matches!(self.timeline, Some(Err(_)))
    }

    fn finish(mut self, bookmarks: Vec<Bookmark>) -> Scan {
        // An empty line after every row is double spacing, as Python leaves on Windows.
        if 2 * self.lone_empty.count >= self.rows {
            self.lone_empty.count = 0;
        }
        let notes = [
            (self.words, "text between the rows is passed over"),
            (self.footer, "what follows the table is passed over"),
            (
                self.unread,
                "a column that begins empty is not read; if it is a lead, give it a heading",
            ),
            (self.lone_empty, "an empty row is passed over, where NaN would be a missing sample"),
        ];
        let warn = |(tally, what): (Tally, &str)| {
            Some(Warning::new(WarningKind::Content, format!("{}: {what}", tally.lines()?)))
        };
        self.empty_runs.retain(|gap| gap.stored < self.valid_rows);
        Scan {
            row_count: self.valid_rows,
            bookmarks,
            timing: self.timeline.map(|timeline| timeline?.finish()),
            empty_runs: self.empty_runs,
            warnings: notes.into_iter().filter_map(warn).collect(),
        }
    }
}
