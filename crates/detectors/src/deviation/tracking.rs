//! One tracked reference: it holds through departures, jumps at shifts, and follows drift.

use std::ops::Range;

use ecg_core::{EventKind, LeadPoint, Trend};

use super::deleted::DeletedShifts;
use super::departures::{self, Change, Minute};
use super::offsets::Offsets;
use super::path::{self, Jump};
use super::rest::normal_level_uv;
use super::settings::DeviationSettings;
use super::thresholds::Thresholds;
use super::{minutes, quiet};
use crate::cues::{LevelStep, MINUTE, MeanBeat, early_qrs_ratio, qrs_area_uv};
use crate::stats::correlation;

// A cost of 1 is that of a minute in which the path is far from the level. The costs were chosen on
// the Long-Term ST excerpts.
/// What a jump costs with full evidence.
const SURE_JUMP_COST: f32 = 0.2;
/// With no evidence, a jump of this share of the onset threshold would cost 1 more. The cost grows
/// with the square, so a large step needs good evidence.
const DOUBTFUL_JUMP: f32 = 0.86;
/// What it costs to undo a reviewer's shift at an edge that is not marked.
const REVERSAL_COST: f32 = 1.0;
/// A raised heart rate lowers a minute's weight in the path: halfway at this much above rest...
const RAISED_RATE_BPM: f32 = 15.0;
/// ...and at most to this share.
const RAISED_RATE_WEIGHT: f32 = 0.25;
/// A weight so large that the path must pass through the minute's level.
const ANCHOR_WEIGHT: f32 = 1e4;
/// A minute that is known to be rest outweighs this many others.
const KNOWN_REST_WEIGHT: f32 = 30.0;
/// That minute is the last one measured before the known time, if it is at most this many minutes
/// earlier.
const KNOWN_REST_MINUTES: usize = 3;
/// An early QRS complex that changes this many times as much as the ST level explains it: see
/// [`early_qrs_ratio`].
const EXPLAINING_RATIO: f32 = 2.0;
/// The QRS area must also correlate this well with the level. A step and a ramp reach up to 0.87.
const EXPLAINING_CORRELATION: f32 = 0.9;

/// The inputs that all leads share when their references are tracked.
#[derive(Debug)]
pub(super) struct ReferenceTracker<'a> {
    pub(super) trend: &'a Trend,
    pub(super) settings: &'a DeviationSettings,
    pub(super) thresholds: Thresholds,
    /// Of each minute.
    rate_bpm: Vec<f32>,
    excess_rate_bpm: Vec<f32>,
}

/// The levels that share a reference. Each is missing at all other points.
#[derive(Debug)]
pub(super) struct Levels<'a> {
    /// The minutes of the recording that they lie in. All series begin with the first of them.
    pub(super) minutes: Range<usize>,
    pub(super) points: &'a [LeadPoint],
    /// From the isoelectric line.
    pub(super) level_uv: Vec<f32>,
    /// Without what a reviewer's shifts and the area of the QRS complex explain.
    pub(super) unexplained_uv: Vec<f32>,
    /// Whether the QRS complex may still explain a change, because no secondary change has been
    /// subtracted from `unexplained_uv`.
    pub(super) qrs_may_explain: bool,
    pub(super) rest: Option<KnownRest>,
    /// Their points count from the start of the recording.
    pub(super) deleted: &'a DeletedShifts,
    /// Their points count from the start of the series.
    pub(super) steps: Vec<PossibleJump>,
}

/// A time at which the level is known to have been at rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct KnownRest {
    /// The minute of the recording that follows it.
    before: usize,
    /// Whether a reviewer chose it, so that the reference must pass through its level.
    is_chosen: bool,
}

impl KnownRest {
    pub(super) fn before(minute: usize) -> Self {
        Self { before: minute, is_chosen: false }
    }

    pub(super) fn chosen_at(time_s: f64) -> Self {
        Self { before: ((time_s / 60.0) as usize).saturating_add(1), is_chosen: true }
    }
}

/// A step at which the reference may jump.
#[derive(Debug, Clone)]
pub(super) struct PossibleJump {
    pub(super) step: LevelStep,
    pub(super) cost: f32,
    /// Whether it only undoes a reviewer's shift, as the edge of an episode does too.
    pub(super) is_reversal: bool,
}

