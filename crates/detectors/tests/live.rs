//! The causal reference and its episodes, on made-up levels.

use std::ops::Range;

use st_detectors::{
    Episode, EpisodeUpdate, LiveDetector, LiveOutput, LivePoint, LiveSettings, Protocol,
    ReferenceRule, Stage,
};

/// Two hours of a clean, steady lead, as `alter` changes it.
fn points(alter: impl Fn(f64, &mut LivePoint)) -> Vec<LivePoint> {
    let point = |index: i32| {
        let mut point = LivePoint::new(2.0 * f64::from(index), 30.0);
        (point.noise_uv, point.heart_rate_bpm) = (10.0, 70.0);
        point.qrs_uv = [3000.0, 500.0, 0.0, 0.0, 0.0];
        alter(point.time_s, &mut point);
        point
    };
    (0..3600).map(point).collect()
}

fn detector(rule: ReferenceRule) -> LiveDetector {
    LiveDetector::new(&Protocol::A.into(), rule, &LiveSettings::default()).unwrap()
}

fn episodes_by(rule: ReferenceRule, points: &[LivePoint]) -> Vec<Episode> {
    let ended =
        |update| if let EpisodeUpdate::Ended(episode) = update { Some(episode) } else { None };
    detector(rule).run(points).unwrap().updates.into_iter().filter_map(ended).collect()
}

fn episodes(alter: impl Fn(f64, &mut LivePoint)) -> Vec<Episode> {
    episodes_by(ReferenceRule::Tracked, &points(alter))
}

/// 1 within the span and 0 outside it, with ramps of 10 s.
fn during(span_s: Range<f64>, time_s: f64) -> f32 {
    ((time_s - span_s.start).min(span_s.end - time_s) / 10.0).clamp(0.0, 1.0) as f32
}

#[test]
fn a_long_episode_of_either_sign_keeps_its_times_and_size() {
    for size_uv in [-150.0, 150.0] {
        let found = episodes(|s, point| point.level_uv += size_uv * during(1800.0..3000.0, s));
        let [episode] = found[..] else { panic!("{found:?}") };
        assert!((episode.start_s - 1803.0).abs() <= 3.0, "{episode:?}");
        assert!((episode.end_s - 2997.0).abs() <= 3.0, "{episode:?}");
        assert!((episode.peak_uv.unwrap() - size_uv).abs() < 3.0, "{episode:?}");
    }
}

#[test]
fn an_episode_outlasts_the_history() {
    let mut settings = LiveSettings::default();
    // Twenty minutes of history.
    settings.memory_s = 200.0;
    for size_uv in [-300.0, 300.0] {
        let points = points(|s, point| point.level_uv += size_uv * during(600.0..6000.0, s));
        let detector = LiveDetector::new(&Protocol::B.into(), ReferenceRule::Tracked, &settings);
        let out = detector.unwrap().run(&points).unwrap();
        let [EpisodeUpdate::Started(_), EpisodeUpdate::Ended(episode)] = out.updates[..] else {
            panic!("{:?}", out.updates)
        };
        assert!((episode.end_s - 6000.0).abs() < 10.0, "{episode:?}");
        assert!((out.deviations[2900].deviation_uv - size_uv).abs() < 3.0);
    }
}

#[test]
fn a_shift_within_an_episode_does_not_end_it_or_leave_another() {
    let found = episodes(|s, point| {
        let turned = during(2100.0..9000.0, s);
        point.level_uv += 300.0 * during(1800.0..2700.0, s) - 70.0 * turned;
        point.qrs_uv[0] -= 900.0 * turned;
    });
    assert!(matches!(found[..], [Episode { end_s: 2690.0..2900.0, .. }]), "{found:?}");
}

