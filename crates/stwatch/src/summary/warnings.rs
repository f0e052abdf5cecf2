//! Warnings about the signal itself.

use super::duration_text;
use super::words::lead_label;
use crate::Analysis;
use crate::recorder::scale::{PLAUSIBLE_QRS_UV, implausible_size, voltage};
use crate::recorder::{clipping_warning, filter_warnings};

/// A lead this small beside plausible ones is dead, or in another unit.
const MIN_LEAD_UV: f32 = 20.0;

pub(crate) fn signal_warnings(analysis: &Analysis) -> Vec<String> {
    let leads = 0..analysis.leads.len();
    let best_s = leads.clone().map(|lead| analysis.lead_analysed_s(lead)).fold(0.0, f64::max);
    let lost = leads.filter_map(|lead| lost_lead(analysis, lead, best_s));
    let filters = filter_warnings(&analysis.high_pass, |lead| label(analysis, lead));
    let clipped = analysis.clipping.iter().enumerate().filter_map(|(lead, clipping)| {
        clipping_warning(clipping, &label(analysis, lead), analysis.duration_s)
    });
    scale(analysis).into_iter().chain(filters).chain(clipped).chain(lost).collect()
}

fn scale(analysis: &Analysis) -> Option<String> {
    let what = if analysis.beats.is_empty() { "the signal" } else { "the QRS" };
    let subject = |lead| format!("{what} of {}", label(analysis, lead));
    implausible_size(&analysis.qrs_sizes_uv, subject).filter(|_| analysis.duration_s >= 1.0)
}

/// A lead that gives much less than the best one, which the time analysed does not show.
fn lost_lead(analysis: &Analysis, lead: usize, best_s: f64) -> Option<String> {
    let own_s = analysis.lead_analysed_s(lead);
    let is_large = |uv: &Option<f32>| uv.is_some_and(|uv| PLAUSIBLE_QRS_UV.contains(&uv));
    let fault = match analysis.qrs_sizes_uv.get(lead)? {
        None if best_s > 0.0 => "is flat or missing, and was not measured".to_owned(),
        Some(uv) if *uv < MIN_LEAD_UV && analysis.qrs_sizes_uv.iter().any(is_large) => {
            format!("is only {} peak to peak: it is dead, or its scale is wrong", voltage(*uv))
        }
        _ if own_s < best_s / 2.0 => {
            let [lost, all] = [analysis.duration_s - own_s, analysis.duration_s].map(duration_text);
            format!("is unusable for {lost} of {all}")
        }
        _ => return None,
    };
    Some(format!("{} {fault}", label(analysis, lead)))
}

fn label(analysis: &Analysis, lead: usize) -> String {
    lead_label(analysis.file_lead(lead), &analysis.lead_name(lead))
}
