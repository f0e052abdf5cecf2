//! Training, storing and loading of models.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use st_predict::{Example, Features, Form, LogisticSettings, Model, NetworkSettings};

const LOGISTIC_V1: &str = include_str!("../../../testdata/model-logistic-v1.json");
const NETWORK_V1: &str = include_str!("../../../testdata/model-network-v1.json");
const RELEASED_NETWORK: &str = include_str!("../../../testdata/model-trained-network-v1.json");

/// Noise in which the first ten features are all high or all low.
fn pattern(high: bool, random: &mut ChaCha8Rng) -> Features {
    let centre = |index| {
        if index >= 10 {
            0.5
        } else if high {
            0.8
        } else {
            0.2
        }
    };
    let values: Vec<_> = (0..50).map(|i| centre(i) + random.random_range(-0.2..0.2)).collect();
    Features::new(&values).unwrap()
}

/// Sequences of two patterns, of which the one at `telling` decides the label of the second.
fn pairs(seed: u64, telling: usize) -> Vec<Vec<Example>> {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let pair = |_| {
        let highs: [bool; 2] = random.random();
        let [first, second] = highs.map(|high| pattern(high, random));
        vec![Example::new(first, None), Example::new(second, Some(highs[telling]))]
    };
    (0..200).map(pair).collect()
}

fn share_right(model: &Model, pairs: &[Vec<Example>]) -> f64 {
    let right = pairs.iter().filter(|pair| {
        let scores = model.scores(pair.iter().map(|example| &example.features));
        pair[1].warn == Some(scores[1] >= model.threshold())
    });
    right.count() as f64 / pairs.len() as f64
}

fn network_settings(hidden_neurons: usize, steps: usize) -> NetworkSettings {
    let mut settings = NetworkSettings::default();
    (settings.hidden_neurons, settings.steps) = (hidden_neurons, steps);
    settings
}

fn logistic(pairs: &[Vec<Example>]) -> Model {
    Model::train_logistic(pairs, &LogisticSettings::default()).unwrap()
}

#[test]
fn both_classifiers_learn_a_rule_that_holds_on_new_patterns() {
    let network = Model::train_network(&pairs(1, 1), &network_settings(65, 2000)).unwrap();
    assert!(share_right(&network, &pairs(2, 1)) > 0.98);
    assert!(share_right(&logistic(&pairs(1, 1)), &pairs(2, 1)) > 0.98);
}

#[test]
fn only_the_network_remembers_the_pattern_before() {
    let mut settings = network_settings(16, 20_000);
    settings.weight_rate = 0.3;
    let network = Model::train_network(&pairs(1, 0), &settings).unwrap();
    assert!(share_right(&network, &pairs(2, 0)) > 0.8);
    assert!(share_right(&logistic(&pairs(1, 0)), &pairs(2, 0)) < 0.65);
}

#[test]
fn the_seed_decides_the_network() {
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let mut settings = network_settings(4, 300);
        settings.seed = seed;
        Model::train_network(&pairs(1, 1), &settings).unwrap()
    });
    assert_eq!(first, again);
    assert_ne!(first, other);
}

#[test]
fn training_needs_both_classes() {
    let mut quiet = pairs(1, 1);
    quiet.retain(|pair| pair[1].warn == Some(false));
    let error = Model::train_network(&quiet, &NetworkSettings::default()).unwrap_err();
    assert_eq!(error.to_string(), "there is no candidate at the onset of an episode to learn from");
    assert!(Model::train_logistic(&[], &LogisticSettings::default()).is_err());
}

#[test]
fn features_of_another_number_or_range_are_refused() {
    let error = Features::new(&[0.5; 49]).unwrap_err();
    assert_eq!(error.to_string(), "there are 49 features, not 50");
    assert!(Features::new(&[f32::NAN; 50]).is_err());
}

#[test]
fn a_model_is_restored_exactly() {
    let network = Model::train_network(&pairs(1, 1), &network_settings(4, 300)).unwrap();
    for model in [network.with_form(Form::Paper), logistic(&pairs(1, 1))] {
        let model = model.with_description("a \"test\"").with_threshold(0.123).unwrap();
        assert_eq!(Model::from_json(&format!("\u{feff}{}", model.to_json())).unwrap(), model);
    }
}

#[test]
fn files_of_version_1_keep_their_meaning() {
    for (json, expected) in [(LOGISTIC_V1, [0.92368, 0.22317]), (NETWORK_V1, [0.94488, 0.21642])] {
        let patterns = [0.9, 0.3].map(|value| Features::new(&[value; 50]).unwrap());
        let scores = Model::from_json(json).unwrap().scores(&patterns);
        assert!(scores.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{scores:?}");
    }
}

#[test]
fn faulty_files_are_refused_with_the_reason() {
    for (json, from, to, reason) in [
        (NETWORK_V1, "\"format_version\":1", "\"format_version\":2,\"new\":0", "format_version 2"),
        (NETWORK_V1, "\"weights\":[", "\"weights\":[0,", "a neuron has 54 weights, not 53"),
        (LOGISTIC_V1, "\"weights\":[", "\"weights\":[0,", "has 52 weights, not 51"),
        (LOGISTIC_V1, "\"threshold\":0.5", "\"threshold\":7", "threshold is 7.0"),
        (LOGISTIC_V1, "]", "", "not a warning model"),
    ] {
        let error = Model::from_json(&json.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn the_built_in_models_credit_their_data_and_tell_a_change_from_none() {
    for model in [Model::logistic(), Model::network()] {
        assert!(model.description().contains("Long-Term ST Database"));
        let steady: [f32; 50] = std::array::from_fn(|index| if index < 10 { 0.12 } else { 0.5 });
        let ramp = std::array::from_fn(|index| 0.5 + 0.05 * (index % 10) as f32);
        let [flat, rising] =
            [steady, ramp].map(|values| model.scores(&[Features::new(&values).unwrap()])[0]);
        assert!(flat < model.threshold() && rising > model.threshold(), "{flat}, {rising}");
    }
}

#[test]
fn the_network_of_release_0_1_0_gives_the_scores_that_it_gave() {
    let model = Model::from_json(RELEASED_NETWORK).unwrap();
    let ramps = [0.02, 0.035, 0.05].map(|step| {
        let values: [f32; 50] = std::array::from_fn(|index| 0.4 + step * (index % 10) as f32);
        Features::new(&values).unwrap()
    });
    let (scores, expected) = (model.scores(&ramps), [0.22000822, 0.65270084, 0.93937916]);
    assert!(scores.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{scores:?}");
}
