//! Switches from one family of beats to another, and what kind of change each is.

use std::collections::VecDeque;

use ecg_core::{EventKind, LeadPoint};

use super::{MeanBeat, is_measured, is_qrs_change, is_widened, leads};

/// The points that are compared on either side: 16 s, the length of one average beat.
const SIDE: usize = 8;

/// A switch of family.
#[derive(Debug, Clone)]
pub(crate) struct FamilySwitch {
    /// The last point of the old family and the first of the new one.
    pub(crate) points: [usize; 2],
    pub(crate) families: [u32; 2],
    /// For each lead, the kind of change and the step in its level, which may be missing.
    pub(crate) leads: Vec<(EventKind, f32)>,
    /// Whether it [`is_qrs_change`].
    pub(crate) has_evidence: bool,
    /// Whether both families have lasted 16 s. Fewer beats are too noisy to compare.
    pub(crate) is_settled: bool,
}

/// Reports each switch once the new family has lasted 16 s, or has ended.
#[derive(Debug, Clone, Default)]
pub(crate) struct SwitchFinder {
    next_point: usize,
    /// The family of the latest points, and the last few of those.
    family: u32,
    last_point: usize,
    latest: VecDeque<Vec<LeadPoint>>,
    /// A switch that is not yet reported, with the points before it.
    open: Option<(FamilySwitch, VecDeque<Vec<LeadPoint>>)>,
}

impl SwitchFinder {
    /// Takes every lead at the next point of a trend.
    pub(crate) fn push(&mut self, leads: &[LeadPoint], out: &mut Vec<FamilySwitch>) {
        let point = self.next_point;
        self.next_point += 1;
        let mut families = leads.iter().filter(|lead| is_measured(lead)).map(|lead| lead.family);
        // Beside a switch, a lead that lacks some beats can be ahead of the others.
        let Some(family) = families.next().filter(|&first| families.all(|other| other == first))
        else {
            return;
        };
        if family != self.family && !self.latest.is_empty() {
            self.finish(out);
            let (points, families) = ([self.last_point, point], [self.family, family]);
            let (leads, has_evidence, is_settled) = Default::default();
            let switch = FamilySwitch { points, families, leads, has_evidence, is_settled };
            self.open = Some((switch, std::mem::take(&mut self.latest)));
        }
        (self.family, self.last_point) = (family, point);
        let is_full = self.latest.len() == SIDE;
        let mut row = is_full.then(|| self.latest.pop_front()).flatten().unwrap_or_default();
        leads.clone_into(&mut row);
        self.latest.push_back(row);
        if self.latest.len() == SIDE {
            self.finish(out);
        }
    }

    /// Reports a switch that is still open.
    pub(crate) fn finish(&mut self, out: &mut Vec<FamilySwitch>) {
        let Some((switch, before)) = self.open.take() else { return };
        let sides = |lead: usize| {
            [&before, &self.latest].map(|rows| MeanBeat::of(rows.iter().map(|row| &row[lead])))
        };
        let sides: Vec<_> = (0..before[0].len()).map(sides).collect();
        let kind =
            if is_widened(&sides) { EventKind::ConductionChange } else { EventKind::AxisShift };
        let is_settled = before.len() == SIDE && self.latest.len() == SIDE;
        let leads =
            sides.iter().zip(leads::altered(&sides)).map(|([before, after], is_altered)| {
                (
                    if is_altered && is_settled { EventKind::LeadChange } else { kind },
                    after.level_uv - before.level_uv,
                )
            });
        let has_evidence = is_qrs_change(sides.iter().copied());
        out.push(FamilySwitch { leads: leads.collect(), has_evidence, is_settled, ..switch });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cues::drawn::beat;

    #[test]
    fn each_switch_is_reported_with_its_kind_and_step_within_16_s() {
        let (mut wide, mut turned) = (beat(-200.0, 0.9), beat(80.0, 0.75));
        (wide.family, wide.qrs_width_ms, turned.family) = (4, 70.0, 7);
        let stays = [
            (beat(0.0, 1.0), 20),
            (wide, 3),
            (LeadPoint::MISSING, 5),
            (beat(0.0, 1.0), 9),
            (turned, SIDE),
        ];
        let (mut finder, mut reported) = (SwitchFinder::default(), Vec::new());
        for (point, count) in stays {
            (0..count).for_each(|_| finder.push(&[point], &mut reported));
        }
        let reported: Vec<_> =
            reported.iter().map(|s| (s.points, s.families, s.leads[0])).collect();
        let expected = [
            ([19, 20], [0, 4], (EventKind::ConductionChange, -200.0)),
            ([22, 28], [4, 0], (EventKind::ConductionChange, 200.0)),
            ([36, 37], [0, 7], (EventKind::AxisShift, 80.0)),
        ];
        assert_eq!(reported, expected);
    }
}
