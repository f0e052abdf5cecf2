//! What the tracked reference holds, follows and doubts, on drawn trends.

use std::ops::Range;

use st_detectors::{
    DeviationDetector, Deviations, Doubt, EpisodeKind, EpisodeSettings, Event, EventKind,
    LeadPoint, Protocol, Trend, assess_episode,
};

/// One lead of which `draw` gives the level and the gain of the QRS complex at each minute.
fn trend(minutes: usize, draw: impl Fn(f32) -> (f32, f32)) -> Trend {
    let mut trend = Trend::new(1);
    for index in 0..30 * minutes {
        let ripple = (index as f32 * 0.37).sin() + (index as f32 * 0.11).sin();
        let (level_uv, gain) = draw(index as f32 / 30.0);
        let (mut point, gain) =
            (LeadPoint::from_level_uv(level_uv + 4.0 * ripple), gain + 0.01 * ripple);
        point.qrs_shape_uv =
            [0.0, -60.0, 300.0, 1200.0, 1400.0, 100.0, -400.0, -80.0].map(|uv| gain * uv);
        (point.qrs_uv, point.qrs_slope_uv_per_s) = (1800.0 * gain, 3e4 * gain);
        (point.noise_uv, point.t_wave_uv, point.qrs_width_ms) = (4.0, 0.0, 50.0);
        trend.push(70.0, &[point]).unwrap();
    }
    trend
}

fn levels(minutes: usize, level_uv: impl Fn(f32) -> f32) -> Trend {
    trend(minutes, |minute| (level_uv(minute), 1.0))
}

/// 1 within `span`, with edges of `edge` minutes.
fn pulse(minute: f32, span: Range<f32>, edge: f32) -> f32 {
    ((minute - span.start).min(span.end - minute) / edge).clamp(0.0, 1.0)
}

fn detect_by(protocol: &EpisodeSettings, trend: &Trend) -> Deviations {
    DeviationDetector::new(protocol, &Default::default()).unwrap().detect(trend).unwrap()
}

fn detect(trend: &Trend) -> Deviations {
    detect_by(&Protocol::B.into(), trend)
}

/// The limits of each episode to the nearest 5 min, and its sign.
fn episodes(found: &Deviations) -> Vec<(i32, i32, f32)> {
    let rounded = |time_s: f64| 5 * (time_s / 300.0).round() as i32;
    found
        .episodes
        .iter()
        .map(|e| (rounded(e.start_s), rounded(e.end_s), e.peak_uv.unwrap().signum()))
        .collect()
}

fn doubt(trend: &Trend) -> Option<Doubt> {
    let found = detect(trend);
    let [episode] = found.episodes[..] else { panic!("{:?}", found.episodes) };
    let assessment = assess_episode(trend, &found.leads, &episode);
    assert_eq!(episode.kind == EpisodeKind::Unclassified, assessment.doubt.is_some());
    assessment.doubt
}

#[test]
fn a_rapid_change_is_an_episode_for_as_long_as_it_lasts() {
    for (size_uv, edge) in [(200.0, 1.0), (-200.0, 15.0), (-130.0, 1.0), (900.0, 0.1)] {
        let slack = if edge > 1.0 { 5 } else { 0 };
        let cases = [
            (20.0..1e4, (20 + slack, 1440)),
            (-99.0..1400.0, (0, 1400 - slack)),
            (30.0..1410.0, (30 + slack, 1410 - slack)),
        ];
        for (span, (start, end)) in cases {
            let found =
                detect(&levels(1440, |minute| 10.0 + size_uv * pulse(minute, span.clone(), edge)));
            assert_eq!(
                episodes(&found),
                [(start, end, size_uv.signum())],
                "{size_uv} µV in {edge} min"
            );
            assert_eq!(found.events, []);
            assert!((found.leads[0].resting_level_uv().unwrap() - 10.0).abs() < 5.0);
        }
    }
}

