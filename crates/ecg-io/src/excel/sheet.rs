//! A sheet as lines of cells between tabs. Each row keeps its number.

use super::dates::clock_text;
use super::strings::CellText;
use super::workbook::Workbook;
use super::xml::{Node, damaged, walk};
use crate::ReadError;
use crate::file::InputFile;

/// Excel's own limits.
pub(super) const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;

/// Shows `visit` each line, for as long as it answers `true`, and gives the number of the last.
pub(super) fn each_line(
    file: InputFile,
    workbook: &Workbook,
    mut visit: impl FnMut(&str) -> Result<bool, ReadError>,
) -> Result<usize, ReadError> {
    let (mut cell, mut kind, mut is_clock) = (CellText::default(), String::new(), false);
    let mut line = Line::default();
    let (mut row, mut written, mut column) = (0, 0, 0);
    walk(file, |node| {
        cell.add(&node);
        match node {
            Node::Open("row", attributes) => {
                (row, column) = (next_place(attributes.get("r").parse().ok(), row, MAX_ROWS)?, 0);
            }
            Node::Open("c", attributes) => {
                column = next_place(column_number(&attributes.get("r")), column, MAX_COLUMNS)?;
                attributes.get("t").as_ref().clone_into(&mut kind);
                let style = attributes.get("s").parse::<usize>().ok();
                is_clock = style.and_then(|style| workbook.clock_styles.get(style)) == Some(&true);
            }
            Node::Close("c") if !cell.text.is_empty() || ["inlineStr", "str"].contains(&&*kind) => {
                let clock = || clock_text(cell.text.parse().ok()?, workbook.epoch);
                let clock = (is_clock && matches!(kind.as_str(), "" | "n")).then(clock).flatten();
                let text = match kind.as_str() {
                    "s" => cell
                        .text
                        .parse()
                        .ok()
                        .and_then(|at| workbook.strings.get(at))
                        .ok_or_else(damaged)?,
                    "b" if cell.text == "0" => "FALSE",
                    "b" => "TRUE",
                    _ => clock.as_deref().unwrap_or(&cell.text),
                };
                // pandas writes empty text for a missing sample, as it writes "" in CSV.
                line.put(column, if text.is_empty() { "\"\"" } else { text });
            }
            Node::Close("row") if !line.text.is_empty() => {
                let filled = line.take();
                let empty = if written + 1 < row { line.take() } else { String::new() };
                for number in std::mem::replace(&mut written, row) + 1..=row {
                    if !visit(if number == row { &filled } else { &empty })? {
                        return Ok(false);
                    }
                }
            }
            Node::Close("sheetData") => return Ok(false),
            _ => {}
        }
        Ok(true)
    })?;
    Ok(written)
}

#[derive(Debug, Default)]
struct Line {
    text: String,
    tabs: usize,
    /// The most in any line so far. Later lines are filled up to that, as in a saved CSV file.
    most_tabs: usize,
}

impl Line {
    /// Columns count from 1.
    fn put(&mut self, column: usize, text: &str) {
        self.fill_to(column.saturating_sub(1));
        self.text += text.trim_start_matches('\'');
    }

    fn fill_to(&mut self, tabs: usize) {
        self.text.extend(std::iter::repeat_n('\t', tabs.saturating_sub(self.tabs)));
        self.tabs = self.tabs.max(tabs);
        self.most_tabs = self.most_tabs.max(tabs);
    }

    fn take(&mut self) -> String {
        self.fill_to(self.most_tabs);
        self.tabs = 0;
        std::mem::take(&mut self.text) + "\n"
    }
}

/// The number of a row or column, which follows the last unless it is stated.
fn next_place(stated: Option<usize>, last: usize, most: usize) -> Result<usize, ReadError> {
    Some(stated.unwrap_or(last + 1))
        .filter(|place| (last + 1..=most).contains(place))
        .ok_or_else(damaged)
}

/// 28 for `AB7`.
fn column_number(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take(4).take_while(u8::is_ascii_uppercase);
    Some(letters.fold(0, |number, letter| 26 * number + usize::from(letter - b'A') + 1))
        .filter(|&number| number > 0)
}
