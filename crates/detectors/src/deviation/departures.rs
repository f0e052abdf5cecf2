//! Rapid changes of the level that the QRS complex does not explain.
//!
//! Such a change separates two levels, of which one is rest. The stretch at the other level is a
//! *departure*, and is left out when the reference is drawn, however long it lasts.

use std::ops::Range;

use super::rest::{BRIEF_MINUTES, LASTING_MINUTES, PossibleRest};
use super::thresholds::Thresholds;
use crate::stats::median;

/// A marked change is rapid if it takes no longer than this. Drift takes hours.
const RAPID_MINUTES: usize = 15;
/// After ripple and the median of each minute, at least this share of a marked change is still
/// measured.
pub(super) const MEASURED_SHARE: f32 = 0.85;
/// The level of a side, and of either end of the recording, is the median of so many minutes.
const SIDE_MINUTES: usize = 10;
const END_MINUTES: usize = 3;
/// A departure is over when this share of it is left.
const RECOVERED_SHARE: f32 = 1.0 / 3.0;

/// One measured minute.
#[derive(Debug, Clone, Copy)]
pub(super) struct Minute {
    pub(super) index: usize,
    /// The level without what is already explained, and the level from the isoelectric line.
    pub(super) unexplained_uv: f32,
    pub(super) level_uv: f32,
    /// The sum of the shifts so far, which are the steps that the QRS complex surely explains.
    pub(super) shifted_uv: f32,
    pub(super) normal_uv: f32,
    pub(super) rate_bpm: f32,
    pub(super) is_known_rest: bool,
}

impl Minute {
    /// The level as it would be without those steps.
    fn unshifted_uv(&self) -> f32 {
        self.unexplained_uv - self.shifted_uv
    }
}

/// A rapid change between two minutes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Change {
    pub(super) from: Minute,
    pub(super) to: Minute,
}

impl Change {
    pub(super) fn size_uv(&self) -> f32 {
        self.to.unexplained_uv - self.from.unexplained_uv
    }
}

/// Takes the minutes of all departures out of `minutes`.
///
/// The clearest departure is removed first, and later ones are judged without it. That joins up the
/// rests within a salvo, and the parts of a long episode that a brief recovery interrupts.
pub(super) fn remove(
    minutes: &mut Vec<Minute>,
    thresholds: Thresholds,
    mut is_explained: impl FnMut(&Change) -> bool,
) {
    let Some(ends_uv) = end_levels_uv(minutes) else { return };
    loop {
        let changes = rapid_changes(minutes, thresholds).into_iter();
        let changes =
            changes.filter(|at| !is_explained(&Change { from: minutes[at.0], to: minutes[at.1] }));
        let mut departures: Vec<_> =
            changes.filter_map(|at| departure(minutes, at, ends_uv, thresholds)).collect();
        if departures.is_empty() {
            return;
        }
        departures.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        // Departures that were judged by different minutes can be removed in the same round.
        let mut is_kept = vec![true; minutes.len()];
        let mut is_seen = vec![false; minutes.len()];
        for Departure { minutes, seen, .. } in departures {
            if !is_seen[seen.clone()].contains(&true) {
                is_kept[minutes].fill(false);
            }
            is_seen[seen].fill(true);
        }
        let mut is_kept = is_kept.into_iter();
        minutes.retain(|_| is_kept.next().unwrap_or(true));
    }
}

/// The evidence that the first `count` minutes are at rest, and not those after them.
pub(super) fn evidence_for_start(minutes: &[Minute], count: usize) -> f32 {
    let Some(ends_uv) = end_levels_uv(minutes) else { return 0.0 };
    let [first, rest] = sides(
        minutes,
        [0..count, count..minutes.len()],
        [0, minutes.len().saturating_sub(SIDE_MINUTES).clamp(count, count + RAPID_MINUTES)],
        ends_uv,
    );
    first.1.evidence_of_rest(&rest.1)
}

fn end_levels_uv(minutes: &[Minute]) -> Option<[f32; 2]> {
    let levels_uv = minutes.iter().map(Minute::unshifted_uv);
    Some([median(levels_uv.clone().take(END_MINUTES))?, median(levels_uv.rev().take(END_MINUTES))?])
}

/// The indices of the first and last minute of each rapid change.
fn rapid_changes(minutes: &[Minute], thresholds: Thresholds) -> Vec<(usize, usize)> {
    // A shift must not join the edge of a nearby episode into one larger change.
    let size_uv = |(from, to): (usize, usize)| {
        let whole_uv = minutes[to].unexplained_uv - minutes[from].unexplained_uv;
        let own_uv = minutes[to].unshifted_uv() - minutes[from].unshifted_uv();
        own_uv.clamp(whole_uv.min(0.0), whole_uv.max(0.0))
    };
    let least = thresholds.drift_uv();
    // How far a change exceeds the least size for its duration. A slower change must be larger.
    let excess_uv = |at: (usize, usize)| {
        let share = (at.1 - at.0) as f32 / RAPID_MINUTES as f32;
        size_uv(at).abs()
            - (least + share * (MEASURED_SHARE * thresholds.marked_uv() - least).max(0.0))
    };
    let mut changes: Vec<(usize, usize)> = Vec::new();
    for to in 1..minutes.len() {
        let starts = (to.saturating_sub(RAPID_MINUTES)..to).map(|from| (from, to));
        let best = starts.max_by(|&a, &b| excess_uv(a).total_cmp(&excess_uv(b)));
        let Some(best) = best.filter(|&best| excess_uv(best) >= 0.0) else { continue };
        let mut overlapping = changes.iter_mut().rev().take_while(|other| other.1 > best.0);
        match overlapping.find(|other| size_uv(**other) * size_uv(best) > 0.0) {
            Some(same) if excess_uv(best) > excess_uv(*same) => *same = best,
            Some(_) => {}
            None => changes.push(best),
        }
    }
    changes
}

