//! Finds steps in the ST level, and the evidence that the QRS complex changes with each.

use std::collections::VecDeque;
use std::ops::Range;

use ecg_core::{Event, EventKind, Trend};

use super::{MINUTE, MeanBeat};
use crate::stats::{Moments, ramp};

/// A step is abrupt if most of it is done this many points from its middle: 10 to 14 s.
const NEAR: Range<usize> = 5..8;
/// At the ends of a recording, a flat side may be as short as 20 s.
const MIN_SIDE: usize = 10;
/// The points that are examined on either side of a step's middle.
const REACH: usize = LevelStep::HALF + MINUTE;

// In each pair, the evidence is 0 at the first value and 1 at the second. The values separate
// shifts (those labelled in the Long-Term ST Database, and those made by mixing leads) from the
// edges of the episodes in that database and the European one.
/// The change in QRS size and steepness, and in its width, as a share.
const QRS_CHANGE: [f32; 2] = [0.06, 0.18];
const WIDTH_CHANGE: [f32; 2] = [0.15, 0.3];
/// `QRS_CHANGE` applies to ST steps up to this size, and grows in proportion for larger ones.
/// Otherwise any turn of the body would explain an occlusion that begins at the same time.
const USUAL_STEP_UV: f32 = 120.0;
/// A QRS change, and the ST step, over the standard deviation beside it.
const QRS_CONTRAST: [f32; 2] = [2.0, 4.0];
const STEP_CONTRAST: [f32; 2] = [3.0, 6.0];
/// The share of the ST step that is abrupt.
const ABRUPT_SHARE: [f32; 2] = [0.3, 0.6];
/// A step in heart rate suggests an arrhythmia or exercise instead.
const RATE_STEP_BPM: [f32; 2] = [22.0, 12.0];
/// A step that is too large for posture may be a vasospasm. It counts as an axis shift only if the
/// QRS complex changes several times as much.
const AXIS_STEP_UV: [f32; 2] = [400.0, 250.0];
const QRS_TO_STEP: [f32; 2] = [3.0, 5.0];
/// The clinical limit of low voltage. Changes of a smaller complex are scaled down in proportion.
const SMALL_QRS_UV: f32 = 500.0;

/// A step in one lead's level that may be a shift.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LevelStep {
    /// The points of the trend during which the level changes.
    pub(crate) points: Range<usize>,
    pub(crate) before_uv: f32,
    pub(crate) size_uv: f32,
    /// From 0 to 1: how surely the QRS complex steps too.
    pub(crate) evidence: f32,
    pub(crate) kind: EventKind,
}

impl LevelStep {
    /// A step takes up to this many points on either side of its middle: 22 s.
    pub(crate) const HALF: usize = 11;
    /// With this evidence, a step explains a rapid change if it makes up at least half of it.
    pub(crate) const SURE_EVIDENCE: f32 = 0.4;

    pub(crate) fn middle(&self) -> usize {
        self.points.start.midpoint(self.points.end)
    }

    pub(crate) fn overlaps(&self, points: &Range<usize>) -> bool {
        self.points.start < points.end && points.start < self.points.end
    }

    /// How far a level has come through the step, from 0 to 1.
    pub(crate) fn share(&self, level_uv: f32) -> f32 {
        ramp(level_uv - self.before_uv, [0.0, self.size_uv])
    }

    /// The event, from a tenth of the step to nine tenths.
    pub(crate) fn event(&self, lead: usize, level_uv: &[f32]) -> Event {
        let measured = self.points.clone().filter(|&i| level_uv[i].is_finite());
        let last = measured.clone().find(|&i| self.share(level_uv[i]) > 0.9);
        let last = last.unwrap_or(self.points.end - 1);
        let first = measured.rev().find(|&i| i < last && self.share(level_uv[i]) < 0.1);
        let time_s = |index: usize| index as f64 * Trend::STEP_S;
        Event::new(lead, self.kind, time_s(first.unwrap_or(self.points.start)), time_s(last))
            .with_size_uv(self.size_uv)
    }
}

/// Finds the steps between two flat minutes in one lead, and reports each 126 s after its middle.
/// Missing points are skipped, since a shift often comes with noise.
#[derive(Debug, Clone)]
pub(crate) struct StepFinder {
    min_size_uv: f32,
    rows: VecDeque<Row>,
    /// The index in `rows` of the next middle to try.
    next: usize,
    /// The number of middles tried since the best fit so far.
    best_age: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    point: usize,
    /// The moments of the levels before this one, and up to it.
    earlier: Moments,
    so_far: Moments,
    /// How well a step fits here, once that has been tried.
    fit_uv: Option<f32>,
}

