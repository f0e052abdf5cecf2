//! A brief excursion of the level between two longer rests. Whatever is marked within it, the
//! reference must be the same on both sides.

use std::ops::Range;

use super::offsets::Offsets;
use super::rest::BRIEF_MINUTES;
use super::thresholds::Thresholds;
use crate::cues::{LevelStep, MINUTE};
use crate::stats::median;

const MAX_POINTS: usize = BRIEF_MINUTES as usize * MINUTE;
/// The rest on each side is judged over the excursion's own length, and at least this: 5 min.
const MIN_REST_POINTS: usize = 5 * MINUTE;
/// An edge begins where the level has made this share of its way.
const EDGE_SHARE: f32 = 0.1;

#[derive(Debug)]
pub(super) struct Transient {
    /// From the last point at rest before it to the first after it.
    points: Range<usize>,
    rest_uv: f32,
    thresholds: Thresholds,
}

impl Transient {
    /// The one that a step lies in or at the edge of, if any.
    pub(super) fn around(
        step: &LevelStep,
        level_uv: &[f32],
        thresholds: Thresholds,
    ) -> Option<Self> {
        let median_uv = |points: Range<usize>| {
            median(level_uv.iter().take(points.end).skip(points.start).copied())
        };
        let middle = step.middle();
        let rest_uv = median_uv(middle.saturating_sub(2 * MAX_POINTS)..middle + 2 * MAX_POINTS)?;
        let off_uv = |point: usize| (level_uv[point] - rest_uv).abs();
        let near = step.points.start.saturating_sub(MINUTE)..step.points.end + MINUTE;
        let near = near.filter(|&point| level_uv.get(point).is_some_and(|uv| uv.is_finite()));
        let inside = near.max_by(|&a, &b| off_uv(a).total_cmp(&off_uv(b)))?;
        let is_rest = |point: &usize| off_uv(*point) < thresholds.same_level_uv();
        let points = (0..inside).rfind(is_rest)?..(inside..level_uv.len()).find(is_rest)? + 1;
        let length = points.len().max(MIN_REST_POINTS);
        let sides =
            [points.start.saturating_sub(length)..points.start, points.end..points.end + length];
        let is_restful =
            |side| median_uv(side).is_some_and(|uv| (uv - rest_uv).abs() < thresholds.rest_uv());
        let is_transient = off_uv(inside) >= thresholds.onset_uv
            && points.len() <= MAX_POINTS
            && sides.into_iter().all(is_restful);
        Some(Self { points, rest_uv, thresholds }).filter(|own| is_transient && own.holds(step))
    }

    pub(super) fn holds(&self, step: &LevelStep) -> bool {
        self.points.start < step.points.end + MINUTE && step.points.start < self.points.end + MINUTE
    }

    /// Follows its marked `steps`, and takes their sum back at the edge that has no mark.
    pub(super) fn follow(&self, steps: &[LevelStep], level_uv: &[f32], offsets: &mut Offsets) {
        let (Some(first), Some(last)) = (steps.first(), steps.last()) else { return };
        steps.iter().for_each(|step| offsets.follow(step, level_uv));
        let net_uv: f32 = steps.iter().map(|step| step.size_uv).sum();
        let after_uv = last.before_uv + last.size_uv;
        let edges = [
            (self.points.start..first.points.start, self.rest_uv, first.before_uv),
            (last.points.end..self.points.end, after_uv, self.rest_uv),
        ];
        let mut edges = edges.into_iter().map(|(points, before_uv, after_uv)| LevelStep {
            points,
            before_uv,
            size_uv: after_uv - before_uv,
            ..*first
        });
        let undoes = |edge: &LevelStep| {
            !edge.points.is_empty()
                && edge.size_uv * net_uv < 0.0
                && edge.size_uv.abs() >= self.thresholds.onset_uv
        };
        match edges.find(undoes) {
            Some(mut edge) => {
                let is_before = |&point: &usize| {
                    level_uv[point].is_finite() && edge.share(level_uv[point]) < EDGE_SHARE
                };
                edge.points.start =
                    edge.points.clone().rfind(is_before).unwrap_or(edge.points.start);
                offsets.follow_by(&edge, level_uv, -net_uv);
            }
            None => offsets.spread(self.points.clone(), -net_uv),
        }
    }
}
