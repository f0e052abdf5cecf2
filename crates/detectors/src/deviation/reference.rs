//! The tracked reference of one lead. It is the sum of five parts: secondary ST change, a
//! reviewer's shifts, the offset of a family, jumps at shifts, and drift.

use std::ops::Range;

use ecg_core::{Event, EventKind, LeadPoint, Trend};

use super::deleted::DeletedShifts;
use super::families::{self, Run};
use super::knots::{ReferenceKnot, simplify};
use super::marks::MarkedShifts;
use super::tracking::{KnownRest, Levels, PossibleJump, ReferenceTracker};
use crate::cues::{LevelStep, MINUTE, SecondaryChange, qrs_area_uv};
use crate::stats::{Moments, median};

/// A departure that began more than a day ago is not carried into a new family.
const CARRIED_POINTS: usize = 24 * 60 * MINUTE;
/// Knots are chosen from points 10 s apart.
const KNOT_STRIDE: usize = 5;
/// Lines between the knots stay this close to the reference.
const KNOT_TOLERANCE_UV: f32 = 2.0;
/// The same for a reference that follows the QRS area, whose ripple would need too many knots.
const SECONDARY_KNOT_TOLERANCE_UV: f32 = 15.0;

#[derive(Debug)]
pub(super) struct Reference {
    pub(super) level_uv: Vec<f32>,
    /// The part that follows the area of the QRS complex, if any does.
    pub(super) secondary_uv: Option<Vec<f32>>,
    /// The part that drifts, for each of the references, with the point at which it begins.
    pub(super) drifts_uv: Vec<(usize, Vec<f32>)>,
    /// The runs of each family, in time order.
    pub(super) runs: Vec<Run>,
    /// The steps at which it jumped.
    pub(super) jumped: Vec<LevelStep>,
    pub(super) marks: MarkedShifts,
}

/// What is known of one lead besides its signal.
pub(super) struct Guidance<'a> {
    /// A reviewer's shifts.
    pub(super) marked: Vec<Event>,
    pub(super) deleted: &'a DeletedShifts,
    pub(super) rest: Option<KnownRest>,
}

/// One lead's level, and the part of it that secondary change and marked shifts do not explain.
struct Lead<'a> {
    points: &'a [LeadPoint],
    level_uv: &'a [f32],
    unexplained_uv: Vec<f32>,
    has_secondary: bool,
    rest: Option<KnownRest>,
    deleted: &'a DeletedShifts,
    steps: Vec<PossibleJump>,
}

impl Reference {
    /// `steps` were found in `level_uv`.
    pub(super) fn track(
        tracker: &ReferenceTracker,
        points: &[LeadPoint],
        level_uv: &[f32],
        steps: &[LevelStep],
        Guidance { marked, deleted, rest }: Guidance,
    ) -> Self {
        let mut secondary_uv = secondary_uv(points, level_uv);
        secondary_uv.iter_mut().for_each(|part_uv| deleted.hold(part_uv));
        let has_secondary = secondary_uv.is_some();
        let mut reference_uv = secondary_uv.clone().unwrap_or_else(|| vec![0.0; points.len()]);
        let less = |reference_uv: &[f32]| {
            level_uv.iter().zip(reference_uv).map(|(a, b)| a - b).collect::<Vec<_>>()
        };
        let marks = MarkedShifts::new(marked, &less(&reference_uv), tracker.thresholds);
        reference_uv.iter_mut().zip(&marks.offset_uv).for_each(|(uv, offset_uv)| *uv += offset_uv);

        let found = steps
            .iter()
            .filter(|step| !marks.cover(&step.points))
            .map(|step| tracker.possible_jump(without(step, &reference_uv)));
        let reversals = marks
            .reversals
            .iter()
            .filter(|step| !deleted.cover(&step.points))
            .map(|step| ReferenceTracker::possible_reversal(without(step, &marks.offset_uv)));
        let lead = Lead {
            points,
            level_uv,
            unexplained_uv: less(&reference_uv),
            has_secondary,
            rest,
            deleted,
            steps: found.chain(reversals).collect(),
        };
        let runs = families::assign(
            tracker.trend,
            points,
            &lead.unexplained_uv,
            tracker.thresholds,
            |runs| lead.resting_level_if_departed(tracker, runs),
        );

        let (mut jumped, mut drifts_uv) = (Vec::new(), Vec::new());
        for reference in 0..=runs.iter().map(|run| run.reference).max().unwrap_or(0) {
            let Some(levels) = lead.levels(tracker, &runs, reference) else { continue };
            let (first, len) = (levels.minutes.start * MINUTE, levels.level_uv.len());
            let Some(tracked) = tracker.track(levels) else { continue };
            for (index, run) in
                runs.iter().enumerate().filter(|(_, run)| run.reference == reference)
            {
                // A run holds until the next begins, and the first from the start.
                let start = if index == 0 { 0 } else { run.points.start };
                let end = runs.get(index + 1).map_or(points.len(), |next| next.points.start);
                for (point, uv) in (start..).zip(&mut reference_uv[start..end]) {
                    let own = point.saturating_sub(first).min(len - 1);
                    *uv += run.offset_uv + tracked.drift_uv[own] + tracked.jumps_uv[own];
                }
            }
            let steps = tracked.jumped.into_iter();
            jumped.extend(steps.map(|step| LevelStep {
                points: step.points.start + first..step.points.end + first,
                ..step
            }));
            drifts_uv.push((first, tracked.drift_uv));
        }
        if runs.is_empty() {
            reference_uv.fill(f32::NAN);
        }
        Self { level_uv: reference_uv, secondary_uv, drifts_uv, runs, jumped, marks }
    }

