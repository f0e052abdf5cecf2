//! The T-wave episodes of the European ST-T Database (Taddei et al., 1992).

use std::ops::Range;

use ecg_core::{BeatSeries, Episode, Error, Event, EventKind, Series};

use crate::protocol::{EpisodeSettings, find_episodes};
use crate::sliding::runs;
use crate::stats::median;

/// An episode holds this deviation for 30 s, and ends when it has stayed below it for 30 s.
const EPISODE_UV: f32 = 200.0;
/// The database marks the stretches of an episode beyond this as extreme.
const EXTREME_UV: f32 = 400.0;
/// As in the ST trend.
const MAX_GAP_S: f64 = 12.0;
/// An average beat mixes both sides of a shift for this long.
const BLUR_S: f64 = 10.0;
/// The step of a shift is taken from this much on either side.
const SIDE_S: f64 = 30.0;

/// The result of [`detect_t_waves`] for one lead.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TWaveDetection {
    /// The T deviation, without the steps of shifts.
    pub deviation_uv: Series,
    /// The episodes, by start time. They are unclassified and name no lead.
    pub episodes: Vec<Episode>,
    /// The stretches within them in which the deviation is beyond 400 µV, each with its peak.
    pub extremes: Vec<Episode>,
}

/// Finds the episodes in which one lead's T amplitude differs from its reference by 200 µV for 30 s.
///
/// `deviation_uv` has a value for each beat. The result has the times of `st_level_uv`, and no value
/// where that has none. `events` are the lead's own.
///
/// ```
/// use st_detectors::{BeatSeries, Series, detect_t_waves};
///
/// let mut deviation_uv = BeatSeries::default();
/// for second in 0..600 {
///     deviation_uv.push(second.into(), if (200..300).contains(&second) { -250.0 } else { 0.0 })?;
/// }
/// let found = detect_t_waves(&deviation_uv, &Series::new(0.0, 2.0, vec![0.0; 300])?, &[])?;
/// assert_eq!((found.episodes[0].start_s, found.episodes[0].end_s), (200.0, 300.0));
/// # Ok::<(), st_detectors::Error>(())
/// ```
///
/// # Departures from the database
/// Its annotators mark the T change of an axis shift as no episode. Here the step at each axis shift
/// and change of leads in `events` is taken out of the deviation. That only ever shrinks it: the T
/// wave may have come back unnoticed, and the step must not then become an episode.
pub fn detect_t_waves(
    deviation_uv: &BeatSeries,
    st_level_uv: &Series,
    events: &[Event],
) -> Result<TWaveDetection, Error> {
    let (step_s, end_s) = (st_level_uv.step_s(), st_level_uv.time_s(st_level_uv.len()));
    let even = deviation_uv.resample(step_s, end_s, MAX_GAP_S)?;
    let usable = |(time_s, level_uv): (f64, f32)| {
        let own_uv = even.values().get(even.index_at(time_s)).filter(|_| level_uv.is_finite());
        own_uv.copied().unwrap_or(f32::NAN)
    };
    let measured_uv: Vec<_> = st_level_uv.iter().map(usable).collect();
    let mut values_uv = measured_uv.clone();
    let place = |time_s: f64| st_level_uv.index_at(time_s).min(st_level_uv.len());
    for span_s in steps_s(events) {
        let blurred = place(span_s.start - BLUR_S)..place(span_s.end + BLUR_S);
        remove_step(&mut values_uv, blurred, (SIDE_S / step_s).ceil() as usize);
    }
    for (uv, measured_uv) in values_uv.iter_mut().zip(measured_uv).filter(|own| own.0.is_finite()) {
        *uv = uv.clamp(measured_uv.min(0.0), measured_uv.max(0.0));
    }
    let deviation_uv = st_level_uv.with_values(values_uv);
    let protocol =
        EpisodeSettings { onset_uv: EPISODE_UV, confirm_uv: EPISODE_UV, ..Default::default() };
    let episodes = find_episodes(&deviation_uv, &protocol)?;
    let extremes = episodes.iter().flat_map(|episode| extremes(&deviation_uv, episode)).collect();
    Ok(TWaveDetection { deviation_uv, episodes, extremes })
}

