//! Times as whole samples, in which the standard's comparisons are exact.

use ecg_core::{Episode, Error, Event, SampleRate};

/// The standard leaves the first five minutes to the detector for learning.
pub(crate) const LEARNING_PERIOD_S: f64 = 300.0;

/// Later than any sample, yet far from overflowing in a sum.
pub(crate) const NEVER: i64 = 1 << 60;

/// About 30 years.
const MAX_TIME_S: f64 = 1e9;

/// The nearest sample, the later one on a tie.
pub(crate) fn sample(time_s: f64, rate: SampleRate) -> i64 {
    ((time_s * rate.hz() + 0.5).floor() as i64).clamp(-NEVER / 2, NEVER / 2)
}

pub(crate) fn check_length(name: &'static str, length_s: f64) -> Result<(), Error> {
    Error::check_range(name, length_s, 0.0..=MAX_TIME_S)
}

pub(crate) fn check_time(what: &str, time_s: f64) -> Result<(), Error> {
    if time_s.abs() <= MAX_TIME_S {
        Ok(())
    } else {
        Err(Error::input(format!("{what} at {time_s} s has no usable time")))
    }
}

/// The samples of times that must not go backwards.
pub(crate) fn ordered_samples(
    what: &str,
    times_s: impl Iterator<Item = f64>,
    rate: SampleRate,
) -> Result<Vec<i64>, Error> {
    let mut samples = Vec::with_capacity(times_s.size_hint().0);
    for time_s in times_s {
        check_time(what, time_s)?;
        let sample = sample(time_s, rate);
        if samples.last().is_some_and(|&last| sample < last) {
            return Err(Error::input(format!("{what} at {time_s} s is out of time order")));
        }
        samples.push(sample);
    }
    Ok(samples)
}

/// A span may be open-ended.
pub(crate) fn check_span(what: &str, start_s: f64, end_s: f64) -> Result<(), Error> {
    check_time(what, start_s)?;
    if start_s <= end_s {
        Ok(())
    } else {
        Err(Error::input(format!("{what} begins at {start_s} s, but ends at {end_s} s")))
    }
}

pub(crate) fn check_episode(episode: &Episode) -> Result<(), Error> {
    check_span("an episode", episode.start_s, episode.end_s)
}

pub(crate) fn check_event(event: &Event) -> Result<(), Error> {
    check_span("an event", event.start_s, event.end_s)
}
