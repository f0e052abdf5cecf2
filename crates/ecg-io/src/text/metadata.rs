//! What the lines above a table say about rate, scale and labels. Nothing else in them is kept.

use super::labchart;
use super::number::Notation;
use super::units::{rate_of_period, seconds_in};
use crate::Unit;
use crate::label::{Label, classify};
use crate::limits::MIN_RATE_HZ;

/// Keys without their spaces, underscores and units. One of the first list may end a longer key.
#[rustfmt::skip]
pub(super) const RATE_ENDINGS: &[&str] = &[
    "samplerate", "samplingrate", "samplefrequency", "samplingfrequency", "samplingfreq",
    "samplefreq", "samplespersecond", "sampledat", "sampledto", "abtastrate", "abtastfrequenz",
    "messrate", "échantillonnage", "muestreo", "campionamento", "amostragem", "дискретизации",
    "采样率", "采样频率", "サンプリング周波数", "サンプルレート",
];
const RATE_KEYS: &[&str] = &["fs", "sfreq", "srate", "rate", "frequency", "ecgrate", "ecgfs"];
#[rustfmt::skip]
const PERIOD_KEYS: &[&str] = &[
    "dt", "deltat", "deltax", "interval", "sampleinterval", "samplinginterval", "sampleperiod",
    "samplingperiod", "timestep",
];
#[rustfmt::skip]
pub(super) const UNIT_KEYS: &[&str] = &[
    "unit", "units", "unitname", "yunit", "yunits", "yunitlabel", "ecgunit", "ecgunits",
    "signalunit", "signalunits", "amplitudeunit", "amplitudeunits", "verticalunits",
];
const LABEL_KEYS: &[&str] = &["label", "labels", "channeltitle", "channels", "columns", "signals"];
const LEAD_KEYS: &[&str] =
    &["lead", "leads", "ableitung", "dérivation", "derivación", "derivazione"];
/// The word in full, as the Apple Watch writes it after a key in any language.
const HERTZ: &[&str] = &["hertz", "hercios", "herts", "герц", "赫兹", "赫茲", "ヘルツ", "헤르츠"];
const COUNT_WORDS: &[&str] = &["adu", "adc", "bit", "count", "counts", "lsb", "unit", "units"];
/// Words of a line that gives a scale in a way that may not be understood.
pub(super) const GAIN_WORDS: &[&str] =
    &["factor", "gain", "lsb", "multiplier", "resolution", "scale", "scaling"];
/// The upper edge of the diagnostic band for adults. Filters that files name lie at or below it.
const HIGHEST_FILTER_HZ: f64 = 150.0;
/// The characters that separate a key from its value.
pub(super) const MARKS: [char; 5] = [':', '=', ',', ';', '\t'];

#[derive(Debug, Default, PartialEq)]
pub(super) struct Metadata {
    /// Every different rate that is stated.
    pub(super) rates_hz: Vec<f64>,
    /// One for all channels, or one for each.
    pub(super) units: Vec<String>,
    pub(super) labels: Vec<String>,
    /// Every different size of a count that is stated.
    pub(super) steps_uv: Vec<f64>,
    /// Whether a line has a gain or a resolution, understood or not.
    pub(super) names_gain: bool,
    /// Every different unit that is named in passing.
    prose_units: Vec<String>,
}

impl Metadata {
    pub(super) fn read(preamble: &[String]) -> Self {
        let mut metadata = Self::default();
        preamble.iter().for_each(|line| metadata.add(without_comment_mark(line)));
        preamble.windows(2).for_each(|pair| metadata.add_keys_above_values(&pair[0], &pair[1]));
        metadata.add_channel_list(preamble);
        metadata.steps_uv.dedup();
        metadata.prose_units.dedup();
        if metadata.units.is_empty() && metadata.prose_units.len() == 1 {
            metadata.units.clone_from(&metadata.prose_units);
        }
        metadata.rates_hz.sort_by(f64::total_cmp);
        metadata.rates_hz.dedup_by(|a, b| (*a / *b - 1.0).abs() < 1e-4);
        metadata
    }

