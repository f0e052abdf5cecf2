//! The high-pass filter in a signal's prefiltering field. EDF+ suggests `HP:0.1Hz LP:75Hz N:50Hz`,
//! but the field is free text, and each maker spells it differently.

use std::f64::consts::TAU;

use crate::HighPass;

/// The words that begin a statement, without their spaces and hyphens.
#[rustfmt::skip]
const KEYS: &[(Key, &[&str])] = &[
    (Key::HighPass, &["hp", "hpf", "highpass", "hipass", "hochpass", "passehaut", "lf", "lff",
        "lowcut", "lowcutoff", "lowfilter"]),
    (Key::TimeConstant, &["tc", "timeconstant", "timeconst", "zeitkonstante"]),
    (Key::Band, &["bp", "bpf", "bandpass", "bandwidth"]),
    (Key::Other, &["lp", "lpf", "lowpass", "tiefpass", "passebas", "hf", "hff", "highcut",
        "highcutoff", "highfilter", "n", "nf", "notch", "bs", "bandstop", "gain", "fs"]),
];
/// In place of a cutoff, these say that there is no filter, or that the writer knew of none.
const NO_FILTER: &[&str] = &["dc", "none", "no", "off", "nan", "na", "unknown", "undefined"];
/// These may stand around an empty value.
const FILLERS: &[&str] = &["hz", "s", "filter"];
/// These tell of a filter that no single pole describes.
const OTHER_DESIGNS: &[&str] = &["fir", "zerophase", "linearphase", "filtfilt", "biquad"];
const ORDINALS: &[&str] = &["first", "second", "third", "fourth", "fifth", "sixth", "eighth"];
/// A cutoff and a time constant that agree this closely are one filter, rounded.
const SAME_FILTER_RATIO: f64 = 1.1;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Key {
    HighPass,
    TimeConstant,
    Band,
    Other,
}

#[derive(Debug, Clone, PartialEq)]
enum Token {
    Key(Key),
    Number(f64),
    Word(String),
    Dash,
    Separator,
}

impl Token {
    fn is_one_of(&self, words: &[&str]) -> bool {
        matches!(self, Self::Word(word) if words.contains(&word.as_str()))
    }
}

/// The high-pass filter that a field states, if any.
pub(super) fn high_pass(field: &str) -> Option<HighPass> {
    let statements = statements(&tokens(field));
    statements.iter().filter_map(|(key, rest)| filter(*key, rest)).reduce(in_a_row)
}

/// Programs that filter a file again append their filter to the recorder's.
fn in_a_row(first: HighPass, second: HighPass) -> HighPass {
    let (Some(a_hz), Some(b_hz)) = (first.cutoff_hz, second.cutoff_hz) else {
        return HighPass::UNREADABLE;
    };
    let (low, high) = if a_hz < b_hz { (first, second) } else { (second, first) };
    let is_one = low.is_first_order && a_hz.max(b_hz) <= SAME_FILTER_RATIO * a_hz.min(b_hz);
    HighPass { is_first_order: high.is_first_order && (is_one || !low.distorts_st()), ..high }
}

fn tokens(field: &str) -> Vec<Token> {
    let text = field.to_lowercase().replace("n/a", "na");
    let (mut rest, mut tokens) = (text.as_str(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let (token, len) = number(rest).or_else(|| word(rest)).unwrap_or_else(|| {
            let mark = match first {
                '-' | '–' | '~' => Some(Token::Dash),
                ',' | ';' | '|' => Some(Token::Separator),
                _ => None,
            };
            (mark, first.len_utf8())
        });
        tokens.extend(token);
        rest = &rest[len..];
    }
    tokens
}

/// The number that begins `text`, and its length.
fn number(text: &str) -> Option<(Option<Token>, usize)> {
    let digits_end =
        |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let past = |len: usize, marks: &[&str]| {
        let marks = marks.iter().filter(|mark| text[len..].starts_with(**mark));
        let mut starts = marks.map(|mark| len + mark.len());
        starts.find(|&start| digits_end(start) > start).map_or(len, digits_end)
    };
    let whole = digits_end(0);
    let len = past(whole, if whole == 0 { &["."] } else { &[".", ","] });
    let len = if len == 0 { return None } else { past(len, &["e", "e-", "e+"]) };
    Some((Some(Token::Number(text[..len].replace(',', ".").parse().ok()?)), len))
}

/// The word that begins `text`, or two that are known as one, and its length.
fn word(text: &str) -> Option<(Option<Token>, usize)> {
    let letters = |text: &str| text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len());
    let known = |word: &str| {
        let word =
            word.strip_suffix("filter").filter(|rest| rest.ends_with("pass")).unwrap_or(word);
        let key = KEYS.iter().find(|(_, words)| words.contains(&word));
        let design = OTHER_DESIGNS.contains(&word).then(|| Token::Word(word.to_owned()));
        key.map(|&(key, _)| Token::Key(key)).or(design)
    };
    let (first, rest) = text.split_at(Some(letters(text)).filter(|&len| len > 0)?);
    let second = rest.strip_prefix([' ', '-', '_']).map_or("", |rest| &rest[..letters(rest)]);
    Some(match known(&format!("{first}{second}")).filter(|_| !second.is_empty()) {
        Some(token) => (Some(token), first.len() + 1 + second.len()),
        // As in `HP:0.5HzLP:40Hz`.
        None if first.len() > 2 && first.starts_with("hz") => (Some(Token::Word("hz".into())), 2),
        None => (known(first).or_else(|| Some(Token::Word(first.to_owned()))), first.len()),
    })
}

