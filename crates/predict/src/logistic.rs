//! Logistic regression with a ridge penalty, fitted by Newton's method.

use ecg_core::Error;
use serde::{Deserialize, Serialize};

use crate::math::{dot, rounded, sigmoid, solve};
use crate::{Example, Features};

/// The features, then the bias.
const LEN: usize = Features::LEN + 1;
const MAX_ITERATIONS: usize = 50;
/// Fitting ends when no weight moves by more.
const TOLERANCE: f64 = 1e-8;

/// How a logistic regression is fitted.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct LogisticSettings {
    /// Half of this times the squared weights is added to the summed cross-entropy. Default: 50.
    pub ridge: f64,
}

impl Default for LogisticSettings {
    fn default() -> Self {
        Self { ridge: 50.0 }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Logistic {
    /// One for each centred feature, then the bias.
    weights: Vec<f64>,
}

/// An input with its target, 0 or 1.
type Row = ([f64; LEN], f64);

impl Logistic {
    pub(crate) fn fit(
        sequences: &[Vec<Example>],
        settings: &LogisticSettings,
    ) -> Result<Self, Error> {
        Error::check_range("ridge", settings.ridge, 1e-3..=1e9)?;
        let row = |example: &Example| Some((inputs(&example.features), example.warn?.into()));
        let rows: Vec<Row> = sequences.iter().flatten().filter_map(row).collect();
        let mut weights = [0.0; LEN];
        for _ in 0..MAX_ITERATIONS {
            let (gradient, hessian) = derivatives(&rows, &weights, settings.ridge);
            let update = solve(hessian, gradient);
            weights.iter_mut().zip(update).for_each(|(weight, change)| *weight -= change);
            if update.iter().all(|change| change.abs() < TOLERANCE) {
                return Ok(Self { weights: weights.map(rounded).to_vec() });
            }
        }
        Err(Error::input("the logistic regression does not converge; try a larger ridge"))
    }

    pub(crate) fn output(&self, features: &Features) -> f64 {
        sigmoid(dot(&self.weights, &inputs(features)))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.weights.len() != LEN {
            let count = self.weights.len();
            return Err(Error::input(format!("the regression has {count} weights, not {LEN}")));
        }
        self.weights
            .iter()
            .try_for_each(|&weight| Error::check_range("a weight", weight, -1e6..=1e6))
    }
}

fn inputs(features: &Features) -> [f64; LEN] {
    let mut inputs = [1.0; LEN];
    inputs[..Features::LEN].copy_from_slice(&features.centered());
    inputs
}

/// The gradient of the penalised loss, and the lower triangle of its Hessian.
fn derivatives(rows: &[Row], weights: &[f64], ridge: f64) -> ([f64; LEN], [[f64; LEN]; LEN]) {
    let (mut gradient, mut hessian) = ([0.0; LEN], [[0.0; LEN]; LEN]);
    for index in 0..Features::LEN {
        (gradient[index], hessian[index][index]) = (ridge * weights[index], ridge);
    }
    for (inputs, target) in rows {
        let output = sigmoid(dot(weights, inputs));
        for (index, input) in inputs.iter().enumerate() {
            gradient[index] += (output - target) * input;
            let curvature = output * (1.0 - output) * input;
            for (sum, other) in hessian[index][..=index].iter_mut().zip(inputs) {
                *sum += curvature * other;
            }
        }
    }
    (gradient, hessian)
}

#[cfg(test)]
mod tests {
    use std::array;

    use super::*;

    #[test]
    fn gradient_and_hessian_equal_finite_differences() {
        const STEP: f64 = 1e-5;
        let wavy = |seed: usize| array::from_fn(|i| ((seed * LEN + i).pow(2) as f64).sin() / 2.0);
        let rows: Vec<Row> = (1..9).map(|seed| (wavy(seed), (seed % 2) as f64)).collect();
        let loss = |weights: &[f64; LEN]| {
            let entropy = rows
                .iter()
                .map(|(inputs, target)| -(1.0 - target - sigmoid(dot(weights, inputs))).abs().ln());
            entropy.sum::<f64>() + 1.5 * dot(&weights[..LEN - 1], &weights[..LEN - 1])
        };
        let weights: [f64; LEN] = wavy(0);
        let (gradient, hessian) = derivatives(&rows, &weights, 3.0);
        for index in 0..LEN {
            let (mut up, mut down) = (weights, weights);
            up[index] += STEP;
            down[index] -= STEP;
            assert!(((loss(&up) - loss(&down)) / (2.0 * STEP) - gradient[index]).abs() < 1e-7);
            let [up, down] = [up, down].map(|weights| derivatives(&rows, &weights, 3.0).0);
            for other in index..LEN {
                assert!(
                    ((up[other] - down[other]) / (2.0 * STEP) - hessian[other][index]).abs() < 1e-7
                );
            }
        }
    }
}