impl StepFinder {
    pub(crate) fn new(min_size_uv: f32) -> Self {
        Self {
            min_size_uv,
            rows: VecDeque::new(),
            next: LevelStep::HALF + MIN_SIDE,
            best_age: None,
        }
    }

    /// Takes the level at a later point. `trend` is read only at this point and earlier ones.
    pub(crate) fn push(&mut self, point: usize, level_uv: f32, trend: &Trend) -> Option<LevelStep> {
        let earlier = self.rows.back().map_or_else(Moments::default, |last| last.so_far);
        self.rows.extend(level_uv.is_finite().then(|| Row {
            point,
            earlier,
            so_far: earlier.with(level_uv),
            fit_uv: None,
        }));
        if self.next > REACH + 2 * LevelStep::HALF + 1 {
            self.rows.pop_front();
            self.next -= 1;
        }
        (self.next + REACH < self.rows.len()).then(|| self.try_next(trend)).flatten()
    }

    /// Reports the steps near the end of the recording.
    pub(crate) fn finish(mut self, trend: &Trend) -> Vec<LevelStep> {
        let left = self.rows.len().saturating_sub(self.next + LevelStep::HALF + MIN_SIDE);
        let mut steps: Vec<_> = (0..left).filter_map(|_| self.try_next(trend)).collect();
        steps.extend(self.best_age.map(|age| self.judge(self.next - 1 - age, trend)));
        steps
    }

    fn try_next(&mut self, trend: &Trend) -> Option<LevelStep> {
        let (middle, fit_uv) = (self.next, self.fit_uv(self.next));
        self.next += 1;
        self.rows[middle].fit_uv = fit_uv;
        let mut earlier = self.rows.range(middle.saturating_sub(2 * LevelStep::HALF)..middle);
        let is_best = fit_uv.is_some() && earlier.all(|row| row.fit_uv < fit_uv);
        self.best_age = if is_best { Some(0) } else { self.best_age.map(|age| age + 1) };
        let age = self.best_age.take_if(|age| *age == 2 * LevelStep::HALF)?;
        Some(self.judge(middle - age, trend))
    }

    /// The rows that lie at `distances` before `middle`, and after it.
    fn beside(&self, middle: usize, distances: Range<usize>) -> [Range<usize>; 2] {
        let before = (middle + 1).saturating_sub(distances.end)..middle + 1 - distances.start;
        [before, middle + distances.start..(middle + distances.end).min(self.rows.len())]
    }

    fn flat_sides(&self, middle: usize) -> [Range<usize>; 2] {
        self.beside(middle, LevelStep::HALF + 1..REACH + 1)
    }

    fn level(&self, sides: [Range<usize>; 2]) -> Sides {
        Sides(sides.map(|side| self.rows[side.end - 1].so_far.since(self.rows[side.start].earlier)))
    }

    /// Highest in the middle of a large step between flat sides.
    fn fit_uv(&self, middle: usize) -> Option<f32> {
        let level = self.level(self.flat_sides(middle));
        (level.change().abs() >= self.min_size_uv).then(|| {
            let near_uv = self.level(self.beside(middle, NEAR)).change() * level.change().signum();
            level.change().abs() - 2.0 * level.spread() + 0.3 * near_uv
        })
    }

    fn judge(&self, middle: usize, trend: &Trend) -> LevelStep {
        let level = self.level(self.flat_sides(middle));
        let size_uv = level.change();
        let abrupt_share = self.level(self.beside(middle, NEAR)).change() / size_uv;
        let is_step = ramp(abrupt_share, ABRUPT_SHARE) * ramp(level.contrast(), STEP_CONTRAST);
        let points = self.flat_sides(middle).map(|side| self.rows.range(side).map(|row| row.point));

        let (mut axis, mut conduction) = (0.0_f32, 0.0_f32);
        for lead in trend.leads().filter(|_| is_step > 0.0) {
            let sides = points.clone().map(|side| MeanBeat::of(side.map(|i| &lead[i])));
            let (turning, widening) = qrs_evidence(&sides, size_uv);
            (axis, conduction) = (axis.max(turning), conduction.max(widening));
        }
        let rates_bpm = trend.heart_rate_bpm().values();
        let rate_step_bpm =
            Sides(points.map(|side| Moments::of(side.map(|i| rates_bpm[i])))).change();
        let steady_rate =
            if rate_step_bpm.is_nan() { 1.0 } else { ramp(rate_step_bpm.abs(), RATE_STEP_BPM) };
        LevelStep {
            points: self.rows[middle - LevelStep::HALF].point
                ..self.rows[middle + LevelStep::HALF].point + 1,
            before_uv: level.0[0].mean(),
            size_uv,
            evidence: is_step * conduction.max(axis * steady_rate),
            kind: if conduction > 0.5 { EventKind::ConductionChange } else { EventKind::AxisShift },
        }
    }
}