/// Each key with the tokens that follow it. The tokens before the first key may state a band.
fn statements(tokens: &[Token]) -> Vec<(Key, Vec<Token>)> {
    let is_key = |token: &Token| matches!(token, Token::Key(_));
    let mut statements = vec![(Key::Band, Vec::new())];
    for part in tokens.split(|token| *token == Token::Separator) {
        // As in `40 Hz low-pass 0.5 Hz high-pass`.
        let keys_follow = matches!(part, [Token::Number(_), .., Token::Key(_)]);
        let mut pieces = part.split(is_key).map(<[Token]>::to_vec);
        let mut leading = if keys_follow { Vec::new() } else { pieces.next().unwrap_or_default() };
        if band_edge(&leading).is_some() {
            statements.push((Key::Band, std::mem::take(&mut leading)));
        }
        let keys = part.iter().filter_map(|token| match token {
            Token::Key(key) => Some(*key),
            _ => None,
        });
        for (key, mut piece) in keys.zip(pieces) {
            piece.append(&mut leading);
            statements.push((key, piece));
        }
        statements.last_mut().into_iter().for_each(|(_, last)| last.append(&mut leading));
    }
    statements
}

fn filter(key: Key, tokens: &[Token]) -> Option<HighPass> {
    let (is_first_order, tokens) = without_order(tokens);
    let is_value = |token: &Token| matches!(token, Token::Number(_)) || token.is_one_of(NO_FILTER);
    let at = match key {
        Key::Other => return None,
        Key::Band => Some(band_edge(&tokens)?),
        Key::HighPass | Key::TimeConstant => tokens.iter().position(is_value),
    };
    let Some(at) = at else {
        let is_empty = tokens.iter().all(|token| *token == Token::Dash || token.is_one_of(FILLERS));
        return (!is_empty || !is_first_order).then_some(HighPass::UNREADABLE);
    };
    let Token::Number(value) = tokens[at] else { return None };
    let unit_is = |units: &[&str]| tokens.get(at + 1).is_some_and(|unit| unit.is_one_of(units));
    let cutoff_hz = match key {
        _ if value == 0.0 => return None,
        _ if unit_is(&["hz"]) => value,
        _ if unit_is(&["mhz"]) => value / 1e3,
        _ if unit_is(&["khz"]) => value * 1e3,
        _ if unit_is(&["ms", "msec"]) => 1e3 / (TAU * value),
        _ if unit_is(&["s", "sec", "secs", "second", "seconds", "sek"]) => 1.0 / (TAU * value),
        Key::TimeConstant => 1.0 / (TAU * value),
        _ => value,
    };
    let is_negative = key != Key::Band && at == 1 && tokens[0] == Token::Dash;
    let cutoff_hz = Some(cutoff_hz).filter(|hz| hz.is_finite() && !is_negative);
    Some(HighPass { cutoff_hz, is_first_order })
}

/// The place of the lower edge in `0.5-40Hz` or `0.5 Hz to 40 Hz`.
fn band_edge(tokens: &[Token]) -> Option<usize> {
    (0..tokens.len()).find(|&at| {
        let mut rest = tokens[at..].iter().filter(|token| !token.is_one_of(&["hz"]));
        let is_band = match (rest.next(), rest.next(), rest.next()) {
            (Some(Token::Number(low)), Some(link), Some(Token::Number(high))) => {
                low < high && (*link == Token::Dash || link.is_one_of(&["to", "bis"]))
            }
            _ => false,
        };
        // A date or a model number has no unit.
        let has_unit = tokens[at..].iter().take(5).any(|token| token.is_one_of(&["hz"]));
        is_band && matches!(tokens[at], Token::Number(_)) && (has_unit || tokens.len() == 3)
    })
}

