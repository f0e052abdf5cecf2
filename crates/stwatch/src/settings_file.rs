//! Settings as a TOML file.

use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::text_file::read_text;
use crate::{Error, Settings};

const FORMAT_VERSION: u64 = 1;

impl Settings {
    /// Reads a settings file: see [`from_toml`](Self::from_toml).
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::from_toml(&read_text(path)?).map_err(|error| error.in_file(path))
    }

    /// Reads and checks settings. Whatever the text leaves out keeps its default, and a missing
    /// `format_version` means 1. An unknown key is refused.
    ///
    /// ```
    /// use stwatch::{Protocol, Settings};
    ///
    /// assert_eq!(Settings::from_toml("protocol = 'a'")?.protocol, Protocol::A);
    /// assert!(Settings::from_toml("protocl = 'a'").is_err());
    /// # Ok::<(), stwatch::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let line = |span: Range<usize>| {
            text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() as u64 + 1
        };
        let refuse =
            |error: toml::de::Error| Error::content(error.span().map(line), error.message());
        let mut table = DeTable::parse(text).map_err(refuse)?;
        if let Some(version) = table.get_mut().remove("format_version") {
            check_version(version.get_ref())
                .map_err(|error| Error::content(Some(line(version.span())), error))?;
        }
        let settings = Self::deserialize(Deserializer::from(table.clone())).map_err(refuse)?;
        match settings.check() {
            Ok(()) => Ok(settings),
            Err(error) => Err(Error::content(blame(table.get_ref(), &error).map(line), error)),
        }
    }

    /// Every setting, as a file that [`from_toml`](Self::from_toml) reads.
    pub fn to_toml(&self) -> Result<String, Error> {
        let body = toml::to_string(self).map_err(|error| Error::content(None, error))?;
        Ok(format!("format_version = {FORMAT_VERSION}\n{body}"))
    }
}

fn check_version(version: &DeValue) -> Result<(), ecg_core::Error> {
    let number = version.as_integer().and_then(|n| u64::from_str_radix(n.as_str(), n.radix()).ok());
    let number = number.ok_or(ecg_core::Error::input("format_version must be a whole number"))?;
    ecg_core::Error::check_format_version("the settings file", number, FORMAT_VERSION)
}

/// The place of the value that a stage refused. Stages share key names, so among several keys of
/// that name it is the one whose value is the refused one.
fn blame(table: &DeTable, error: &Error) -> Option<Range<usize>> {
    let Error::Stage(ecg_core::Error::Setting { name, value, .. }) = error else { return None };
    let mut found = Vec::new();
    find_keys(table, name, &mut found);
    let refused = value.parse::<f64>().ok();
    let same = found.iter().find(|(_, number)| *number == refused);
    same.or(found.first()).map(|(span, _)| span.clone())
}

fn find_keys(table: &DeTable, name: &str, found: &mut Vec<(Range<usize>, Option<f64>)>) {
    for (key, value) in table {
        let number = match value.get_ref() {
            DeValue::Table(inner) => {
                find_keys(inner, name, found);
                continue;
            }
            DeValue::Integer(number) => number.as_str().parse().ok(),
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => None,
        };
        if name.rsplit('.').next() == Some(key.get_ref()) {
            found.push((key.span(), number));
        }
    }
}
