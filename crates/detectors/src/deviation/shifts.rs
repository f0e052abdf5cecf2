//! Chooses the shifts and changes of leads that are reported.

use std::collections::BTreeMap;
use std::ops::Range;

use ecg_core::{Episode, Event, EventKind, Trend};

use super::reference::Reference;
use super::thresholds::Thresholds;
use crate::cues::{FamilySwitch, LevelStep, StepFinder, SwitchFinder};

/// With this evidence a step is reported, even if the reference does not move. Chosen on the 21
/// labelled shifts of the Long-Term ST excerpts.
const REPORTED_EVIDENCE: f32 = 0.25;
/// A shift this near to the start or end of an episode counts as simultaneous with it.
const SAME_TIME_S: f64 = 60.0;

pub(super) fn switches(trend: &Trend) -> Vec<FamilySwitch> {
    let (mut finder, mut switches, mut row) = (SwitchFinder::default(), Vec::new(), Vec::new());
    for point in 0..trend.len() {
        row.clear();
        row.extend(trend.leads().map(|lead| lead[point]));
        finder.push(&row, &mut switches);
    }
    finder.finish(&mut switches);
    switches
}

/// The steps of one lead that may be shifts, apart from those that a switch of family makes.
pub(super) fn steps(
    trend: &Trend,
    lead: usize,
    level_uv: &[f32],
    switches: &[FamilySwitch],
    min_size_uv: f32,
) -> Vec<LevelStep> {
    let mut finder = StepFinder::new(min_size_uv);
    let points = level_uv.iter().enumerate();
    let mut steps: Vec<_> =
        points.filter_map(|(point, &uv)| finder.push(point, uv, trend)).collect();
    steps.extend(finder.finish(trend));
    steps.retain(|step| {
        let during = switches
            .iter()
            .filter(|switch| step.overlaps(&(switch.points[0]..switch.points[1] + 1)));
        let is_same = |shift: Event| {
            shift.lead == lead && shift.size_uv.is_some_and(|uv| uv / step.size_uv >= 0.5)
        };
        step.evidence > 0.0
            && !during.flat_map(|switch| of_switch(switch, min_size_uv)).any(is_same)
    });
    steps
}

/// The events of a switch: one for each lead that is altered or whose level steps far enough. If a
/// lasting conduction change moves no lead that far, it is reported in the lead that it moves most.
pub(super) fn of_switch(switch: &FamilySwitch, min_size_uv: f32) -> impl Iterator<Item = Event> {
    let [start_s, end_s] = switch.points.map(|point| point as f64 * Trend::STEP_S);
    let largest_uv = switch.leads.iter().map(|(_, uv)| uv.abs()).fold(0.0, f32::max);
    switch.leads.iter().enumerate().filter_map(move |(lead, &(kind, size_uv))| {
        let is_reported = match kind {
            EventKind::LeadChange => true,
            EventKind::ConductionChange if switch.is_settled => {
                size_uv.abs() >= min_size_uv.min(largest_uv)
            }
            _ => size_uv.abs() >= min_size_uv,
        };
        (is_reported && switch.has_evidence)
            .then(|| Event::new(lead, kind, start_s, end_s).with_size_uv(size_uv))
    })
}

/// The events of the steps at which the reference moves, and of the steps with good evidence that
/// are not the edge of an episode.
pub(super) fn of_steps(
    lead: usize,
    steps: &[LevelStep],
    level_uv: &[f32],
    reference: &Reference,
    thresholds: Thresholds,
) -> Vec<Event> {
    let is_shift = |step: &&LevelStep| {
        let [before_uv, after_uv] =
            [step.points.start, step.points.end - 1].map(|point| reference.level_uv[point]);
        let is_sure = step.evidence >= REPORTED_EVIDENCE
            && !is_edge(step.before_uv - before_uv, step.size_uv, thresholds);
        let has_jumped = reference.jumped.iter().any(|jump| step.points.contains(&jump.middle()));
        (is_sure || has_jumped || (after_uv - before_uv) / step.size_uv >= 0.5)
            && !reference.marks.cover(&step.points)
    };
    // Slower changes that the QRS complex explains are found only while the reference is tracked.
    let slower = reference.jumped.iter().filter(|jump| {
        let mut others = steps.iter().chain(&reference.marks.reversals);
        jump.points.len() > 1 && !others.any(|step| step.points.contains(&jump.middle()))
    });
    steps.iter().filter(is_shift).chain(slower).map(|step| step.event(lead, level_uv)).collect()
}

/// Whether a step from this deviation leads from near the reference to far from it, or back.
fn is_edge(before_uv: f32, size_uv: f32, thresholds: Thresholds) -> bool {
    let after_uv = before_uv + size_uv;
    let (near_uv, far_uv) =
        (before_uv.abs().min(after_uv.abs()), before_uv.abs().max(after_uv.abs()));
    far_uv > thresholds.onset_uv + thresholds.same_level_uv()
        && (near_uv < thresholds.same_level_uv() || before_uv * after_uv < 0.0)
}

/// The starts and ends of one lead's episodes that have no shift beside them. Ischemia changes the
/// QRS complex too, so such an edge explains a step in another lead better than posture does.
pub(super) fn unshifted_edges_s(episodes: &[Episode], shifts: &[Event]) -> Vec<f64> {
    let edges_s = episodes.iter().flat_map(|episode| [episode.start_s, episode.end_s]);
    edges_s.filter(|&edge_s| !shifts.iter().any(|shift| coincides_with(shift, &[edge_s]))).collect()
}

pub(super) fn coincides_with(shift: &Event, edges_s: &[f64]) -> bool {
    let middle_s = shift.start_s.midpoint(shift.end_s);
    edges_s.iter().any(|edge_s| (edge_s - middle_s).abs() <= SAME_TIME_S)
}

/// The times at which a lead is not connected as it was at the start.
pub(super) fn altered_s(lead: usize, switches: &[FamilySwitch]) -> Vec<Range<f64>> {
    let (mut is_altered, mut spans_s) = (BTreeMap::new(), Vec::<Range<f64>>::new());
    for switch in switches {
        let was = *is_altered.entry(switch.families[0]).or_insert(false);
        let is = *is_altered
            .entry(switch.families[1])
            .or_insert(was ^ (switch.leads[lead].0 == EventKind::LeadChange));
        let time_s = switch.points[1] as f64 * Trend::STEP_S;
        match (spans_s.last_mut(), was, is) {
            (Some(open), true, false) => open.end = time_s,
            (_, false, true) => spans_s.push(time_s..f64::INFINITY),
            _ => {}
        }
    }
    spans_s
}
