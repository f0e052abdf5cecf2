//! Turns the slow movements of a reference into drift events.

use std::ops::Range;

use ecg_core::{Event, EventKind, Trend};

use super::minutes;
use super::reference::Reference;
use crate::cues::MINUTE;

/// A drift fades in and out, so it is timed from this share of its size to 1 less this share.
const FADING_SHARE: f32 = 0.05;

/// Each rise or fall of a lead's reference by `min_size_uv` or more that is not among its `shifts`.
pub(super) fn events(
    lead: usize,
    reference: &Reference,
    shifts: &[Event],
    min_size_uv: f32,
) -> Vec<Event> {
    let swings = |first: usize, values_uv: &[f32]| {
        swing_events(lead, first, &minutes::medians(values_uv), min_size_uv)
    };
    let mut events: Vec<_> =
        reference.drifts_uv.iter().flat_map(|(first, drift_uv)| swings(*first, drift_uv)).collect();
    if let Some(secondary_uv) = &reference.secondary_uv {
        let point = |time_s: f64| ((time_s / Trend::STEP_S) as usize).min(secondary_uv.len());
        let mut reported: Vec<_> =
            shifts.iter().map(|shift| (point(shift.start_s), point(shift.end_s))).collect();
        reported
            .extend(reference.marks.steps.iter().map(|step| (step.points.start, step.points.end)));
        reported.push((secondary_uv.len(), 0));
        reported.sort();
        let mut first = 0;
        for (start, end) in reported {
            events.extend(swings(first, secondary_uv.get(first..start).unwrap_or_default()));
            first = first.max(end);
        }
    }
    events
}

/// The swings of a series of minutes that begins at the point `first` of the trend.
fn swing_events(lead: usize, first: usize, minutes_uv: &[f32], min_size_uv: f32) -> Vec<Event> {
    let event = |minutes: Range<usize>| {
        let size_uv = minutes_uv[minutes.end] - minutes_uv[minutes.start];
        let share = |minute: usize| (minutes_uv[minute] - minutes_uv[minutes.start]) / size_uv;
        let end = minutes
            .clone()
            .find(|&minute| share(minute) >= 1.0 - FADING_SHARE)
            .unwrap_or(minutes.end);
        let start = (minutes.start..end)
            .rfind(|&minute| share(minute) <= FADING_SHARE)
            .unwrap_or(minutes.start);
        let [start_s, end_s] =
            [start, end].map(|minute| (first + minute * MINUTE) as f64 * Trend::STEP_S);
        Event::new(lead, EventKind::Drift, start_s, end_s).with_size_uv(size_uv)
    };
    swings(minutes_uv, min_size_uv).into_iter().map(event).collect()
}

/// The rises and falls: each runs from an extreme to the next that is at least `min_size` away.
fn swings(values: &[f32], min_size: f32) -> Vec<Range<usize>> {
    let (mut swings, mut low, mut high) = (Vec::<Range<usize>>::new(), 0, 0);
    for (position, &value) in values.iter().enumerate() {
        low = if value < values[low] { position } else { low };
        high = if value > values[high] { position } else { high };
        if values[high] - values[low] >= min_size && position == low.max(high) {
            let (from, is_rise) = (low.min(high), high > low);
            match swings.last_mut() {
                Some(last) if (values[last.end] > values[last.start]) == is_rise => {
                    last.end = position
                }
                _ => swings.push(from..position),
            }
            (low, high) = (position, position);
        } else if let Some(last) = swings.last_mut()
            && (value - values[last.end]) * (values[last.end] - values[last.start]) > 0.0
        {
            (last.end, low, high) = (position, position, position);
        }
    }
    swings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swing_runs_from_extreme_to_extreme_across_smaller_ones() {
        let values = [20.0, 0.0, 60.0, 110.0, 40.0, 150.0, 100.0, 30.0, 90.0, 10.0, 100.0];
        assert_eq!(swings(&values, 100.0), [1..5, 5..9]);
        assert_eq!(swings(&values, 151.0), []);
    }
}
