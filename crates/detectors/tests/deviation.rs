//! The deviation detector on drawn trends.

use std::ops::Range;

use st_detectors::{
    DeviationDetector, DeviationSettings, Deviations, Episode, EpisodeKind, Event, EventKind,
    KindModel, LeadPoint, Protocol, ReferenceKnot, ReferenceRule, Trend, assess_episode,
};

/// One lead at rest, with a little ripple, which `draw` changes at each minute.
fn trend(minutes: f32, draw: impl Fn(f32, &mut LeadPoint, &mut f32)) -> Trend {
    let mut trend = Trend::new(1);
    for index in 0..(minutes * 30.0) as usize {
        let ripple = (index as f32 * 0.37).sin() + (index as f32 * 0.11).sin();
        let (mut point, mut bpm) = (LeadPoint::from_level_uv(20.0 + 4.0 * ripple), 70.0);
        (point.noise_uv, point.t_wave_uv, point.qrs_width_ms) = (4.0, 150.0, 50.0 + 0.3 * ripple);
        (point.qrs_uv, point.qrs_slope_uv_per_s) = (1500.0 + 15.0 * ripple, 3e4 + 300.0 * ripple);
        draw(index as f32 / 30.0, &mut point, &mut bpm);
        trend.push(bpm, &[point]).unwrap();
    }
    trend
}

/// 1 within `span`, with edges of `edge` minutes.
fn pulse(minute: f32, span: Range<f32>, edge: f32) -> f32 {
    ((minute - span.start).min(span.end - minute) / edge).clamp(0.0, 1.0)
}

fn turn(point: &mut LeadPoint, share: f32, step_uv: f32) {
    point.level_uv += share * step_uv;
    point.qrs_uv *= 1.0 - 0.3 * share;
    point.qrs_slope_uv_per_s *= 1.0 - 0.3 * share;
}

fn detector() -> DeviationDetector {
    DeviationDetector::new(&Protocol::B.into(), &DeviationSettings::default()).unwrap()
}

fn detect(trend: &Trend) -> Deviations {
    detector().detect(trend).unwrap()
}

fn minutes(start_s: f64, end_s: f64) -> [i32; 2] {
    [start_s, end_s].map(|s| (s / 60.0).round() as i32)
}

fn episodes(found: &Deviations) -> Vec<[i32; 2]> {
    found.episodes.iter().map(|episode| minutes(episode.start_s, episode.end_s)).collect()
}

fn events(found: &Deviations) -> Vec<(EventKind, [i32; 2])> {
    found.events.iter().map(|event| (event.kind, minutes(event.start_s, event.end_s))).collect()
}

fn reference_uv(found: &Deviations, minute: usize) -> f32 {
    found.leads[0].reference_uv.values()[30 * minute]
}

#[test]
fn the_reference_follows_drift() {
    for uv_per_hour in [-150.0, 40.0, 150.0] {
        let found = detect(&trend(240.0, |minute, point, _| {
            point.level_uv +=
                uv_per_hour * minute / 60.0 - 160.0 * pulse(minute, 100.0..110.0, 1.0);
        }));
        assert_eq!(episodes(&found), [[100, 110]], "{uv_per_hour} µV an hour");
        assert!((reference_uv(&found, 180) - 20.0 - 3.0 * uv_per_hour).abs() < 12.0);
    }
}

#[test]
fn the_reference_stays_put_through_long_episodes_and_at_the_ends() {
    for (length, span, expected) in [
        (240.0, 90.0..160.0, [90, 160]),
        (180.0, -5.0..40.0, [0, 40]),
        (180.0, 120.0..200.0, [120, 180]),
        (30.0, -5.0..10.0, [0, 10]),
    ] {
        for size_uv in [-130.0, 400.0] {
            let found = detect(&trend(length, |minute, point, _| {
                point.level_uv += size_uv * pulse(minute, span.clone(), 1.0);
            }));
            assert_eq!(episodes(&found), [expected], "{size_uv} µV");
            assert!((found.episodes[0].peak_uv.unwrap() - size_uv).abs() < 15.0);
        }
    }
}