    /// Reads `Device,Sample rate,Unit` above `X1,250,uV`.
    fn add_keys_above_values(&mut self, keys: &str, values: &str) {
        let [keys, values] =
            [keys, values].map(|line| line.split([',', ';', '\t']).collect::<Vec<_>>());
        let is_row_of_keys =
            keys.iter().all(|key| !key.is_empty() && !key.contains(char::is_numeric));
        if keys.len() > 2 && keys.len() == values.len() && is_row_of_keys {
            let is_value =
                |value: &str| value.starts_with(char::is_numeric) || value.parse::<Unit>().is_ok();
            for (key, value) in keys.iter().zip(values).filter(|(_, value)| is_value(value)) {
                if is_statement(&format!("{key},{value}")) {
                    self.add(&format!("{key},{value}"));
                }
            }
        }
    }

    /// Reads Biopac's `2 channels`, which a line of name and a line of unit follow for each.
    fn add_channel_list(&mut self, preamble: &[String]) {
        let list = preamble.iter().enumerate().find_map(|(at, line)| {
            let count: u16 = line.trim().strip_suffix(" channels")?.parse().ok()?;
            preamble[at + 1..].get(..2 * usize::from(count))
        });
        if let Some(list) = list {
            let pair =
                |[name, unit]: &[String; 2]| (name.trim().to_owned(), unit.trim().to_owned());
            (self.labels, self.units) = list.as_chunks().0.iter().map(pair).unzip();
        }
    }

    fn add(&mut self, line: &str) {
        let lower = line.to_lowercase();
        for (before, number, after) in numbers(&lower) {
            self.rates_hz.extend(rate_hz(before, number, after).filter(|hz| hz.is_normal()));
            self.steps_uv.extend(step_uv(before, number, after).filter(|uv| uv.is_normal()));
            self.names_gain |= is_gain(before, number, after);
        }
        let (key, rest) = line.split_once(MARKS).unwrap_or((line, ""));
        let values = rest.split(MARKS).map(|value| value.trim_matches([' ', '"', '\'', '[', ']']));
        let values: Vec<_> = values.filter(|value| !value.is_empty()).map(str::to_owned).collect();
        let is_stated = line[key.len()..].starts_with([':', '=']) || values.len() == 1;
        let key = letters(&key.to_lowercase());
        if UNIT_KEYS.contains(&&*key) && values.iter().all(|v| !v.contains(char::is_numeric)) {
            self.units = values;
        } else if [LABEL_KEYS, LEAD_KEYS].iter().any(|keys| keys.contains(&&*key)) && is_stated {
            self.labels = values;
        } else {
            self.prose_units.extend(unit_in_prose(&lower));
        }
    }
}

pub(super) fn without_comment_mark(line: &str) -> &str {
    let bare = ["; ", "* ", "! "].iter().find_map(|mark| line.strip_prefix(mark)).unwrap_or(line);
    let bare = bare.trim_start_matches(['#', '%', '/', '`', ' ']);
    // In `#,ECG` the mark is the heading of the sample numbers.
    if line.starts_with('#') && line[1..].starts_with([',', ';']) { line } else { bare }
}

/// Whether a line gives the rate, the unit or the lead, and so cannot be the headings.
pub(super) fn is_statement(line: &str) -> bool {
    let lower = line.to_lowercase();
    let states_more = match lower.split_once(MARKS).map(|(key, value)| (letters(key), value)) {
        None => unit_in_prose(&lower).is_some(),
        Some((key, value)) => {
            let is_bare_key =
                !lower.split(MARKS).next().is_some_and(|k| k.contains(char::is_numeric));
            let names_lead =
                is_bare_key && LEAD_KEYS.contains(&&*key) && classify(value) == Label::Ecg;
            names_lead || UNIT_KEYS.contains(&&*key)
        }
    };
    states_more
        || labchart::gives_units(line)
        || numbers(&lower).any(|(before, value, after)| rate_hz(before, value, after).is_some())
}

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphabetic()).collect()
}

