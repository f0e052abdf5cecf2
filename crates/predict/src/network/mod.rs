//! The Elman network of Choi and Mark (2004), section II.C.

mod neuron;
mod training;

use std::iter;

use ecg_core::Error;
use rand::Rng;
use serde::{Deserialize, Serialize};

pub use training::NetworkSettings;

use crate::Features;
use neuron::{Activation, Derivatives, Neuron};

const MAX_HIDDEN: usize = 1024;

/// Each hidden neuron takes the features, the last outputs of all hidden neurons, and a bias.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    hidden: Vec<Neuron>,
    output: Neuron,
}

/// The values in the network for one pattern.
#[derive(Debug, Clone, Default)]
pub(crate) struct Pass {
    /// The features, the context, then 1.
    inputs: Vec<f64>,
    hidden: Vec<Activation>,
    /// The outputs of the hidden neurons, then 1.
    hidden_outputs: Vec<f64>,
    output: Activation,
}

impl Pass {
    /// What the next pattern gets as its context. Empty, which stands for zeros, before the first.
    fn context(&self) -> &[f64] {
        &self.hidden_outputs[..self.hidden.len()]
    }
}

impl Network {
    fn random(hidden_count: usize, random: &mut impl Rng) -> Self {
        let hidden = (0..hidden_count).map(|_| Neuron::random(input_count(hidden_count), random));
        Self { hidden: hidden.collect(), output: Neuron::random(hidden_count + 1, random) }
    }

    /// The output for the pattern that follows the one in `pass`.
    pub(crate) fn advance(&self, features: &Features, pass: &mut Pass) -> f64 {
        let context = pass.context().to_vec();
        self.forward(features, &context, pass)
    }

    fn forward(&self, features: &Features, context: &[f64], pass: &mut Pass) -> f64 {
        pass.inputs.clear();
        pass.inputs.extend(features.centered());
        pass.inputs.extend(context);
        pass.inputs.resize(Features::LEN + self.hidden.len(), 0.0);
        pass.inputs.push(1.0);
        pass.hidden.clear();
        pass.hidden.extend(self.hidden.iter().map(|neuron| neuron.activate(&pass.inputs)));
        pass.hidden_outputs.clear();
        pass.hidden_outputs.extend(pass.hidden.iter().map(|hidden| hidden.output).chain([1.0]));
        pass.output = self.output.activate(&pass.hidden_outputs);
        pass.output.output
    }

    /// The derivatives of half the squared error (equation 4), with each neuron's inputs: hidden
    /// neurons first. As in any Elman network, the context counts as an input like the others.
    fn backward<'a>(&self, pass: &'a Pass, target: f64) -> Vec<(Derivatives, &'a [f64])> {
        let output = self.output.derivatives(pass.output, pass.output.output - target);
        let hidden = self.hidden.iter().zip(&pass.hidden).zip(&self.output.weights);
        let hidden = hidden.map(|((neuron, &activation), weight)| {
            (neuron.derivatives(activation, output.by_sum * weight), &pass.inputs[..])
        });
        hidden.chain([(output, &pass.hidden_outputs[..])]).collect()
    }

    fn neurons_mut(&mut self) -> impl Iterator<Item = &mut Neuron> {
        self.hidden.iter_mut().chain(iter::once(&mut self.output))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = self.hidden.len();
        Error::check_range("the number of hidden neurons", count, 1..=MAX_HIDDEN)?;
        self.hidden.iter().try_for_each(|neuron| neuron.check(input_count(count)))?;
        self.output.check(count + 1)
    }
}

fn input_count(hidden_count: usize) -> usize {
    Features::LEN + hidden_count + 1
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The paper's network, with no gain, slope or delay at a value that could hide a mistake.
    fn network(random: &mut ChaCha8Rng) -> Network {
        let mut network = Network::random(NetworkSettings::default().hidden_neurons, random);
        for neuron in network.neurons_mut() {
            neuron.parameters_mut().take(3).for_each(|p| *p += random.random_range(0.1..0.5));
        }
        network
    }

    fn features(random: &mut ChaCha8Rng) -> Features {
        Features::new(&random.random::<[f32; Features::LEN]>()).unwrap()
    }

    #[test]
    fn every_gradient_equals_its_finite_difference() {
        const STEP: f64 = 1e-5;
        let random = &mut ChaCha8Rng::seed_from_u64(1);
        let (mut network, features) = (network(random), features(random));
        let context: Vec<f64> = (0..65).map(|_| random.random()).collect();
        let (mut pass, mut scratch) = (Pass::default(), Pass::default());
        network.forward(&features, &context, &mut pass);
        let mut checked = 0;
        for (neuron, (found, inputs)) in network.backward(&pass, 0.0).into_iter().enumerate() {
            let own = [found.by_gain, found.by_slope, found.by_delay].into_iter();
            for (index, analytic) in own.chain(inputs.iter().map(|x| found.by_sum * x)).enumerate()
            {
                let mut error_after = |change: f64| {
                    let neuron = network.neurons_mut().nth(neuron).unwrap();
                    *neuron.parameters_mut().nth(index).unwrap() += change;
                    network.forward(&features, &context, &mut scratch).powi(2) / 2.0
                };
                let numeric = (error_after(STEP) - error_after(-2.0 * STEP)) / (2.0 * STEP);
                error_after(STEP);
                let tolerance = 1e-10 + 1e-6 * analytic.abs();
                assert!((numeric - analytic).abs() < tolerance, "{neuron}, {index}: {numeric}");
                checked += 1;
            }
        }
        assert_eq!(checked, 65 * (116 + 3) + (66 + 3));
    }

    #[test]
    fn the_output_depends_on_the_pattern_before() {
        let random = &mut ChaCha8Rng::seed_from_u64(2);
        let (network, last) = (network(random), features(random));
        let outputs = [features(random), features(random)].map(|first| {
            let mut pass = Pass::default();
            network.advance(&first, &mut pass);
            network.advance(&last, &mut pass)
        });
        assert!((outputs[0] - outputs[1]).abs() > 1e-4, "{outputs:?}");
    }
}