/// A reference for [`Levels::unexplained_uv`], at each of its points.
#[derive(Debug)]
pub(super) struct Tracked {
    pub(super) drift_uv: Vec<f32>,
    pub(super) jumps_uv: Vec<f32>,
    /// The steps at which it jumped, or would have but for an episode.
    pub(super) jumped: Vec<LevelStep>,
}

impl<'a> ReferenceTracker<'a> {
    pub(super) fn new(
        trend: &'a Trend,
        settings: &'a DeviationSettings,
        thresholds: Thresholds,
    ) -> Self {
        let rate_bpm = minutes::medians(trend.heart_rate_bpm().values());
        Self {
            trend,
            settings,
            thresholds,
            excess_rate_bpm: minutes::excess_rate_bpm(&rate_bpm),
            rate_bpm,
        }
    }

    /// A step that was found, with the cost of jumping there.
    pub(super) fn possible_jump(&self, step: LevelStep) -> PossibleJump {
        let doubt =
            (1.0 - step.evidence) * step.size_uv / (DOUBTFUL_JUMP * self.thresholds.onset_uv);
        PossibleJump { step, cost: SURE_JUMP_COST + doubt * doubt, is_reversal: false }
    }

    pub(super) fn possible_reversal(step: LevelStep) -> PossibleJump {
        PossibleJump { step, cost: REVERSAL_COST, is_reversal: true }
    }

    /// The measured minutes that are in no departure. A rapid change that the QRS complex explains
    /// becomes one more step of `levels`.
    pub(super) fn resting_minutes(&self, levels: &mut Levels) -> Vec<Minute> {
        let medians_uv = minutes::medians(&levels.unexplained_uv)
            .into_iter()
            .zip(minutes::medians(&levels.level_uv));
        let all = medians_uv.zip(&self.rate_bpm[levels.minutes.clone()]).enumerate();
        let shifts = sure_shifts(&levels.steps);
        let all = all.map(|(index, ((unexplained_uv, level_uv), &rate_bpm))| {
            // The shape changes slowly, so one point stands for the minute.
            let own = (index * MINUTE..levels.points.len())
                .take(MINUTE)
                .find(|&i| levels.level_uv[i].is_finite());
            let normal_uv = normal_level_uv(&levels.points[own?]);
            let made = shifts.iter().filter(|step| minute_of(step) <= index);
            let shifted_uv = made.map(|step| step.size_uv).sum();
            let is_known_rest = false;
            Some(Minute {
                index,
                unexplained_uv,
                level_uv,
                shifted_uv,
                normal_uv,
                rate_bpm,
                is_known_rest,
            })
        });
        let mut minutes: Vec<_> = all.flatten().collect();
        let rest_before =
            levels.rest.and_then(|rest| rest.before.checked_sub(levels.minutes.start));
        if let Some(end) = rest_before {
            let last = minutes.partition_point(|minute| minute.index < end).saturating_sub(1);
            // Otherwise another family was measured then.
            let own =
                minutes.get_mut(last).filter(|own| own.index.abs_diff(end) <= KNOWN_REST_MINUTES);
            own.into_iter().for_each(|minute| minute.is_known_rest = true);
        }
        let is_chosen = levels.rest.is_some_and(|rest| rest.is_chosen);
        let chosen = minutes.iter().find(|minute| is_chosen && minute.is_known_rest).copied();
        departures::remove(&mut minutes, self.thresholds, |change| self.explain(change, levels));
        if let Some(chosen) = chosen
            && let Err(place) = minutes.binary_search_by_key(&chosen.index, |own| own.index)
        {
            minutes.insert(place, chosen);
        }
        minutes
    }

