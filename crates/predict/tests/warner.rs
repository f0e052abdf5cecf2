//! Features and warnings, on made-up levels.

use st_detectors::{LiveDetector, LivePoint, Protocol, ReferenceRule};
use st_predict::{Form, Model, Observation, Stage, Warner, WarnerSettings, WarningRule, Watcher};

/// `change(time_s)` is added to a steady ST level; the KL coefficients and heart rate go with it.
fn observations(duration_s: u32, change_uv: impl Fn(f64) -> f32) -> Vec<Observation> {
    let point = |time_s: f64| {
        let mut point = LivePoint::new(time_s, 40.0 + change_uv(time_s));
        point.heart_rate_bpm = 70.0 + change_uv(time_s).abs() / 4.0;
        point
    };
    let points: Vec<_> = (0..duration_s).step_by(2).map(|s| point(s.into())).collect();
    let detector =
        LiveDetector::new(&Protocol::A.into(), ReferenceRule::Fixed, &Default::default());
    let states = detector.unwrap().run(&points).unwrap().deviations;
    let observe = |(point, state): (LivePoint, _)| {
        Observation::new(point, [3.0 * point.level_uv, 4.0 * point.level_uv], state)
    };
    points.into_iter().zip(states).map(observe).collect()
}

fn features(observations: &[Observation]) -> Option<Vec<f32>> {
    let mut watcher = Watcher::new(&Default::default()).unwrap();
    for observation in observations {
        watcher.push(observation);
    }
    watcher.features().map(|features| features.values().to_vec())
}

fn warning_times_s(rule: WarningRule, observations: &[Observation]) -> Vec<f64> {
    let mut settings = WarnerSettings::default();
    settings.rule = rule;
    let warnings = Warner::new(&settings).unwrap().run(observations).unwrap();
    warnings.iter().map(|warning| warning.time_s).collect()
}

#[test]
fn features_are_ten_means_of_six_seconds_for_each_series() {
    let step = |size_uv| features(&observations(600, |s| if s >= 582.0 { size_uv } else { 0.0 }));
    let depressed = step(-80.0).unwrap();
    // Stored models depend on these scales.
    let before_and_after: [[f32; 2]; 5] =
        [[-1.0, 0.6], [0.0, 0.8], [0.0, 1.0], [0.0, 0.8], [0.0, 320.0 / 300.0]];
    for (series, expected) in depressed.chunks(10).zip(before_and_after) {
        let [before, after] = expected.map(|change| 0.5 + 0.5 * change.tanh());
        assert!(series[..7].iter().all(|value| (value - before).abs() < 1e-3), "{series:?}");
        assert!(series[7..].iter().all(|value| (value - after).abs() < 0.02), "{series:?}");
        assert!((series[9] - after).abs() < 1e-3, "{series:?}");
    }
    assert!(depressed.iter().zip(step(80.0).unwrap()).all(|(a, b)| (a - b).abs() < 1e-3));
}

#[test]
fn features_need_a_minute_and_stay_in_range_whatever_comes() {
    assert_eq!(features(&observations(58, |_| 0.0)), None);
    for wild_uv in [f32::NAN, f32::INFINITY, f32::MAX, -1e30] {
        let values = features(&observations(600, |s| if s > 500.0 { wild_uv } else { 0.0 }));
        assert!(values.unwrap().iter().all(|value| (0.0..=1.0).contains(value)), "{wild_uv}");
    }
}

#[test]
fn every_rule_warns_once_of_an_episode_and_never_of_nothing() {
    let episode = observations(2000, |s| -((s - 600.0).clamp(0.0, 150.0) as f32));
    let steady = observations(2000, |s| 10.0 * (s / 20.0).sin() as f32);
    for rule in [
        WarningRule::Crossing,
        WarningRule::Candidates,
        WarningRule::Logistic,
        WarningRule::Network,
    ] {
        let times_s = warning_times_s(rule, &episode);
        assert!(matches!(times_s[..], [620.0..=680.0]), "{rule:?}: {times_s:?}");
        assert_eq!(warning_times_s(rule, &steady), [0.0; 0], "{rule:?}");
    }
}

#[test]
fn a_warning_holds_for_five_minutes() {
    let dips = observations(1300, |s| if s >= 600.0 && s % 100.0 < 20.0 { -70.0 } else { 0.0 });
    assert_eq!(warning_times_s(WarningRule::Crossing, &dips), [610.0, 910.0, 1210.0]);
}

#[test]
fn a_model_that_sees_the_future_cannot_run_live() {
    let model = Model::logistic().clone().with_form(Form::Paper);
    let error = Warner::with_model(&model, &WarnerSettings::default()).unwrap_err();
    assert!(error.to_string().contains("cannot run live"), "{error}");
}
