//! What the other variables of a file say about the rate, the scale and the leads.

use super::{Value, Variable};
use crate::text::number_columns::{is_gain_key, is_rate_key, is_unit_key, rate_of_interval};

/// Without more words these may be the rate of the heart or the mains, which is never this high.
const VAGUE_RATE_KEYS: &[&str] = &["rate", "freq", "frequency", "hz"];
const MIN_VAGUE_RATE_HZ: f64 = 240.0;
#[rustfmt::skip]
const LABEL_KEYS: &[&str] = &[
    "label", "labels", "lead", "leads", "leadnames", "channels", "channelnames", "chnames",
    "signame", "signames", "names", "columns",
];

/// Bounds on the search, since looking at a value may mean unpacking megabytes.
const MAX_LEVELS: usize = 8;
const MAX_NEIGHBOURS: usize = 1024;

pub(super) struct Stated<'a> {
    /// The variables beside the signal, and then those of each struct further out. Each has the
    /// letters of its name, without those that name the signal.
    levels: Vec<Vec<(String, &'a Value)>>,
}

/// The struct that a variable is in, with its dot, and the variable's own name.
pub(super) fn split_name(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('.').map_or(0, |dot| dot + 1))
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

impl<'a> Stated<'a> {
    pub(super) fn about(signal: &str, variables: &'a [Variable]) -> Self {
        let (home, own) = split_name(signal);
        let own = letters(own);
        let outer =
            home.rmatch_indices('.').map(|(dot, _)| &home[..=dot]).take(MAX_LEVELS).chain([""]);
        let level = |(scope, is_own): (&str, bool)| {
            let key = |variable: &'a Variable| {
                let (_, name) =
                    Some(split_name(&variable.name)).filter(|(place, _)| *place == scope)?;
                let key = letters(name);
                // In `fs_ecg` beside `fs`, the first is meant; `fs_resp` is neither.
                let bare = [&own, "ecg"]
                    .into_iter()
                    .find_map(|own| key.strip_prefix(own).or(key.strip_suffix(own)));
                let key = if is_own { bare? } else { &key };
                Some((key.to_owned(), &variable.value))
            };
            variables.iter().filter_map(key).take(MAX_NEIGHBOURS).collect()
        };
        Self {
            levels: outer.flat_map(|scope| [(scope, true), (scope, false)]).map(level).collect(),
        }
    }

    /// What `pick` finds at the nearest level where it finds anything.
    fn nearest<T>(&self, pick: impl Fn(&str, &'a Value) -> Option<T>) -> Vec<T> {
        let found = |level: &Vec<(String, &'a Value)>| -> Vec<T> {
            level.iter().filter_map(|(key, value)| pick(key, value)).collect()
        };
        self.levels.iter().map(found).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Every different rate that is stated.
    pub(super) fn rates_hz(&self) -> Vec<f64> {
        // Biopac writes the interval between samples and its unit.
        let interval_unit = self.texts(|key| key == "isiunits").and_then(<[String]>::first);
        let mut rates_hz = self.nearest(|key, value| {
            let key = key.strip_suffix("hz").filter(|rest| !rest.is_empty()).unwrap_or(key);
            let hz = match key {
                "isi" => rate_of_interval(value.scalar()?, interval_unit?),
                _ if is_rate_key(key) => value.scalar(),
                _ if VAGUE_RATE_KEYS.contains(&key) => {
                    value.scalar().filter(|&hz| hz >= MIN_VAGUE_RATE_HZ)
                }
                _ => None,
            };
            hz.filter(|hz| hz.is_normal())
        });
        rates_hz.sort_by(f64::total_cmp);
        rates_hz.dedup();
        rates_hz
    }

    /// One unit for all channels, or one for each.
    pub(super) fn units(&self) -> &'a [String] {
        self.texts(is_unit_key).unwrap_or_default()
    }

    pub(super) fn labels(&self) -> &'a [String] {
        self.texts(|key| LABEL_KEYS.contains(&key)).unwrap_or_default()
    }

    pub(super) fn names_gain(&self) -> bool {
        let gain = |key: &str, value: &Value| {
            (is_gain_key(key) && value.scalar() != Some(1.0)).then_some(())
        };
        !self.nearest(gain).is_empty()
    }

    /// The texts under such a key, unless several differ.
    fn texts(&self, is_key: impl Fn(&str) -> bool) -> Option<&'a [String]> {
        let found = self.nearest(|key, value| match value {
            Value::Texts(texts) if is_key(key) => Some(&texts[..]),
            _ => None,
        });
        found.first().copied().filter(|first| found.iter().all(|texts| texts == first))
    }
}
