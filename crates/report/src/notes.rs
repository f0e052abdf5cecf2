//! The recording's own notes, as the page holds them.

use serde::Serialize;
use stwatch::io::{Note, terminal_text};

/// Together these keep the notes under half a megabyte.
const MAX_NOTES: usize = 2000;
const MAX_CHARS: usize = 200;

#[derive(Debug, Serialize)]
pub(crate) struct ShownNote {
    start_s: f64,
    end_s: f64,
    text: String,
}

/// Those that lie in the recording, by time. `warnings` gets a sentence on any others.
pub(crate) fn shown(notes: &[Note], duration_s: f64, warnings: &mut Vec<String>) -> Vec<ShownNote> {
    let within = |note: &Note| {
        let start_s = note.time_s.max(0.0);
        let end_s = (note.time_s + note.duration_s.unwrap_or(0.0)).min(duration_s);
        let mut text: String = note.text.chars().take(MAX_CHARS).collect();
        text.extend((text.len() < note.text.len()).then_some('…'));
        (start_s <= end_s).then(|| ShownNote { start_s, end_s, text: terminal_text(&text).into() })
    };
    let mut shown: Vec<_> = notes.iter().filter_map(within).collect();
    shown.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    shown.truncate(MAX_NOTES);
    if shown.len() < notes.len() {
        warnings.push(format!(
            "{} of the file's {} notes are shown; the others lie outside the recording, or after \
             the first {MAX_NOTES}",
            shown.len(),
            notes.len()
        ));
    }
    shown
}
