//! What the recorder did to the signal: its high-pass filter, clipping, and a wrong rate or scale.

mod clipping;
mod filter;
mod rate;
pub(crate) mod scale;
mod timing;

pub(crate) use clipping::{clipping_note, clipping_warning};
pub use filter::RecorderFilter;
pub(crate) use filter::{filter_warnings, filters, undone_hz};
pub(crate) use rate::RateCheck;

use crate::Summary;

/// With a lead clipped for this share of the time, a filter is no longer undone well in it.
const CLIPPED_SHARE: f64 = 0.1;

/// The sentence that a statement needs if the recorder has falsified the levels.
pub(crate) fn doubt(summary: &Summary) -> Option<String> {
    let reason = |lead: &crate::summary::LeadSummary| match lead.high_pass? {
        filter if !filter.undone => Some("the recorder's high-pass filter could not be undone"),
        _ => (lead.clipped_s > CLIPPED_SHARE * summary.duration_s)
            .then_some("clipping keeps the recorder's high-pass filter from being undone exactly"),
    };
    let doubtful: Vec<_> = summary.leads.iter().filter(|lead| reason(lead).is_some()).collect();
    let reason = reason(doubtful.first()?)?;
    let which = match doubtful.len() == summary.leads.len() {
        true => String::new(),
        false => {
            let leads: Vec<_> = doubtful.iter().map(|lead| format!("lead {}", lead.lead)).collect();
            format!(" of {}", leads.join(", "))
        }
    };
    Some(format!(" The ST levels{which} cannot be trusted: {reason}."))
}
