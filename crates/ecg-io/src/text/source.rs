//! The second pass over a text file: its samples.

use ecg_core::Block;

use super::lines::{Chunks, lines};
use super::row::{Line, RowDecoder};
use super::scan::Bookmark;
use super::table::Table;
use super::tally::Tally;
use crate::source::Source;
use crate::{ReadError, Warning, WarningKind};

#[derive(Debug)]
pub(super) struct TextSource {
    chunks: Chunks,
    table: Table,
    decoder: RowDecoder,
    bookmarks: Vec<Bookmark>,
    row_count: u64,
    /// The rows of the chunk that ends at `next`.
    decoded: Block,
    next: Bookmark,
    faults: Tally,
    /// The lines whose faults have been counted.
    checked_lines: u64,
    reached_end: bool,
}

impl TextSource {
    pub(super) fn new(
        chunks: Chunks,
        table: Table,
        decoder: RowDecoder,
        bookmarks: Vec<Bookmark>,
        row_count: u64,
    ) -> Self {
        Self {
            next: Bookmark { offset: chunks.start, line: 0, row: 0 },
            chunks,
            table,
            decoder,
            bookmarks,
            row_count,
            decoded: Block::default(),
            faults: Tally::default(),
            checked_lines: 0,
            reached_end: false,
        }
    }

    fn first_decoded(&self) -> u64 {
        self.next.row - self.decoded.len() as u64
    }

    /// Decodes the chunk that holds `row`.
    fn load(&mut self, row: u64) -> Result<(), ReadError> {
        let after = self.bookmarks.partition_point(|bookmark| bookmark.row <= row);
        if let Some(&bookmark) = self.bookmarks[..after].last()
            && (row < self.first_decoded() || bookmark.row > self.next.row)
        {
            self.next = bookmark;
            self.decoded.clear();
        }
        while row >= self.next.row {
            self.decode_next()?;
        }
        Ok(())
    }

    fn decode_next(&mut self) -> Result<(), ReadError> {
        self.decoded.clear();
        let Some((text, end)) = self.chunks.read(self.next.offset)? else {
            return Err(ReadError::malformed("the file has changed since it was opened"));
        };
        let mut at = Bookmark { offset: end, ..self.next };
        for line in lines(text) {
            at.line += 1;
            let line = &*self.table.cell_units.strip(line);
            if at.line > self.table.header_lines && self.table.kind_of(line) == Line::Row {
                let (frame_uv, fault) = self.decoder.decode(line);
                self.decoded.push_frame(frame_uv)?;
                at.row += 1;
                if fault.is_some() && at.line > self.checked_lines && at.row <= self.row_count {
                    self.faults.add(at.line, 1);
                }
            }
        }
        (self.next, self.checked_lines) = (at, self.checked_lines.max(at.line));
        Ok(())
    }
}

impl Source for TextSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let (mut at, end) = (start, start + count as u64);
        while at < end {
            self.load(at).map_err(|error| error.in_file(self.chunks.file().path()))?;
            let from = (at - self.first_decoded()) as usize;
            let taken = (end.min(self.next.row) - at) as usize;
            let leads = block.grow(self.decoded.lead_count(), taken)?;
            for (lead, decoded) in leads.zip(self.decoded.leads()) {
                lead.copy_from_slice(&decoded[from..][..taken]);
            }
            at += taken as u64;
        }
        self.reached_end |= end == self.row_count;
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Warning> {
        let faults =
            if self.reached_end { std::mem::take(&mut self.faults) } else { Tally::default() };
        let warn = |lines| {
            let message =
                format!("{lines}: a cell is no number, or cells are out of place; read as missing");
            Warning::new(WarningKind::Content, message)
        };
        faults.lines().map(warn).into_iter().collect()
    }
}
