//! Decides which steps are shifts, and how they move the reference.

use std::ops::Range;

use super::counterparts;
use super::minutes::{self, POINTS};
use super::path::{self, Jump, Minute};
use super::steps::Step;

/// What a jump costs with full evidence, in minutes spent far from the level.
const SURE_JUMP_COST: f32 = 0.2;
/// A jump of this size with no evidence would cost 1 more. The cost grows with the square, so a
/// large step needs good evidence.
const DOUBTFUL_JUMP_UV: f32 = 43.0;
/// What it costs to undo a given shift where no other is given.
const COUNTERPART_COST: f32 = 1.0;
/// At this much above the resting heart rate, the path is less eager to follow the level...
const BUSY_RATE_BPM: f32 = 15.0;
/// ...down to this share.
const BUSY_WEIGHT: f32 = 0.25;
/// A level this far from the path is in an episode: the protocols' onset threshold.
pub(super) const EPISODE_UV: f32 = 50.0;
/// With this evidence, a step is a shift although the path does not jump, unless it is the edge
/// of an episode.
const SURE_EVIDENCE: f32 = 0.4;

/// The level's course without episodes, as a sum of two parts.
#[derive(Debug, Clone)]
pub(super) struct Course {
    /// A coarse value for each minute.
    pub(super) drift_uv: Vec<f32>,
    /// What all shifts so far add up to, at each point.
    pub(super) shifted_uv: Vec<f32>,
    /// The shifts that were found.
    pub(super) shifts: Vec<Step>,
}

/// A step at which the path may jump.
#[derive(Debug, Clone, Copy)]
struct Offer<'a> {
    step: &'a Step,
    cost: f32,
    /// Whether it only undoes a given step, and so is no shift to tell.
    is_counterpart: bool,
}

/// `given` steps are shifts, and `found` ones may be. `None` if no level is known.
pub(super) fn course(
    level_uv: &[f32],
    excess_rate_bpm: &[f32],
    given: &[Step],
    found: &[Step],
) -> Option<Course> {
    let mut rises_uv = vec![0.0; level_uv.len()];
    given.iter().for_each(|step| add_step(&mut rises_uv, step, level_uv));
    let counterparts = counterparts::find(given, level_uv);
    for (points, rise_uv) in counterparts.remainders_uv {
        spread(&mut rises_uv[points], rise_uv);
    }
    let given_uv = summed(&rises_uv);
    let rest_uv: Vec<_> = level_uv.iter().zip(&given_uv).map(|(a, b)| a - b).collect();
    let minutes_uv = minutes::medians(&rest_uv);
    let offers = offer_of_each_minute(found, given, &counterparts.reversals, minutes_uv.len());
    let minutes =
        minutes_uv.iter().zip(excess_rate_bpm).zip(&offers).map(|((&level_uv, bpm), offer)| {
            let jump = offer.map(|Offer { step, cost, .. }| Jump { size_uv: step.size_uv, cost });
            let weight = BUSY_WEIGHT + (1.0 - BUSY_WEIGHT) / (1.0 + (bpm / BUSY_RATE_BPM).powi(2));
            Minute { level_uv, weight, jump }
        });
    let path = path::cheapest(&minutes.collect::<Vec<_>>())?;

    let off_path_uv = |minute: usize| minutes_uv[minute] - path[minute].0;
    let (mut drift_uv, mut shifts, mut jumps_uv) = (Vec::new(), Vec::new(), 0.0);
    for (minute, (offer, &(path_uv, jumped))) in offers.iter().zip(&path).enumerate() {
        if let Some(Offer { step, is_counterpart, .. }) = *offer {
            let before_uv = step.before_uv - given_uv[step.middle()] - path[minute.max(1) - 1].0;
            if jumped && before_uv.abs() > EPISODE_UV {
                let is_out = |minute: usize| off_path_uv(minute) * before_uv.signum() > EPISODE_UV;
                let episode = around(minute, path.len(), is_out);
                let points = episode.start * POINTS..(episode.end * POINTS).min(level_uv.len());
                spread(&mut rises_uv[points], step.size_uv);
            } else if jumped {
                add_step(&mut rises_uv, step, level_uv);
            }
            jumps_uv += if jumped { step.size_uv } else { 0.0 };
            let is_sure = step.evidence >= SURE_EVIDENCE && !is_edge(before_uv, step.size_uv);
            if !is_counterpart && (jumped || is_sure) {
                shifts.push(step.clone());
            }
        }
        drift_uv.push(path_uv - jumps_uv);
    }
    Some(Course { drift_uv, shifted_uv: summed(&rises_uv), shifts })
}