/// Each number of a line, with some of the text before and after it.
fn numbers(line: &str) -> impl Iterator<Item = (&str, f64, &str)> {
    const NEAR_BYTES: usize = 32;
    let mut rest = line;
    std::iter::from_fn(move || {
        let (before, from) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
        let near = start_of(from, NEAR_BYTES);
        let run = |marks: &str| {
            let len = near.find(|c: char| !c.is_ascii_digit() && !marks.contains(c));
            near[..len.unwrap_or(near.len())].trim_end_matches(|c: char| !c.is_ascii_digit())
        };
        // In `rate,250,250` commas separate cells; in `rate,512,414 hertz` the second is a decimal
        // mark.
        let has_unit = from[run(".,").len()..].trim_start().starts_with(char::is_alphabetic);
        let mut text = run(if before.ends_with(',') && !has_unit { "." } else { ".," });
        if from[text.len()..].starts_with('e') && run(".e+-").parse::<f64>().is_ok() {
            text = run(".e+-");
        }
        rest = &from[text.len()..];
        let number = Notation::Either.parse(text.as_bytes()).unwrap_or(f64::NAN);
        Some((before, number, start_of(rest, NEAR_BYTES)))
    })
}

/// The whole characters within the first `bytes` bytes.
fn start_of(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

fn first_word(text: &str) -> &str {
    let text = text.trim_start_matches([' ', '\u{a0}', '\t', ',', ';', '"', '(', '[']);
    text.split(|c: char| !c.is_alphabetic() && c != '/').next().unwrap_or_default()
}

fn rate_hz(before: &str, number: f64, after: &str) -> Option<f64> {
    let field = before.rsplit(MARKS).find(|field| field.contains(char::is_alphabetic));
    let mut words: Vec<_> =
        field.unwrap_or("").split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty()).collect();
    let is_unit = |word: &str| ["hz", "khz", "sps"].contains(&word) || seconds_in(word).is_some();
    let has_key_unit = words.len() > 1 && !RATE_ENDINGS.contains(&&*words.concat());
    let key_unit = words.pop_if(|word| has_key_unit && is_unit(word));
    words.pop_if(|word| ["in", "of", "is"].contains(word));
    let (key, unit) = (words.concat(), key_unit.unwrap_or(first_word(after)));
    if let Some(unit_s) = unit.strip_suffix("/sample").and_then(seconds_in) {
        return Some(rate_of_period(number * unit_s));
    }
    if PERIOD_KEYS.contains(&&*key) {
        return seconds_in(unit).map(|unit_s| rate_of_period(number * unit_s));
    }
    let is_filter = ["filter", "pass", "notch", "mains", "cut"].iter().any(|w| key.contains(w));
    let names_ecg = words.contains(&"ecg") || words.contains(&"ekg");
    let is_of_other_signal = !names_ecg
        && words.first().is_some_and(|word| *word != "rate" && classify(word) == Label::Other);
    // In `250 Hz` and `ECG at 250 Hz` nothing else is meant.
    let is_bare = unit == "hz"
        && number > HIGHEST_FILTER_HZ
        && !before.contains(['-', '–', '.', '/'])
        && words.iter().all(|word| ["ecg", "ekg", "holter", "at"].contains(word))
        && (before.trim().is_empty() || names_ecg);
    let is_rate = is_bare
        || RATE_ENDINGS.iter().any(|ending| key.ends_with(ending))
        || RATE_KEYS.contains(&&*key)
        || words.last() == Some(&"fs")
        || !is_filter
            && (HERTZ.contains(&unit) || ["sps", "samples/s", "samples/sec"].contains(&unit));
    // `1,000 Hz` has been read as 1.
    let is_grouped = number < 10.0 && unit == "hz";
    let hz = if unit == "khz" || is_grouped { 1e3 * number } else { number };
    // A bare "rate" or "frequency" may be that of the heart or the mains.
    let is_doubtful = ["rate", "frequency"].contains(&&*key)
        && (hz <= 1.2 * MIN_RATE_HZ || !unit.ends_with("hz"));
    (is_rate && !is_doubtful && !is_of_other_signal).then_some(hz)
}

/// Whether a number scales the samples, rather than counting bits or giving the size on paper.
fn is_gain(before: &str, number: f64, after: &str) -> bool {
    let words = || before.split(|c: char| !c.is_alphabetic()).chain([first_word(after)]);
    let is_bit_depth =
        before.contains("resolution") && (8.0..=32.0).contains(&number) && !after.contains('v');
    words().any(|word| GAIN_WORDS.contains(&word))
        && !words().any(|word| word.starts_with("mm") || word == "time")
        && number != 1.0
        && !is_bit_depth
}