#[test]
fn each_episode_of_a_salvo_is_found() {
    let found = detect(&trend(180.0, |minute, point, _| {
        point.level_uv -=
            150.0 * pulse(minute % 10.0, 1.0..8.0, 1.0) * pulse(minute, 60.0..120.0, 0.1);
    }));
    assert_eq!(episodes(&found), [61, 71, 81, 91, 101, 111].map(|start| [start, start + 7]));
}

#[test]
fn a_step_is_a_shift_only_if_the_qrs_steps_too() {
    let step = |minute| pulse(minute, 20.0..26.0, 0.4);
    let turned = detect(&trend(60.0, |minute, point, _| turn(point, step(minute), 150.0)));
    assert_eq!(
        events(&turned),
        [(EventKind::AxisShift, [20, 20]), (EventKind::AxisShift, [26, 26])]
    );
    assert!(turned.leads[0].deviation_uv.values().iter().all(|uv| uv.abs() < 30.0));

    let widened = detect(&trend(60.0, |minute, point, _| {
        point.level_uv -= 300.0 * step(minute);
        point.qrs_width_ms += 30.0 * step(minute);
    }));
    assert_eq!(events(&widened)[0], (EventKind::ConductionChange, [20, 20]));
    assert!(widened.episodes.is_empty());

    let plain = detect(&trend(60.0, |minute, point, _| point.level_uv += 150.0 * step(minute)));
    assert_eq!((episodes(&plain), events(&plain)), (vec![[20, 26]], vec![]));
}

#[test]
fn ischemia_that_alters_the_qrs_is_still_an_episode() {
    for (size_uv, edge) in [(250.0, 2.0), (600.0, 0.4)] {
        let spasm =
            trend(60.0, |minute, point, _| turn(point, pulse(minute, 20.0..28.0, edge), size_uv));
        assert_eq!(episodes(&detect(&spasm)), [[20, 28]]);
    }
}

#[test]
fn a_step_at_the_edge_of_another_leads_episode_is_no_shift() {
    let stepping =
        trend(60.0, |minute, point, _| turn(point, pulse(minute, 20.0..30.0, 0.2), -130.0));
    let beside = |span: Range<f32>| {
        let other = trend(60.0, |minute, point, _| {
            point.level_uv += 600.0 * pulse(minute, span.clone(), 3.0)
        });
        let mut both = Trend::new(2);
        for (&first, &second) in stepping.lead(0).unwrap().iter().zip(other.lead(0).unwrap()) {
            both.push(70.0, &[first, second]).unwrap();
        }
        detect(&both)
    };
    let together = beside(19.8..30.2);
    assert_eq!((episodes(&together), events(&together)), (vec![[20, 30]; 2], vec![]));
    let apart = beside(40.0..50.0);
    assert_eq!((episodes(&apart), events(&apart).len()), (vec![[40, 50]], 2));
}

#[test]
fn normalisation_of_a_standing_depression_is_no_episode_but_an_elevation_is() {
    let with_rise = |rise_uv: f32, dip_uv: f32| {
        trend(120.0, |minute, point, _| {
            point.level_uv += rise_uv * pulse(minute, 20.0..23.0, 1.0)
                - dip_uv * pulse(minute, 60.0..75.0, 1.0)
                - 180.0;
        })
    };
    assert_eq!(episodes(&detect(&with_rise(170.0, 200.0))), [[60, 75]]);
    assert_eq!(episodes(&detect(&with_rise(300.0, 200.0))), [[20, 23], [60, 75]]);
    assert_eq!(episodes(&detect(&with_rise(170.0, 0.0))), [[20, 23]]);
    let mut settings = DeviationSettings::default();
    settings.keep_reliefs = true;
    let keeping = DeviationDetector::new(&Protocol::B.into(), &settings).unwrap();
    assert_eq!(keeping.detect(&with_rise(170.0, 200.0)).unwrap().episodes.len(), 2);
}

