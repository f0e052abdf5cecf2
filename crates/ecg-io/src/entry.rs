//! Choosing among the recordings of one file.

use crate::{ReadError, ReadErrorKind};

/// The place among `names` of the one that is `wanted`, or of the only one. `what` they are is a
/// plural, such as "sheets".
pub(crate) fn choose(names: &[&str], wanted: Option<&str>, what: &str) -> Result<usize, ReadError> {
    let fault = match (wanted, names.len()) {
        (None, 1) => return Ok(0),
        (None, count) => format!("this holds {count} {what}"),
        (Some(wanted), _) => match find(names, wanted) {
            Some(at) => return Ok(at),
            None => format!("none of the {what} is called \"{wanted:.200}\""),
        },
    };
    let reason = format!("{fault}; choose one with the `entry` setting from: {}", list(names));
    Err(ReadError::new(ReadErrorKind::NeedsEntry, reason))
}

/// Case matters only between names that differ in nothing else.
pub(crate) fn find(names: &[&str], wanted: &str) -> Option<usize> {
    let mut alike =
        (0..names.len()).filter(|&at| names[at].to_lowercase() == wanted.to_lowercase());
    let exact = names.iter().position(|&name| name == wanted);
    exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
}

pub(crate) fn list(names: &[&str]) -> String {
    const SHOWN: usize = 50;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|name| format!("\"{name:.200}\"")).collect();
    shown.join(", ") + if names.len() > SHOWN { ", ..." } else { "" }
}
