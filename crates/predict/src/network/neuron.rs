use ecg_core::Error;
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::math::{dot, sigmoid};

/// A unit whose sigmoid has parameters of its own: equations 2 and 3 of Choi and Mark (2004).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Neuron {
    pub(super) gain: f64,
    pub(super) slope: f64,
    pub(super) delay: f64,
    /// One for each input; the last input is the bias.
    pub(super) weights: Vec<f64>,
}

/// A neuron's intermediate values for one input.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Activation {
    /// The weighted sum less the delay.
    excess: f64,
    /// The output before the gain.
    unit: f64,
    pub(super) output: f64,
}

/// The derivatives of the error with respect to a neuron's parameters. For a weight, it is `by_sum`
/// times the weight's input.
#[derive(Debug, Clone, Copy)]
pub(super) struct Derivatives {
    pub(super) by_sum: f64,
    pub(super) by_gain: f64,
    pub(super) by_slope: f64,
    pub(super) by_delay: f64,
}

impl Neuron {
    /// A plain sigmoid, with weights small enough to leave it in its steep part.
    pub(super) fn random(input_count: usize, random: &mut impl Rng) -> Self {
        let limit = (3.0 / input_count as f64).sqrt();
        let weights = (0..input_count).map(|_| limit * (2.0 * random.random::<f64>() - 1.0));
        Self { gain: 1.0, slope: 1.0, delay: 0.0, weights: weights.collect() }
    }

    pub(super) fn activate(&self, inputs: &[f64]) -> Activation {
        let excess = dot(&self.weights, inputs) - self.delay;
        let unit = sigmoid(self.slope * excess);
        Activation { excess, unit, output: self.gain * unit }
    }

    /// `by_output` is the derivative of the error with respect to this neuron's output.
    pub(super) fn derivatives(&self, activation: Activation, by_output: f64) -> Derivatives {
        let Activation { excess, unit, .. } = activation;
        let by_exponent = by_output * self.gain * unit * (1.0 - unit);
        Derivatives {
            by_sum: by_exponent * self.slope,
            by_gain: by_output * unit,
            by_slope: by_exponent * excess,
            by_delay: -by_exponent * self.slope,
        }
    }

    pub(super) fn check(&self, input_count: usize) -> Result<(), Error> {
        let count = self.weights.len();
        if count != input_count {
            return Err(Error::input(format!("a neuron has {count} weights, not {input_count}")));
        }
        let mut parameters =
            [&self.gain, &self.slope, &self.delay].into_iter().chain(&self.weights);
        parameters.try_for_each(|&value| Error::check_range("a parameter", value, -1e6..=1e6))
    }

    pub(super) fn parameters_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        [&mut self.gain, &mut self.slope, &mut self.delay].into_iter().chain(&mut self.weights)
    }
}
