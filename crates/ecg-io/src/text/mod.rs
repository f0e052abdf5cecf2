//! Tables of text, as recorders, wearables, spreadsheets and databases write them.
//!
//! The first lines settle the shape and the meaning of the columns ([`table`]). One pass then
//! counts the rows and follows their times ([`scan`]), and a second decodes the leads
//! ([`source`]). Both passes share their chunks among threads.

mod bounds;
mod cadence;
mod cell_units;
mod cells;
mod clock;
mod decoded;
mod dialect;
mod grid;
mod heading;
mod heading_rows;
mod labchart;
mod lead_rows;
mod lines;
mod metadata;
mod number;
#[cfg(any(feature = "numpy", feature = "matlab"))]
pub(crate) mod number_columns;
mod opensignals;
mod plain_rows;
mod rate;
mod refusals;
mod row;
mod scan;
mod short_number;
mod source;
mod stream;
mod survey;
mod table;
mod tally;
mod time_column;
mod timeline;
#[cfg(test)]
mod twins;
mod units;

pub(crate) use heading::split_heading;
pub use stream::RowParser;

use self::lines::{CHUNK_BYTES, Chunk, Chunks, line_too_long, lines};
use self::rate::RateEvidence;
use self::row::RowDecoder;
use self::scan::Scan;
use self::source::TextSource;
use self::table::Table;
use crate::encoding::decode_text;
use crate::file::InputFile;
use crate::gaps::{self, Gap};
use crate::limits::{MAX_HEADER_BYTES, MAX_LINE_BYTES};
use crate::source::{Catalog, Container, Lead, Opened, Scale, Signal};
use crate::{Format, ReadError, ReadSettings, Warning, WarningKind, choose};

/// The lines that are studied, unless the rows begin later.
const HEAD_LINES: usize = 8192;
const MAX_HEAD_LINES: usize = 16 * HEAD_LINES;
/// The lines from the middle of the file that are studied with them.
const LATER_LINES: usize = 512;
/// Reading and following the times need order, and leave no work for more threads than this.
const MAX_THREADS: u64 = 8;

#[derive(Debug)]
pub(crate) struct TextFile {
    file: InputFile,
    catalog: Catalog,
    table: Table,
    scan: Scan,
    gaps: Vec<Gap>,
    rate_hz: f64,
    threads: usize,
}

impl TextFile {
    /// Whether a file that begins with `head` is text.
    pub(crate) fn recognises(head: &[u8]) -> bool {
        let text = decode_text(head);
        let text = text.trim_end_matches(['\0', '\x1a']);
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        50 * text.bytes().filter(is_binary).count() < text.len().max(1)
    }

    pub(crate) fn open(
        file: InputFile,
        format: Format,
        settings: &ReadSettings,
    ) -> Result<Self, ReadError> {
        let files = vec![file.path().to_owned()];
        let file = lead_rows::transposed(&file)?.unwrap_or(file);
        let mut chunks = Chunks::new(file.clone())?;
        let table = find_table(&mut chunks)?;
        let signals = table.signals.clone();
        let catalog = Catalog { format, signals, start: table.start, files };
        // What the headings leave open is refused before the whole file is read.
        let evidence = rate_evidence(&table, settings);
        let chosen = choose::choose(&catalog, settings, &mut Vec::new());
        table.check_readable(&chosen.map_err(|error| evidence.add_hint(error))?)?;

        let chunk_count = file.len().div_ceil(CHUNK_BYTES as u64).clamp(1, MAX_THREADS) as usize;
        let threads = (1 + settings.spare_threads).min(chunk_count);
        let mut scan = Scan::run(&mut chunks, &table, evidence.needs_times(), threads)?;
        let (rate_hz, gaps) = evidence.resolve(scan.timing.take(), &mut scan.warnings)?;
        let gaps = gaps.unwrap_or_else(|| std::mem::take(&mut scan.empty_runs));
        let signals = catalog.signals.into_iter().map(|s| Signal { rate_hz, ..s }).collect();
        let rate_hz = settings.rate_hz.unwrap_or(rate_hz);
        Ok(Self {
            file,
            catalog: Catalog { signals, ..catalog },
            table,
            scan,
            gaps,
            rate_hz,
            threads,
        })
    }

    #[cfg(feature = "excel")]
    pub(crate) fn add_warning(&mut self, warning: Warning) {
        self.scan.warnings.push(warning);
    }
}

impl Container for TextFile {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        let row_count = self.scan.row_count;
        let gaps = &self.gaps[..self.gaps.partition_point(|gap| gap.stored < row_count)];
        let missing: f64 = gaps.iter().map(|gap| gap.missing as f64).sum();
        warnings.extend_from_slice(&self.scan.warnings);
        if self.table.has_unused_gain && leads.iter().any(|l| matches!(l.scale, Scale::Stated(_))) {
            let message = "the text above the table gives a gain or resolution, which is not \
                           applied; if the numbers are raw counts, give the `gain_per_mv` setting \
                           in counts per mV";
            warnings.push(Warning::new(WarningKind::Scale, message));
        }
        warnings.extend(gaps::warning(gaps.len(), missing / self.rate_hz));
        let chunks = Chunks::new(self.file.clone())?;
        let decoder = RowDecoder::new(&self.table, leads);
        let source = TextSource::new(chunks, &self.table, decoder, &self.scan, self.threads);
        let stored = Opened { source: Box::new(source), sample_count: row_count };
        Ok(gaps::insert(stored, gaps, leads.len()))
    }
}

fn find_table(chunks: &mut Chunks) -> Result<Table, ReadError> {
    let len = chunks.file().len();
    // An even offset keeps UTF-16 in step. A fault there is found again by the scan, with its line.
    let mut chunk = Chunk::default();
    let has_middle = len > CHUNK_BYTES as u64 && chunks.read(len / 4 * 2, &mut chunk).is_ok();
    let middle = if has_middle { chunk.text().to_vec() } else { Vec::new() };
    let later: Vec<_> = lines(&middle).skip(1).take(LATER_LINES).collect();
    let (mut text, mut offset, mut wanted) = (Vec::new(), chunks.start, HEAD_LINES);
    loop {
        let count = lines(&text).count();
        let is_all = offset >= len || text.len() > MAX_HEADER_BYTES;
        if count >= wanted || is_all {
            let head: Vec<_> = lines(&text).take(wanted).collect();
            if let Some(at) = head.iter().position(|line| line.len() > MAX_LINE_BYTES) {
                return Err(line_too_long().at_line(at as u64 + 1));
            }
            match Table::find(&head, Some(&later))? {
                Some(table) if 2 * table.header_lines < wanted as u64 || count < wanted => {
                    return Ok(table);
                }
                _ if count < wanted || wanted >= MAX_HEAD_LINES => return Err(no_rows()),
                _ => wanted *= 4,
            }
        } else if let Some(end) =
            chunks.read(offset, &mut chunk).map_err(|e| e.at_line(count as u64 + 1))?
        {
            text.extend_from_slice(chunk.text());
            offset = end;
        }
    }
}

fn no_rows() -> ReadError {
    ReadError::malformed("no rows of numbers were found")
}

fn rate_evidence<'a>(table: &'a Table, settings: &ReadSettings) -> RateEvidence<'a> {
    let measure = table.time.as_ref().map(|time| time.measure);
    RateEvidence { measure, stated_hz: &table.stated_rates_hz, given_hz: settings.rate_hz }
}