/// A shift is a step, and a change of leads has one at either end.
fn steps_s(events: &[Event]) -> Vec<Range<f64>> {
    let steps = |event: &Event| match event.kind {
        EventKind::AxisShift => [Some(event.start_s..event.end_s.max(event.start_s)), None],
        EventKind::LeadChange => [event.start_s, event.end_s].map(|time_s| Some(time_s..time_s)),
        _ => [None, None],
    };
    events.iter().flat_map(steps).flatten().collect()
}

/// Moves all that follows `blurred` to the level before it. What lies within is not known.
fn remove_step(values_uv: &mut [f32], blurred: Range<usize>, side_len: usize) {
    let known = |uv: &f32| uv.is_finite();
    let before = values_uv[..blurred.start].iter().rev().copied().filter(known).take(side_len);
    let after = values_uv[blurred.end..].iter().copied().filter(known).take(side_len);
    let step_uv = median(after).map_or(0.0, |uv| uv - median(before).unwrap_or_default());
    values_uv[blurred.end..].iter_mut().for_each(|uv| *uv -= step_uv);
    values_uv[blurred].fill(f32::NAN);
}

fn extremes(deviation_uv: &Series, episode: &Episode) -> Vec<Episode> {
    let during: Vec<_> =
        deviation_uv.iter().filter(|(s, _)| (episode.start_s..episode.end_s).contains(s)).collect();
    let stretch = |run: Range<usize>| {
        let end_s = during.get(run.end).map_or(episode.end_s, |point| point.0);
        let peak = during[run.clone()].iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some(Episode::new(during[run.start].0, end_s).with_peak(peak.0, peak.1))
    };
    runs(during.iter().map(|(_, uv)| uv.abs() > EXTREME_UV))
        .into_iter()
        .filter_map(stretch)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A step of 300 µV at 200 s, and 500 µV more from 400 to 500 s.
    fn found(level_uv: Vec<f32>, events: &[Event]) -> [Vec<(f64, f64, Option<f32>)>; 2] {
        let mut beats = BeatSeries::default();
        for second in 0..=700 {
            let uv =
                300.0 * f32::from(second >= 200) + 500.0 * f32::from((400..500).contains(&second));
            beats.push(second.into(), uv).unwrap();
        }
        let found =
            detect_t_waves(&beats, &Series::new(0.0, 2.0, level_uv).unwrap(), events).unwrap();
        [found.episodes, found.extremes]
            .map(|list| list.iter().map(|own| (own.start_s, own.end_s, own.peak_uv)).collect())
    }

    #[test]
    fn the_step_of_a_shift_is_no_episode_and_a_later_change_still_is() {
        let [episodes, extremes] = found(vec![0.0; 350], &[]);
        assert_eq!((episodes[0].0, &extremes[..]), (200.0, &[(400.0, 500.0, Some(800.0))][..]));
        for (kind, end_s) in [(EventKind::AxisShift, 204.0), (EventKind::LeadChange, 700.0)] {
            let [episodes, _] = found(vec![0.0; 350], &[Event::new(0, kind, 200.0, end_s)]);
            assert_eq!(episodes, [(400.0, 500.0, Some(500.0))]);
        }
    }

    #[test]
    fn a_step_that_is_taken_out_makes_no_episode_when_the_wave_comes_back() {
        let shifts =
            [200.0, 400.0].map(|time_s| Event::new(0, EventKind::AxisShift, time_s, time_s));
        assert_eq!(found(vec![0.0; 350], &shifts), [[], []]);
    }

    #[test]
    fn nothing_is_found_where_the_st_level_is_unusable() {
        let level_uv = (0..350).map(|point| if point < 100 { 0.0 } else { f32::NAN }).collect();
        assert_eq!(found(level_uv, &[]), [[], []]);
    }
}
