//! The samples of one chunk of text.

use ecg_core::{Block, Error};

use super::plain_rows::{LineSorter, Lines, PlainRows};
use super::row::{Line, RowDecoder};
use super::table::Table;

#[derive(Debug, Default)]
pub(super) struct Decoded {
    pub(super) samples: Block,
    pub(super) lines: u64,
    /// The rows that have a fault, in order.
    pub(super) faults: Vec<Place>,
    sorter: LineSorter,
    frame_uv: Vec<f32>,
    numbers: Vec<f64>,
}

/// Both count from 1 in each chunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) line: u64,
    pub(super) row: u64,
}

impl Decoded {
    /// Decodes `text`, but for its first `header_lines`.
    pub(super) fn replace(
        &mut self,
        text: &[u8],
        header_lines: u64,
        table: &Table,
        decoder: &RowDecoder,
    ) -> Result<(), Error> {
        self.samples.clear();
        self.samples.grow(decoder.lead_count(), 0).map(drop)?;
        self.frame_uv.resize(decoder.lead_count(), 0.0);
        self.faults.clear();
        self.lines = 0;
        let (mut sorter, mut result) = (std::mem::take(&mut self.sorter), Ok(()));
        sorter.sort(text, table, |lines| {
            let in_header = header_lines.saturating_sub(self.lines);
            let added = match lines {
                Lines::Plain(rows) => self.add_plain_rows(rows, in_header, decoder),
                Lines::Other(line) => self.add_line(line, in_header > 0, table, decoder),
            };
            if added.is_err() {
                result = added;
            }
        });
        self.sorter = sorter;
        result
    }

    pub(super) fn add_line(
        &mut self,
        line: &[u8],
        is_header: bool,
        table: &Table,
        decoder: &RowDecoder,
    ) -> Result<(), Error> {
        self.lines += 1;
        let line = &*table.cell_units.strip(line);
        if !is_header && table.kind_of(line) == Line::Row {
            let fault = decoder.decode(line, &mut self.frame_uv);
            self.samples.push_frame(&self.frame_uv)?;
            let place = Place { line: self.lines, row: self.samples.len() as u64 };
            self.faults.extend(fault.map(|_| place));
        }
        Ok(())
    }

    fn add_plain_rows(
        &mut self,
        all: PlainRows,
        in_header: u64,
        decoder: &RowDecoder,
    ) -> Result<(), Error> {
        let rows = all.without_first(in_header.min(all.len() as u64) as usize);
        self.lines += all.len() as u64;
        let (line, row) = (self.lines - rows.len() as u64 + 1, self.samples.len() as u64 + 1);
        let mut faulty = Vec::new();
        for lead in self.samples.grow_to_overwrite(self.frame_uv.len(), rows.len())?.enumerate() {
            decoder.decode_plain(rows, lead, &mut self.numbers, &mut faulty);
        }
        faulty.sort_unstable();
        faulty.dedup();
        let place = |&at: &usize| Place { line: line + at as u64, row: row + at as u64 };
        self.faults.extend(faulty.iter().map(place));
        Ok(())
    }
}
