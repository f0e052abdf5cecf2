//! Tables that could be read, but wrongly.

use super::cells::Separator;
use super::dialect::Content;
use super::grid::{Column, Grid};
use super::heading::Heading;
use crate::ReadError;
use crate::encoding::decode_label;
use crate::error::quoted;
use crate::label::{Label, classify};

pub(super) fn check(grid: &Grid, headings: &[Heading]) -> Result<(), ReadError> {
    let mut columns = grid.columns.iter().zip(headings).filter(|_| grid.columns.len() > 1);
    if let Some((_, heading)) = columns.find(|(column, heading)| names_the_lead(column, heading)) {
        return Err(ReadError::unsupported(format!(
            "column {} puts the leads below one another; give each lead a column",
            quoted(&heading.text)
        )));
    }
    let is_unnamed = headings.last().is_some_and(|heading| heading.text.is_empty());
    if is_unnamed
        && grid.separator == Separator::Byte(b',')
        && grid.columns.windows(2).any(|pair| is_cut_number(&pair[0], &pair[1]))
    {
        return Err(ReadError::unsupported(
            "commas both part the cells and mark decimals; save the table with semicolons, or \
             with decimal points",
        ));
    }
    Ok(())
}

/// A table with a row for each lead of each sample would read as one lead at a multiple of the rate.
fn names_the_lead(column: &Column, heading: &Heading) -> bool {
    const KEYS: &[&str] = &["lead", "lead_id", "lead_name", "channel", "channel_id", "variable"];
    const MAX_KEYS: usize = 16;
    let is_named = KEYS.contains(&heading.text.to_lowercase().as_str());
    if !is_named && column.content != Content::Words {
        return false;
    }
    let cells = &column.cells;
    let mut keys = cells.clone();
    keys.sort_unstable();
    keys.dedup();
    // Notes and labels of beats last for many rows; the names of leads take turns.
    let is_lead = |key: &&[u8]| classify(&decode_label(key)) == Label::Ecg;
    (2..=MAX_KEYS.min(cells.len() / 4)).contains(&keys.len())
        && (is_named || keys.iter().any(is_lead) && changes_often(column))
}

/// Whether two columns are the halves of numbers such as `-0,045`.
fn is_cut_number(whole: &Column, fraction: &Column) -> bool {
    let are_digits = |cell: &[u8]| cell.iter().all(u8::is_ascii_digit);
    let is_padded = |cell: &&[u8]| matches!(cell, [b'0', _, ..]);
    let is_whole = |cell: &&[u8]| are_digits(cell.strip_prefix(b"-").unwrap_or(cell));
    // A logger that pads with zeros pads every column, so it never writes a single digit.
    fraction.cells.iter().any(is_padded)
        && changes_often(fraction)
        && fraction.cells.iter().all(|cell| are_digits(cell))
        && whole.cells.iter().all(is_whole)
        && whole.cells.iter().any(|cell| matches!(cell, [_] | [b'-', _]))
        && !whole.cells.iter().any(is_padded)
}

fn changes_often(column: &Column) -> bool {
    2 * column.cells.windows(2).filter(|pair| pair[0] != pair[1]).count() > column.cells.len()
}
