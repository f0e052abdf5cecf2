//! Noisy and unreadable stretches, and the limits of episodes that lie in them.

use std::ops::Range;

use ecg_core::{Episode, Event, EventKind, LeadPoint, Series, Trend};

use crate::cues::{NOISY_UV, is_measured};

/// Shorter stretches are not worth an event, and shorter breaks do not end one: 20 s.
const MIN_POINTS: usize = 10;
/// Across a longer gap, nothing is assumed about the deviation: 5 min.
const MAX_BRIDGED_POINTS: usize = 150;

/// The stretches of one lead that have no measurement, and the others that noise spoils.
pub(super) fn events(lead: usize, points: &[LeadPoint], max_noise_uv: f32) -> Vec<Event> {
    let is_missing = |i: usize| !is_measured(&points[i]);
    let is_noisy = |i: usize| points[i].noise_uv > NOISY_UV.min(max_noise_uv);
    let event = |kind, run: Range<usize>| {
        Event::new(lead, kind, run.start as f64 * Trend::STEP_S, run.end as f64 * Trend::STEP_S)
    };
    let mut events = Vec::new();
    for spoilt in runs(0..points.len(), MIN_POINTS, |i| is_missing(i) || is_noisy(i)) {
        let mut next = spoilt.start;
        let ends = std::iter::once(spoilt.end..spoilt.end);
        for unreadable in runs(spoilt, 1, is_missing).into_iter().chain(ends) {
            let before = next..unreadable.start;
            if before.len() >= MIN_POINTS && before.clone().any(is_noisy) {
                events.push(event(EventKind::Noise, before));
            }
            next = unreadable.end;
            events
                .extend((!unreadable.is_empty()).then(|| event(EventKind::Unreadable, unreadable)));
        }
    }
    events
}

/// The long runs in which `holds`, joined across breaks shorter than `min_break`.
fn runs(
    within: Range<usize>,
    min_break: usize,
    holds: impl Fn(usize) -> bool,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for i in within.filter(|&i| holds(i)) {
        match runs.last_mut() {
            Some(run) if i - run.end < min_break => run.end = i + 1,
            _ => runs.push(i..i + 1),
        }
    }
    runs.retain(|run| run.len() >= MIN_POINTS);
    runs
}

/// Moves a limit that borders a gap to where a straight line across the gap passes `onset_uv`.
pub(super) fn with_limits_in_gaps(episode: Episode, deviation: &Series, onset_uv: f32) -> Episode {
    let deviation_uv = deviation.values();
    let crossing_s = |limit_s: f64| {
        let index = deviation.index_at(limit_s);
        let near = || 1..=MAX_BRIDGED_POINTS;
        let measured = |i: &usize| deviation_uv.get(*i).is_some_and(|uv| uv.is_finite());
        // The start is the first point above the threshold, and the end the first below it.
        let earlier = near().map_while(|back| index.checked_sub(back)).find(measured)?;
        let (from_uv, to_uv) = (deviation_uv[earlier].abs(), deviation_uv.get(index)?.abs());
        let share = f64::from((onset_uv - from_uv) / (to_uv - from_uv));
        let gap_s = limit_s - deviation.time_s(earlier);
        (index - earlier > 1 && (0.0..=1.0).contains(&share))
            .then(|| limit_s - ((1.0 - share) * gap_s / Trend::STEP_S).floor() * Trend::STEP_S)
    };
    let mut moved = episode;
    moved.start_s = crossing_s(episode.start_s).unwrap_or(episode.start_s);
    moved.end_s = crossing_s(episode.end_s).unwrap_or(episode.end_s);
    moved
}
