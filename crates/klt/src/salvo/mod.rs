//! Salvos: episodes of the same shape that come back at nearly regular intervals.

mod repeats;
mod stretch;

use ecg_core::{BeatSeries, Error};

pub use repeats::{Repeats, find_repeats};

use crate::spectrum::{Transform, less_local_trend};
use crate::{Coefficients, SalvoSettings};

/// The shortest period holds this many steps.
const STEPS_PER_PERIOD: f64 = 18.0;
/// The trend is fitted over this many of the longest period on either side.
const TREND_PERIODS: f64 = 1.5;
/// Each length of searched stretch is this many times the one before.
const GROWTH: f64 = 1.4;
/// This many stretches of one length cover each time.
const OVERLAP: usize = 8;
/// It bounds the memory: a year at the default step.
const MAX_STEPS: f64 = 3.2e6;

impl SalvoSettings {
    fn step_s(&self) -> f64 {
        self.min_period_s / STEPS_PER_PERIOD
    }
}

/// A run of similar episodes at nearly regular intervals.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Salvo {
    /// The mean time from one episode to the next.
    pub period_s: f64,
    /// The middle of each episode, in time order.
    pub episodes_s: Vec<f64>,
    /// Their median height, along the direction in which the coefficients vary most, after
    /// smoothing over a fifth of the period.
    pub height_uv: f32,
    /// The autocorrelation at the period, up to 1.
    pub autocorrelation: f64,
    /// The median correlation of an episode's course, in all series, with the mean of the others'.
    pub likeness: f64,
}

impl Salvo {
    fn overlaps(&self, other: &Self) -> bool {
        self.episodes_s.first() <= other.episodes_s.last()
            && other.episodes_s.first() <= self.episodes_s.last()
    }
}

/// The quasi-periodic salvos of a recording, in time order; none for most recordings.
///
/// After Laguna et al. (1996), section 2.2. The coefficients may be direct or adaptive.
///
/// ```
/// use ecg_klt::{Coefficients, SalvoSettings, find_salvos};
///
/// // For an hour, the first coefficient dips for three minutes in every ten.
/// let mut coefficients = Coefficients::new(1, 1);
/// for second in 0..3600 {
///     let dips = (200..380).contains(&(second % 600));
///     coefficients.push(second.into(), &[if dips { -900.0 } else { 0.0 }])?;
/// }
/// let salvos = find_salvos(&coefficients, &SalvoSettings::default())?;
/// assert_eq!(salvos[0].episodes_s.len(), 6);
/// assert!((salvos[0].period_s - 600.0).abs() < 10.0);
/// # Ok::<(), ecg_klt::Error>(())
/// ```
///
/// # Departures from the paper
/// The paper judges by eye. Here the autocorrelation of stretches of many lengths proposes a
/// period, and a salvo is reported if enough episodes keep to it and resemble each other. Slow
/// noise often has the first property, and seldom both.
pub fn find_salvos(
    coefficients: &Coefficients,
    settings: &SalvoSettings,
) -> Result<Vec<Salvo>, Error> {
    settings.check()?;
    let series = swings(coefficients, settings)?;
    let total = series.first().map_or(0, Vec::len);
    let shortest = STEPS_PER_PERIOD as usize * settings.min_episodes;
    let longer = |&len: &usize| (len < total).then(|| total.min((len as f64 * GROWTH) as usize));
    let mut candidates = Vec::new();
    for len in std::iter::successors((total >= shortest).then_some(shortest), longer) {
        let mut transform = Transform::new(2 * len);
        for start in (0..total - len).step_by(len / OVERLAP).chain([total - len]) {
            candidates.extend(stretch::salvo_in(
                &series,
                start..start + len,
                &mut transform,
                settings,
            ));
        }
    }
    let count = |salvo: &Salvo| salvo.episodes_s.len();
    candidates.sort_by(|a, b| count(b).cmp(&count(a)).then(b.likeness.total_cmp(&a.likeness)));
    let mut salvos: Vec<Salvo> = Vec::new();
    for candidate in candidates {
        if !salvos.iter().any(|salvo| salvo.overlaps(&candidate)) {
            salvos.push(candidate);
        }
    }
    salvos.sort_by(|a, b| a.episodes_s[0].total_cmp(&b.episodes_s[0]));
    Ok(salvos)
}

/// Each searched series at even steps, less its trend; 0 where it is missing.
fn swings(coefficients: &Coefficients, settings: &SalvoSettings) -> Result<Vec<Vec<f64>>, Error> {
    let reach = (TREND_PERIODS * settings.max_period_s / settings.step_s()) as usize;
    Ok(levels(coefficients, settings)?.iter().map(|own| less_local_trend(own, reach)).collect())
}

/// Each searched series at even steps; `NaN` where it is missing.
fn levels(coefficients: &Coefficients, settings: &SalvoSettings) -> Result<Vec<Vec<f64>>, Error> {
    let step_s = settings.step_s();
    let last_s = coefficients.iter().last().map_or(0.0, |(time_s, _)| time_s);
    Error::check_range("the time of the last beat", last_s, 0.0..=MAX_STEPS * step_s)?;
    let len = (last_s / step_s).ceil() as usize;
    let orders = settings.searched_coefficients.min(coefficients.coefficient_count());
    let all = (0..coefficients.lead_count())
        .flat_map(|lead| (0..orders).map(move |order| coefficients.series(lead, order)));
    Ok(all.map(|series| medians(&series, step_s, len)).collect())
}

/// The median within one and a half steps of each step; `NaN` where there is no beat.
fn medians(series: &BeatSeries, step_s: f64, len: usize) -> Vec<f64> {
    let first_from = |step: f64| series.times_s().partition_point(|&time_s| time_s < step * step_s);
    let median = |index: usize| {
        let near = first_from(index as f64 - 1.5)..first_from(index as f64 + 1.5);
        stretch::median(series.values()[near].iter().copied().map(f64::from))
    };
    (0..len).map(median).collect()
}
