//! Tells rate-related episodes from ischemic ones.

use std::array;

use ecg_core::{EpisodeKind, Error};

use crate::stats::ramp;

/// The constant, and four features.
const INPUTS: usize = 5;
/// The probability of a rate-related episode is scaled from 0 at the first of these rises in heart
/// rate to its full value at the second.
const RATE_RISE_BPM: [f32; 2] = [2.0, 8.0];
/// Rate-related episodes are the rarer, so each counts this many times in a fit.
const RATE_RELATED_WEIGHT: f64 = 2.0;
/// The penalty on squared weights. It prevents overfitting to a few dozen episodes.
const RIDGE: f64 = 1.0;
const FIT_ITERATIONS: usize = 5000;
/// The regression is overconfident on unseen patients, and knows nothing of detections that the
/// experts would not have labelled. So its margin over 50 % is scaled by this factor.
const RELIABLE_SHARE: f32 = 0.8;
/// Below this confidence, a call is hardly better than a guess.
const MIN_CONFIDENCE: f32 = 0.54;

/// The features from which an episode's kind is estimated.
///
/// The *plateau* is the time when the deviation is at least three quarters of its peak, and *rest*
/// is the quiet minutes before and after the episode. Signs are those of a depression: for an
/// elevation, amplitudes are negated.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct KindFeatures {
    /// The heart rate on the plateau.
    pub heart_rate_bpm: f32,
    /// The same, less the heart rate at rest.
    pub heart_rate_rise_bpm: f32,
    /// From -1 to 1: how closely the lead's depression follows the heart rate within six hours.
    pub heart_rate_correlation: f32,
    /// The T wave less the ST level on the plateau: large when the segment slopes up.
    pub t_rise_uv: f32,
    /// The T wave at rest.
    pub resting_t_wave_uv: f32,
}

impl KindFeatures {
    /// The features, held to the range of the training episodes and scaled to about ±2.
    /// Stored models depend on these ranges, so changing one needs a new format version.
    fn inputs(&self) -> [f64; INPUTS] {
        let scaled = |value: f32, low: f32, high: f32| {
            f64::from(4.0 * (value.clamp(low, high) - low.midpoint(high)) / (high - low))
        };
        [
            1.0,
            scaled(self.heart_rate_bpm, 55.0, 145.0),
            scaled(self.heart_rate_correlation, -0.2, 1.0),
            scaled(self.t_rise_uv, -200.0, 350.0),
            scaled(self.resting_t_wave_uv, -200.0, 400.0),
        ]
    }
}

/// A logistic regression from [`KindFeatures`] to the kind of an episode.
///
/// A fast heart, a level that always follows it, an up-sloping ST segment and an upright T wave
/// speak for a rate-related episode. One with no rise in heart rate is ischemic.
///
/// The default is the built-in model, fitted to the labels of the Long-Term ST (Jager et al., 2003)
/// and European ST-T (Taddei et al., 1992) databases. To use one of your own, [`fit`](Self::fit) it
/// and pass it to [`with_kind_model`](crate::DeviationDetector::with_kind_model).
///
/// With the `serde` feature, it can be stored: see `to_json` and `from_json`.
#[derive(Debug, Clone, PartialEq)]
pub struct KindModel {
    pub(super) weights: [f64; INPUTS],
}

impl Default for KindModel {
    fn default() -> Self {
        // Written by `cargo xtask train`.
        include!("kind_model.in")
    }
}

impl KindModel {
    /// Fits a model to labelled episodes of both kinds. Unclassified ones are left out.
    pub fn fit(episodes: &[(KindFeatures, EpisodeKind)]) -> Result<Self, Error> {
        let of_kind = |wanted: EpisodeKind| -> Vec<[f64; INPUTS]> {
            let inputs =
                episodes.iter().filter(|(_, kind)| *kind == wanted).map(|(f, _)| f.inputs());
            inputs.filter(|inputs| inputs.iter().all(|input| input.is_finite())).collect()
        };
        let (ischemic, rate_related) =
            (of_kind(EpisodeKind::Ischemic), of_kind(EpisodeKind::RateRelated));
        if ischemic.is_empty() || rate_related.is_empty() {
            return Err(Error::input("a fit needs both ischemic and rate-related episodes"));
        }
        let classes = [(&ischemic, 0.0, 1.0), (&rate_related, 1.0, RATE_RELATED_WEIGHT)];
        // Inputs within ±2 bound the curvature of the loss, so gradient descent converges at this
        // rate.
        let learning_rate = 1.0 / (INPUTS as f64 * RATE_RELATED_WEIGHT * episodes.len() as f64);
        let mut model = Self { weights: [0.0; INPUTS] };
        for _ in 0..FIT_ITERATIONS {
            let mut gradient: [f64; INPUTS] =
                array::from_fn(|i| if i == 0 { 0.0 } else { RIDGE * model.weights[i] });
            for (class, target, weight) in classes {
                for inputs in class {
                    let error = weight * (model.rate_related_probability(inputs) - target);
                    gradient = array::from_fn(|i| gradient[i] + error * inputs[i]);
                }
            }
            model.weights = array::from_fn(|i| model.weights[i] - learning_rate * gradient[i]);
        }
        Ok(model)
    }

    /// The likelier kind, and the estimated probability that it is right, from 0.5 to 1.
    pub fn classify(&self, features: &KindFeatures) -> (EpisodeKind, f32) {
        let probability = self.rate_related_probability(&features.inputs()) as f32
            * ramp(features.heart_rate_rise_bpm, RATE_RISE_BPM);
        let kind = if probability > 0.5 { EpisodeKind::RateRelated } else { EpisodeKind::Ischemic };
        (kind, 0.5 + RELIABLE_SHARE * (probability - 0.5).abs())
    }

    /// The same, unless the two kinds are too close to call or a feature is `NaN`.
    pub fn call(&self, features: &KindFeatures) -> Option<(EpisodeKind, f32)> {
        // Any other `NaN` makes the confidence `NaN`.
        let is_known = !features.heart_rate_rise_bpm.is_nan();
        Some(self.classify(features))
            .filter(|(_, confidence)| is_known && *confidence >= MIN_CONFIDENCE)
    }

    fn rate_related_probability(&self, inputs: &[f64; INPUTS]) -> f64 {
        let logit: f64 =
            self.weights.iter().zip(inputs).map(|(weight, input)| weight * input).sum();
        1.0 / (1.0 + (-logit).exp())
    }
}
