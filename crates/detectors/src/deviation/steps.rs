//! Steps in the ST level that come with a step in QRS shape: the candidates for shifts.

use std::ops::Range;

use ecg_core::{Event, EventKind, LeadPoint, Trend};

use super::stats::{Moments, ramp};

/// A step takes up to this many points on either side of its middle: 22 s.
const HALF_STEP: usize = 11;
/// The points beyond that which must be flat: a minute, and 20 s at the ends of a recording.
const SIDE: usize = 30;
const MIN_SIDE: usize = 10;
/// A step is abrupt if most of it is done this many points from its middle: 10 to 14 s.
const NEAR: Range<usize> = 5..8;

// Each pair is where a cue starts to count and where it is certain. They part the labelled shifts
// of the Long-Term ST Database, and mixed leads, from the edges of its and the European episodes.
/// The change in QRS size and steepness, as a share. Ischemia moves the S wave, but slowly.
const QRS_CHANGE: [f32; 2] = [0.06, 0.18];
const WIDTH_CHANGE: [f32; 2] = [0.15, 0.3];
/// A QRS change, and the ST step, over the standard deviation beside it.
const QRS_CONTRAST: [f32; 2] = [2.0, 4.0];
const STEP_CONTRAST: [f32; 2] = [3.0, 6.0];
/// The share of the ST step that is abrupt.
const ABRUPT_SHARE: [f32; 2] = [0.3, 0.6];
/// A step in heart rate suggests an arrhythmia or exercise instead.
const RATE_STEP_BPM: [f32; 2] = [22.0, 12.0];
/// Posture moves the level less than a vasospasm can, unless it moves the QRS several times as far.
const AXIS_STEP_UV: [f32; 2] = [400.0, 250.0];
const QRS_TO_STEP: [f32; 2] = [3.0, 5.0];
/// Changes of a smaller QRS complex count in proportion.
const SMALL_QRS_UV: f32 = 500.0;

/// A possible shift in one lead.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Step {
    /// The points of the trend during which the level changes.
    pub(super) points: Range<usize>,
    pub(super) before_uv: f32,
    pub(super) size_uv: f32,
    /// From 0 to 1; 1 if every cue is certain.
    pub(super) evidence: f32,
    pub(super) kind: EventKind,
}

impl Step {
    /// The shifts that a reviewer marked, in time order. Marks on one slope are one step, since
    /// each would measure all of it.
    pub(super) fn all_given(mut shifts: Vec<Event>, level_uv: &[f32]) -> Vec<Self> {
        shifts.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        let mut steps: Vec<(Event, Self)> = Vec::new();
        for mut shift in shifts {
            let Some(step) = Self::given(&shift, level_uv) else { continue };
            let is_same_slope = |(_, last): &mut (Event, Self)| {
                step.points.start < last.points.end + SIDE && last.size_uv * step.size_uv > 0.0
            };
            if let Some((last, _)) = steps.pop_if(is_same_slope) {
                (shift.start_s, shift.end_s) = (last.start_s, last.end_s.max(shift.end_s));
            }
            steps.extend(Self::given(&shift, level_uv).map(|step| (shift, step)));
        }
        steps.into_iter().map(|(_, step)| step).collect()
    }

    /// `None` if the level is unknown on either side.
    fn given(shift: &Event, level_uv: &[f32]) -> Option<Self> {
        let index = |time_s: f64| ((time_s / Trend::STEP_S) as usize).min(level_uv.len());
        let first = index(shift.start_s).saturating_sub(HALF_STEP);
        let end = (index(shift.end_s.max(shift.start_s)) + HALF_STEP + 1).min(level_uv.len());
        let measured = |uv: &&f32| uv.is_finite();
        let before =
            Moments::of(level_uv[..first].iter().rev().filter(measured).take(SIDE).copied());
        let after = Moments::of(level_uv[end..].iter().filter(measured).take(SIDE).copied());
        let (before_uv, size_uv) = (before.mean(), after.mean() - before.mean());
        let step = Self { points: first..end, before_uv, size_uv, evidence: 1.0, kind: shift.kind };
        size_uv.is_finite().then_some(step)
    }

    pub(super) fn middle(&self) -> usize {
        self.points.start.midpoint(self.points.end)
    }

    /// The share of the step that a level has made.
    pub(super) fn share(&self, level_uv: f32) -> f32 {
        ramp(level_uv - self.before_uv, [0.0, self.size_uv])
    }

    /// The event, from a tenth of the step to nine tenths.
    pub(super) fn event(&self, lead: usize, level_uv: &[f32]) -> Event {
        let measured = self.points.clone().filter(|&i| level_uv[i].is_finite());
        let last = measured.clone().find(|&i| self.share(level_uv[i]) > 0.9);
        let last = last.unwrap_or(self.points.end - 1);
        let first = measured.rev().find(|&i| i < last && self.share(level_uv[i]) < 0.1);
        let time_s = |index: usize| index as f64 * Trend::STEP_S;
        Event::new(lead, self.kind, time_s(first.unwrap_or(self.points.start)), time_s(last))
    }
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

/// The measured points of one lead. Gaps are closed up, since a shift often comes with noise.
struct Measured {
    points: Vec<usize>,
    /// The moments of the levels before each point, and of all.
    running: Vec<Moments>,
}

impl Measured {
    fn new(level_uv: &[f32]) -> Self {
        let points: Vec<_> = (0..level_uv.len()).filter(|&i| level_uv[i].is_finite()).collect();
        let mut running = vec![Moments::default()];
        running.extend(points.iter().scan(Moments::default(), |moments, &i| {
            *moments = moments.with(level_uv[i]);
            Some(*moments)
        }));
        Self { points, running }
    }

