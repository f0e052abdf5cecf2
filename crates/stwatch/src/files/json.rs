use std::io::{self, Write};

use ecg_io::terminal_text;
use serde::Serialize;

/// Writes a summary, a score or any other result as indented JSON that is safe to show on a
/// terminal: whatever [`terminal_text`] hides is written as a `\u` escape.
pub fn write_json(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    out.write_all(to_json(value)?.as_bytes())
}

pub(crate) fn to_json(value: &impl Serialize) -> serde_json::Result<String> {
    let mut safe = String::new();
    for c in serde_json::to_string_pretty(value)?.chars() {
        // JSON has escaped the codes below a space, so a line end here is the layout's.
        if c <= '~' || terminal_text(c.encode_utf8(&mut [0; 4])).starts_with(c) {
            safe.push(c);
        } else {
            safe.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    Ok(safe + "\n")
}
