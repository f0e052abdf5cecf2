use std::iter::Sum;

use ecg_core::Error;

use crate::pooling::quantile;

/// How a confidence interval is estimated.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct ConfidenceSettings {
    /// The share of resamples that the interval holds. Default: 0.95.
    pub level: f64,
    /// The number of resamples. Default: 2000.
    pub resamples: usize,
    /// The same seed gives the same interval.
    pub seed: u64,
}

impl Default for ConfidenceSettings {
    fn default() -> Self {
        Self { level: 0.95, resamples: 2000, seed: 0 }
    }
}

/// The range in which a statistic would likely lie for other records of the same kind.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ConfidenceInterval {
    /// The lower limit.
    pub low: f64,
    /// The upper limit.
    pub high: f64,
}

/// The percentile bootstrap interval of a gross statistic, from one score for each record.
///
/// Each resample draws as many records as there are, with replacement, and adds them up. Add up the
/// records of one patient first, since they are not independent. Resamples in which the statistic
/// is undefined are left out. The result is `None` if that leaves none, or for fewer than two records.
///
/// ```
/// use st_eval::{ConfidenceSettings, DetectionScore, confidence_interval};
///
/// let scores = [(9, 1), (6, 4), (10, 0), (7, 3)].map(|(tp, fn_)| DetectionScore::new(tp, fn_, 0));
/// let se = confidence_interval(&scores, DetectionScore::se, &ConfidenceSettings::default())?;
/// assert!(se.is_some_and(|se| se.low < 0.8 && 0.8 < se.high));
/// # Ok::<(), st_eval::Error>(())
/// ```
pub fn confidence_interval<'a, S: Sum<&'a S>>(
    scores: &'a [S],
    statistic: impl Fn(&S) -> Option<f64>,
    settings: &ConfidenceSettings,
) -> Result<Option<ConfidenceInterval>, Error> {
    Error::check_range("level", settings.level, 0.0..=1.0)?;
    Error::check_range("resamples", settings.resamples, 1..=10_000_000)?;
    if scores.len() < 2 {
        return Ok(None);
    }
    let mut state = settings.seed;
    let mut draw = || {
        // The high bits of Knuth's 64-bit linear congruential generator.
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        &scores[((u128::from(state) * scores.len() as u128) >> 64) as usize]
    };
    let mut values: Vec<f64> = (0..settings.resamples)
        .filter_map(|_| statistic(&std::iter::repeat_with(&mut draw).take(scores.len()).sum()))
        .filter(|value| value.is_finite())
        .collect();
    let tail = (1.0 - settings.level) / 2.0;
    let limits = quantile(&mut values, tail).zip(quantile(&mut values, 1.0 - tail));
    Ok(limits.map(|(low, high)| ConfidenceInterval { low, high }))
}
