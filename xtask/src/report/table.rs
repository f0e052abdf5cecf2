use std::fmt;

/// A Markdown table whose columns also line up in a terminal.
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { rows: vec![headings.into_iter().map(|heading| heading.to_string()).collect()] }
    }

    /// Adds a row, which must have a cell for each heading.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells: Vec<_> = cells.into_iter().map(|cell| cell.replace('|', "\\|")).collect();
        assert_eq!(cells.len(), self.rows[0].len(), "{cells:?} does not fit {:?}", self.rows[0]);
        self.rows.push(cells);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..self.rows[0].len()).filter_map(width).collect();
        let rule: Vec<_> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (cell, width) in row.iter().zip(&widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// A figure for a table; a dash if it is `None` or `NaN`.
pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> String {
    match value.into() {
        Some(value) if !value.is_nan() => format!("{value:.decimals$}"),
        _ => "–".into(),
    }
}

/// A share from 0 to 1 as a percentage, without the sign.
pub fn percent(share: impl Into<Option<f64>>, decimals: usize) -> String {
    number(share.into().map(|share| 100.0 * share), decimals)
}

/// A list for a sentence: "a, b and c".
pub fn in_words(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up() {
        let mut table = Table::new(["µV", "Se %"]);
        table.row([number(None, 0), percent(0.98768, 2)]);
        assert_eq!(table.to_string(), "| µV | Se %  |\n| -- | ----- |\n| –  | 98.77 |\n");
    }
}