#[test]
fn a_shift_inside_an_episode_is_told_but_makes_no_jump() {
    for shifted in [36.0..43.0, 40.0..200.0] {
        let found = detect(&trend(120.0, |minute, point, _| {
            point.level_uv -= 250.0 * pulse(minute, 30.0..50.0, 1.0);
            turn(point, pulse(minute, shifted.clone(), 0.3), -100.0);
        }));
        let at = shifted.start as usize;
        assert_eq!(episodes(&found), [[30, 50]]);
        assert_eq!(events(&found)[0], (EventKind::AxisShift, [at as i32; 2]));
        assert!((reference_uv(&found, at + 1) - reference_uv(&found, at - 1)).abs() < 15.0);
    }
}

#[test]
fn noise_neither_makes_an_episode_nor_splits_one() {
    let found = detect(&trend(60.0, |minute, point, _| {
        point.level_uv -= 200.0 * pulse(minute, 30.0..45.0, 1.0);
        if (10.0..13.0).contains(&minute) || (33.0..35.0).contains(&minute) {
            (point.level_uv, point.noise_uv) = (point.level_uv + 200.0, 60.0);
        } else if (38.0..41.0).contains(&minute) {
            *point = LeadPoint::MISSING;
        }
    }));
    assert_eq!(episodes(&found), [[30, 45]]);
    let (noise, unreadable) = (EventKind::Noise, EventKind::Unreadable);
    assert_eq!(events(&found), [(noise, [10, 13]), (noise, [33, 35]), (unreadable, [38, 41])]);
}

#[test]
fn an_onset_in_a_gap_is_placed_inside_it() {
    let found = detect(&trend(60.0, |minute, point, _| {
        point.level_uv -= if (28.0..32.0).contains(&minute) {
            f32::NAN
        } else {
            200.0 * pulse(minute, 30.0..40.0, 1.0)
        };
    }));
    assert_eq!(episodes(&found), [[29, 40]]);
}

#[test]
fn a_fixed_reference_is_the_first_stable_level() {
    let mut settings = DeviationSettings::default();
    settings.reference = ReferenceRule::Fixed;
    let settling = trend(120.0, |minute, point, _| {
        point.level_uv += 300.0 * (1.0 - minute / 2.0).max(0.0) + 2.0 * (minute - 20.0).max(0.0);
    });
    let found =
        DeviationDetector::new(&Protocol::B.into(), &settings).unwrap().detect(&settling).unwrap();
    assert!((reference_uv(&found, 100) - 20.0).abs() < 5.0);
    assert_eq!(found.episodes.last().map(|episode| episode.end_s), Some(7198.0));
}

#[test]
fn a_reviewer_can_give_knots_and_shifts() {
    let stepped =
        trend(40.0, |minute, point, _| point.level_uv += 150.0 * pulse(minute, 30.0..99.0, 0.2));
    assert_eq!(episodes(&detect(&stepped)), [[30, 40]]);
    let shift = Event::new(0, EventKind::AxisShift, 1805.0, 1805.0);
    let shifted = detector().with_shift(shift).detect(&stepped).unwrap();
    assert_eq!((shifted.episodes, shifted.events), (vec![], vec![shift]));
    let knotted = detector().with_reference(0, &[ReferenceKnot::new(0.0, 170.0)]);
    assert_eq!(episodes(&knotted.detect(&stepped).unwrap()), [[0, 30]]);
    assert!(detector().with_reference(1, &[]).detect(&stepped).is_err());
}

