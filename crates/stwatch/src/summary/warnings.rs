//! Warnings about the signal itself.

use std::ops::RangeInclusive;

use ecg_io::terminal_text;

use super::duration_text;
use crate::Analysis;

/// Peak to peak, in a recording's largest lead. Low voltage is under 500 µV in every limb lead,
/// and the largest chest leads of hypertrophy reach about 6 mV.
const PLAUSIBLE_QRS_UV: RangeInclusive<f32> = 200.0..=8000.0;
/// A lead this small beside plausible ones is dead, or in another unit.
const MIN_LEAD_UV: f32 = 20.0;

pub(crate) fn signal_warnings(analysis: &Analysis) -> Vec<String> {
    let leads = 0..analysis.leads.len();
    let best_s = leads.clone().map(|lead| analysis.lead_analysed_s(lead)).fold(0.0, f64::max);
    let lost = leads.filter_map(|lead| lost_lead(analysis, lead, best_s));
    scale(analysis).into_iter().chain(lost).collect()
}

fn scale(analysis: &Analysis) -> Option<String> {
    let sizes =
        analysis.qrs_sizes_uv.iter().enumerate().filter_map(|(lead, uv)| Some((lead, (*uv)?)));
    let (lead, uv) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
    if PLAUSIBLE_QRS_UV.contains(&uv) || analysis.duration_s < 1.0 {
        return None;
    }
    let what = if analysis.beats.is_empty() { "the signal" } else { "the QRS" };
    let how = if uv < *PLAUSIBLE_QRS_UV.start() { "small" } else { "large" };
    Some(format!(
        "{what} of {} is {} peak to peak, too {how} to be plausible for an ECG (a QRS is usually \
         0.5 to 4 mV); if the scale is wrong, so is every ST value: check --unit or --gain",
        label(analysis, lead),
        voltage(uv)
    ))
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
    format!("lead {} ({})", analysis.file_lead(lead), terminal_text(&analysis.lead_name(lead)))
}

fn voltage(uv: f32) -> String {
    match uv {
        ..0.1 => format!("{uv:.1e} µV"),
        ..10.0 => format!("{uv:.1} µV"),
        ..1e3 => format!("{uv:.0} µV"),
        ..1e6 => format!("{:.1} mV", uv / 1e3),
        _ => format!("{:.1} V", uv / 1e6),
    }
}
