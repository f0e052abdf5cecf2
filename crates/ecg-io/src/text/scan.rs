//! The first pass over a text file: its rows, its times, and places to resume reading from.

use ecg_core::Relay;

use super::cells::Separator;
use super::lines::{Chunk, Chunks};
use super::survey::{Survey, Surveyed, SurveyedRow};
use super::table::Table;
use super::tally::Tally;
use super::time_column::TimeColumn;
use super::timeline::{Timeline, Timing};
use crate::gaps::{self, Gap};
use crate::limits::MAX_GAPS;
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

/// The chunk that one thread works on.
#[derive(Default)]
struct Piece {
    offset: u64,
    chunk: Chunk,
    survey: Survey,
}

/// Why a scan ends ahead of the file.
enum Halt {
    Unreadable(ReadError),
    Refused(ReadError),
    WrongTimes,
}

struct Scanner<'a> {
    table: &'a Table,
    /// Whether a fault in the times ends the scan.
    needs_times: bool,
    timeline: Option<Result<Timeline, ReadError>>,
    lines: u64,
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
        threads: usize,
    ) -> Result<Self, ReadError> {
        let mut scanner = Scanner {
            table,
            needs_times,
            timeline: table.time.as_ref().and_then(|time| time.timeline()).map(Ok),
            lines: 0,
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
        let (mut offset, mut bookmarks) = (chunks.start, Vec::new());
        let spacing = chunks.file().len() / MAX_BOOKMARKS as u64;
        let read = |piece: &mut Piece| {
            let read = chunks.read(offset, &mut piece.chunk);
            piece.offset = offset;
            offset = read.map_err(Halt::Unreadable)?.unwrap_or(offset);
            Ok(offset > piece.offset)
        };
        let follow = |piece: &mut Piece| {
            if piece.offset >= bookmarks.len() as u64 * spacing {
                bookmarks.push(Bookmark {
                    offset: piece.offset,
                    line: scanner.lines,
                    row: scanner.rows,
                });
            }
            scanner.add(&piece.survey).map_err(Halt::Refused)?;
            if scanner.has_failed() { Err(Halt::WrongTimes) } else { Ok(()) }
        };
        let relay = Relay::new(read).then_in_any_order(|piece| {
            piece.survey.replace(piece.chunk.text(), table);
            Ok(())
        });
        match relay
            .then(follow)
            .run(threads, &mut Vec::from_iter((0..threads).map(|_| Piece::default())))
        {
            Ok(()) | Err(Halt::WrongTimes) => Ok(scanner.finish(bookmarks)),
            Err(Halt::Unreadable(error)) => Err(error.at_line(scanner.lines + 1)),
            Err(Halt::Refused(error)) => Err(error),
        }
    }
}

impl Scanner<'_> {
    fn add(&mut self, survey: &Survey) -> Result<(), ReadError> {
        let mut times = &survey.times[..];
        for found in &survey.lines {
            let count = if let Surveyed::Rows(count) = *found { count } else { 1 };
            let has_times = matches!(found, Surveyed::Rows(_));
            let own_times = times.split_off(..count * usize::from(has_times)).unwrap_or_default();
            let in_header = self.table.header_lines.saturating_sub(self.lines).min(count as u64);
            let (number, count) = (self.lines + in_header + 1, count as u64 - in_header);
            self.lines += in_header + count;
            if count > 0 {
                let own_times = own_times.get(in_header as usize..).unwrap_or_default();
                self.add_lines(found, number, count, own_times).map_err(|e| e.at_line(number))?;
            }
        }
        Ok(())
    }

    /// Takes `count` lines below the headings, from the one of this `number` on.
    fn add_lines(
        &mut self,
        found: &Surveyed,
        number: u64,
        count: u64,
        times: &[f64],
    ) -> Result<(), ReadError> {
        if self.empty > 0 && matches!(found, Surveyed::Rows(_) | Surveyed::Row(_)) {
            self.end_empty_run(number)?;
        }
        match found {
            Surveyed::Rows(_) => self.add_valid_rows(count, times, number),
            Surveyed::Row(row) => self.add_row(row, number),
            Surveyed::Empty { has_cells } => {
                self.empty += 1;
                self.has_empty_cells = *has_cells;
            }
            Surveyed::Comment => self.empty = 0,
            Surveyed::Words => self.words.add(number, 1),
            Surveyed::Refused(error) => return Err(ReadError::clone(error)),
        }
        Ok(())
    }

    fn add_row(&mut self, row: &SurveyedRow, number: u64) {
        if row.has_unread_value {
            self.unread.add(number, 1);
        }
        // Where every row has a time, a last one without is a total.
        let is_total = row.time.is_none()
            && self.table.time.as_ref().is_some_and(TimeColumn::is_even)
            && self.untimed < MAX_TOTALS;
        if is_total || row.key_has_words {
            self.rows += 1;
            self.untimed = if row.time.is_some() { 0 } else { self.untimed + 1 };
            self.footer.add(number, 1);
        } else {
            self.add_valid_rows(1, row.time.as_slice(), number);
        }
    }

    /// All of them have a time, or none has.
    fn add_valid_rows(&mut self, count: u64, times: &[f64], number: u64) {
        if let Some(Ok(timeline)) = &mut self.timeline
            && let Err(error) = timeline.extend(times, self.rows, number)
        {
            self.timeline = Some(Err(error));
        }
        self.rows += count;
        self.untimed = if times.is_empty() { self.untimed + count } else { 0 };
        (self.valid_rows, self.footer.count) = (self.rows, 0);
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
