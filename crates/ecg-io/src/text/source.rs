//! The second pass over a text file: its samples.

use ecg_core::{Block, Relay};

use super::decoded::Decoded;
use super::lines::{Chunk, Chunks};
use super::row::RowDecoder;
use super::scan::{Bookmark, Scan};
use super::table::Table;
use super::tally::Tally;
use crate::source::Source;
use crate::{ReadError, Warning, WarningKind};

/// Several threads decode up to this many chunks at once, which repays starting them.
const MAX_CHUNKS_AHEAD: usize = 32;

#[derive(Debug)]
pub(super) struct TextSource {
    chunks: Chunks,
    table: Table,
    decoder: RowDecoder,
    bookmarks: Vec<Bookmark>,
    row_count: u64,
    /// One for each thread.
    pieces: Vec<Piece>,
    /// The chunks to decode next. Their number grows while the file is read in order.
    chunks_ahead: usize,
    rows: Rows,
    /// Those of the rows that were given out, so that reading ahead changes no warning.
    faults: Tally,
    /// No row before this one is counted again.
    checked_rows: u64,
    reached_end: bool,
}

/// The chunk that one thread works on.
#[derive(Debug, Default)]
struct Piece {
    chunk: Chunk,
    end: u64,
    header_lines: u64,
    decoded: Decoded,
}

/// The rows of the chunks that were decoded last.
#[derive(Debug)]
struct Rows {
    samples: Block,
    /// Where they end.
    next: Bookmark,
    /// The number of each of them that has a fault, with its line.
    faulty: Vec<(u64, u64)>,
}

impl TextSource {
    pub(super) fn new(
        chunks: Chunks,
        table: &Table,
        decoder: RowDecoder,
        scan: &Scan,
        threads: usize,
    ) -> Self {
        let next = Bookmark { offset: chunks.start, line: 0, row: 0 };
        Self {
            chunks,
            table: table.clone(),
            decoder,
            bookmarks: scan.bookmarks.clone(),
            row_count: scan.row_count,
            pieces: (0..threads).map(|_| Piece::default()).collect(),
            chunks_ahead: 1,
            rows: Rows { samples: Block::default(), next, faulty: Vec::new() },
            faults: Tally::default(),
            checked_rows: 0,
            reached_end: false,
        }
    }

    /// Decodes the chunk that holds `row`.
    fn load(&mut self, row: u64) -> Result<(), ReadError> {
        let after = self.bookmarks.partition_point(|bookmark| bookmark.row <= row);
        if let Some(&bookmark) = self.bookmarks[..after].last()
            && (row < self.rows.first() || bookmark.row > self.rows.next.row)
        {
            (self.rows.next, self.chunks_ahead) = (bookmark, 1);
            self.rows.clear();
        }
        while row >= self.rows.next.row {
            self.decode_next()?;
        }
        Ok(())
    }

    fn decode_next(&mut self) -> Result<(), ReadError> {
        let Self { chunks, table, decoder, rows, .. } = self;
        let Bookmark { offset: start, line, .. } = rows.next;
        // Only the first chunk's line is known before it is decoded.
        let header_lines = table.header_lines.saturating_sub(line);
        let count = if header_lines > 0 { 1 } else { self.chunks_ahead };
        let (mut offset, mut left) = (start, count);
        let read = |piece: &mut Piece| {
            let end = if left > 0 { chunks.read(offset, &mut piece.chunk)? } else { None };
            let Some(end) = end else { return Ok(false) };
            (piece.end, piece.header_lines, offset, left) = (end, header_lines, end, left - 1);
            Ok(true)
        };
        rows.clear();
        let threads = self.pieces.len();
        Relay::<_, ReadError>::new(read)
            .then_in_any_order(|Piece { chunk, header_lines, decoded, .. }| {
                Ok(decoded.replace(chunk.text(), *header_lines, table, decoder)?)
            })
            .then(|piece| rows.append(piece))
            .run(threads, &mut self.pieces[..threads.min(count)])?;
        if threads > 1 {
            self.chunks_ahead = (2 * count).min(MAX_CHUNKS_AHEAD);
        }
        if offset == start {
            return Err(ReadError::malformed("the file has changed since it was opened"));
        }
        Ok(())
    }
}

impl Rows {
    fn first(&self) -> u64 {
        self.next.row - self.samples.len() as u64
    }

    fn clear(&mut self) {
        self.samples.clear();
        self.faulty.clear();
    }

    fn append(&mut self, Piece { end, decoded, .. }: &Piece) -> Result<(), ReadError> {
        let Bookmark { line, row, .. } = self.next;
        self.samples.append(&decoded.samples)?;
        self.faulty.extend(decoded.faults.iter().map(|own| (row + own.row - 1, line + own.line)));
        let row = row + decoded.samples.len() as u64;
        self.next = Bookmark { offset: *end, line: line + decoded.lines, row };
        Ok(())
    }
}

impl Source for TextSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let (mut at, end) = (start, start + count as u64);
        while at < end {
            self.load(at).map_err(|error| error.in_file(self.chunks.file().path()))?;
            let Rows { samples, next, faulty } = &self.rows;
            let from = (at - self.rows.first()) as usize;
            let taken = (end.min(next.row) - at) as usize;
            for (lead, decoded) in
                block.grow_to_overwrite(samples.lead_count(), taken)?.zip(samples.leads())
            {
                lead.copy_from_slice(&decoded[from..][..taken]);
            }
            let first = faulty.partition_point(|&(row, _)| row < at.max(self.checked_rows));
            at += taken as u64;
            for &(_, line) in faulty[first..].iter().take_while(|&&(row, _)| row < at) {
                self.faults.add(line, 1);
            }
            self.checked_rows = self.checked_rows.max(at);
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
