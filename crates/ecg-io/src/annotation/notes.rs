use ecg_core::SampleRate;

use super::{Annotation, Annotations, code};
use crate::encoding::decode_label;

/// A remark in an annotation file, such as a symptom or a sleep stage.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// Its time from the first sample. It may lie before that, or after the last.
    pub time_s: f64,
    /// How long it lasts, if the file says so.
    pub duration_s: Option<f64>,
    /// Its words. This is text from the file, and may name the patient: pass it through
    /// [`terminal_text`](crate::terminal_text) or [`csv_cell`](crate::csv_cell) to show it.
    pub text: String,
}

impl Annotations {
    /// The annotations of an EDF+ file in time order, without runs of beat labels; or the comments
    /// (`"`) of a WFDB file in file order.
    pub fn notes(&self, rate: SampleRate) -> Vec<Note> {
        let comment = |(time_s, label): (f64, &Annotation)| {
            let text = decode_label(label.aux.split(|&byte| byte == 0).next()?.trim_ascii());
            let is_definition = label.sample == 0 && text.starts_with("## ");
            (!text.is_empty() && !is_definition).then_some(Note { time_s, duration_s: None, text })
        };
        let comments = self.timed(rate).filter(|(_, label)| label.code == code::NOTE);
        self.edf_notes.clone().unwrap_or_else(|| comments.filter_map(comment).collect())
    }
}