    fn explain(&self, change: &Change, levels: &mut Levels) -> bool {
        let [from, to] = [change.from, change.to].map(|minute| minute.index * MINUTE);
        let points = from..(to + MINUTE).min(levels.level_uv.len());
        let steps = levels.steps.iter().map(|jump| &jump.step);
        let sure = steps.filter(|step| {
            step.evidence >= LevelStep::SURE_EVIDENCE && points.contains(&step.middle())
        });
        if sure.map(|step| step.size_uv / change.size_uv()).any(|share| share >= 0.5) {
            return true;
        }
        let mean = |lead: &[_], start: usize| {
            let own = (start..(start + MINUTE).min(points.end))
                .filter(|&i| levels.level_uv[i].is_finite());
            MeanBeat::of(own.map(|i| &lead[levels.minutes.start * MINUTE + i]))
        };
        let ratio =
            || early_qrs_ratio(self.trend.leads().map(|lead| [mean(lead, from), mean(lead, to)]));
        // A turn of the body at some time during a slower change does not explain it.
        let areas_and_levels =
            points.clone().map(|i| (qrs_area_uv(&levels.points[i]), levels.level_uv[i]));
        let first = levels.minutes.start * MINUTE;
        let is_explained = levels.qrs_may_explain
            && !levels.deleted.cover(&(first + points.start..first + points.end))
            && correlation(areas_and_levels).abs() >= EXPLAINING_CORRELATION
            && ratio().is_some_and(|ratio| ratio >= EXPLAINING_RATIO);
        if is_explained {
            let (before_uv, size_uv) = (change.from.unexplained_uv, change.size_uv());
            let step =
                LevelStep { points, before_uv, size_uv, evidence: 1.0, kind: EventKind::AxisShift };
            levels.steps.push(self.possible_jump(step));
        }
        is_explained
    }

    /// `None` if no level is known.
    pub(super) fn track(&self, mut levels: Levels) -> Option<Tracked> {
        let resting = self.resting_minutes(&mut levels);
        let excess_rate_bpm = &self.excess_rate_bpm[levels.minutes.clone()];
        let steps = cheapest_of_each_minute(&levels.steps, levels.minutes.len());
        let mut minutes: Vec<_> = (steps.iter().zip(excess_rate_bpm))
            .map(|(step, bpm)| path::Minute {
                level_uv: f32::NAN,
                weight: RAISED_RATE_WEIGHT
                    + (1.0 - RAISED_RATE_WEIGHT) / (1.0 + (bpm / RAISED_RATE_BPM).powi(2)),
                jump: step.map(|own| Jump { size_uv: own.step.size_uv, cost: own.cost }),
            })
            .collect();
        for minute in &resting {
            let own = &mut minutes[minute.index];
            own.level_uv = minute.unexplained_uv;
            own.weight = if minute.is_known_rest { KNOWN_REST_WEIGHT } else { own.weight };
        }
        let tracked = self.follow(&levels, &minutes, &steps, f32::INFINITY)?;
        let is_chosen = levels.rest.is_some_and(|rest| rest.is_chosen);
        let anchors = match resting.iter().find(|minute| is_chosen && minute.is_known_rest) {
            Some(chosen) => vec![chosen.index],
            None => self.anchors(&resting, &tracked),
        };
        if anchors.is_empty() {
            return Some(tracked);
        }
        anchors.into_iter().for_each(|minute| minutes[minute].weight = ANCHOR_WEIGHT);
        // Smoothing flattens a steep drift, and would pull the reference off its anchors again.
        self.follow(&levels, &minutes, &steps, self.thresholds.rest_uv())
    }

    /// The cheapest path through `minutes`, smoothed by up to `reach_uv`.
    fn follow(
        &self,
        levels: &Levels,
        minutes: &[path::Minute],
        steps: &[Option<&PossibleJump>],
        reach_uv: f32,
    ) -> Option<Tracked> {
        let (level_uv, excess_rate_bpm) =
            (&levels.unexplained_uv, &self.excess_rate_bpm[levels.minutes.clone()]);
        let path = path::cheapest(minutes, self.thresholds.onset_uv)?;
        let (minutes_uv, onset_uv) = (minutes::medians(level_uv), self.thresholds.onset_uv);
        let (mut offsets, mut jumped) = (Offsets::new(level_uv.len()), Vec::new());
        let (mut path_uv, mut jumps_uv) = (Vec::new(), 0.0);
        for (minute, (step, &(on_path_uv, has_jumped))) in steps.iter().zip(&path).enumerate() {
            if let Some(PossibleJump { step, .. }) = step.filter(|_| has_jumped) {
                let before_uv = step.before_uv - path[minute.max(1) - 1].0;
                if before_uv.abs() > onset_uv {
                    // As in the Long-Term ST Database, a shift within an episode is not tracked out.
                    let is_out = |minute: usize| {
                        (minutes_uv[minute] - path[minute].0) * before_uv.signum() > onset_uv
                    };
                    let episode = around(minute, path.len(), is_out);
                    offsets.spread(
                        episode.start * MINUTE..(episode.end * MINUTE).min(level_uv.len()),
                        step.size_uv,
                    );
                } else {
                    offsets.follow(step, level_uv);
                }
                jumps_uv += step.size_uv;
                jumped.push(step.clone());
            }
            path_uv.push(on_path_uv - jumps_uv);
        }
        let jumps_uv = offsets.summed_uv();
        let unshifted_uv: Vec<_> = level_uv.iter().zip(&jumps_uv).map(|(a, b)| a - b).collect();
        let line_uv = quiet::line_uv(
            &minutes::medians(&unshifted_uv),
            excess_rate_bpm,
            &path_uv,
            reach_uv,
            onset_uv,
            self.settings,
        );
        let drift_uv =
            (0..level_uv.len()).map(|point| minutes::at_point(&line_uv, point)).collect();
        Some(Tracked { drift_uv, jumps_uv, jumped })
    }

