//! Files of named arrays, as NumPy and MATLAB save them: one is the signal, and others describe it.

mod array;
mod stated;
mod times;

use std::path::Path;

pub(crate) use array::Array;
#[cfg(feature = "numpy")]
pub(crate) use array::Field;

use self::stated::{Stated, split_name};
use crate::error::quoted;
use crate::label::{Label, classify};
use crate::limits::{MAX_ENTRIES, MAX_STRING_BYTES, MIN_RATE_HZ};
use crate::matrix::MatrixFile;
use crate::source::{Catalog, Signal};
use crate::text::number_columns::{is_time_name, rate_and_gaps};
use crate::text::split_heading;
use crate::{Format, ReadError, ReadSettings, Unit, Warning, WarningKind, choose, entry};

/// A signal lasts at least a second at the lowest rate.
const MIN_SAMPLES: u64 = MIN_RATE_HZ as u64;
/// Longer text is no label, unit or name, and is passed over.
pub(crate) const MAX_TEXT_BYTES: u64 = 16 << 10;

#[derive(Debug)]
pub(crate) struct Variable {
    /// The fields of a struct are called `outer.inner`.
    pub(crate) name: String,
    pub(crate) value: Value,
}

#[derive(Debug)]
pub(crate) enum Value {
    Numbers(Array),
    Texts(Vec<String>),
    /// What it is, and how to save it so that it is read.
    Unread(&'static str),
}

impl Value {
    fn scalar(&self) -> Option<f64> {
        match self {
            Self::Numbers(array) => array.scalar(),
            Self::Texts(texts) if texts.len() == 1 => texts[0].parse().ok(),
            _ => None,
        }
    }
}

/// The variables of one file, within the limits.
#[derive(Debug, Default)]
pub(crate) struct Variables {
    all: Vec<Variable>,
    count: usize,
    string_bytes: usize,
}

impl Variables {
    /// Counts a value against the limits, whether or not it is kept.
    pub(crate) fn count(&mut self, name: &str, value: &Value) -> Result<(), ReadError> {
        let held = |text: &String| size_of::<String>() + text.len();
        self.count += 1;
        self.string_bytes += name.len()
            + match value {
                Value::Texts(texts) => texts.iter().map(held).sum(),
                Value::Numbers(array) => {
                    array.fields.iter().map(|field| 2 * held(&field.heading)).sum()
                }
                Value::Unread(_) => 0,
            };
        if self.count > MAX_ENTRIES || self.string_bytes > MAX_STRING_BYTES {
            return Err(ReadError::limit(format!(
                "the variables pass the limit of {MAX_ENTRIES} in number, or of {MAX_STRING_BYTES} \
                 bytes of text"
            )));
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, name: String, value: Value) -> Result<(), ReadError> {
        self.count(&name, &value).map(|()| self.all.push(Variable { name, value }))
    }

    /// The recording that the variables hold.
    pub(crate) fn open(
        &self,
        format: Format,
        path: &Path,
        settings: &ReadSettings,
    ) -> Result<MatrixFile, ReadError> {
        let (name, array) = self.signal(settings.entry.as_deref())?;
        let (stated, mut warnings) = (Stated::about(name, &self.all), Vec::new());
        let (mut matrix, mut headings) = array.as_matrix(&mut warnings)?;
        let labelled = |headings: &mut Vec<String>| {
            if stated.labels().len() == headings.len() && headings.iter().all(String::is_empty) {
                headings.clone_from_slice(stated.labels());
            }
        };
        labelled(&mut headings);
        let all_units = stated.units().len() == headings.len();
        let beside = self.times_beside(name, array);
        let (times, kept) = times::take(&mut matrix, &headings, beside)?;
        let mut headings: Vec<_> = kept.iter().map(|&column| headings[column].clone()).collect();
        labelled(&mut headings);

        let (own_name, own_unit) = split_heading(split_name(name).1);
        let is_chosen = settings.entry.is_some();
        let names_lead = |label| label == Label::Ecg || label == Label::Other && !is_chosen;
        let signal = |(place, heading): (usize, &String)| {
            let (mut name, unit) = split_heading(heading);
            if name.is_empty() && headings.len() == 1 && names_lead(classify(&own_name)) {
                name.clone_from(&own_name);
            }
            let stated_unit = match stated.units() {
                [common] => common,
                units if all_units => &units[kept[place]],
                units if units.len() == kept.len() => &units[place],
                _ => "",
            };
            let unit = [&unit, &own_unit, stated_unit].into_iter().find(|unit| !unit.is_empty());
            Signal {
                name,
                alias: heading.clone(),
                unit: unit.unwrap_or_default().to_owned(),
                rate_hz: f64::NAN,
                step: 1.0,
                on_grid: matrix.columns[place].element.is_whole(),
                ..Signal::default()
            }
        };
        let signals = headings.iter().enumerate().map(signal).collect();
        let mut catalog = Catalog { format, signals, start: None, files: vec![path.to_owned()] };
        let other_fault = choose::choose(&catalog, settings, &mut Vec::new()).err();
        let (rate_hz, gaps) =
            rate_and_gaps(times, &stated.rates_hz(), settings, other_fault, &mut warnings)?;
        catalog.signals.iter_mut().for_each(|signal| signal.rate_hz = rate_hz);
        let has_unit = catalog.signals.iter().any(|signal| signal.unit.parse::<Unit>().is_ok());
        if has_unit && stated.names_gain() && settings.gain_per_mv.is_none() {
            let message = "the file has a gain, which is not applied; if the numbers are raw counts, \
                           give the `gain_per_mv` setting in counts per mV";
            warnings.push(Warning::new(WarningKind::Scale, message));
        }
        Ok(MatrixFile { catalog, matrix, gaps, warnings })
    }

    fn arrays(&self) -> impl Iterator<Item = (&str, &Array)> {
        self.all.iter().filter_map(|variable| match &variable.value {
            Value::Numbers(array) => Some((variable.name.as_str(), array)),
            _ => None,
        })
    }

    fn signal(&self, wanted: Option<&str>) -> Result<(&str, &Array), ReadError> {
        let is_only = self.all.len() == 1;
        let may_be_signal = |&(name, array): &(&str, &Array)| {
            let is_times = array.is_vector() && is_time_name(split_name(name).1);
            is_only || Some(name) == wanted || array.len() >= MIN_SAMPLES && !is_times
        };
        let (names, arrays): (Vec<_>, Vec<_>) = self.arrays().filter(may_be_signal).unzip();
        let unread = self.all.iter().find_map(|variable| match variable.value {
            Value::Unread(what) if names.is_empty() || Some(&*variable.name) == wanted => {
                Some((&variable.name, what))
            }
            _ => None,
        });
        match (unread, &names[..]) {
            (Some((name, what)), _) if name.is_empty() => {
                Err(ReadError::unsupported(format!("this is {what}")))
            }
            (Some((name, what)), _) => {
                Err(ReadError::unsupported(format!("{} is {what}", quoted(name))))
            }
            (None, []) => Err(ReadError::malformed(
                "the file holds no array that is long enough for a signal",
            )),
            (None, [""]) => Ok(("", arrays[0])),
            (None, _) => entry::choose(&names, wanted, "arrays that may be the signal")
                .map(|at| (names[at], arrays[at])),
        }
    }

    /// A vector of times with a value for each of the signal's samples, in the same struct.
    fn times_beside(&self, signal: &str, array: &Array) -> Option<(&str, &Array)> {
        let beside = self
            .arrays()
            .filter(|&(name, _)| name != signal && split_name(name).0 == split_name(signal).0);
        let mut own = beside.map(|(name, times)| (split_name(name).1, times));
        own.find(|(name, times)| {
            times.is_vector() && times.len() == array.len() && is_time_name(name)
        })
    }
}
