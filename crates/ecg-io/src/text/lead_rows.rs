//! Tables with a row for each lead. They are written anew with a column for each.

use std::ops::Range;

use super::cells::Separator;
use super::dialect::{self, Content, has_values};
use super::lines::{CHUNK_BYTES, line_too_long, lines};
use crate::ReadError;
use crate::encoding::{Encoding, decode_label};
use crate::file::InputFile;
use crate::limits::{MAX_LEAD_ROWS, MAX_LINE_BYTES};
use crate::scratch::Scratch;

/// A row of a lead has at least this many cells, and four times as many as there are rows.
const MIN_CELLS: usize = 128;
/// Room for that many numbers of any length.
const PIECE_BYTES: usize = 8 << 10;
/// Titles, metadata and notes beside the rows. A file with more has a row for each sample.
const MAX_OTHER_LINES: usize = 64;
/// What stands above the leads' names. Above the row of sample numbers it would name a lead.
const CORNER_WORDS: &[&str] = &["channel", "channels", "label", "lead", "leads", "name", "signal"];

/// The same table with a row for each sample, unless it has that already.
pub(super) fn transposed(file: &InputFile) -> Result<Option<InputFile>, ReadError> {
    let mut file = file.clone();
    let head = file.bytes_at(0, CHUNK_BYTES)?;
    let (encoding, mark) = Encoding::detect(&head);
    let mut decoded = String::new();
    let Some(separator) = separator(encoding.to_ascii_compatible(&head[mark..], &mut decoded))
    else {
        return Ok(None);
    };
    let mut start = mark as u64;
    if encoding != Encoding::Bytes {
        (file, start) = (as_utf8(&mut file, start, encoding)?, 0);
    }
    let Some(places) = line_places(&mut file, start)? else { return Ok(None) };
    let (mut above, mut rows) = (Vec::new(), Vec::new());
    for place in places {
        let len = (place.end - place.start) as usize;
        let piece = file.bytes_at(place.start, len.min(PIECE_BYTES))?;
        let is_wide = separator.split(&piece).count() >= MIN_CELLS;
        // A spreadsheet fills every line up with separators.
        let is_padded =
            || file.clone().bytes_at(place.end - 2, 2).is_ok_and(|end| separator.width(&end) == 0);
        if rows.is_empty() && (!is_wide || separator.width(&piece) < MIN_CELLS / 4 && is_padded()) {
            let last = piece.iter().rposition(|byte| !b"\t;,| ".contains(byte));
            above.extend(&piece[..last.map_or(0, |at| at + 1)]);
            above.push(b'\n');
        } else if is_wide && (separator.width(&piece) > 0 || !is_padded()) {
            rows.push(Row::new(place, separator));
        } else if has_values(&piece, separator) && !dialect::is_comment(&piece) {
            return Ok(None);
        }
    }
    if rows.is_empty() || rows.len() > MAX_LEAD_ROWS {
        return Ok(None);
    }
    let mut out = Scratch::for_input(file.path())?;
    out.append(&above)?;
    let cells = write_columns(&mut file, &mut rows, &mut out)?;
    if cells < 4 * rows.len() { Ok(None) } else { out.finish().map(Some) }
}

/// The separator of the long lines in a file's start, if any of them is a long row of numbers.
fn separator(head: &[u8]) -> Option<Separator> {
    let long = lines(head).filter(|line| line.len() >= 2 * MIN_CELLS - 1).take(MAX_LEAD_ROWS);
    let pieces: Vec<_> = long.map(|line| &line[..line.len().min(PIECE_BYTES)]).collect();
    let separator = dialect::separator(&pieces);
    let is_row = |piece: &&[u8]| {
        separator.split(piece).filter(|cell| Content::of(cell) != Content::Words).count()
            >= MIN_CELLS
    };
    pieces.iter().any(is_row).then_some(separator)
}

fn as_utf8(file: &mut InputFile, start: u64, encoding: Encoding) -> Result<InputFile, ReadError> {
    let (mut out, mut decoded) = (Scratch::for_input(file.path())?, String::new());
    for offset in (start..file.len()).step_by(CHUNK_BYTES) {
        out.append(
            encoding.to_ascii_compatible(&file.bytes_at(offset, CHUNK_BYTES)?, &mut decoded),
        )?;
    }
    out.finish()
}

/// Where the lines lie that are not empty, unless there are too many for a row each to be a lead.
fn line_places(file: &mut InputFile, mut start: u64) -> Result<Option<Vec<Range<u64>>>, ReadError> {
    let (mut places, mut bytes) = (Vec::new(), Vec::new());
    for offset in (start..file.len()).step_by(CHUNK_BYTES) {
        file.read_at(offset, CHUNK_BYTES, &mut bytes)?;
        for end in memchr::memchr2_iter(b'\n', b'\r', &bytes).map(|at| offset + at as u64) {
            places.extend((start < end).then_some(start..end));
            start = end + 1;
            if places.len() > MAX_LEAD_ROWS + MAX_OTHER_LINES {
                return Ok(None);
            }
        }
    }
    places.extend((start < file.len()).then_some(start..file.len()));
    Ok(Some(places))
}

