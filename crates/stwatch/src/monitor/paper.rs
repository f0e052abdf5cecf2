//! Prediction in the form of Choi and Mark (2004), which sees the future in two ways: the
//! deviation is taken from the experts' reference, and the energy windows are centred.

use ecg_core::{Series, Trend};
use ecg_io::ReferenceMark;
use st_detectors::{
    CandidateSettings, ReferenceKnot, find_centered_candidates, reference_from_knots,
};
use st_predict::{Features, Model, WarnerSettings, Watcher};

use super::lead_log::LeadLog;
use super::{MonitorEvent, MonitorEventKind};
use crate::Error;

/// The level at a reference mark is the mean of the points this near it.
const KNOT_REACH_POINTS: usize = 8;

/// The start of each candidate in a lead, with its features.
pub(crate) fn candidates(
    log: &LeadLog,
    marks: &[ReferenceMark],
    settings: &CandidateSettings,
) -> Result<Vec<(f64, Features)>, Error> {
    let levels_uv = log.observations.iter().map(|(_, seen)| seen.point.level_uv);
    let level_uv = Series::new(0.0, Trend::STEP_S, levels_uv.collect())?;
    let marks = marks.iter().filter(|mark| mark.lead == log.lead);
    let knots: Vec<_> = marks.filter_map(|mark| knot(log, mark.time_s)).collect();
    if knots.is_empty() {
        let reason = format!(
            "the paper's form needs the experts' reference marks (GRST, LRST), and lead {} has none",
            log.lead
        );
        return Err(Error::content(None, reason));
    }
    let reference_uv = reference_from_knots(&level_uv, &knots)?;
    let deviations_uv = level_uv.values().iter().zip(reference_uv.values()).map(|(a, b)| a - b);
    let deviation_uv = level_uv.with_values(deviations_uv.collect());
    let spans_s = find_centered_candidates(&deviation_uv, settings)?;

    let mut starts_s = spans_s.iter().map(|span_s| span_s.start).peekable();
    let (mut watcher, mut found) = (Watcher::new(&Default::default())?, Vec::new());
    for (&(_, mut seen), &reference_uv) in log.observations.iter().zip(reference_uv.values()) {
        seen.state.reference_uv = reference_uv;
        watcher.push(&seen);
        if let Some(start_s) = starts_s.next_if(|&start_s| start_s <= seen.point.time_s) {
            found.extend(watcher.features().map(|features| (start_s, features)));
        }
    }
    Ok(found)
}

/// Our own level at a mark, so that an offset between the two measurements cancels.
fn knot(log: &LeadLog, time_s: f64) -> Option<ReferenceKnot> {
    let first = ((time_s / Trend::STEP_S).round() as usize).saturating_sub(KNOT_REACH_POINTS);
    let near = log.observations.iter().skip(first).take(2 * KNOT_REACH_POINTS + 1);
    let points = near.map(|(_, seen)| seen.point).filter(|point| point.level_uv.is_finite());
    let weighted = points.map(|point| (point.noise_uv.powi(-2), point.level_uv));
    let total: f32 = weighted.clone().map(|(weight, _)| weight).sum();
    let level_uv = weighted.map(|(weight, level_uv)| weight / total * level_uv).sum();
    (total > 0.0).then_some(ReferenceKnot::new(time_s, level_uv))
}

/// The candidates that a model accepts. The network's context passes from each to the next.
pub(super) fn warnings(
    log: &LeadLog,
    marks: &[ReferenceMark],
    model: &Model,
    settings: &WarnerSettings,
) -> Result<Vec<MonitorEvent>, Error> {
    let model = model.clone().with_threshold(settings.threshold.unwrap_or(model.threshold()))?;
    let candidates = candidates(log, marks, &CandidateSettings::centered())?;
    let scores = model.scores(candidates.iter().map(|(_, features)| features));
    let accepted = candidates.iter().zip(scores).filter(|&(_, score)| score >= model.threshold());
    let event = |(&(time_s, _), score)| MonitorEvent {
        score: Some(score),
        ..MonitorEvent::new(MonitorEventKind::Warning, log.lead, time_s, time_s)
    };
    Ok(accepted.map(event).collect())
}