#[test]
fn kinds_follow_heart_rate_and_shape() {
    let dip = |rise_bpm: f32, t_change_uv: f32| {
        let trend = trend(60.0, |minute, point, bpm| {
            let share = pulse(minute, 20.0..30.0, 2.0);
            point.level_uv -= 140.0 * share;
            point.t_wave_uv += t_change_uv * share;
            *bpm += rise_bpm * share;
        });
        let found = detect(&trend);
        let assessment = assess_episode(&trend, &found.leads, &found.episodes[0]);
        assert_eq!(assessment.kind, found.episodes[0].kind);
        assessment
    };
    let (sloping, flat) = (dip(50.0, 0.0), dip(10.0, -250.0));
    assert_eq!((sloping.kind, flat.kind), (EpisodeKind::RateRelated, EpisodeKind::Ischemic));
    assert_eq!(dip(0.0, 0.0).kind, EpisodeKind::Ischemic);
    assert_eq!(dip(f32::NAN, 0.0).kind, EpisodeKind::Unclassified);
    assert_eq!(sloping.features.unwrap().heart_rate_rise_bpm, 50.0);
    assert!((sloping.area_uv_min - 140.0 * 7.75).abs() < 40.0);

    // A model learns the labels that it is given, even the wrong way round.
    let examples = [(sloping.features.unwrap(), flat.kind), (flat.features.unwrap(), sloping.kind)];
    let model = KindModel::fit(&examples.repeat(10)).unwrap();
    assert!(examples.iter().all(|(features, kind)| model.classify(features).0 == *kind));
    assert!(KindModel::fit(&examples[..1]).is_err());
}

#[test]
fn odd_trends_give_no_episode() {
    for length in [0.0, 0.04, 0.5, 1.5, 3.0] {
        for level_uv in [0.0, f32::NAN, f32::INFINITY, f32::MAX] {
            let odd = trend(length, |_, point, _| point.level_uv = level_uv);
            let shift = Event::new(0, EventKind::AxisShift, 30.0, 1e9);
            let found = detector().with_shift(shift).detect(&odd).unwrap();
            assert_eq!(found.leads[0].deviation_uv.len(), odd.len());
            assert_eq!(assess_episode(&odd, &found.leads, &Episode::new(1e6, 2e6)).features, None);
            assert!(found.episodes.is_empty(), "{length} min at {level_uv} µV");
        }
    }
}

#[test]
fn one_mark_on_either_edge_of_an_episode_leaves_the_others_alone() {
    let salvo = trend(90.0, |minute, point, _| {
        let shares = [15.0..21.0, 40.0..46.0, 65.0..71.0].map(|span| pulse(minute, span, 0.5));
        point.level_uv -= 180.0 * shares.iter().sum::<f32>();
    });
    let marked = |times_s: &[f64]| {
        let shifts = times_s.iter().map(|&at_s| Event::new(0, EventKind::AxisShift, at_s, at_s));
        shifts.fold(detector(), DeviationDetector::with_shift).detect(&salvo).unwrap()
    };
    for times_s in [&[2415.0][..], &[2745.0], &[2415.0, 2745.0], &[2415.0, 2415.0, 2430.0]] {
        let found = marked(times_s);
        assert_eq!(episodes(&found), [[15, 21], [65, 71]], "{times_s:?}");
        assert_eq!(found.events.len(), times_s.len());
    }
}

#[test]
fn an_episode_after_a_marked_shift_is_not_taken_for_its_end() {
    for end in [80.0, 999.0] {
        let turned = trend(100.0, |minute, point, _| {
            let share = pulse(minute, 20.0..end, 0.2) - pulse(minute, 40.0..50.0, 0.5);
            point.level_uv += 150.0 * share;
        });
        let mark = |at_s| Event::new(0, EventKind::AxisShift, at_s, at_s);
        let marks = [1206.0, 60.0 * f64::from(end) - 6.0].into_iter().filter(|&at_s| at_s < 6e3);
        let found = marks.map(mark).fold(detector(), DeviationDetector::with_shift).detect(&turned);
        assert_eq!(episodes(&found.unwrap()), [[40, 50]], "{end}");
    }
}

#[test]
fn unequal_marks_on_both_edges_leave_the_reference_where_it_was() {
    let wedge = trend(60.0, |minute, point, _| {
        point.level_uv += (100.0 + 30.0 * (minute - 20.0)) * pulse(minute, 20.0..24.0, 0.2);
    });
    let marks = [1206.0, 1434.0].map(|at_s| Event::new(0, EventKind::AxisShift, at_s, at_s));
    let found = marks.into_iter().fold(detector(), DeviationDetector::with_shift).detect(&wedge);
    let found = found.unwrap();
    assert!(found.episodes.is_empty());
    assert!([15, 30].iter().all(|&minute| (reference_uv(&found, minute) - 20.0).abs() < 5.0));
}
