//! Short oscillations of a coefficient series, and their coherence with heart rate.

mod wave;

use std::ops::Range;

use ecg_core::{BeatSeries, Error};

use crate::OscillationSettings;
use crate::spectrum::less_local_trend;
use wave::Wave;

/// Beat series are resampled at 2 Hz, as in Laguna et al. (1996).
const STEP_S: f64 = 0.5;
/// It bounds the work.
const MAX_SPAN_S: f64 = 7200.0;
/// The trend is fitted over this many of the longest period on either side.
const TREND_PERIODS: f64 = 1.5;
/// The chance that unrelated series exceed [`Coherence::chance_level`].
const CHANCE: f64 = 0.05;

/// A sine wave in a series, steady or dying away.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Oscillation {
    /// Its period.
    pub period_s: f64,
    /// Its amplitude at the start: half the swing from trough to crest.
    pub amplitude_uv: f32,
    /// When it starts.
    pub start_s: f64,
    /// When it ends, to within a thirtieth of the searched span; if it decays, after about three
    /// time constants.
    pub end_s: f64,
    /// The time in which it falls by a factor of e; `None` if it is steady.
    pub decay_s: Option<f64>,
    /// Its power over that of the noise at nearby periods.
    pub power_ratio: f64,
    /// Its coherence with the heart rate; `None` if that is unknown or does not vary.
    pub heart_rate: Option<Coherence>,
}

/// How closely two series swing together at one period, with any fixed delay between them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Coherence {
    /// The magnitude-squared coherence over the cycles, from 0 to 1.
    pub squared: f64,
    /// The value that unrelated series exceed one time in twenty. It is high for few cycles.
    pub chance_level: f64,
}

/// The strongest oscillation of a series within `span_s`, which may last up to two hours.
///
/// After Laguna et al. (1996), section 4, who saw oscillations of about 20 s during angioplasty
/// and decaying ones after it. `heart_rate_bpm` may be empty.
///
/// ```
/// use ecg_klt::{BeatSeries, OscillationSettings, find_oscillation};
///
/// let mut series = BeatSeries::default();
/// for second in (0..200).map(f64::from) {
///     series.push(second, 300.0 * (second * std::f64::consts::TAU / 20.0).sin() as f32)?;
/// }
/// let settings = OscillationSettings::default();
/// let found = find_oscillation(&series, &BeatSeries::default(), 0.0..200.0, &settings)?;
/// assert!(found.is_some_and(|wave| (wave.period_s - 20.0).abs() < 0.5));
/// # Ok::<(), ecg_klt::Error>(())
/// ```
///
/// # Departures from the paper
/// The paper judges by eye. Here a local trend is removed, and the steady or decaying sine wave
/// that explains most of the rest is found from Fourier transforms under each envelope.
pub fn find_oscillation(
    series: &BeatSeries,
    heart_rate_bpm: &BeatSeries,
    span_s: Range<f64>,
    settings: &OscillationSettings,
) -> Result<Option<Oscillation>, Error> {
    settings.check()?;
    check_span("the span", &span_s)?;
    let values = swings(series, &span_s, settings)?;
    let periods = settings.min_period_s / STEP_S..=settings.max_period_s / STEP_S;
    let Some(wave) = Wave::fit(&values, periods, settings.min_cycles) else { return Ok(None) };
    let power_ratio = wave.power_ratio(&values);
    if wave.amplitude() < f64::from(settings.min_amplitude_uv)
        || power_ratio < settings.min_power_ratio
        || wave.longest_run_of_cycles(&values) < settings.min_cycles
    {
        return Ok(None);
    }
    let time_s = |index: usize| span_s.start + index as f64 * STEP_S;
    Ok(Some(Oscillation {
        period_s: wave.period * STEP_S,
        amplitude_uv: wave.amplitude() as f32,
        start_s: time_s(wave.envelope.start),
        end_s: time_s(wave.envelope.end).min(span_s.end),
        decay_s: wave.envelope.decay.map(|steps| steps * STEP_S),
        power_ratio,
        heart_rate: coherence(&wave, &values, &swings(heart_rate_bpm, &span_s, settings)?),
    }))
}

pub(crate) fn check_span(name: &str, span_s: &Range<f64>) -> Result<(), Error> {
    let Range { start, end } = *span_s;
    if start >= 0.0 && start < end && end - start <= MAX_SPAN_S {
        return Ok(());
    }
    Err(Error::input(format!(
        "{name} is from {start} to {end} s, but must start at 0 s or later, end after it \
         starts, and last at most {MAX_SPAN_S} s"
    )))
}

/// The series within the span, evenly spaced and less its trend; 0 where it is missing.
fn swings(
    series: &BeatSeries,
    span_s: &Range<f64>,
    settings: &OscillationSettings,
) -> Result<Vec<f64>, Error> {
    let mut within = BeatSeries::default();
    for (time_s, value) in series.iter().filter(|(time_s, _)| span_s.contains(time_s)) {
        within.push(time_s - span_s.start, value)?;
    }
    let even = within.resample(STEP_S, span_s.end - span_s.start, settings.min_period_s / 2.0)?;
    let values: Vec<f64> = even.values().iter().copied().map(f64::from).collect();
    Ok(less_local_trend(&values, (TREND_PERIODS * settings.max_period_s / STEP_S) as usize))
}

/// Each whole cycle is one segment of the estimate.
fn coherence(wave: &Wave, first: &[f64], second: &[f64]) -> Option<Coherence> {
    /// Less than this is the rounding of a constant series.
    const NEGLIGIBLE_POWER: f64 = 1e-6;
    let (first, second) = (wave.cycle_phasors(first), wave.cycle_phasors(second));
    let cross = first.iter().zip(&second).map(|(a, b)| a * b.conj()).reduce(|a, b| a + b)?;
    let [first_power, second_power] =
        [&first, &second].map(|phasors| phasors.iter().map(|p| p.norm_sqr()).sum::<f64>());
    (second_power > NEGLIGIBLE_POWER).then(|| Coherence {
        squared: (cross.norm_sqr() / (first_power * second_power)).min(1.0),
        chance_level: 1.0 - CHANCE.powf(1.0 / (first.len() as f64 - 1.0)),
    })
}
