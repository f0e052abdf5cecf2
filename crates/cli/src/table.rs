//! Aligned columns for the terminal.

use std::fmt::{self, Display};

use stwatch::io::terminal_text;
use unicode_width::UnicodeWidthStr;

/// A table whose cells may be any text. Control codes in them are shown as escapes.
#[derive(Debug)]
pub(crate) struct Table {
    right_aligned: Vec<bool>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that begins with `>` is that of a column aligned to the right.
    pub(crate) fn new(headings: &[&str]) -> Self {
        Self {
            right_aligned: headings.iter().map(|heading| heading.starts_with('>')).collect(),
            rows: vec![headings.iter().map(|text| text.trim_start_matches('>').into()).collect()],
        }
    }

    /// Adds a row, which may be shorter than the headings.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) {
        self.rows.push(cells.into_iter().map(|cell| terminal_text(cell.as_ref()).into()).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| {
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.width())
                .max()
        };
        let widths: Vec<_> = (0..self.right_aligned.len()).map(|c| width(c).unwrap_or(0)).collect();
        for row in &self.rows {
            let cells =
                row.iter().zip(&widths).zip(&self.right_aligned).map(|((cell, width), right)| {
                    let padding = " ".repeat(width - cell.width());
                    if *right { padding + cell } else { format!("{cell}{padding}") }
                });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// A number for a cell, or a dash if it is unknown.
pub(crate) fn number(value: Option<impl Into<f64>>, decimals: usize) -> String {
    value.map_or_else(|| "-".into(), |value| format!("{:.decimals$}", value.into()))
}

/// A share from 0 to 1 in percent. Halves round up, as in WFDB's scorers.
pub(crate) fn percent(share: Option<impl Into<f64>>, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    number(share.map(|share| (100.0 * scale * share.into()).round() / scale), decimals)
}

/// Seconds as `h:mm:ss`.
pub(crate) fn clock(time_s: f64) -> String {
    let seconds = time_s.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
