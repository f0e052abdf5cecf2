use std::borrow::Cow;

/// Text that a terminal shows as it is: control codes, and the marks that reorder a line, are
/// written as escapes.
///
/// ```
/// assert_eq!(ecg_io::terminal_text("V5\x1b[2J"), r"V5\u{1b}[2J");
/// ```
pub fn terminal_text(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_hidden(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// Text as one CSV cell that a spreadsheet does not run: an apostrophe goes before what could
/// start a formula, and quotes go around what holds a separator. Not for numbers.
///
/// ```
/// assert_eq!(ecg_io::csv_cell("=SUM(A1,A2)"), "\"'=SUM(A1,A2)\"");
/// assert_eq!(ecg_io::csv_cell("V5"), "V5");
/// ```
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let mut cell = terminal_text(text);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.to_mut().insert(0, '\'');
    }
    if cell.contains([',', ';', '"']) {
        cell = Cow::Owned(format!("\"{}\"", cell.replace('"', "\"\"")));
    }
    cell
}

fn is_hidden(c: char) -> bool {
    let reorders = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2066}'..='\u{2069}');
    c.is_control() || reorders || matches!(c, '\u{2028}'..='\u{202e}')
}