    /// The places that lie at `distances` before `middle`, and after it.
    fn beside(&self, middle: usize, distances: Range<usize>) -> [Range<usize>; 2] {
        let before = (middle + 1).saturating_sub(distances.end)..middle + 1 - distances.start;
        [before, middle + distances.start..(middle + distances.end).min(self.points.len())]
    }

    fn flat_sides(&self, middle: usize) -> [Range<usize>; 2] {
        self.beside(middle, HALF_STEP + 1..HALF_STEP + 1 + SIDE)
    }

    fn level(&self, sides: [Range<usize>; 2]) -> Sides {
        Sides(sides.map(|side| self.running[side.end].since(self.running[side.start])))
    }

    fn quantity(&self, middle: usize, at: impl Fn(usize) -> f32) -> Sides {
        Sides(
            self.flat_sides(middle)
                .map(|side| Moments::of(self.points[side].iter().map(|&i| at(i)))),
        )
    }

    /// Highest in the middle of a large step between flat sides.
    fn step_fit_uv(&self, middle: usize, min_size_uv: f32) -> f32 {
        let level = self.level(self.flat_sides(middle));
        if level.change().abs() < min_size_uv {
            return f32::NEG_INFINITY;
        }
        let near_uv = self.level(self.beside(middle, NEAR)).change() * level.change().signum();
        level.change().abs() - 2.0 * level.spread() + 0.3 * near_uv
    }
}

/// The possible shifts of one lead, in time order. The QRS may change in any lead.
pub(super) fn find(trend: &Trend, level_uv: &[f32], min_size_uv: f32) -> Vec<Step> {
    let measured = Measured::new(level_uv);
    let margin = HALF_STEP + MIN_SIDE;
    let middles = margin..measured.points.len().saturating_sub(margin);
    let fits_uv: Vec<_> = middles.map(|middle| measured.step_fit_uv(middle, min_size_uv)).collect();
    let is_best = |&i: &usize| {
        let earlier = &fits_uv[i.saturating_sub(2 * HALF_STEP)..i];
        let mut later = fits_uv[i + 1..].iter().take(2 * HALF_STEP);
        fits_uv[i].is_finite()
            && earlier.iter().rev().all(|uv| *uv < fits_uv[i])
            && later.all(|uv| *uv <= fits_uv[i])
    };
    let steps = (0..fits_uv.len()).filter(is_best).map(|i| judge(trend, &measured, margin + i));
    steps.filter(|step| step.evidence > 0.0).collect()
}

fn judge(trend: &Trend, measured: &Measured, middle: usize) -> Step {
    let level = measured.level(measured.flat_sides(middle));
    let size_uv = level.change();
    let abrupt_share = measured.level(measured.beside(middle, NEAR)).change() / size_uv;
    let rate = measured.quantity(middle, |i| trend.heart_rate_bpm().values()[i]);
    let is_step = ramp(abrupt_share, ABRUPT_SHARE) * ramp(level.contrast(), STEP_CONTRAST);

    let (mut axis, mut conduction) = (0.0f32, 0.0f32);
    for points in trend.leads() {
        let of = |field: fn(&LeadPoint) -> f32| measured.quantity(middle, |i| field(&points[i]));
        let (size, slope) = (of(|p| p.qrs_uv), of(|p| p.qrs_slope_uv_per_s));
        let width = of(|p| p.qrs_width_ms);
        let scale = ramp(size.mean(), [0.0, SMALL_QRS_UV]);
        let change = (size.relative_change() * slope.relative_change()).sqrt();
        let contrast = (size.contrast() * slope.contrast()).sqrt();
        let plausible = ramp(size_uv.abs(), AXIS_STEP_UV)
            .max(ramp((size.change() / size_uv).abs(), QRS_TO_STEP));
        axis =
            axis.max(plausible * ramp(scale * change, QRS_CHANGE) * ramp(contrast, QRS_CONTRAST));
        let widening = ramp(scale * width.relative_change(), WIDTH_CHANGE);
        conduction = conduction.max(widening * ramp(width.contrast(), QRS_CONTRAST));
    }
    let steady_rate =
        if rate.change().is_nan() { 1.0 } else { ramp(rate.change().abs(), RATE_STEP_BPM) };
    let qrs = conduction.max(axis * steady_rate);
    Step {
        points: measured.points[middle - HALF_STEP]..measured.points[middle + HALF_STEP] + 1,
        before_uv: level.0[0].mean(),
        size_uv,
        evidence: is_step * qrs,
        kind: if conduction > 0.5 { EventKind::ConductionChange } else { EventKind::AxisShift },
    }
}