    /// Its corners, of which there are few enough for a reviewer to move.
    pub(super) fn knots(&self) -> Vec<ReferenceKnot> {
        let switches =
            self.runs.iter().skip(1).flat_map(|run| [run.points.start - 1, run.points.start]);
        let mut points: Vec<_> =
            (0..self.level_uv.len()).step_by(KNOT_STRIDE).chain(switches).collect();
        points.sort();
        points.dedup();
        let knots = points
            .into_iter()
            .map(|point| ReferenceKnot::new(point as f64 * Trend::STEP_S, self.level_uv[point]));
        let knots: Vec<_> = knots.filter(|knot| knot.level_uv.is_finite()).collect();
        match self.secondary_uv {
            Some(_) => simplify(&knots, SECONDARY_KNOT_TOLERANCE_UV),
            None => simplify(&knots, KNOT_TOLERANCE_UV),
        }
    }
}

impl Lead<'_> {
    /// The levels of the runs that have one reference. `None` if there are none.
    fn levels(
        &self,
        tracker: &ReferenceTracker,
        runs: &[Run],
        reference: usize,
    ) -> Option<Levels<'_>> {
        let own: Vec<_> = runs.iter().filter(|run| run.reference == reference).collect();
        let minutes = own.first()?.points.start / MINUTE..own.last()?.points.end.div_ceil(MINUTE);
        let span = minutes.start * MINUTE..(minutes.end * MINUTE).min(self.level_uv.len());
        let within = |points: &Range<usize>| points.start - span.start..points.end - span.start;
        let [level_uv, unexplained_uv] = [self.level_uv, &self.unexplained_uv].map(|all_uv| {
            let mut own_uv = vec![f32::NAN; span.len()];
            for run in &own {
                let values_uv =
                    own_uv[within(&run.points)].iter_mut().zip(&all_uv[run.points.clone()]);
                values_uv.for_each(|(own_uv, uv)| *own_uv = uv - run.offset_uv);
            }
            own_uv
        });
        let in_runs = self.steps.iter().filter_map(|jump @ PossibleJump { step, .. }| {
            let run = own.iter().find(|run| run.points.contains(&step.middle()))?;
            let points = within(
                &(step.points.start.max(run.points.start)..step.points.end.min(run.points.end)),
            );
            let step = LevelStep { points, before_uv: step.before_uv - run.offset_uv, ..*step };
            Some(PossibleJump { step, ..*jump })
        });
        // Families that share a reference can drift apart, and one that comes back need not be where it was.
        let between_runs = own.iter().filter_map(|run| {
            let (before_uv, size_uv) =
                run.residual_step_uv.filter(|(_, uv)| uv.abs() >= tracker.settings.min_shift_uv)?;
            let points = within(&(run.points.start..run.points.start + 1));
            Some(tracker.possible_jump(LevelStep {
                points,
                before_uv,
                size_uv,
                evidence: 1.0,
                kind: EventKind::AxisShift,
            }))
        });
        let steps = in_runs.chain(between_runs).collect();
        Some(Levels {
            minutes,
            points: &self.points[span],
            level_uv,
            unexplained_uv,
            qrs_may_explain: !self.has_secondary,
            rest: self.rest,
            deleted: self.deleted,
            steps,
        })
    }

    fn resting_level_if_departed(&self, tracker: &ReferenceTracker, runs: &[Run]) -> Option<f32> {
        let last = runs.last()?;
        let recent =
            &runs[runs.partition_point(|run| run.points.end + CARRIED_POINTS < last.points.end)..];
        let mut levels = self.levels(tracker, recent, last.reference)?;
        let rest = *tracker.resting_minutes(&mut levels).last()?;
        (rest.index + 1 < levels.minutes.len()).then_some(rest.unexplained_uv)
    }
}

/// The part of the level that follows the area of the QRS complex, if the lead shows one.
fn secondary_uv(points: &[LeadPoint], level_uv: &[f32]) -> Option<Vec<f32>> {
    let area_uv = |(point, uv): (&LeadPoint, &f32)| {
        if uv.is_finite() { qrs_area_uv(point) } else { f32::NAN }
    };
    let areas_uv: Vec<_> = points.iter().zip(level_uv).map(area_uv).collect();
    let mut cue = SecondaryChange::default();
    level_uv.iter().zip(&areas_uv).for_each(|(&level_uv, &area_uv)| cue.push(level_uv, area_uv));
    let slope = Some(cue.slope()).filter(|&slope| slope != 0.0)?;
    let usual_uv = median(areas_uv.iter().copied())?;
    let parts_uv = areas_uv.iter().scan(0.0, |last_uv, area_uv| {
        *last_uv = if area_uv.is_finite() { slope * (area_uv - usual_uv) } else { *last_uv };
        Some(*last_uv)
    });
    Some(parts_uv.collect())
}

/// What is left of a step once `part_uv` is taken off the level.
fn without(step: &LevelStep, part_uv: &[f32]) -> LevelStep {
    let before = step.points.start.saturating_sub(MINUTE)..step.points.start + 1;
    let after = step.points.end - 1..(step.points.end + MINUTE).min(part_uv.len());
    let [before_uv, after_uv] =
        [before, after].map(|side| Moments::of(part_uv[side].iter().copied()).mean());
    LevelStep {
        before_uv: step.before_uv - before_uv,
        size_uv: step.size_uv - (after_uv - before_uv),
        ..step.clone()
    }
}