#[test]
fn drift_is_an_episode_only_against_a_fixed_reference() {
    for uv_per_hour in [-80.0, -45.0, 60.0] {
        let drifting = points(|s, point| point.level_uv += uv_per_hour * s as f32 / 3600.0);
        assert_eq!(episodes_by(ReferenceRule::Tracked, &drifting), []);
        assert_eq!(episodes_by(ReferenceRule::Fixed, &drifting).len(), 1);
    }
}

#[test]
fn a_step_with_a_new_qrs_shape_is_a_shift_unless_the_rate_rises() {
    let turned = |rise_bpm: f32| {
        episodes(|s, point| {
            let share = during(1800.0..2700.0, s);
            point.level_uv -= 120.0 * share;
            point.qrs_uv[0] -= 900.0 * share;
            point.heart_rate_bpm += rise_bpm * share;
        })
    };
    assert_eq!(turned(0.0), []);
    assert_eq!(turned(20.0).len(), 1);
}

#[test]
fn a_sudden_rise_is_an_episode_if_the_qrs_change_is_too_small_for_it() {
    let turned = |size_uv: f32, span_s: Range<f64>| {
        episodes(|s, point| {
            let share = during(span_s.clone(), s);
            point.level_uv += size_uv * share;
            point.qrs_uv[0] -= 900.0 * share;
        })
    };
    assert_eq!(turned(400.0, 1800.0..1900.0).len(), 1);
    assert_eq!(turned(100.0, 1800.0..2700.0), []);
    for end_s in [1900.0, 2200.0, 5400.0] {
        assert_eq!(turned(-160.0, 1800.0..end_s), [], "{end_s}");
    }
}

#[test]
fn a_change_of_level_and_qrs_shape_that_takes_over_a_minute_is_an_episode() {
    let found = episodes(|s, point| {
        let share = ((s - 1800.0).min(2100.0 - s) / 90.0).clamp(0.0, 1.0) as f32;
        point.level_uv -= 110.0 * share;
        point.qrs_uv[0] -= 900.0 * share;
    });
    assert!(matches!(found[..], [Episode { end_s: 2050.0..2070.0, .. }]), "{found:?}");
}

#[test]
fn a_slow_episode_with_a_rising_rate_is_not_taken_for_drift() {
    let found = episodes(|s, point| {
        let share = ((s - 1800.0).min(5400.0 - s) / 1200.0).clamp(0.0, 1.0) as f32;
        point.level_uv -= 110.0 * share;
        point.heart_rate_bpm += 25.0 * share;
    });
    assert!(matches!(found[..], [Episode { start_s: 2340.0..2500.0, .. }]), "{found:?}");
}

#[test]
fn recovery_from_an_episode_under_way_at_the_start_is_no_elevation() {
    let found = episodes(|s, point| {
        let share = ((1200.0 - s) / 600.0).clamp(0.0, 1.0) as f32;
        point.level_uv -= 150.0 * share;
        point.heart_rate_bpm += 40.0 * share;
    });
    assert_eq!(found, []);
}

#[test]
fn noise_and_gaps_give_no_deviation_and_leave_the_reference_alone() {
    for (level_uv, noise_uv) in [(400.0, 300.0), (f32::NAN, f32::NAN), (f32::INFINITY, 1.0)] {
        let spoiled = points(|s, point| {
            if (1000.0..2000.0).contains(&s) {
                (point.level_uv, point.noise_uv) = (level_uv, noise_uv);
            }
        });
        let out = detector(ReferenceRule::Tracked).run(&spoiled).unwrap();
        assert_eq!(out.updates, []);
        assert!(out.deviations[750].deviation_uv.is_nan());
        assert!(out.deviations[1100].deviation_uv.abs() < 1.0);
    }
}

#[test]
fn points_must_come_every_two_seconds() {
    let points = [LivePoint::new(0.0, 0.0), LivePoint::new(6.0, 0.0)];
    let pushed = detector(ReferenceRule::Tracked).push(&points, &mut LiveOutput::default());
    assert_eq!(pushed.unwrap_err().to_string(), "the point at 6 s is not 2 s after the last");
}