/// Whether the latest levels may turn out to be a shift, when there is no flat minute after them
/// yet. `leads` has each lead's mean beat before those levels, and its latest.
pub(crate) fn may_be_step(
    levels_uv: &[f32],
    mut leads: impl Iterator<Item = [MeanBeat; 2]>,
    min_size_uv: f32,
) -> bool {
    let changes_uv = levels_uv.iter().zip(levels_uv.iter().skip(2 * NEAR.start + 2));
    let size_uv = changes_uv.map(|(from_uv, to_uv)| (to_uv - from_uv).abs()).fold(0.0, f32::max);
    size_uv >= min_size_uv
        && leads.any(|sides| {
            let (turning, widening) = qrs_evidence(&sides, size_uv);
            turning.max(widening) >= LevelStep::SURE_EVIDENCE
        })
}

/// From 0 to 1: how surely one lead's complex has turned, and how surely its width has changed.
fn qrs_evidence([before, after]: &[MeanBeat; 2], st_step_uv: f32) -> (f32, f32) {
    let size = Sides([before.qrs_uv, after.qrs_uv]);
    let slope = Sides([before.qrs_slope_uv_per_s, after.qrs_slope_uv_per_s]);
    let width = Sides([before.qrs_width_ms, after.qrs_width_ms]);
    // An ST change alone can alter all three, but not the early complex, so the early change caps
    // them. If it is unknown, `min` ignores it.
    let early = before.early_change_share(after);
    let scale = ramp(size.mean(), [0.0, SMALL_QRS_UV]);
    let change = (size.relative_change() * slope.relative_change()).sqrt();
    let plausible = ramp(st_step_uv.abs(), AXIS_STEP_UV)
        .max(ramp((size.change() / st_step_uv).abs(), QRS_TO_STEP));
    let excess = (st_step_uv.abs() / USUAL_STEP_UV).max(1.0);
    let turning = ramp(scale * change.min(early), QRS_CHANGE.map(|share| share * excess))
        * ramp((size.contrast() * slope.contrast()).sqrt(), QRS_CONTRAST);
    let widening = ramp(scale * width.relative_change().min(early), WIDTH_CHANGE)
        * ramp(width.contrast(), QRS_CONTRAST);
    (plausible * turning, widening)
}

/// A quantity on the two sides of a step.
#[derive(Debug, Clone, Copy)]
struct Sides([Moments; 2]);

impl Sides {
    fn change(self) -> f32 {
        self.0[1].mean() - self.0[0].mean()
    }

    fn mean(self) -> f32 {
        self.0[0].mean().midpoint(self.0[1].mean())
    }

    fn spread(self) -> f32 {
        self.0[0].variance().midpoint(self.0[1].variance()).sqrt()
    }

    fn relative_change(self) -> f32 {
        (self.change() / self.mean()).abs()
    }

    fn contrast(self) -> f32 {
        self.change().abs() / self.spread()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cues::drawn::beat;

    /// Each step of ten minutes that change at point 150, with the point at which it is reported.
    fn reported(changed: ecg_core::LeadPoint) -> Vec<(usize, LevelStep)> {
        let (mut trend, mut finder, mut steps) = (Trend::new(1), StepFinder::new(50.0), Vec::new());
        for point in 0..300 {
            let mut lead = if point < 150 { beat(0.0, 1.0) } else { changed };
            lead.level_uv += (point as f32).sin();
            // The trend never holds a later point than the finder has been given.
            trend.push(70.0, &[lead]).unwrap();
            steps.extend(finder.push(point, lead.level_uv, &trend).map(|step| (point, step)));
        }
        assert_eq!(finder.finish(&trend), []);
        steps
    }

    #[test]
    fn a_step_is_reported_once_and_in_time_with_the_evidence_of_the_early_complex() {
        let [(at, turned)] = &reported(beat(120.0, 1.3))[..] else { panic!("not one step") };
        assert!(turned.points.contains(&150) && (turned.size_uv - 120.0).abs() < 1.0);
        assert_eq!((at - turned.middle(), turned.evidence), (63, 1.0));

        // An ST change alters size, steepness and width, and no more.
        let mut lifted = beat(120.0, 1.3);
        (lifted.qrs_shape_uv, lifted.qrs_width_ms) = (beat(0.0, 1.0).qrs_shape_uv, 70.0);
        assert_eq!(reported(lifted)[0].1.evidence, 0.0);
        assert_eq!(reported(beat(40.0, 1.3)), []);
    }
}