/// Whether a step from this deviation leads from near the reference to far from it, or back.
fn is_edge(before_uv: f32, size_uv: f32) -> bool {
    let after_uv = before_uv + size_uv;
    let (near_uv, far_uv) =
        (before_uv.abs().min(after_uv.abs()), before_uv.abs().max(after_uv.abs()));
    far_uv > 1.5 * EPISODE_UV && (near_uv < 0.5 * EPISODE_UV || before_uv * after_uv < 0.0)
}

/// The best found step that lies nearest to the start of each minute, unless a given one covers it,
/// or else a cheaper counterpart.
fn offer_of_each_minute<'a>(
    found: &'a [Step],
    given: &[Step],
    counterparts: &'a [Step],
    count: usize,
) -> Vec<Option<Offer<'a>>> {
    let mut offers: Vec<Option<Offer>> = vec![None; count];
    let minute = |step: &Step| ((step.middle() + POINTS / 2) / POINTS).min(count - 1);
    let meet = |a: &Step, b: &Step| a.points.start < b.points.end && b.points.start < a.points.end;
    for step in found.iter().filter(|step| !given.iter().any(|given| meet(given, step))) {
        let doubt = ((1.0 - step.evidence) * step.size_uv / DOUBTFUL_JUMP_UV).powi(2);
        let slot = &mut offers[minute(step)];
        if slot.is_none_or(|other| other.step.evidence < step.evidence) {
            *slot = Some(Offer { step, cost: SURE_JUMP_COST + doubt, is_counterpart: false });
        }
    }
    for step in counterparts {
        let slot = &mut offers[minute(step)];
        if slot.is_none_or(|other| other.cost > COUNTERPART_COST) {
            *slot = Some(Offer { step, cost: COUNTERPART_COST, is_counterpart: true });
        }
    }
    offers
}

/// The minutes on both sides of the start of `minute`, and those next to them for which `holds`.
fn around(minute: usize, count: usize, holds: impl Fn(usize) -> bool) -> Range<usize> {
    let start = (0..minute.saturating_sub(1)).rev().find(|&earlier| !holds(earlier));
    start.map_or(0, |earlier| earlier + 1)
        ..(minute + 1..count).find(|&later| !holds(later)).unwrap_or(count)
}

/// Lets the reference keep pace with the level during a step.
fn add_step(rises_uv: &mut [f32], step: &Step, level_uv: &[f32]) {
    let mut done = 0.0;
    for point in step.points.clone() {
        let share = if point + 1 == step.points.end { 1.0 } else { step.share(level_uv[point]) };
        rises_uv[point] += (share - done).max(0.0) * step.size_uv;
        done = share.max(done);
    }
}

fn spread(rises_uv: &mut [f32], total_uv: f32) {
    let rise_uv = total_uv / rises_uv.len() as f32;
    rises_uv.iter_mut().for_each(|uv| *uv += rise_uv);
}

fn summed(rises_uv: &[f32]) -> Vec<f32> {
    let sums_uv = rises_uv.iter().scan(0.0, |sum_uv, &rise_uv| {
        *sum_uv += f64::from(rise_uv);
        Some(*sum_uv as f32)
    });
    sums_uv.collect()
}
