use std::fmt;
use std::str::FromStr;

use ecg_core::{Error, threads_or_all};

use crate::limits::{MAX_RATE_HZ, MIN_RATE_HZ};

/// What the user says about a file. Each value replaces what the file states.
///
/// Errors and warnings name a field as in "the `rate_hz` setting". A program can replace that
/// phrase with the name of its own option.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct ReadSettings {
    /// The channels to read, in this order. Empty means all ECG leads.
    pub leads: Vec<LeadSelector>,
    /// The sampling rate of the leads.
    pub rate_hz: Option<f64>,
    /// The unit of the file's physical values. Not used when `gain_per_mv` is set.
    pub unit: Option<Unit>,
    /// How many of the file's raw counts make one millivolt. The polarity stays the file's.
    pub gain_per_mv: Option<f64>,
    /// What to read of a file that holds several recordings: the name of a variable, an array, a
    /// sheet, a DICOM waveform or a file in an archive. Other files do not use it.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub entry: Option<String>,
    /// Those beside the caller's.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) spare_threads: usize,
}

impl ReadSettings {
    /// The same settings for these channels: indices from 0, or names.
    #[must_use]
    pub fn with_leads(self, leads: impl IntoIterator<Item: Into<LeadSelector>>) -> Self {
        Self { leads: leads.into_iter().map(Into::into).collect(), ..self }
    }

    /// The same settings with a sampling rate.
    #[must_use]
    pub fn with_rate_hz(self, rate_hz: f64) -> Self {
        Self { rate_hz: Some(rate_hz), ..self }
    }

    /// The same settings with a unit.
    #[must_use]
    pub fn with_unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The same settings with a gain in counts a millivolt.
    #[must_use]
    pub fn with_gain_per_mv(self, gain_per_mv: f64) -> Self {
        Self { gain_per_mv: Some(gain_per_mv), ..self }
    }

    /// The same settings for one of a file's several recordings.
    #[must_use]
    pub fn with_entry(self, entry: impl Into<String>) -> Self {
        Self { entry: Some(entry.into()), ..self }
    }

    /// Lets a table of text be parsed on up to this many threads; 0 means one for each processor.
    /// Default: 1. What is read does not depend on it, and it is not serialized.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { spare_threads: threads_or_all(threads) - 1, ..self }
    }

    /// Refuses values that no file could be read with.
    pub fn check(&self) -> Result<(), Error> {
        if let Some(rate_hz) = self.rate_hz {
            Error::check_range("rate_hz", rate_hz, MIN_RATE_HZ..=MAX_RATE_HZ)?;
        }
        if let Some(gain) = self.gain_per_mv {
            Error::check_range("gain_per_mv", gain, 1e-6..=1e12)?;
        }
        Ok(())
    }
}

/// One channel of a file. Parsed from text, digits are an index and anything else is a name.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(untagged))]
#[non_exhaustive]
pub enum LeadSelector {
    /// Its place among the file's signals, from 0. Time columns of a text file do not count.
    Index(usize),
    /// Its label. Case matters only between labels that differ in nothing else.
    Name(String),
}

impl From<usize> for LeadSelector {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for LeadSelector {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl FromStr for LeadSelector {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim() {
            "" => Err(Error::setting("lead", text, "a name, or an index from 0")),
            text => Ok(text.parse().map_or_else(|_| text.into(), Self::Index)),
        }
    }
}

impl fmt::Display for LeadSelector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => index.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// A unit of voltage. Parsed from `uV`, `µV`, `mV`, `V`, `nV` or the full word, in any case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Unit {
    /// `nV`
    #[cfg_attr(feature = "serde", serde(rename = "nV"))]
    Nanovolt,
    /// `uV`
    #[cfg_attr(feature = "serde", serde(rename = "uV"))]
    Microvolt,
    /// `mV`
    #[cfg_attr(feature = "serde", serde(rename = "mV"))]
    Millivolt,
    /// `V`
    #[cfg_attr(feature = "serde", serde(rename = "V"))]
    Volt,
}

impl Unit {
    /// The microvolts in one of this unit.
    pub const fn microvolts(self) -> f64 {
        match self {
            Self::Nanovolt => 1e-3,
            Self::Microvolt => 1.0,
            Self::Millivolt => 1e3,
            Self::Volt => 1e6,
        }
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // The micro sign also comes as mu, as UTF-8 read as Latin-1, and from DOS code pages.
        let lower = text.trim().to_lowercase().replace("âµ", "u").replace(['µ', 'μ', 'æ'], "u");
        let prefix =
            ["volts", "volt", "v", "в", "伏"].iter().find_map(|volt| lower.strip_suffix(volt));
        match prefix.map(str::trim_end) {
            Some("n" | "nano") => Ok(Self::Nanovolt),
            Some("u" | "micro" | "mikro" | "мк" | "微") => Ok(Self::Microvolt),
            Some("m" | "milli" | "м" | "毫") => Ok(Self::Millivolt),
            Some("") => Ok(Self::Volt),
            _ => Err(Error::setting("unit", text, "uV, mV or V")),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nanovolt => "nV",
            Self::Microvolt => "uV",
            Self::Millivolt => "mV",
            Self::Volt => "V",
        })
    }
}