struct Departure {
    /// The indices of its minutes, and of all minutes that it was judged by.
    minutes: Range<usize>,
    seen: Range<usize>,
    evidence: f32,
}

/// `None` if the change is only ripple, or small and brief.
fn departure(
    minutes: &[Minute],
    (from, to): (usize, usize),
    ends_uv: [f32; 2],
    thresholds: Thresholds,
) -> Option<Departure> {
    let uv = |position: usize| minutes[position].unshifted_uv();
    let (middle_uv, size_uv) = (uv(from).midpoint(uv(to)), uv(to) - uv(from));
    let is_past = |position: &usize| (uv(*position) - middle_uv) * size_uv > 0.0;
    let crossing = (from..to).find(is_past).unwrap_or(to);
    let reach = LASTING_MINUTES as usize;
    let (earliest, latest) = (from.saturating_sub(reach), (to + reach).min(minutes.len()));
    let start = (earliest..from).rfind(is_past).map_or(earliest, |position| position + 1);
    let end = (to..latest).find(|position| !is_past(position)).unwrap_or(latest);
    let near = [(from + 1).saturating_sub(SIDE_MINUTES).max(start), to];
    let [(before_uv, mut before), (after_uv, mut after)] =
        sides(minutes, [start..crossing, crossing..end], near, ends_uv);
    // If only shifts set the two sides apart, the change has merely undone those.
    if (after_uv - before_uv).abs() < thresholds.drift_uv()
        || (after.level_uv - before.level_uv).abs() < thresholds.onset_uv
    {
        return None;
    }

    // Find the stretch that would be the departure, for either choice of the resting side.
    let left_uv =
        (RECOVERED_SHARE * size_uv.abs()).clamp(thresholds.onset_uv, thresholds.confirm_uv);
    // The other edge of an episode may have been taken for a shift. So a return to the very level
    // that was left also ends the departure.
    let is_as_at = |position: usize, side: usize, side_uv: f32| {
        (minutes[position].unexplained_uv - minutes[side].shifted_uv - side_uv).abs()
            < thresholds.onset_uv
    };
    let is_back = |position: &usize| {
        (uv(*position) - before_uv) * size_uv.signum() < left_uv
            || is_as_at(*position, from, before_uv)
    };
    let later = from + 1..(to + 1..minutes.len()).find(is_back).unwrap_or(minutes.len());
    let was_there = |position: &usize| {
        (after_uv - uv(*position)) * size_uv.signum() < left_uv || is_as_at(*position, to, after_uv)
    };
    let earlier = (0..from).rfind(was_there).map_or(0, |position| position + 1)..to;
    // Each side counts as lasting at least as long as the departure that it would be.
    before.minutes = before.minutes.max((crossing - earlier.start) as f32);
    after.minutes = after.minutes.max((later.end - crossing) as f32);

    let evidence = before.evidence_of_rest(&after);
    let departed = if evidence >= 0.0 { later } else { earlier };
    // A brief departure that is less than marked cannot mislead `path`, so it is left to that.
    if size_uv.abs() < MEASURED_SHARE * thresholds.marked_uv()
        && (departed.len() as f32) < BRIEF_MINUTES
    {
        return None;
    }
    let seen = start.min(departed.start)..end.max(departed.end);
    Some(Departure { minutes: departed, seen, evidence: evidence.abs() })
}

/// For each of two stretches, its unshifted level and its description as a possible resting level.
/// The levels are read from the indices `near` on.
fn sides(
    minutes: &[Minute],
    stretches: [Range<usize>; 2],
    near: [usize; 2],
    ends_uv: [f32; 2],
) -> [(f32, PossibleRest); 2] {
    let of = |side: usize, field: fn(&Minute) -> f32| {
        let read = minutes[near[side]..stretches[side].end].iter().take(SIDE_MINUTES);
        median(read.map(field)).unwrap_or(f32::NAN)
    };
    let levels_uv = [0, 1].map(|side| of(side, Minute::unshifted_uv));
    [0, 1].map(|side| {
        let is_nearer = |uv: f32| (uv - levels_uv[side]).abs() < (uv - levels_uv[1 - side]).abs();
        let [has_start, has_end] = ends_uv.map(is_nearer);
        let stretch = &stretches[side];
        let own = PossibleRest {
            level_uv: of(side, |minute| minute.level_uv),
            normal_uv: of(side, |minute| minute.normal_uv),
            rate_bpm: of(side, |minute| minute.rate_bpm),
            minutes: stretch.len() as f32,
            is_cut_off: stretch.start == 0 || stretch.end == minutes.len(),
            has_start,
            has_end,
            is_known_rest: minutes[stretch.clone()].iter().any(|minute| minute.is_known_rest),
        };
        (levels_uv[side], own)
    })
}
