//! Shifts that a reviewer deleted. The step is then a change of the ST level like any other.

use std::ops::Range;

use ecg_core::{Event, Trend};

use crate::cues::{FamilySwitch, LevelStep};

/// The stretches of one lead in which nothing may count as a shift.
#[derive(Debug, Clone, Default)]
pub(super) struct DeletedShifts(Vec<Range<usize>>);

impl DeletedShifts {
    /// Each is widened by half a step, since other edits move a shift a little.
    pub(super) fn new<'a>(shifts: impl Iterator<Item = &'a Event>, len: usize) -> Self {
        let point = |time_s: f64| ((time_s / Trend::STEP_S) as usize).min(len);
        let points = |shift: &Event| {
            point(shift.start_s).saturating_sub(LevelStep::HALF)
                ..(point(shift.end_s) + LevelStep::HALF + 1).min(len)
        };
        Self(shifts.map(points).filter(|points| !points.is_empty()).collect())
    }

    /// Whether a change over these points is a deleted one: either holds the middle of the other.
    pub(super) fn cover(&self, points: &Range<usize>) -> bool {
        let middle = |points: &Range<usize>| points.start.midpoint(points.end);
        self.0.iter().any(|own| own.contains(&middle(points)) || points.contains(&middle(own)))
    }

    /// The trend in which the family before each deleted switch goes on. `None` if there is none.
    pub(super) fn join_families(&self, trend: &Trend, switches: &[FamilySwitch]) -> Option<Trend> {
        let is_deleted = |own: &FamilySwitch| self.cover(&(own.points[0]..own.points[1] + 1));
        let mut joined = switches.iter().any(is_deleted).then(|| trend.clone())?;
        let mut family = switches.first()?.families[0];
        for (index, switch) in switches.iter().enumerate() {
            if !is_deleted(switch) {
                family = switch.families[1];
                continue;
            }
            let end = switches.get(index + 1).map_or(trend.len(), |next| next.points[1]);
            for point in joined.leads_mut().flat_map(|lead| &mut lead[switch.points[0]..end]) {
                if point.family == switch.families[1] {
                    point.family = family;
                }
            }
        }
        Some(joined)
    }

    /// Keeps a part of the reference from moving at the deleted shifts.
    pub(super) fn hold(&self, part_uv: &mut [f32]) {
        for points in &self.0 {
            let before_uv = part_uv[points.start];
            let step_uv = part_uv[points.end - 1] - before_uv;
            part_uv[points.clone()].fill(before_uv);
            part_uv[points.end..].iter_mut().for_each(|uv| *uv -= step_uv);
        }
    }
}