    /// The cheapest path treats the level that lasts longest as rest. If that leaves an end of the
    /// recording in an episode although the evidence says it is rest, this returns a minute there
    /// that the path must pass through.
    fn anchors(&self, resting: &[Minute], tracked: &Tracked) -> Vec<usize> {
        let off_uv = |minute: &Minute| {
            let point = (minute.index * MINUTE + MINUTE / 2).min(tracked.drift_uv.len() - 1);
            (minute.unexplained_uv - tracked.drift_uv[point] - tracked.jumps_uv[point]).abs()
        };
        let is_off = |minute: &&Minute| off_uv(minute) > self.thresholds.onset_uv;
        let first = resting.iter().take_while(is_off).count();
        let last = resting.len() - resting.iter().rev().take_while(is_off).count();
        let ends = [(&resting[..first], first, 1.0), (&resting[last..], last, -1.0)];
        let anchors = ends.into_iter().filter_map(|(end, border, sign)| {
            let farthest = end.iter().max_by(|a, b| off_uv(a).total_cmp(&off_uv(b)))?;
            let is_episode = off_uv(farthest) >= self.thresholds.confirm_uv;
            (is_episode && sign * departures::evidence_for_start(resting, border) > 0.0)
                .then_some(farthest.index)
        });
        anchors.collect()
    }
}

/// The steps with sure evidence, and the less sure ones that undo or prepare one of those.
fn sure_shifts(jumps: &[PossibleJump]) -> Vec<LevelStep> {
    let mut steps: Vec<_> =
        jumps.iter().filter(|own| !own.is_reversal).map(|own| &own.step).collect();
    steps.sort_by_key(|step| step.middle());
    let is_sure = |step: &LevelStep| step.evidence >= LevelStep::SURE_EVIDENCE;
    let is_shift = |&(position, step): &(usize, &&LevelStep)| {
        let mut near =
            steps[position.saturating_sub(1)..].iter().take(if position == 0 { 2 } else { 3 });
        let undoes =
            |other: &LevelStep| (step.size_uv + other.size_uv).abs() < other.size_uv.abs() / 2.0;
        is_sure(step) || near.any(|other| is_sure(other) && undoes(other))
    };
    steps.iter().enumerate().filter(is_shift).map(|(_, &step)| step.clone()).collect()
}

/// The minute whose start is nearest to a step. It is the first whose median shows the new level.
fn minute_of(step: &LevelStep) -> usize {
    (step.middle() + MINUTE / 2) / MINUTE
}

/// The step nearest to the start of each minute; of several, the one with the best evidence for its size.
fn cheapest_of_each_minute(steps: &[PossibleJump], count: usize) -> Vec<Option<&PossibleJump>> {
    let mut chosen: Vec<Option<&PossibleJump>> = vec![None; count];
    for jump in steps {
        let slot = &mut chosen[minute_of(&jump.step).min(count - 1)];
        if slot.is_none_or(|other| other.cost > jump.cost) {
            *slot = Some(jump);
        }
    }
    chosen
}

/// The minutes on both sides of the start of `minute`, and those next to them for which `holds`.
fn around(minute: usize, count: usize, holds: impl Fn(usize) -> bool) -> Range<usize> {
    let start = (0..minute.saturating_sub(1)).rev().find(|&earlier| !holds(earlier));
    start.map_or(0, |earlier| earlier + 1)
        ..(minute + 1..count).find(|&later| !holds(later)).unwrap_or(count)
}
