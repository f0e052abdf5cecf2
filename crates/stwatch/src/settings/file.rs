//! Settings as a TOML file, and their check.

use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::files::text::read_text;
use crate::{Analyzer, Error, Monitor, SampleRate, Settings};

const FORMAT_VERSION: u64 = 1;

impl Settings {
    /// Refuses a setting that an [`Analyzer`] or a [`Monitor`] could not work with.
    pub fn check(&self) -> Result<(), Error> {
        Analyzer::new(self)?;
        Monitor::new(SampleRate::ANALYSIS, 1, self)?;
        Ok(())
    }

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

/// The place of the key that a stage refused, if the file has it.
fn blame(root: &DeTable, error: &Error) -> Option<Range<usize>> {
    let Error::Stage(ecg_core::Error::Setting { table, name, .. }) = error else { return None };
    let mut keys = table.iter().chain([name]).flat_map(|path| path.split('.'));
    let last = keys.next_back()?;
    let table = keys.try_fold(root, |table, key| table.get(key)?.get_ref().as_table())?;
    table.get_key_value(last).map(|(key, _)| key.span())
}
