//! Gradient descent, one pattern at a time: equations 5 to 7 of Choi and Mark (2004).

use ecg_core::Error;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::neuron::{Derivatives, Neuron};
use super::{MAX_HIDDEN, Network, Pass};
use crate::math::rounded;
use crate::{Example, Features};

/// The paper trains on 346 patterns of no episode and 110 of one.
const QUIET_PER_WARNING: usize = 3;

/// The size of a network and how it is trained. All but the last two defaults are the paper's.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct NetworkSettings {
    /// The size of the hidden layer. Default: 65.
    pub hidden_neurons: usize,
    /// The learning rate of the weights. Default: 0.035.
    pub weight_rate: f64,
    /// The learning rate of each sigmoid's gain. Default: 0.001.
    pub gain_rate: f64,
    /// The learning rate of its slope. Default: 0.001.
    pub slope_rate: f64,
    /// The learning rate of its delay. Default: 0.0001.
    pub delay_rate: f64,
    /// The share of a weight's last change that is added to its next. Default: 0.0015.
    pub momentum: f64,
    /// The number of patterns shown, repeats included. Default: 30,000.
    pub steps: usize,
    /// Fixes the first weights and the order of the patterns. Default: 1.
    pub seed: u64,
}

impl Default for NetworkSettings {
    fn default() -> Self {
        Self {
            hidden_neurons: 65,
            weight_rate: 0.035,
            gain_rate: 0.001,
            slope_rate: 0.001,
            delay_rate: 0.0001,
            momentum: 0.0015,
            steps: 30_000,
            seed: 1,
        }
    }
}

impl NetworkSettings {
    fn check(&self) -> Result<(), Error> {
        Error::check_range("hidden_neurons", self.hidden_neurons, 1..=MAX_HIDDEN)?;
        Error::check_range("weight_rate", self.weight_rate, 0.0..=10.0)?;
        Error::check_range("gain_rate", self.gain_rate, 0.0..=10.0)?;
        Error::check_range("slope_rate", self.slope_rate, 0.0..=10.0)?;
        Error::check_range("delay_rate", self.delay_rate, 0.0..=10.0)?;
        Error::check_range("momentum", self.momentum, 0.0..=0.999)?;
        Error::check_range("steps", self.steps, 1..=1_000_000_000)
    }
}

/// A labelled example with the context that it has in its sequence.
struct Pattern<'a> {
    features: &'a Features,
    context: Vec<f64>,
    target: f64,
}

impl Network {
    /// The sequences must hold examples of both classes.
    pub(crate) fn train(
        sequences: &[Vec<Example>],
        settings: &NetworkSettings,
    ) -> Result<Self, Error> {
        settings.check()?;
        let random = &mut ChaCha8Rng::seed_from_u64(settings.seed);
        let mut network = Self::random(settings.hidden_neurons, random);
        let mut last_changes: Vec<_> =
            network.neurons_mut().map(|neuron| vec![0.0; neuron.weights.len()]).collect();
        let (mut pass, mut steps_left) = (Pass::default(), settings.steps);
        while steps_left > 0 {
            let mut round = network.draw_round(sequences, random);
            round.truncate(steps_left);
            steps_left -= round.len();
            for Pattern { features, context, target } in round {
                network.forward(features, &context, &mut pass);
                let derivatives = network.backward(&pass, target);
                let neurons = network.neurons_mut().zip(&mut last_changes);
                for ((neuron, changes), (found, inputs)) in neurons.zip(derivatives) {
                    descend(neuron, changes, found, inputs, settings);
                }
            }
        }
        network.neurons_mut().flat_map(Neuron::parameters_mut).for_each(|p| *p = rounded(*p));
        let diverged = |_| Error::input("the training diverged; try smaller learning rates");
        network.check().map(|()| network).map_err(diverged)
    }

    /// Every example that calls for a warning and a sample of the others, shuffled, because
    /// neighbours in time are too alike to train on in order. Their contexts are computed before
    /// the shuffle.
    fn draw_round<'a>(
        &self,
        sequences: &'a [Vec<Example>],
        random: &mut ChaCha8Rng,
    ) -> Vec<Pattern<'a>> {
        let places = |warn: bool| {
            let labelled = sequences.iter().flatten().enumerate();
            labelled
                .filter_map(move |(place, example)| (example.warn == Some(warn)).then_some(place))
        };
        let (mut drawn, mut quiet): (Vec<_>, Vec<_>) =
            (places(true).collect(), places(false).collect());
        quiet.shuffle(random);
        drawn.extend(quiet.iter().take(QUIET_PER_WARNING * drawn.len()));
        drawn.sort_unstable();

        let (mut round, mut place) = (Vec::new(), 0);
        for sequence in sequences {
            let mut pass = Pass::default();
            for Example { features, warn } in sequence {
                if drawn.get(round.len()) == Some(&place) {
                    let (context, target) = (pass.context().to_vec(), (*warn == Some(true)).into());
                    round.push(Pattern { features, context, target });
                }
                place += 1;
                self.advance(features, &mut pass);
            }
        }
        round.shuffle(random);
        round
    }
}

fn descend(
    neuron: &mut Neuron,
    last_changes: &mut [f64],
    found: Derivatives,
    inputs: &[f64],
    settings: &NetworkSettings,
) {
    let descent = -settings.weight_rate * found.by_sum;
    for ((weight, change), input) in neuron.weights.iter_mut().zip(last_changes).zip(inputs) {
        *change = descent * input + settings.momentum * *change;
        *weight += *change;
    }
    neuron.gain -= settings.gain_rate * found.by_gain;
    neuron.slope -= settings.slope_rate * found.by_slope;
    neuron.delay -= settings.delay_rate * found.by_delay;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_parameter_moves_at_its_own_rate_and_only_weights_have_momentum() {
        let mut neuron = Neuron { gain: 0.0, slope: 0.0, delay: 0.0, weights: vec![0.0] };
        let found = Derivatives { by_sum: 1.0, by_gain: 2.0, by_slope: 3.0, by_delay: 4.0 };
        descend(&mut neuron, &mut [10.0], found, &[2.0], &NetworkSettings::default());
        let moved: Vec<_> = neuron.parameters_mut().map(|value| rounded(*value)).collect();
        assert_eq!(moved, [-0.002, -0.003, -0.0004, -0.055]);
    }
}
