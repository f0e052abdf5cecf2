//! Warnings and the training of their models.

use stwatch::detectors::{LiveDetector, LivePoint, ReferenceRule};
use stwatch::predict::{
    Example, Features, LogisticSettings, Model, NetworkSettings, Observation, Warner,
    WarnerSettings, WarningRule,
};
use stwatch::{Episode, Protocol, Replay, Settings, Stage, TrainSettings, train_model};

use crate::{ECG, with_each, with_pairs};

#[test]
fn observations() {
    let points: Vec<_> = (0..50_u8).map(|at| LivePoint::new(2.0 * f64::from(at), 0.0)).collect();
    let detector =
        LiveDetector::new(&Protocol::A.into(), ReferenceRule::Fixed, &Default::default());
    let states = detector.unwrap().run(&points).unwrap().deviations;
    with_pairs(|a, b| {
        let observe = |(&point, &state)| Observation::new(point, [0.0; 2], state);
        let mut observations: Vec<_> = points.iter().zip(&states).map(observe).collect();
        for odd in &mut observations[44..] {
            (odd.state.deviation_uv, odd.point.level_uv) = (a as f32, a as f32);
            (odd.point.noise_uv, odd.st_kl_uv) = (b as f32, [b as f32; 2]);
        }
        observations[49].point.time_s = b;
        for rule in [WarningRule::Crossing, WarningRule::Logistic, WarningRule::Network] {
            let mut settings = WarnerSettings::default();
            settings.rule = rule;
            let _ = Warner::new(&settings).unwrap().run(&observations);
        }
    });
}

#[test]
fn training_settings() {
    let example = |value| Example::new(Features::new(&[value; 50]).unwrap(), Some(value > 0.5));
    let sequences = [vec![example(0.0), example(1.0)], Vec::new()];
    with_each(|value| Features::new(&[value as f32; 50]));
    with_each(|threshold| Model::logistic().clone().with_threshold(threshold as f32));
    with_each(|ridge| {
        let mut settings = LogisticSettings::default();
        settings.ridge = ridge;
        let _ = Model::train_logistic(&[], &settings);
        Model::train_logistic(&sequences, &settings).map(|model| model.to_json())
    });
    with_pairs(|count, rate| {
        let mut settings = NetworkSettings::default();
        (settings.steps, settings.hidden_neurons) = (5, count as usize);
        (settings.weight_rate, settings.gain_rate, settings.momentum) = (rate, rate, rate);
        let _ = Model::train_network(&[], &settings);
        Model::train_network(&sequences, &settings).map(|model| model.to_json())
    });
}

#[test]
fn labels_of_a_replay() {
    let replay = Replay::signal(&ECG.signal, ECG.rate, &Settings::default()).unwrap();
    with_pairs(|a, b| {
        let replay = replay.clone().with_labels(&[Episode::new(a, b).with_lead(b as usize)]);
        let _ = replay.score(replay.episode_events());
        let mut settings = TrainSettings::default();
        (settings.sensitivity, settings.network.steps) = (a, 5);
        train_model([&replay], &settings)
    });
}
