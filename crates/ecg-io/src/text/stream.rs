use ecg_core::Block;

use super::dialect::is_lost_row;
use super::lines::lines;
use super::row::{Line, RowDecoder};
use super::table::Table;
use crate::encoding::Encoding;
use crate::limits::{MAX_HEADER_BYTES, MAX_LEADS, MAX_LINE_BYTES};
use crate::source::Catalog;
use crate::{Channel, Format, ReadError, ReadSettings, Warning, WarningKind, choose};

/// The lines that are held back until the columns are known.
const FIRST_LINES: usize = 256;
/// The most warnings that wait to be taken.
const MAX_WARNINGS: usize = 100;
/// Stands for a line that was too long to keep.
const OVERLONG: &[u8] = b"overlong";

/// Reads rows of samples as they arrive, from a pipe or a device.
///
/// It takes the same text as a [`Reader`](crate::Reader) does. Each row is the next sample: times
/// are left out and not looked at. A malformed row is a missing sample and a [`Warning`].
///
/// The first 256 lines settle the columns, and are held back until then; a run of lone `NaN`s, which
/// does not show the columns, counts as one line. After that a row is given as soon as its line
/// ends. The samples do not depend on how the input is cut into pieces.
///
/// ```
/// use ecg_io::{Block, ReadSettings, RowParser, Unit};
///
/// let mut rows = RowParser::new(&ReadSettings::default().with_unit(Unit::Millivolt))?;
/// let mut block = Block::default();
/// rows.push(b"time,V5\n0.000,0.1\n0.00", &mut block)?;
/// rows.push(b"4,0.25\n", &mut block)?;
/// rows.finish(&mut block)?;
/// assert_eq!(block, Block::from_lead([100.0, 250.0]));
/// assert_eq!(rows.leads()[0].name, "V5");
/// # Ok::<(), ecg_io::ReadError>(())
/// ```
#[derive(Debug, Clone)]
pub struct RowParser {
    settings: ReadSettings,
    encoding: Option<Encoding>,
    /// The bytes of a line that has not ended.
    unended: Vec<u8>,
    is_overlong: bool,
    after_cr: bool,
    /// Each line, and the number of times that it came in a row.
    held: Vec<(Vec<u8>, usize)>,
    held_bytes: usize,
    columns: Option<(Table, RowDecoder)>,
    leads: Vec<Channel>,
    line: u64,
    warnings: Vec<Warning>,
}

impl RowParser {
    /// A parser that takes leads and scale from `settings`, or else from the headings.
    pub fn new(settings: &ReadSettings) -> Result<Self, ReadError> {
        settings.check()?;
        Ok(Self {
            settings: settings.clone(),
            encoding: None,
            unended: Vec::new(),
            is_overlong: false,
            after_cr: false,
            held: Vec::new(),
            held_bytes: 0,
            columns: None,
            leads: Vec::new(),
            line: 0,
            warnings: Vec::new(),
        })
    }

    /// Takes any piece of the input, and appends the rows that it completes to `block`.
    ///
    /// It fails if the first lines do not settle the leads or their scale, or if `block` holds
    /// another number of leads.
    pub fn push(&mut self, bytes: &[u8], block: &mut Block) -> Result<(), ReadError> {
        for piece in bytes.chunks(MAX_LINE_BYTES) {
            self.unended.extend_from_slice(piece);
            if self.encoding.is_some() || self.unended.len() >= Encoding::HEAD_BYTES {
                self.take_lines(false, block)?;
            }
        }
        Ok(())
    }

    /// Ends the input: appends the rows that were held back, and a last one without a line end.
    pub fn finish(&mut self, block: &mut Block) -> Result<(), ReadError> {
        self.take_lines(true, block)?;
        if self.held.iter().any(|(line, _)| !line.trim_ascii().is_empty()) && !self.settle(block)? {
            return Err(super::no_rows());
        }
        Ok(())
    }

    /// The chosen leads, or none while the columns are not yet known.
    pub fn leads(&self) -> &[Channel] {
        &self.leads
    }

    /// Hands over the number of lone `NaN` rows that a long run of them has added since the last
    /// call, while the columns are not yet known. These are then not appended to a block. Without
    /// this call the whole run is appended at once, and a run of days takes much memory.
    pub fn take_lost_rows(&mut self) -> usize {
        let mut lost = 0;
        for (_, count) in self.held.iter_mut().filter(|(_, count)| *count > FIRST_LINES) {
            lost += std::mem::replace(count, FIRST_LINES) - FIRST_LINES;
        }
        self.line += lost as u64;
        lost
    }

