use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

/// A setting or an input that a stage cannot work with.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting has a value that cannot be used.
    #[error("{}{name} is {value}, but must be {requirement}", .table.map(|own| format!("{own}.")).unwrap_or_default())]
    #[non_exhaustive]
    Setting {
        /// The table of the settings file that has it, such as `front_end.low_pass`, if that is known.
        table: Option<&'static str>,
        /// The name of the setting.
        name: &'static str,
        /// The refused value.
        value: String,
        /// What would be accepted.
        requirement: String,
    },
    /// The input has another number of leads than the stage was made for.
    #[error("expected {expected} leads, got {found}")]
    #[non_exhaustive]
    LeadCount {
        /// Leads that the stage was made for.
        expected: usize,
        /// Leads in the input.
        found: usize,
    },
    /// The input is malformed in another way, such as beats out of order.
    #[error("{reason}")]
    #[non_exhaustive]
    Input {
        /// What is wrong.
        reason: String,
    },
    /// Stored data is in a format version that this release does not know.
    #[error("{format} has format_version {found}, but this release reads versions 1 to {newest}")]
    #[non_exhaustive]
    FormatVersion {
        /// The kind of stored data, such as "basis".
        format: &'static str,
        /// The version that the data states.
        found: u64,
        /// The newest version that this release reads.
        newest: u64,
    },
}

impl Error {
    /// Refuses a setting. `requirement` completes the sentence "it must be ...".
    pub fn setting(name: &'static str, value: impl Debug, requirement: impl Display) -> Self {
        Self::Setting {
            table: None,
            name,
            value: format!("{value:?}"),
            requirement: requirement.to_string(),
        }
    }

    /// Says in which table a refused setting stands, unless that is known already.
    #[must_use]
    pub fn in_table(mut self, name: &'static str) -> Self {
        if let Self::Setting { table, .. } = &mut self {
            table.get_or_insert(name);
        }
        self
    }

    /// Refuses an input.
    pub fn input(reason: impl Display) -> Self {
        Self::Input { reason: reason.to_string() }
    }

    /// Refuses a setting that lies outside `range`, or is `NaN`.
    pub fn check_range<T: PartialOrd + Debug>(
        name: &'static str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), Self> {
        if range.contains(&value) {
            return Ok(());
        }
        Err(Self::setting(name, value, format!("from {:?} to {:?}", range.start(), range.end())))
    }

    /// Refuses input with the wrong number of leads.
    pub fn check_lead_count(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::LeadCount { expected, found }) }
    }

    /// Refuses stored data whose version is not one of 1 to `newest`.
    pub fn check_format_version(format: &'static str, found: u64, newest: u64) -> Result<(), Self> {
        if (1..=newest).contains(&found) {
            Ok(())
        } else {
            Err(Self::FormatVersion { format, found, newest })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_is_outside_every_range() {
        let error = Error::check_range("hold_s", f64::NAN, 0.0..=60.0).unwrap_err();
        assert_eq!(error.to_string(), "hold_s is NaN, but must be from 0.0 to 60.0");
    }

    #[test]
    fn a_newer_format_is_refused_by_name() {
        assert!(Error::check_format_version("basis", 1, 1).is_ok());
        let message = Error::check_format_version("basis", 2, 1).unwrap_err().to_string();
        assert!(message.starts_with("basis has format_version 2"), "{message}");
    }
}
