//! One field of a header line.

use std::str::FromStr;

use crate::ReadError;
use crate::error::quoted;

pub(super) fn parse_field<T: FromStr>(text: &str, what: &str) -> Result<T, ReadError> {
    // Scripts write whole numbers as `1024.0`.
    text.strip_suffix(".0").unwrap_or(text).parse().map_err(|_| bad_field(text, what))
}

pub(super) fn bad_field(text: &str, what: &str) -> ReadError {
    match text {
        "" => ReadError::malformed(format!("{what} is absent")),
        _ => ReadError::malformed(format!("{what} cannot be {}", quoted(text))),
    }
}