/// Writes a line for each cell of the rows, and gives their number.
fn write_columns(
    file: &mut InputFile,
    rows: &mut [Row],
    out: &mut Scratch,
) -> Result<usize, ReadError> {
    let mut files = vec![file.clone(); rows.len()];
    let (mut line, mut count, mut empty) = (Vec::new(), 0, 0);
    loop {
        line.clear();
        let (mut ended, mut is_filled) = (0, false);
        for (at, (row, file)) in rows.iter_mut().zip(&mut files).enumerate() {
            let start = line.len();
            ended += usize::from(!row.push_cell(file, &mut line)?);
            if count == 0 {
                row.complete_label(file, &mut line, start)?;
            }
            if (count, at) == (0, 0)
                && CORNER_WORDS.contains(&decode_label(&line).to_lowercase().as_str())
            {
                line.clear();
            }
            is_filled |= line.len() > start;
            line.push(b'\t');
        }
        match (ended, is_filled) {
            (0, _) => {}
            (_, false) if ended == rows.len() => return Ok(count),
            // Some rows end with a separator.
            (_, false) => continue,
            _ => {
                return Err(ReadError::malformed(format!(
                    "each row seems to be a lead, but some end after {count} cells and others go on"
                )));
            }
        }
        // Empty cells are missing samples, which an empty line is not; at the end they are padding.
        if !is_filled {
            empty += usize::from(count > 0);
        } else {
            for _ in 0..std::mem::take(&mut empty) {
                out.append(&[&b"NaN\t".repeat(rows.len())[..], b"\n"].concat())?;
            }
            line.push(b'\n');
            out.append(&line)?;
        }
        count += 1;
    }
}

/// A cell's text, and where the next begins.
type Cell<'a> = (&'a [u8], Option<usize>);

/// The cells of one long line, read a piece at a time.
struct Row {
    separator: Separator,
    unread: Range<u64>,
    held: Vec<u8>,
    /// Where the next cell begins in `held`; `None` after the last.
    next: Option<usize>,
}

impl Row {
    fn new(unread: Range<u64>, separator: Separator) -> Self {
        Self { separator, unread, held: Vec::new(), next: Some(0) }
    }

    fn peek(&mut self, file: &mut InputFile) -> Result<Option<Cell<'_>>, ReadError> {
        let Some(mut next) = self.next else { return Ok(None) };
        if self.held.len() - next < PIECE_BYTES && !self.unread.is_empty() {
            let count = (self.unread.end - self.unread.start).min(MAX_LINE_BYTES as u64);
            self.held.drain(..std::mem::take(&mut next));
            self.held.extend(file.bytes_at(self.unread.start, count as usize)?);
            (self.unread.start, self.next) = (self.unread.start + count, Some(0));
        }
        let mut cells = self.separator.split(&self.held[next..]);
        let cell = cells.next();
        let after = cells.rest().map(|rest| self.held.len() - rest.len());
        if after.is_none() && !self.unread.is_empty() {
            return Err(line_too_long());
        }
        Ok(cell.map(|cell| (cell, after)))
    }

    fn push_cell(&mut self, file: &mut InputFile, line: &mut Vec<u8>) -> Result<bool, ReadError> {
        let Some((cell, after)) = self.peek(file)? else { return Ok(false) };
        // Such a list may hold several leads on one line.
        if cell.starts_with(b"[")
            && Content::of(&cell[cell.iter().take_while(|&&b| b == b'[').count()..])
                == Content::Number
        {
            return Err(ReadError::unsupported(
                "this is a list in brackets; save the samples as a table",
            ));
        }
        line.extend(cell.iter().map(|&byte| if byte == b'\t' { b' ' } else { byte }));
        self.next = after;
        Ok(true)
    }

    /// Between spaces, a label such as `Lead II (mV)` is several cells. It begins at `start`.
    fn complete_label(
        &mut self,
        file: &mut InputFile,
        line: &mut Vec<u8>,
        start: usize,
    ) -> Result<(), ReadError> {
        while self.separator == Separator::Blanks
            && line.len() - start < MIN_CELLS
            && Content::of(&line[start..]) == Content::Words
            && self.peek(file)?.is_some_and(|(cell, _)| Content::of(cell) == Content::Words)
        {
            line.push(b' ');
            self.push_cell(file, line)?;
        }
        Ok(())
    }
}
