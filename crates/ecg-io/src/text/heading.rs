//! The name and unit in the heading of one column.

use super::units::{is_unit, names_index, names_time, seconds_in, words};
use crate::Unit;
use crate::label::{Label, classify};

/// What is written above one column.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Heading {
    /// The heading as it stands.
    pub(super) text: String,
    pub(super) name: String,
    pub(super) unit: String,
}

impl Heading {
    /// Splits `ECG (mV)`, `ecg_uv`, `ECG in mV` or `time/s` into name and unit.
    pub(super) fn parse(text: &str) -> Self {
        let (name, unit) =
            bracketed_unit(text).or_else(|| last_word_unit(text)).unwrap_or((text, ""));
        let name = name.trim_end_matches([' ', '_', '-', '/', ',', '.']);
        let name = name.strip_suffix(" in").or(name.strip_suffix("_in")).unwrap_or(name);
        Self { text: text.to_owned(), name: name.trim().to_owned(), unit: unit.trim().to_owned() }
    }

    pub(super) fn is_known(&self) -> bool {
        let is_signal = matches!(classify(&self.name), Label::Ecg | Label::Plain | Label::Other);
        self.text.contains(|c: char| c.is_alphabetic() || c == '#')
            && (is_signal
                || is_unit(&self.unit)
                || names_time(&self.name)
                || names_index(&self.name))
    }
}

/// The name and the unit in a heading.
pub(crate) fn split_heading(text: &str) -> (String, String) {
    let Heading { name, unit, .. } = Heading::parse(text);
    (name, unit)
}

fn bracketed_unit(text: &str) -> Option<(&str, &str)> {
    let (name, unit) =
        text.strip_suffix([')', ']', '}', '）'])?.rsplit_once(['(', '[', '{', '（'])?;
    let unit = unit.strip_prefix("in ").unwrap_or(unit);
    // In `ECG (chest)` and `Channel 1 (V5)` the brackets hold part of the name.
    let is_name = classify(name) == Label::Ecg || classify(unit) == Label::Ecg;
    (is_unit(unit) || !is_name).then_some((name, unit))
}

fn last_word_unit(text: &str) -> Option<(&str, &str)> {
    let parts = |(_, c): &(usize, char)| " _-/,.".contains(*c);
    let after_mark = text.char_indices().rfind(parts).map_or(0, |(at, _)| at + 1);
    let capital = text.rfind(char::is_uppercase).filter(|&at| {
        at > after_mark && text[..at].ends_with(char::is_lowercase) && at + 1 < text.len()
    });
    [Some(after_mark), capital].into_iter().flatten().map(|at| text.split_at(at)).find(
        |(name, unit)| match unit.parse() {
            // A bare V is also the name of a lead.
            Ok(Unit::Volt) if unit.len() == 1 => {
                let last = words(name).pop().unwrap_or_default();
                name.trim_end().ends_with('/') || ["in", "voltage", "amplitude"].contains(&&*last)
            }
            // `2.5 mV` and `ECG x10 uV` state a range or a factor.
            Ok(_) => !name.split_whitespace().last().is_some_and(|word| {
                let is_amount = word.contains(['.', ',']) || word == name.trim();
                word.parse::<f64>().is_ok() && is_amount
                    || word.starts_with(['x', '×', '*']) && word.ends_with('0')
            }),
            Err(_) => seconds_in(unit).is_some() && (name.is_empty() || names_time(name)),
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_parted_from_names() {
        let cases = [
            ("ECG (mV)", "ECG", "mV"),
            ("ecg [uV]", "ecg", "uV"),
            ("lead_2_uv", "lead_2", "uv"),
            ("V5 in mV", "V5", "mV"),
            ("U/V", "U", "V"),
            ("timeMs", "time", "Ms"),
            ("time_s", "time", "s"),
            ("ms", "", "ms"),
            ("ABP (mmHg)", "ABP", "mmHg"),
            ("Lead V", "Lead V", ""),
            ("aVF", "aVF", ""),
            ("A-S", "A-S", ""),
            ("ECG (V5)", "ECG (V5)", ""),
            ("ECG (0.01 mV)", "ECG (0.01 mV)", ""),
        ];
        for (text, name, unit) in cases {
            let heading = Heading::parse(text);
            assert_eq!((&*heading.name, &*heading.unit), (name, unit));
        }
    }
}
