//! The input of the classifiers: Choi and Mark (2004), section II.B.
//!
//! Stored models depend on every constant here, so a change needs a new `format_version`.

use std::array;
use std::collections::VecDeque;

use ecg_core::{Error, Trend};

use crate::Observation;

const SERIES: usize = 5;
const MEANS: usize = 10;
/// Observations in each mean of 6 s.
const MEAN_POINTS: usize = 3;
const DEVIATION: usize = 0;
const HEART_RATE: usize = 1;
const LEVEL: usize = 2;
/// For each series, the distance from its middle that is scaled to 0.88, in µV or beats/min.
const SCALES: [f32; SERIES] = [50.0, 25.0, 80.0, 300.0, 300.0];
/// The change that is scaled to 0.5. For the deviation it is the protocols' onset threshold.
const MIDDLES: [f32; SERIES] = [50.0, 0.0, 0.0, 0.0, 0.0];
/// The time constant of each series' baseline. The deviation has none.
const BASELINE_S: [f32; SERIES] = [f32::NAN, 7200.0, 200.0, 1800.0, 1800.0];
/// The baselines leave out the last 40 s, which hold the change that is to be judged.
const BASELINE_LAG_POINTS: usize = 20;
/// Beats differ by this much even without noise.
const BEAT_SPREAD_UV: f32 = 5.0;
/// A mean with this standard error counts as much as the mean before it.
const DOUBTFUL_UV: f32 = 20.0;

/// The 50 numbers from 0 to 1 that describe the last minute of one lead.
///
/// They are ten means of 6 s, the oldest first, of five series in turn: ST deviation, heart rate,
/// ST level, and the first two KL coefficients of the ST segment.
///
/// # Departures from the paper
/// The paper does not say how it scales to the range from 0 to 1. Here:
/// - Heart rate, level and KL coefficients are taken relative to their own running means, so that
///   patients can be compared. No change is 0.5, and so is a deviation of 50 µV.
/// - The ST series are mirrored for a depression, so that one model serves both signs.
/// - Each series is divided by a fixed size and squashed by a hyperbolic tangent.
/// - A mean weights its points by their noise. Where all are noisy or missing, it stays close to
///   the mean before it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Features([f32; Self::LEN]);

impl Features {
    pub(crate) const LEN: usize = SERIES * MEANS;

    /// Features of your own making: 50 values, each from 0 to 1.
    pub fn new(values: &[f32]) -> Result<Self, Error> {
        let miscounted =
            |_| Error::input(format!("there are {} features, not {}", values.len(), Self::LEN));
        let values: [f32; Self::LEN] = values.try_into().map_err(miscounted)?;
        values.iter().try_for_each(|&value| Error::check_range("a feature", value, 0.0..=1.0))?;
        Ok(Self(values))
    }

    /// The values.
    pub fn values(&self) -> &[f32] {
        &self.0
    }

    /// The values moved to the range from -1 to 1, in which gradient descent is faster.
    pub(crate) fn centered(&self) -> [f64; Self::LEN] {
        self.0.map(|value| 2.0 * f64::from(value) - 1.0)
    }
}

/// Keeps what is needed to give the [`Features`] of one lead at any time, from its past alone.
#[derive(Debug, Clone, Default)]
pub(crate) struct FeatureTracker {
    /// The last minute, the oldest first.
    rows: VecDeque<Row>,
    baselines: [Baseline; SERIES],
}

#[derive(Debug, Clone, Copy)]
struct Row {
    values: [f32; SERIES],
    /// 1 for a standard error of `DOUBTFUL_UV`, and 0 for a missing point.
    weight: f32,
}

#[derive(Debug, Clone, Copy, Default)]
struct Baseline {
    mean: f32,
    weight: f32,
}

impl FeatureTracker {
    /// Takes the next observation.
    pub(crate) fn push(&mut self, observation: &Observation) {
        let Observation { point, st_kl_uv: [first_uv, second_uv], .. } = *observation;
        let values =
            [observation.deviation_uv(), point.heart_rate_bpm, point.level_uv, first_uv, second_uv];
        // A point that states no noise counts as clean.
        let variance = point.noise_uv.max(0.0).powi(2) + BEAT_SPREAD_UV.powi(2);
        let weight = if point.level_uv.is_finite() { DOUBTFUL_UV.powi(2) / variance } else { 0.0 };
        if self.rows.len() == MEANS * MEAN_POINTS {
            self.rows.pop_front();
        }
        self.rows.push_back(Row { values, weight });
        if let Some(old) = self.rows.iter().nth_back(BASELINE_LAG_POINTS) {
            let weight = old.weight / (1.0 + old.weight);
            let series = self.baselines.iter_mut().zip(old.values).zip(BASELINE_S).skip(HEART_RATE);
            series.for_each(|((baseline, value), span_s)| baseline.add(value, weight, span_s));
        }
    }

    /// The features of the minute that ends with the last observation; `None` in the first minute.
    pub(crate) fn features(&self) -> Option<Features> {
        if self.rows.len() < MEANS * MEAN_POINTS {
            return None;
        }
        let changes: [_; SERIES] = array::from_fn(|series| self.changes(series));
        let latest = |series: usize| changes[series][MEANS - 3..].iter().sum::<f32>();
        let sign = (latest(DEVIATION) + latest(LEVEL)).signum();
        Some(Features(array::from_fn(|index| {
            let series = index / MEANS;
            let sign = if series == HEART_RATE { 1.0 } else { sign };
            let change = sign * changes[series][index % MEANS];
            let scaled = ((change - MIDDLES[series]) / SCALES[series]).tanh();
            if scaled.is_nan() { 0.5 } else { 0.5 + 0.5 * scaled }
        })))
    }

    /// The means of one series, less its baseline.
    fn changes(&self, series: usize) -> [f32; MEANS] {
        let baseline = self.baselines[series];
        let mut mean = 0.0;
        if series != DEVIATION && baseline.weight == 0.0 {
            return [mean; MEANS];
        }
        array::from_fn(|index| {
            let rows = self.rows.range(index * MEAN_POINTS..(index + 1) * MEAN_POINTS);
            let (mut sum, mut total) = (mean, 1.0);
            for row in rows.filter(|row| row.values[series].is_finite()) {
                sum += row.weight * (row.values[series] - baseline.mean);
                total += row.weight;
            }
            mean = sum / total;
            mean
        })
    }
}

impl Baseline {
    fn add(&mut self, value: f32, weight: f32, time_constant_s: f32) {
        if value.is_finite() && weight > 0.0 {
            self.weight = self.weight * (1.0 - Trend::STEP_S as f32 / time_constant_s) + weight;
            self.mean += (value - self.mean) * weight / self.weight;
        }
    }
}