/// Reads `4.88 uV/LSB`, `200 adu/mV` or `Resolution (uV/bit): 5`.
fn step_uv(before: &str, number: f64, after: &str) -> Option<f64> {
    let key_unit = before.rsplit_once(['(', '[']).map(|(_, unit)| first_word(unit));
    let unit = Some(first_word(after)).filter(|unit| !unit.is_empty()).or(key_unit)?;
    let (upper, lower) = unit.split_once('/')?;
    let is_negative =
        before.strip_suffix(['-', '−']).is_some_and(|key| !key.ends_with(char::is_alphanumeric));
    let number = if is_negative { -number } else { number };
    match (upper.parse::<Unit>(), lower.parse::<Unit>()) {
        (Ok(unit), _) if COUNT_WORDS.contains(&lower) => Some(number * unit.microvolts()),
        (_, Ok(unit)) if COUNT_WORDS.contains(&upper) => Some(unit.microvolts() / number),
        _ => None,
    }
}

/// The unit in `fs=250, unit=mV` or `values in mV`, or after the one key of `Einheit,µV`.
fn unit_in_prose(line: &str) -> Option<String> {
    let is_gap = |c: char| MARKS.contains(&c) || " \"'()[]{}".contains(c);
    let words: Vec<_> = line.split(is_gap).map(|w| w.trim_end_matches('.')).collect();
    let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
    let is_pair = words.len() == 2 && line.contains(MARKS) && words[1] != "v";
    let names_unit = |key: &str| {
        ["unit", "units", "in"].contains(&key) || is_pair && !key.contains(char::is_numeric)
    };
    // In `threshold in mV: 0.1` the unit is that of the number.
    let is_of_number = |at: usize| {
        words[at - 1] == "in"
            && words.get(at + 1).is_some_and(|next| next.parse::<f64>().is_ok())
            && line.contains([':', '='])
    };
    let stated = (1..words.len()).filter(|&at| names_unit(words[at - 1]) && !is_of_number(at));
    stated.filter_map(|at| words[at].parse::<Unit>().ok()).next().map(|unit| unit.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Metadata {
        Metadata::read(&[line.to_owned()])
    }

    #[test]
    fn rates_are_found_however_they_are_put() {
        let lines = [
            "Sample Rate,512.5 hertz",
            "Mätfrekvens,\"512,5 hertz\"",
            "Messrate,512,5 Hz",
            "# Sampling Rate (Hz):= 512.50",
            "{\"sync interval\": 2, \"sampling rate\": 512.5, \"date\": \"2018-5-28\"}",
            "% gain=3, fs=5.125e2, unit=mV",
            "SAMPLE_RATE,512.5,512.5",
            "ECG sampled at 0.5125 kHz",
            "512.5 Hz",
            "Holter ECG, 512.5 Hz",
        ];
        lines.into_iter().for_each(|line| assert_eq!(read(line).rates_hz, [512.5], "{line}"));
        for line in ["Interval=\t0.001 s", "1 msec/sample", "Sampling rate: 1,000 Hz", "dt [ms];1"]
        {
            assert_eq!(read(line).rates_hz, [1000.0], "{line}");
        }
        let others =
            ["Low-pass 150 Hz", "ECG 0.05-250 Hz", "150 Hz", "Accelerometer sample rate: 100 Hz"];
        for line in
            ["Heart rate: 72", "Rate: 72", "Frequency: 60 Hz", "dt: 4"].iter().chain(&others)
        {
            assert_eq!(read(line), Metadata::default(), "{line}");
        }
    }

    #[test]
    fn only_an_outright_scale_is_taken() {
        for line in ["Unit,uV", "Einheit,µV", "# All values in microvolts.", "fs=250; unit=uV"] {
            assert_eq!(read(line).units[0].parse(), Ok(Unit::Microvolt), "{line}");
        }
        for line in ["Gain: 400 adu/mV", "Resolution;2,5 µV/LSB", "Resolution (uV/bit): 2.5"] {
            assert_eq!(read(line).steps_uv, [2.5], "{line}");
        }
        assert_eq!(read("Gain: 200"), Metadata { names_gain: true, ..Metadata::default() });
        let others = ["Resolution: 12 bit", "ST threshold in mV: 0.1", "Position,V"];
        for line in ["Gain: 10 mm/mV", "Range: 5 mV", "Unit: 0.01 mV"].iter().chain(&others) {
            assert_eq!(read(line), Metadata::default(), "{line}");
        }
    }
}
