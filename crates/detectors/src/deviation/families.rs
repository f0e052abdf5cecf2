//! Which points of a lead are compared with one reference.
//!
//! Each family of beats has a resting level of its own. Where the step between two families can be
//! measured, they share one tracked reference and differ by that step, so that an episode which is
//! under way at a switch goes on. Otherwise the new family is tracked alone.

use std::collections::BTreeMap;
use std::ops::Range;

use ecg_core::{LeadPoint, Trend};

use super::thresholds::Thresholds;
use crate::cues::{MINUTE, MeanBeat, is_measured, is_qrs_change, is_widened};
use crate::stats::{Moments, median};

/// A family with fewer points cannot tell an episode from its resting level: 2 min.
const BRIEF_POINTS: usize = 2 * MINUTE;
/// The level at the edge of a run is the mean of this many points: 16 s, one average beat.
const EDGE_POINTS: usize = 8;
/// Two families that switch this often each see only a part of an episode, so they share a reference.
const ALTERNATING_SWITCHES: usize = 6;

/// A stretch of a recording in which beats of one family were measured.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FamilyRun {
    /// The family, numbered from 0 in the order in which they first appear.
    pub family: usize,
    /// The time of its first point in the trend.
    pub start_s: f64,
    /// The time up to which its last point holds.
    pub end_s: f64,
}

impl FamilyRun {
    /// The runs of a trend. Each point counts for the family of its first measured lead.
    pub(super) fn all(trend: &Trend) -> Vec<Self> {
        let family = |point: usize| {
            trend
                .leads()
                .map(|lead| &lead[point])
                .find(|lead| is_measured(lead))
                .map(|lead| lead.family)
        };
        let mut numbers = BTreeMap::new();
        let numbered = runs((0..trend.len()).map(family)).into_iter().map(|(family, points)| {
            let next = numbers.len();
            let [start_s, end_s] =
                [points.start, points.end].map(|point| point as f64 * Trend::STEP_S);
            Self { family: *numbers.entry(family).or_insert(next), start_s, end_s }
        });
        numbered.collect()
    }
}

fn runs(families: impl Iterator<Item = Option<u32>>) -> Vec<(u32, Range<usize>)> {
    let mut runs: Vec<(u32, Range<usize>)> = Vec::new();
    for (point, family) in families.enumerate().filter_map(|(point, family)| Some((point, family?)))
    {
        match runs.last_mut() {
            Some((last, points)) if *last == family => points.end = point + 1,
            _ => runs.push((family, point..point + 1)),
        }
    }
    runs
}

/// A run of one family in one lead, and the reference that it is compared with.
#[derive(Debug, Clone)]
pub(super) struct Run {
    /// From its first measured point to its last.
    pub(super) points: Range<usize>,
    pub(super) reference: usize,
    /// How far the family lies above that reference.
    pub(super) offset_uv: f32,
    /// If the QRS complex changes at its start: the level before it, and the step that is left
    /// after the families' offsets are subtracted.
    pub(super) residual_step_uv: Option<(f32, f32)>,
}

/// The mean level at the start of a run and at its end.
fn edges_uv(level_uv: &[f32]) -> [f32; 2] {
    let measured = level_uv.iter().copied().filter(|uv| uv.is_finite());
    [Moments::of(measured.clone().take(EDGE_POINTS)), Moments::of(measured.rev().take(EDGE_POINTS))]
        .map(Moments::mean)
}

/// Each lead's beat at the end of one run and at the start of a later one.
fn facing_beats(trend: &Trend, earlier: &Range<usize>, later: &Range<usize>) -> Vec<[MeanBeat; 2]> {
    let edges = [
        earlier.end.saturating_sub(EDGE_POINTS).max(earlier.start)..earlier.end,
        later.start..later.end.min(later.start + EDGE_POINTS),
    ];
    trend.leads().map(|lead| edges.clone().map(|edge| MeanBeat::of(lead[edge].iter()))).collect()
}

