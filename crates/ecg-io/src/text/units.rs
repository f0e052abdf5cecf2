//! Units of time, and the words by which a heading names a time or a sample number.

use crate::Unit;
use crate::choose::COUNT_UNITS;

#[rustfmt::skip]
const TIME_WORDS: &[&str] = &[
    "clock", "czas", "date", "datum", "elapsed", "epoch", "hora", "t", "tempo", "temps", "tid",
    "tiempo", "tijd", "ts", "uhrzeit", "utc", "zeit", "zeitstempel", "время", "时间", "時間",
    "時刻", "시간",
];
const INDEX_WORDS: &[&str] =
    &["idx", "index", "n", "no", "nr", "num", "number", "row", "sample", "samples", "unnamed"];

/// The seconds in a unit of time.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    let lower = unit.trim().trim_end_matches('.').to_lowercase().replace(['µ', 'μ'], "u");
    let seconds = ["seconds", "second", "sekunden", "secs", "sec", "sek", "s", "сек", "с", "秒"];
    match seconds.iter().find_map(|word| lower.strip_suffix(word)).unwrap_or(&lower) {
        "" if !lower.is_empty() => Some(1.0),
        _ if lower == "m" || lower == "n" || lower == "u" => None,
        "m" | "milli" | "м" => Some(1e-3),
        "u" | "micro" => Some(1e-6),
        "n" | "nano" => Some(1e-9),
        "min" | "minute" => Some(60.0),
        "h" | "hr" | "hour" if lower != "hr" => Some(3600.0),
        _ => None,
    }
}

/// The rate of a period that is written with six digits, as `0.00277778` is for 360 Hz.
pub(super) fn rate_of_period(period_s: f64) -> f64 {
    let hz = 1.0 / period_s;
    if (hz.round() / hz - 1.0).abs() < 5e-6 { hz.round() } else { hz }
}

/// Whether `text` is a unit of voltage, counts or time, or the pattern of a clock.
pub(super) fn is_unit(text: &str) -> bool {
    let lower = text.to_lowercase();
    text.parse::<Unit>().is_ok()
        || seconds_in(text).is_some()
        || lower.contains("mm:ss")
        || lower.len() > 1 && COUNT_UNITS.contains(&lower.as_str())
}

/// The words of a heading in lower case. A capital letter also starts a new word.
pub(super) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in heading.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let words = spaced.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

pub(super) fn names_time(heading: &str) -> bool {
    let words = words(heading);
    // T3 is an electrode.
    let is_numbered = words == ["t"] && heading.contains(char::is_numeric);
    !is_numbered && words.iter().any(|word| word.contains("time") || TIME_WORDS.contains(&&**word))
}

pub(super) fn names_index(heading: &str) -> bool {
    let words = words(heading);
    heading == "#" || !words.is_empty() && words.iter().all(|word| INDEX_WORDS.contains(&&**word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_of_time_are_known() {
        let cases =
            [("Seconds", 1.0), ("msec", 1e-3), ("millis", 1e-3), ("µs", 1e-6), ("min", 60.0)];
        for (unit, seconds) in cases {
            assert_eq!(seconds_in(unit), Some(seconds), "{unit}");
        }
        for other in ["", "m", "HR", "mV", "counts"] {
            assert_eq!(seconds_in(other), None, "{other}");
        }
    }
}