#[test]
fn brief_rests_do_not_become_the_episodes() {
    let relieved = levels(300, |minute| {
        -250.0 * (pulse(minute, 60.0..1e4, 1.0) - pulse(minute, 150.0..160.0, 1.0))
    });
    assert_eq!(episodes(&detect(&relieved)), [(60, 150, -1.0), (160, 300, -1.0)]);
    let salvo = levels(120, |minute| 250.0 * pulse(minute % 20.0, 5.0..20.0, 0.5));
    assert_eq!(
        episodes(&detect(&salvo)),
        [5, 25, 45, 65, 85, 105].map(|start| (start, start + 15, 1.0))
    );
}

#[test]
fn a_transient_towards_the_isoelectric_line_is_the_episode() {
    for standing_uv in [-300.0, 300.0] {
        let found =
            detect(&levels(240, |minute| standing_uv * (1.0 - pulse(minute, 100.0..120.0, 1.0))));
        assert_eq!(episodes(&found), [(100, 120, -standing_uv.signum())]);
    }
}

#[test]
fn slow_change_is_told_with_its_size_from_100_uv_on() {
    let drifts_uv = |size_uv: f32, start: f32, minutes: f32| {
        let found = detect(&levels(300, |minute| size_uv * pulse(minute, start..1e4, minutes)));
        assert!(
            found.episodes.iter().all(|e| e.peak_uv.unwrap() * size_uv > 0.0),
            "{:?}",
            found.episodes
        );
        assert!(found.events.iter().all(|event| event.kind == EventKind::Drift));
        found
            .events
            .iter()
            .map(|event| 50.0 * (event.size_uv.unwrap() / 50.0).round())
            .collect::<Vec<_>>()
    };
    assert_eq!(drifts_uv(250.0, 60.0, 60.0), [250.0]);
    assert_eq!(drifts_uv(-110.0, 60.0, 120.0), [-100.0]);
    assert!(matches!(drifts_uv(250.0, 5.0, 28.0)[..], [200.0..=250.0]));
    assert_eq!(drifts_uv(80.0, 60.0, 120.0), [0.0; 0]);
}

#[test]
fn a_level_that_follows_the_qrs_area_gives_no_episode_but_hides_none() {
    let turning = |dip_uv: f32| {
        trend(90, |minute| {
            let turned = pulse(minute % 20.0, 5.0..15.0, 2.0);
            (-170.0 * turned + dip_uv * pulse(minute, 48.0..52.0, 0.5), 1.0 + turned)
        })
    };
    let found = detect(&turning(0.0));
    assert_eq!(found.episodes, []);
    assert_eq!(found.events.iter().filter(|event| event.size_uv.unwrap().abs() > 100.0).count(), 9);
    let found = detect(&turning(-220.0));
    assert_eq!(episodes(&found), [(50, 50, -1.0)]);
    assert!((found.episodes[0].peak_uv.unwrap() + 220.0).abs() < 30.0);
}

#[test]
fn a_small_turn_of_the_body_does_not_explain_a_large_step() {
    let stepped = |size_uv: f32| {
        detect(&trend(120, |minute| {
            let share = pulse(minute, 40.0..1e4, 0.3);
            (size_uv * share, 1.0 + 0.16 * share)
        }))
    };
    assert_eq!(
        (episodes(&stepped(110.0)), stepped(110.0).events[0].kind),
        (vec![], EventKind::AxisShift)
    );
    assert_eq!(episodes(&stepped(280.0)), [(40, 120, 1.0)]);
}

#[test]
fn doubtful_evidence_is_named() {
    let dip = |minute| pulse(minute, 20.0..30.0, 3.0);
    assert_eq!(doubt(&levels(60, |minute| -150.0 * dip(minute))), None);
    assert_eq!(
        doubt(&trend(60, |minute| (-130.0 * dip(minute), 1.0 - 0.28 * dip(minute)))),
        Some(Doubt::QrsChange)
    );
    assert_eq!(
        doubt(&levels(120, |minute| 110.0 - 220.0 * pulse(minute, 60.0..1e4, 1.0))),
        Some(Doubt::RestingLevel)
    );

    let mut noisy = Trend::new(1);
    for mut point in levels(60, |minute| -150.0 * dip(minute)).lead(0).unwrap().iter().copied() {
        point.noise_uv = 32.0;
        noisy.push(70.0, &[point]).unwrap();
    }
    assert_eq!(doubt(&noisy), Some(Doubt::Noise));
}

