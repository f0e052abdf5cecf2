//! One line below a table's headings.

use super::cells::Separator;
use super::dialect::{Content, has_values, is_comment, is_lost_row};
use super::number::{Notation, is_missing};
use super::plain_rows::PlainRows;
use super::table::Table;
use super::time_column::TimeColumn;
use crate::source::Lead;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Row,
    /// Nothing but blanks and separators.
    Empty,
    Comment,
    /// A note or a repeated heading.
    Words,
}

impl Table {
    #[inline]
    pub(super) fn kind_of(&self, line: &[u8]) -> Line {
        match line {
            [b'0'..=b'9', ..] | [b'-' | b'"' | b'\'', b'0'..=b'9', ..] => Line::Row,
            _ => self.kind_of_rare(line),
        }
    }

    fn kind_of_rare(&self, line: &[u8]) -> Line {
        if is_comment(line) {
            Line::Comment
        } else if self.is_note(line) {
            Line::Words
        } else if has_values(line, self.separator) {
            Line::Row
        } else if line.iter().all(|byte| b" \t;,|".contains(byte)) {
            Line::Empty
        } else if self.separator == Separator::None {
            // Whatever stands in the place of a sample, `""` included, is a missing one.
            Line::Row
        } else if self.separator.width(line) == 0 {
            Line::Empty
        } else if self.separator.split(line).all(|cell| Content::of(cell) == Content::Missing) {
            Line::Row
        } else {
            Line::Words
        }
    }

    /// Whether a line is the heading again, or has words where every row has its time.
    fn is_note(&self, line: &[u8]) -> bool {
        let is_prose = |cell: &[u8]| {
            Content::of(cell) == Content::Words && cell.iter().any(u8::is_ascii_alphabetic)
        };
        let has_words_for_time = |time: &TimeColumn| {
            let cell = self.separator.split(line).nth(time.column).unwrap_or_default();
            time.is_even() && !cell.iter().any(u8::is_ascii_digit) && is_prose(cell)
        };
        line == self.last_header_line && is_prose(line)
            || self.time.as_ref().is_some_and(has_words_for_time)
    }
}

/// Why a row gave missing samples without saying so.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fault {
    NotANumber,
    CellCount,
}

impl Fault {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::NotANumber => "has a cell that is not a number",
            Self::CellCount => "has too many or too few cells",
        }
    }
}

/// Takes the chosen leads out of rows.
#[derive(Debug, Clone)]
pub(super) struct RowDecoder {
    separator: Separator,
    /// For each cell that a row may fill, the lead that it holds.
    columns: Vec<Option<LeadColumn>>,
    least_cells: usize,
}

#[derive(Debug, Clone, Copy)]
struct LeadColumn {
    lead: usize,
    notation: Notation,
    step_uv: f64,
}

impl RowDecoder {
    pub(super) fn new(table: &Table, leads: &[Lead]) -> Self {
        let mut columns = vec![None; table.most_cells];
        for (place, lead) in leads.iter().enumerate() {
            let (column, notation) = table.places[lead.index];
            let step_uv = lead.scale.step_uv(table.signals[lead.index].step);
            columns[column] = Some(LeadColumn { lead: place, notation, step_uv });
        }
        // Where separators mark the places, only the cells up to the last lead's are needed.
        let needed = match table.separator {
            Separator::Blanks => table.least_cells,
            _ => columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1),
        };
        let least_cells = needed.min(table.least_cells);
        Self { separator: table.separator, columns, least_cells }
    }

    pub(super) fn lead_count(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    /// Writes one sample of each lead.
    #[inline]
    pub(super) fn decode(&self, line: &[u8], frame_uv: &mut [f32]) -> Option<Fault> {
        frame_uv.fill(f32::NAN);
        let (mut cells, mut count, mut fault) = (self.separator.split(line), 0, None);
        for (column, cell) in self.columns.iter().zip(&mut cells) {
            count += 1;
            let Some(column) = column else { continue };
            match column.notation.parse(cell).map(|number| column.scaled_uv(number)) {
                Some(uv) if uv.is_finite() => frame_uv[column.lead] = uv,
                _ if is_missing(cell) => {}
                _ => fault = Some(Fault::NotANumber),
            }
        }
        // Cells may have slipped into other columns, so none is trusted.
        if count < self.least_cells || cells.any(|cell| Content::of(cell).is_value()) {
            frame_uv.fill(f32::NAN);
            fault = (!is_lost_row(line)).then_some(Fault::CellCount);
        }
        fault
    }

    /// Writes one lead's sample of each row, and lists the rows that have a fault in it. `numbers`
    /// is only memory.
    pub(super) fn decode_plain(
        &self,
        rows: PlainRows,
        (lead, lead_uv): (usize, &mut [f32]),
        numbers: &mut Vec<f64>,
        faulty: &mut Vec<usize>,
    ) {
        let mut columns = self.columns.iter().enumerate();
        let own =
            columns.find_map(|(place, own)| Some((place, own.filter(|own| own.lead == lead)?)));
        let Some((place, column)) = own else { return };
        numbers.clear();
        rows.numbers(place, column.notation, numbers);
        let mut are_finite = true;
        for (uv, &number) in lead_uv.iter_mut().zip(&*numbers) {
            *uv = column.scaled_uv(number);
            are_finite &= uv.abs() < f32::INFINITY;
        }
        if !are_finite {
            for (row, uv) in lead_uv.iter_mut().enumerate().filter(|(_, uv)| !uv.is_finite()) {
                *uv = f32::NAN;
                faulty.extend((!is_missing(rows.cell(row, place))).then_some(row));
            }
        }
    }
}

impl LeadColumn {
    fn scaled_uv(self, number: f64) -> f32 {
        (number * self.step_uv) as f32
    }
}
