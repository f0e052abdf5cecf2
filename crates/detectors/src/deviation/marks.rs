//! Shifts that a reviewer marked.
//!
//! Each is taken off the level before anything is detected. If the level later returns, or had come
//! from there, the reference may follow at that edge too. Otherwise it would be off by the whole
//! step on one side of the recording.

use std::ops::Range;

use ecg_core::{Event, Trend};

use super::offsets::Offsets;
use super::thresholds::Thresholds;
use crate::cues::{LevelStep, MINUTE};
use crate::stats::Moments;

/// The level is on one side of a step below the first of these shares, and on the other above the second.
const SIDES: [f32; 2] = [0.25, 0.75];

/// What one lead's marks do to its reference.
#[derive(Debug)]
pub(super) struct MarkedShifts {
    /// The step at each mark.
    pub(super) steps: Vec<LevelStep>,
    /// The places where the level reverses a marked step, if that edge is not marked itself.
    pub(super) reversals: Vec<LevelStep>,
    /// What the steps so far add up to, at each point.
    pub(super) offset_uv: Vec<f32>,
}

impl MarkedShifts {
    pub(super) fn new(shifts: Vec<Event>, level_uv: &[f32], thresholds: Thresholds) -> Self {
        let steps = steps(shifts, level_uv);
        let (mut offsets, mut reversals) = (Offsets::new(level_uv.len()), Vec::new());
        steps.iter().for_each(|step| offsets.follow(step, level_uv));
        let mut index = 0;
        while let Some(step) = steps.get(index) {
            let next = steps.get(index + 1);
            if let Some(next) = next.filter(|next| next.size_uv * step.size_uv < 0.0) {
                let net_uv = step.size_uv + next.size_uv;
                let leads_back =
                    (next.before_uv + next.size_uv - step.before_uv).abs() < thresholds.onset_uv;
                if leads_back {
                    offsets.spread(step.middle()..next.middle(), -net_uv);
                }
                if leads_back || net_uv.abs() < step.size_uv.abs() / 2.0 {
                    index += 2;
                    continue;
                }
            }
            // The reference can drift back from a smaller step.
            if step.size_uv.abs() >= thresholds.rest_uv() {
                let first = index.checked_sub(1).map_or(0, |last| steps[last].points.end);
                let end = next.map_or(level_uv.len(), |next| next.points.start);
                for span in [first..step.points.start + 1, step.points.end.saturating_sub(1)..end] {
                    reversals.extend(reversals_of(step, span, level_uv));
                }
            }
            index += 1;
        }
        Self { steps, reversals, offset_uv: offsets.summed_uv() }
    }

    pub(super) fn cover(&self, points: &Range<usize>) -> bool {
        self.steps.iter().any(|step| step.overlaps(points))
    }
}

/// The steps in time order. Marks on one slope are one step, since each would measure all of it.
fn steps(mut shifts: Vec<Event>, level_uv: &[f32]) -> Vec<LevelStep> {
    shifts.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let mut steps: Vec<(Event, LevelStep)> = Vec::new();
    for mut shift in shifts {
        let Some(step) = step_at(&shift, level_uv) else { continue };
        let is_same_slope = |(_, last): &mut (Event, LevelStep)| {
            step.points.start < last.points.end + MINUTE && last.size_uv * step.size_uv > 0.0
        };
        if let Some((last, _)) = steps.pop_if(is_same_slope) {
            (shift.start_s, shift.end_s) = (last.start_s, last.end_s.max(shift.end_s));
        }
        steps.extend(step_at(&shift, level_uv).map(|step| (shift, step)));
    }
    let mut steps: Vec<_> = steps.into_iter().map(|(_, step)| step).collect();
    steps.sort_by_key(LevelStep::middle);
    steps
}

/// `None` if the level is unknown on either side.
fn step_at(shift: &Event, level_uv: &[f32]) -> Option<LevelStep> {
    let index = |time_s: f64| ((time_s / Trend::STEP_S) as usize).min(level_uv.len());
    let first = index(shift.start_s).saturating_sub(LevelStep::HALF);
    let end = (index(shift.end_s.max(shift.start_s)) + LevelStep::HALF + 1).min(level_uv.len());
    let measured = |uv: &&f32| uv.is_finite();
    let before = Moments::of(level_uv[..first].iter().rev().filter(measured).take(MINUTE).copied());
    let after = Moments::of(level_uv[end..].iter().filter(measured).take(MINUTE).copied());
    let (before_uv, size_uv) = (before.mean(), after.mean() - before.mean());
    let step =
        LevelStep { points: first..end, before_uv, size_uv, evidence: 1.0, kind: shift.kind };
    size_uv.is_finite().then_some(step)
}

/// Each passage, within `span`, from the level after `step` to the level before it.
fn reversals_of(step: &LevelStep, span: Range<usize>, level_uv: &[f32]) -> Vec<LevelStep> {
    let (mut found, mut last_after) = (Vec::new(), None);
    let span = span.start..span.end.min(level_uv.len());
    for point in span.clone().filter(|&point| level_uv[point].is_finite()) {
        let share = step.share(level_uv[point]);
        if share > SIDES[1] {
            last_after = Some(point);
        } else if let Some(start) = last_after.take_if(|_| share < SIDES[0]) {
            let points =
                start.saturating_sub(MINUTE).max(span.start)..(point + MINUTE).min(span.end);
            let (before_uv, size_uv) = (step.before_uv + step.size_uv, -step.size_uv);
            found.push(LevelStep { points, before_uv, size_uv, ..*step });
        }
    }
    found
}