#[test]
fn a_protocol_of_half_the_size_finds_the_same_in_half_the_signal() {
    let course = |scale: f32| {
        levels(600, |minute| {
            scale
                * (250.0 * pulse(minute, 60.0..260.0, 12.0)
                    - 130.0 * pulse(minute, 300.0..1e4, 200.0))
        })
    };
    let mut halved = EpisodeSettings::default();
    (halved.onset_uv, halved.confirm_uv) = (25.0, 50.0);
    for found in [detect(&course(1.0)), detect_by(&halved, &course(0.5))] {
        assert_eq!(episodes(&found), [(60, 260, 1.0)]);
        assert_eq!(Vec::from_iter(found.events.iter().map(|event| event.kind)), [EventKind::Drift]);
    }
}

/// Trends of up to 90 min in two leads that step, ramp, drop out and switch family at random.
#[test]
fn any_trend_gives_ordered_results_and_a_reference_wherever_there_is_a_level() {
    let mut state = 1_u64;
    let mut random = |below: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as u32 % below
    };
    let mut episode_count = 0;
    for _ in 0..300 {
        let (mut drawn, longest) = (Trend::new(2), [3, 40, 400][random(3) as usize]);
        let usual = trend(1, |_| (0.0, 1.0)).lead(0).unwrap()[0];
        let mut points = [usual; 2];
        for _ in 0..random(14) {
            let (family, gain) = (random(4), [1.0, 1.0, 0.6, -1.0][random(4) as usize]);
            for point in &mut points {
                (point.family, point.qrs_shape_uv) =
                    (family, usual.qrs_shape_uv.map(|uv| gain * uv));
                point.level_uv = [f32::NAN, 0.0, 90.0, -250.0, 9e5][random(5) as usize];
            }
            let slope_uv = random(5) as f32 - 2.0;
            for _ in 0..=random(longest) {
                points[0].level_uv += slope_uv;
                drawn.push(70.0, &points).unwrap();
            }
        }
        let at_s = f64::from(random(3000));
        let detector = DeviationDetector::new(&Protocol::A.into(), &Default::default()).unwrap();
        let found = detector
            .with_shift(Event::new(1, EventKind::AxisShift, at_s, at_s))
            .detect(&drawn)
            .unwrap();
        for lead in &found.leads {
            let mut pairs = lead.level_uv.values().iter().zip(lead.deviation_uv.values());
            assert!(
                pairs.all(
                    |(level_uv, deviation_uv)| level_uv.is_finite() == deviation_uv.is_finite()
                )
            );
        }
        assert!(
            found
                .events
                .iter()
                .all(|e| e.start_s <= e.end_s && e.size_uv.is_none_or(f32::is_finite)),
            "{:?}",
            found.events
        );
        assert!(found.families.is_sorted_by(|a, b| a.end_s <= b.start_s));
        episode_count += found.episodes.len();
    }
    assert!(episode_count > 100);
}

#[test]
fn a_shift_beside_an_episode_does_not_join_its_edge() {
    for (episode_uv, shift_uv) in [(-160.0, 120.0), (160.0, -120.0), (-160.0, -120.0)] {
        for shift_minute in [15.0, 21.0, 33.5, 37.0] {
            let found = detect(&trend(70, |minute| {
                let shifted = pulse(minute, shift_minute..1e4, 0.15);
                let level_uv = 30.0 + episode_uv * pulse(minute, 25.0..30.0, 1.0);
                (level_uv + shift_uv * shifted, 1.0 + 0.3 * shifted)
            }));
            let case = format!("{episode_uv} µV, and {shift_uv} µV at minute {shift_minute}");
            assert_eq!(episodes(&found), [(25, 30, f32::signum(episode_uv))], "{case}");
            assert!(
                matches!(found.events[..], [Event { kind: EventKind::AxisShift, .. }]),
                "{case}"
            );
        }
    }
}
