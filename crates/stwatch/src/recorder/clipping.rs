//! The words for a clipped lead.

use ecg_preproc::Clipping;

use crate::summary::duration_text;

/// For a whole recording, if the lead was clipped.
pub(crate) fn clipping_warning(
    clipping: &Clipping,
    label: &str,
    duration_s: f64,
) -> Option<String> {
    let limits = limits(clipping)?;
    let [affected, all] = [clipping.affected_s, duration_s].map(duration_text);
    let percent = 100.0 * clipping.affected_s / duration_s;
    let loss = match clipping.rejected_beats {
        0 => String::new(),
        1 => "; 1 beat was not measured for clipping in a PQ or ST segment".to_owned(),
        count => format!("; {count} beats were not measured for clipping in a PQ or ST segment"),
    };
    Some(format!(
        "{label} is clipped at {limits} during {affected} of {all} ({percent:.1} %){loss}"
    ))
}

/// For a live feed, if the lead has been clipped by `at_s`.
pub(crate) fn clipping_note(clipping: &Clipping, label: &str, at_s: f64) -> Option<String> {
    Some(format!(
        "{label} is clipped at {}, first seen at {at_s:.0} s; beats with clipping in a PQ or ST \
         segment are not measured",
        limits(clipping)?
    ))
}

fn limits(clipping: &Clipping) -> Option<String> {
    let limits = [clipping.lower_uv, clipping.upper_uv].into_iter().flatten();
    limits.map(|uv| format!("{uv:+.0} µV")).reduce(|lower, upper| format!("{lower} and {upper}"))
}