    /// Hands over the warnings since the last call, or the first 100 of them.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    fn take_lines(&mut self, is_end: bool, block: &mut Block) -> Result<(), ReadError> {
        let mut raw = std::mem::take(&mut self.unended);
        let encoding = *self.encoding.get_or_insert_with(|| {
            let (encoding, mark) = Encoding::detect(&raw);
            raw.drain(..mark);
            encoding
        });
        let ended = encoding.last_line_end(&raw).map_or(0, |(end, _)| end);
        let len = if is_end { raw.len() } else { ended };
        let mut decoded = String::new();
        let mut text = encoding.to_ascii_compatible(&raw[..len], &mut decoded);
        if let Some(&last) = text.last()
            && std::mem::replace(&mut self.after_cr, last == b'\r')
        {
            text = text.strip_prefix(b"\n").unwrap_or(text);
        }
        for line in lines(text) {
            let is_overlong = std::mem::take(&mut self.is_overlong) || line.len() > MAX_LINE_BYTES;
            self.add_line(if is_overlong { OVERLONG } else { line }, block)?;
        }
        raw.drain(..len);
        if raw.len() > 2 * MAX_LINE_BYTES + 2 {
            // An even number of bytes, so that UTF-16 stays in step.
            raw.drain(..2 * MAX_LINE_BYTES);
            self.is_overlong = true;
        }
        self.unended = raw;
        Ok(())
    }

    fn add_line(&mut self, line: &[u8], block: &mut Block) -> Result<(), ReadError> {
        let Some((table, decoder)) = &self.columns else { return self.hold(line, block) };
        self.line += 1;
        let line = &*table.cell_units.strip(line);
        if table.kind_of(line) == Line::Comment || line.trim_ascii().is_empty() {
            return Ok(());
        }
        let frame_uv = &mut [0.0; MAX_LEADS][..self.leads.len()];
        let fault = decoder.decode(line, frame_uv);
        block.push_frame(frame_uv)?;
        if let Some(fault) = fault.filter(|_| self.warnings.len() < MAX_WARNINGS) {
            let message = format!("line {} {}; read as missing", self.line, fault.describe());
            self.warnings.push(Warning::new(WarningKind::Content, message));
        }
        Ok(())
    }

    fn hold(&mut self, line: &[u8], block: &mut Block) -> Result<(), ReadError> {
        if let Some((last, count)) = self.held.last_mut()
            && last == line
            && is_lost_row(line)
        {
            *count += 1;
            if *count == FIRST_LINES && self.warnings.len() < MAX_WARNINGS {
                let message = "the samples are missing; nothing is measured until numbers come";
                self.warnings.push(Warning::new(WarningKind::Content, message));
            }
            return Ok(());
        }
        self.held.push((line.to_vec(), 1));
        self.held_bytes += size_of::<(Vec<u8>, usize)>() + line.len();
        let is_full = self.held_bytes > MAX_HEADER_BYTES;
        let is_due = self.held.len() >= FIRST_LINES && self.held.len().is_power_of_two();
        let is_settled = (is_due || is_full) && self.settle(block)?;
        if is_full && !is_settled { Err(super::no_rows()) } else { Ok(()) }
    }

    /// Finds the columns in the lines so far, and if it can, gives their rows.
    fn settle(&mut self, block: &mut Block) -> Result<bool, ReadError> {
        let head: Vec<_> = self.held.iter().map(|(line, _)| line.as_slice()).collect();
        let Some(table) = Table::find(&head, None)? else { return Ok(false) };
        let signals = table.signals.clone();
        let catalog = Catalog { format: Format::Text, signals, start: None, files: Vec::new() };
        let leads = choose::choose(&catalog, &self.settings, &mut self.warnings)?;

        self.leads = leads.iter().map(|lead| choose::channel(&catalog, lead.index, None)).collect();
        let decoder = RowDecoder::new(&table, &leads);
        let held = std::mem::take(&mut self.held);
        let (above, rows) = held.split_at(table.header_lines as usize);
        self.line += above.iter().map(|&(_, count)| count as u64).sum::<u64>();
        self.columns = Some((table, decoder));
        let mut rows = rows.iter().flat_map(|(line, count)| std::iter::repeat_n(line, *count));
        rows.try_for_each(|line| self.add_line(line, block)).map(|()| true)
    }
}
