//! Excel's `.xlsx` workbooks (ECMA-376, part 1). A sheet is written out as text, and read as that.

mod dates;
mod sheet;
mod strings;
mod workbook;
mod xml;

use std::path::Path;

use self::sheet::{MAX_ROWS, each_line};
use self::workbook::{Sheet, Workbook};
use crate::limits::{MAX_SHEET_BYTES, MIN_RATE_HZ};
use crate::packed::Archive;
use crate::scratch::Scratch;
use crate::text::TextFile;
use crate::{Format, ReadError, ReadSettings, Warning, WarningKind, entry};

pub(crate) const WORKBOOK: &str = "xl/workbook.xml";
/// A sheet with fewer numbers than two seconds of one lead holds notes.
const MIN_NUMBERS: usize = 2 * MIN_RATE_HZ as usize;

pub(crate) fn open(
    archive: &Archive,
    path: &Path,
    settings: &ReadSettings,
) -> Result<TextFile, ReadError> {
    let workbook = Workbook::read(archive)?;
    let mut budget = Budget(MAX_SHEET_BYTES);
    let sheet = choose_sheet(archive, &workbook, settings.entry.as_deref(), &mut budget)?;
    let mut text = Scratch::for_input(path)?;
    let rows = each_line(archive.open(&sheet.member)?, &workbook, |line| {
        budget.spend(line)?;
        text.append(line.as_bytes()).map(|()| true)
    })?;
    let mut table = TextFile::open(text.finish()?, Format::Excel, settings)?;
    if rows == MAX_ROWS {
        let message =
            "the sheet is full to Excel's last row, so the recording may have been cut off";
        table.add_warning(Warning::new(WarningKind::Length, message));
    }
    Ok(table)
}

/// The text that may still be made. A few cells far apart stand for very much of it.
struct Budget(u64);

impl Budget {
    fn spend(&mut self, line: &str) -> Result<(), ReadError> {
        self.0 = self.0.checked_sub(line.len() as u64).ok_or_else(|| {
            ReadError::limit(format!(
                "the sheet is over the limit of {} MiB as text",
                MAX_SHEET_BYTES >> 20
            ))
        })?;
        Ok(())
    }
}

fn choose_sheet<'a>(
    archive: &Archive,
    workbook: &'a Workbook,
    wanted: Option<&str>,
    budget: &mut Budget,
) -> Result<&'a Sheet, ReadError> {
    let mut sheets: Vec<_> =
        workbook.sheets.iter().filter(|sheet| wanted.is_some() || !sheet.is_hidden).collect();
    if wanted.is_none() && sheets.len() > 1 {
        let mut tables = Vec::new();
        for &sheet in &sheets {
            let mut numbers = 0;
            each_line(archive.open(&sheet.member)?, workbook, |line| {
                budget.spend(line)?;
                let is_number =
                    |cell: &&str| cell.trim_start_matches('-').starts_with(char::is_numeric);
                numbers += line.split('\t').filter(is_number).count();
                Ok(numbers < MIN_NUMBERS)
            })?;
            tables.extend((numbers >= MIN_NUMBERS).then_some(sheet));
        }
        sheets = if tables.is_empty() { sheets } else { tables };
    }
    if sheets.is_empty() {
        return Err(ReadError::malformed("the workbook has no sheet of cells"));
    }
    let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    Ok(sheets[entry::choose(&names, wanted, "sheets that may be the recording")?])
}
