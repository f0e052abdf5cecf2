//! The other edge of a shift that a reviewer marked.
//!
//! If the level later returns, or had come from there, the reference needs a way to do so too.
//! Without one it would be off by the whole step for one side of the recording.

use std::ops::Range;

use super::minutes::POINTS;
use super::shifts::EPISODE_UV;
use super::steps::Step;

/// The reference can drift back from a smaller step.
const MIN_SIZE_UV: f32 = 30.0;
/// The level is on one side of a step below the first of these shares, and on the other above the second.
const SIDES: [f32; 2] = [0.25, 0.75];

/// What keeps the given steps from leaving the reference off the level.
#[derive(Debug, Default)]
pub(super) struct Counterparts {
    /// Wherever the level undoes a step that is given without its counterpart.
    pub(super) reversals: Vec<Step>,
    /// Between two given steps that lead away and back, the rise that makes them cancel.
    pub(super) remainders_uv: Vec<(Range<usize>, f32)>,
}

pub(super) fn find(given: &[Step], level_uv: &[f32]) -> Counterparts {
    let mut given: Vec<_> = given.iter().collect();
    given.sort_by_key(|step| step.middle());
    let (mut found, mut index) = (Counterparts::default(), 0);
    while let Some(&step) = given.get(index) {
        let next = given.get(index + 1);
        if let Some(next) = next.filter(|next| next.size_uv * step.size_uv < 0.0) {
            let net_uv = step.size_uv + next.size_uv;
            let leads_back = (next.before_uv + next.size_uv - step.before_uv).abs() < EPISODE_UV;
            if leads_back {
                found.remainders_uv.push((step.middle()..next.middle(), -net_uv));
            }
            if leads_back || net_uv.abs() < step.size_uv.abs() / 2.0 {
                index += 2;
                continue;
            }
        }
        if step.size_uv.abs() >= MIN_SIZE_UV {
            let first = index.checked_sub(1).map_or(0, |last| given[last].points.end);
            let end = next.map_or(level_uv.len(), |next| next.points.start);
            for span in [first..step.points.start + 1, step.points.end.saturating_sub(1)..end] {
                found.reversals.extend(reversals(step, span, level_uv));
            }
        }
        index += 1;
    }
    found
}

/// Each passage, within `span`, from the level after `step` to the level before it.
fn reversals(step: &Step, span: Range<usize>, level_uv: &[f32]) -> Vec<Step> {
    let (mut found, mut last_after) = (Vec::new(), None);
    let span = span.start..span.end.min(level_uv.len());
    for point in span.clone().filter(|&point| level_uv[point].is_finite()) {
        let share = step.share(level_uv[point]);
        if share > SIDES[1] {
            last_after = Some(point);
        } else if let Some(start) = last_after.take_if(|_| share < SIDES[0]) {
            let points =
                start.saturating_sub(POINTS).max(span.start)..(point + POINTS).min(span.end);
            let (before_uv, size_uv) = (step.before_uv + step.size_uv, -step.size_uv);
            found.push(Step { points, before_uv, size_uv, ..*step });
        }
    }
    found
}
