//! Telling of leads that were inverted, exchanged or amplified during the recording.

use std::collections::BTreeSet;

use ecg_core::EventKind;

use super::words::listed;
use super::{Summary, duration_text};
use crate::Analysis;

pub(super) fn sentence(analysis: &Analysis, summary: &Summary) -> Option<String> {
    let changes = analysis.events.iter().filter(|event| event.kind == EventKind::LeadChange);
    let mut times: Vec<_> = changes.clone().map(|event| duration_text(event.start_s)).collect();
    times.dedup();
    let leads: BTreeSet<_> = changes.map(|event| analysis.file_lead(event.lead)).collect();
    let verb = match leads.len() {
        0 => return None,
        1 => "seems",
        _ => "seem",
    };
    Some(format!(
        "There is a change of leads at {}: {} {verb} to be inverted, exchanged or changed in \
         gain, so later signs and sizes may be wrong.",
        listed(times),
        listed(leads.into_iter().map(|lead| summary.label(lead)))
    ))
}