/// Gives each run of one lead its reference; they are numbered from 0.
///
/// `resting_level_if_departed` takes the runs so far. If the last run ends in a departure from
/// rest, it returns the resting level.
pub(super) fn assign(
    trend: &Trend,
    points: &[LeadPoint],
    level_uv: &[f32],
    thresholds: Thresholds,
    resting_level_if_departed: impl Fn(&[Run]) -> Option<f32>,
) -> Vec<Run> {
    let runs =
        runs(points.iter().zip(level_uv).map(|(point, uv)| uv.is_finite().then_some(point.family)));
    let mut counts = BTreeMap::new();
    for (family, points) in &runs {
        *counts.entry(*family).or_insert(0) +=
            level_uv[points.clone()].iter().filter(|uv| uv.is_finite()).count();
    }
    let needed = counts.values().copied().max().unwrap_or(0).min(BRIEF_POINTS);
    let lasting = runs.iter().filter(|(family, _)| counts[family] >= needed);
    let Some((mut last_family, first)) = lasting.clone().next().cloned() else { return Vec::new() };
    let edges: Vec<_> =
        lasting.map(|(family, points)| (*family, edges_uv(&level_uv[points.clone()]))).collect();

    // The last run of a lasting family, and the level at its end less its offset.
    let mut last = Run {
        points: first.start..first.end.min(first.start + EDGE_POINTS),
        reference: 0,
        offset_uv: 0.0,
        residual_step_uv: None,
    };
    let mut last_uv = edges[0].1[0];
    let (mut assigned, mut known) = (Vec::new(), BTreeMap::from([(last_family, (0, 0.0))]));
    for (family, points) in runs {
        let [start_uv, end_uv] = edges_uv(&level_uv[points.clone()]);
        let step_uv = start_uv - last.offset_uv - last_uv;
        let beats = facing_beats(trend, &last.points, &points);
        let has_stepped =
            step_uv.abs() >= thresholds.same_level_uv() && is_qrs_change(beats.iter().copied());
        if counts[&family] < needed {
            let own_uv = median(level_uv[points.clone()].iter().copied()).filter(|_| has_stepped);
            let offset_uv = own_uv.map_or(last.offset_uv, |uv| uv - last_uv);
            last_uv = if has_stepped { last_uv } else { end_uv - offset_uv };
            assigned.push(Run {
                points,
                reference: last.reference,
                offset_uv,
                residual_step_uv: None,
            });
            continue;
        }
        let next_reference = known.values().map(|own| own.0 + 1).max().unwrap_or(0);
        let (reference, offset_uv) = *known.entry(family).or_insert_with(|| {
            let shared = |step_uv: f32| (last.reference, last.offset_uv + step_uv);
            if let Some(step_uv) = usual_step_uv(&edges, [last_family, family]) {
                return shared(step_uv);
            } else if !has_stepped {
                return shared(0.0);
            }
            match resting_level_if_departed(&assigned).map(|rest_uv| last_uv - rest_uv) {
                // If the switch undoes the departure, both were parts of one turn of the axis.
                Some(departure_uv)
                    if (departure_uv + step_uv).abs() < departure_uv.abs() / 2.0
                        && !is_widened(&beats) =>
                {
                    shared(0.0)
                }
                // After a conduction change or a marked step, the step is too unreliable a guide to
                // the new resting level.
                None if is_widened(&beats) || step_uv.abs() >= thresholds.marked_uv() => {
                    (next_reference, 0.0)
                }
                _ => shared(step_uv),
            }
        });
        let is_shared = reference == last.reference && has_stepped;
        let residual_step_uv = is_shared.then_some((last_uv, start_uv - offset_uv - last_uv));
        last = Run { points, reference, offset_uv, residual_step_uv };
        (last_family, last_uv) = (family, end_uv - offset_uv);
        assigned.push(last.clone());
    }
    assigned
}

/// The median step from one family to another, if they switch often enough to be sure of it.
fn usual_step_uv(runs: &[(u32, [f32; 2])], [from, to]: [u32; 2]) -> Option<f32> {
    let pairs = runs.iter().zip(runs.iter().skip(1));
    let steps_uv = pairs.filter_map(|((first, before_uv), (second, after_uv))| {
        let step_uv = after_uv[0] - before_uv[1];
        ((*first, *second) == (from, to))
            .then_some(step_uv)
            .or(((*first, *second) == (to, from)).then_some(-step_uv))
    });
    median(steps_uv.clone()).filter(|_| steps_uv.count() >= ALTERNATING_SWITCHES)
}
