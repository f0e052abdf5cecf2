//! Telling of leads that were inverted, exchanged or amplified during the recording.

use std::collections::BTreeSet;

use ecg_core::{Event, EventKind};

use super::words::listed;
use super::{Summary, duration_text};
use crate::Analysis;

fn changes(analysis: &Analysis) -> impl Iterator<Item = &Event> {
    analysis.events.iter().filter(|event| event.kind == EventKind::LeadChange)
}

/// `None` if there is no change.
fn times(analysis: &Analysis) -> Option<String> {
    let mut times: Vec<_> = changes(analysis).map(|event| duration_text(event.start_s)).collect();
    times.dedup();
    (!times.is_empty()).then(|| listed(times))
}

pub(super) fn sentence(analysis: &Analysis) -> Option<String> {
    let times = times(analysis)?;
    Some(format!(
        "There is a change of leads at {times}, so signs and sizes after it may be wrong."
    ))
}

pub(super) fn warning(analysis: &Analysis, summary: &Summary) -> Option<String> {
    let times = times(analysis)?;
    let leads: BTreeSet<_> =
        changes(analysis).map(|event| analysis.file_lead(event.lead)).collect();
    let verb = if leads.len() == 1 { "seems" } else { "seem" };
    Some(format!(
        "{} {verb} to be inverted, exchanged or changed in gain at {times}; signs and sizes after \
         such a change of leads may be wrong",
        listed(leads.into_iter().map(|lead| summary.label(lead)))
    ))
}