/// Whether the filter may be of the first order, and the tokens that do not tell its order.
fn without_order(tokens: &[Token]) -> (bool, Vec<Token>) {
    const ORDER: &[&str] = &["order", "ord", "ordnung", "pole", "poles"];
    let count = |token: &Token| match token {
        Token::Number(count) => Some(*count).filter(|count| count.fract() == 0.0),
        Token::Word(word) => ORDINALS.iter().position(|own| own == word).map(|at| at as f64 + 1.0),
        _ => None,
    };
    let (mut is_first_order, mut kept, mut rest) = (true, Vec::new(), tokens);
    while let [first, later @ ..] = rest {
        let is_link = |t: &&Token| **t == Token::Dash || t.is_one_of(&["st", "nd", "rd", "th"]);
        let (order, left) = match (first, &later[later.iter().take_while(is_link).count()..]) {
            // One pole falls by 6 dB an octave, or 20 dB a decade.
            (Token::Number(db), [unit, per, left @ ..]) if unit.is_one_of(&["db"]) => match per {
                Token::Word(per) if per.starts_with("oct") => (Some(db / 6.0), left),
                Token::Word(per) if per.starts_with("dec") => (Some(db / 20.0), left),
                _ => (None, later),
            },
            (_, [next, left @ ..]) if first.is_one_of(ORDER) => (count(next), left),
            // In `HP:1 order 2` the first number is the cutoff.
            (_, [_, Token::Number(_)]) if later.len() == 2 => (None, later),
            (_, [next, left @ ..]) if next.is_one_of(ORDER) => (count(first), left),
            _ => (None, later),
        };
        is_first_order &= order.is_none_or(|order| order < 1.5) && !first.is_one_of(OTHER_DESIGNS);
        kept.extend(order.is_none().then(|| first.clone()));
        rest = if order.is_some() { left } else { later };
    }
    (is_first_order, kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(fields: &[&str], expected: Option<(Option<f64>, bool)>) {
        for field in fields {
            let rounded = |hz: f64| (hz * 100.0).round() / 100.0;
            let read = high_pass(field).map(|f| (f.cutoff_hz.map(rounded), f.is_first_order));
            assert_eq!(read, expected, "{field}");
        }
    }

    #[test]
    #[rustfmt::skip]
    fn a_cutoff_is_read_in_every_spelling() {
        check(&[
            "HP:0.5Hz LP:40Hz", "HP: 0,5 Hz", "LP:40Hz HP:.5Hz N:50Hz", "HP:0,5; LP:500", "hp=0.5",
            "HighPass 0.5Hz", "High-pass filter: 0.50 Hz", "HPF 0.5", "HP:0.5HzLP:40Hz", "HP0.5",
            "0.5-40Hz", "0.5 Hz - 40 Hz", "BP: 0.5 to 40 Hz", "0,5-40", "0.5-40Hz Notch 50Hz",
            "HP:500mHz", "HP:5e-1Hz", "LFF:0.5 HFF:70", "0.5 Hz HP, 40 Hz LP", "40Hz LP 0.5Hz HP",
            "HP:0.5Hz 1st order LP:40Hz 4th order", "HP:0.5Hz (6 dB/oct)", "HP:0.5Hz,LP:40Hz",
            "HP:0.5Hz, 4th order LP:40Hz", "HP:0.05Hz HP:0.5Hz", "HP:DC HP:0.5Hz",
            "first-order high pass 0.5 Hz", "HP:0.5Hz (-3dB)", "N:50Hz; 0.5-40Hz",
        ], Some((Some(0.5), true)));
        check(&["HP:0.3s", "TC 0.3", "TC=300ms LP:70Hz", "Time constant: 0,3 sec", "HP:0.53Hz TC:0.3s"],
            Some((Some(0.53), true)));
    }

    #[test]
    #[rustfmt::skip]
    fn other_designs_are_told_apart() {
        check(&[
            "HP:1Hz 2nd order", "HP:1Hz (order 4) LP:40Hz", "2nd-order Butterworth HP 1Hz",
            "HP:1 order=2", "HP 1Hz, second order", "HP:1Hz 12dB/oct", "HP: 2-pole 1Hz",
            "HP:1Hz FIR", "HP:1Hz zero-phase", "HP:0.5Hz HP:1Hz", "1-40Hz 4th order",
        ], Some((Some(1.0), false)));
    }

    #[test]
    #[rustfmt::skip]
    fn no_filter_differs_from_an_unreadable_one() {
        check(&[
            "", "NaN", "None", "No filtering", "HP:DC; LP:410", "HP:0Hz", "HP:NaN Hz LP:NaN Hz",
            "HP: LP:40Hz", "HP: Hz", "HP:off", "HP:N/A", "HP:--", "LP:40Hz N:50Hz", "DC-100Hz",
            "0-100Hz", "Notch 48-52Hz", "LP:40Hz 4th order", "2019-12-01", "TC:0",
        ], None);
        for field in ["HP:on", "HP:x.xHz LP:40Hz", "high-pass filtered", "HP:-1", "HP:1e999"] {
            assert_eq!(high_pass(field).map(|filter| filter.cutoff_hz), Some(None), "{field}");
        }
    }
}
