//! Shifts that a reviewer marked.
//!
//! Each is taken off the level before anything is detected. Marks that together lead away and back
//! leave the reference where it was. If the level returns at an edge without a mark, or had come
//! from there, the reference may follow at that edge too, by all the marks that it undoes.
//! Otherwise it would be off by their steps on one side of the recording.

use std::ops::Range;

use ecg_core::{Event, Trend};

use super::offsets::Offsets;
use super::thresholds::Thresholds;
use super::transient::Transient;
use crate::cues::{LevelStep, MINUTE};
use crate::stats::Moments;

/// The level is on one side of a step below the first of these shares, and on the other above the second.
const SIDES: [f32; 2] = [0.25, 0.75];
/// One excursion has at most this many marked steps, which bounds the work.
const MAX_STEPS: usize = 16;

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
        let (mut offsets, mut open) = (Offsets::new(level_uv.len()), Vec::new());
        let mut rest = &steps[..];
        while let Some(first) = rest.first() {
            if let Some(transient) = Transient::around(first, level_uv, thresholds) {
                let count = rest.iter().take_while(|step| transient.holds(step)).count();
                transient.follow(&rest[..count], level_uv, &mut offsets);
                rest = &rest[count..];
                continue;
            }
            let Some(excursion) = excursion(rest, thresholds) else {
                // The reference can drift back from a smaller step.
                if first.size_uv.abs() >= thresholds.same_level_uv() {
                    open.push(first.clone());
                }
                rest = &rest[1..];
                continue;
            };
            excursion.iter().for_each(|step| offsets.follow(step, level_uv));
            let net_uv: f32 = excursion.iter().map(|step| step.size_uv).sum();
            offsets.spread(first.middle()..excursion[excursion.len() - 1].middle(), -net_uv);
            rest = &rest[excursion.len()..];
        }
        open.iter().for_each(|step| offsets.follow(step, level_uv));
        let reversals = reversals(&open, level_uv, thresholds);
        Self { steps, reversals, offset_uv: offsets.summed_uv() }
    }

    pub(super) fn cover(&self, points: &Range<usize>) -> bool {
        self.steps.iter().any(|step| step.overlaps(points))
    }
}

/// The first of `steps` and those up to one that leads back to the level before it, if one does.
fn excursion(steps: &[LevelStep], thresholds: Thresholds) -> Option<&[LevelStep]> {
    let first = steps.first().filter(|step| step.size_uv.abs() >= thresholds.same_level_uv())?;
    let is_home = |uv: f32| (uv - first.before_uv).abs() < thresholds.onset_uv;
    for (index, step) in steps.iter().enumerate().take(MAX_STEPS).skip(1) {
        if step.size_uv * first.size_uv < 0.0 && is_home(step.before_uv + step.size_uv) {
            return Some(&steps[..=index]);
        } else if is_home(step.before_uv) {
            break;
        }
    }
    None
}

/// The unmarked edges between `steps` that undo the last steps before them, or prepare the next.
fn reversals(steps: &[LevelStep], level_uv: &[f32], thresholds: Thresholds) -> Vec<LevelStep> {
    let mut found: Vec<LevelStep> = Vec::new();
    for gap in 0..=steps.len() {
        let (earlier, later) = steps.split_at(gap);
        let start = earlier.last().map_or(0, |last| last.points.end.saturating_sub(1));
        let span = start..later.first().map_or(level_uv.len(), |next| next.points.start + 1);
        let sum_uv = |steps: &[LevelStep]| steps.iter().map(|step| step.size_uv).sum::<f32>();
        let undone = (gap.saturating_sub(MAX_STEPS)..gap).map(|first| {
            let (last, size_uv) = (&earlier[gap - 1], sum_uv(&earlier[first..]));
            let before_uv = last.before_uv + last.size_uv - size_uv;
            LevelStep { before_uv, size_uv, ..last.clone() }
        });
        let prepared = (1..=later.len().min(MAX_STEPS))
            .map(|count| LevelStep { size_uv: sum_uv(&later[..count]), ..later[0].clone() });
        let wholes = undone.chain(prepared).filter(|own| own.size_uv.abs() >= thresholds.rest_uv());
        let mut edges: Vec<_> =
            wholes.flat_map(|whole| reversals_of(&whole, span.clone(), level_uv)).collect();
        edges.sort_by(|a, b| misfit_uv(a, level_uv).total_cmp(&misfit_uv(b, level_uv)));
        let known = found.len();
        for edge in edges {
            let is_same = |own: &LevelStep| {
                own.size_uv * edge.size_uv > 0.0 && own.points.contains(&edge.middle())
            };
            if !found[known..].iter().any(is_same) {
                found.push(edge);
            }
        }
    }
    found
}

/// How far a step's size is from the change of the level across it.
fn misfit_uv(step: &LevelStep, level_uv: &[f32]) -> f32 {
    let mut measured_uv = level_uv[step.points.clone()].iter().filter(|uv| uv.is_finite());
    let ends_uv = measured_uv.next().zip(measured_uv.next_back());
    ends_uv.map_or(f32::INFINITY, |(first, last)| (last - first - step.size_uv).abs())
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
