//! The texts of cells.

use super::xml::{Node, walk};
use crate::ReadError;
use crate::file::InputFile;
use crate::limits::MAX_STRING_BYTES;

/// The rest of a longer text is no heading and no number.
const MAX_CELL_BYTES: usize = 1024;

/// Gathers the text of a cell or a shared string from its `v` and `t` elements.
#[derive(Debug, Default)]
pub(super) struct CellText {
    pub(super) text: String,
    is_in_value: bool,
    /// Japanese workbooks add the pronunciation.
    is_in_phonetics: bool,
}

impl CellText {
    pub(super) fn add(&mut self, node: &Node) {
        match *node {
            Node::Open("c" | "si", _) => self.text.clear(),
            Node::Open("v" | "t", _) => self.is_in_value = true,
            Node::Close("v" | "t") => self.is_in_value = false,
            Node::Open("rPh", _) => self.is_in_phonetics = true,
            Node::Close("rPh") => self.is_in_phonetics = false,
            Node::Text(text) if self.is_in_value && !self.is_in_phonetics => {
                // These would end the cell or its line, or join it to the next.
                let plain = text.chars().map(|c| if c.is_control() || c == '"' { ' ' } else { c });
                self.text.extend(plain.take(MAX_CELL_BYTES.saturating_sub(self.text.len())));
            }
            _ => {}
        }
    }
}

/// The texts that cells refer to by number.
#[derive(Debug, Default)]
pub(super) struct SharedStrings {
    all: String,
    ends: Vec<u32>,
}

impl SharedStrings {
    pub(super) fn read(file: InputFile) -> Result<Self, ReadError> {
        let (mut strings, mut cell) = (Self::default(), CellText::default());
        walk(file, |node| {
            cell.add(&node);
            if let Node::Close("si") = node {
                if strings.all.len() + cell.text.len() + size_of_val(&strings.ends[..])
                    > MAX_STRING_BYTES
                {
                    return Err(ReadError::limit(format!(
                        "the workbook's text is over the limit of {MAX_STRING_BYTES} bytes; save the sheet as CSV"
                    )));
                }
                strings.all += &cell.text;
                strings.ends.push(strings.all.len() as u32);
            }
            Ok(true)
        })?;
        Ok(strings)
    }

    pub(super) fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)? as usize;
        Some(&self.all[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..end])
    }
}
