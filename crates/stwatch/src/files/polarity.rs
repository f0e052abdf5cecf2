//! Edits that were made while a gain still turned a lead upside down.

use ecg_io::{Reader, WarningKind};

use crate::Error;

/// Adds the likely cause to a refusal of edits, if release 0.1.0 read this file with the wrong sign.
pub(crate) fn explain_refused_edits(error: Error, reader: &Reader) -> Error {
    let was_misread =
        reader.warnings().iter().any(|warning| warning.kind() == WarningKind::Polarity);
    if !was_misread || !error.to_string().contains("the edits were made") {
        return error;
    }
    let cause = "release 0.1.0 read a lead of this file upside down when a gain was given, so a review \
                 of that reading judged ST of the wrong sign and must be done again";
    Error::content(None, format!("{error}; {cause}"))
}
