//! What a reviewer's marks, deletions and global reference do, on drawn trends.

use std::ops::Range;

use st_detectors::{
    DeviationDetector, DeviationSettings, Deviations, Event, EventKind, LeadPoint, Protocol,
    ReferenceRule, Trend,
};

/// One lead of which `draw` gives the level, the gain of the QRS complex and the family.
fn trend(minutes: usize, draw: impl Fn(f32) -> (f32, f32, u32)) -> Trend {
    let mut trend = Trend::new(1);
    for index in 0..30 * minutes {
        let ripple = (index as f32 * 0.37).sin() + (index as f32 * 0.11).sin();
        let (level_uv, gain, family) = draw(index as f32 / 30.0);
        let (mut point, gain) =
            (LeadPoint::from_level_uv(level_uv + 4.0 * ripple), gain + 0.01 * ripple);
        point.qrs_shape_uv =
            [0.0, -60.0, 300.0, 1200.0, 1400.0, 100.0, -400.0, -80.0].map(|uv| gain * uv);
        (point.qrs_uv, point.qrs_slope_uv_per_s) = (1800.0 * gain, 3e4 * gain);
        (point.noise_uv, point.t_wave_uv, point.qrs_width_ms) = (4.0, 0.0, 50.0);
        point.family = family;
        trend.push(70.0, &[point]).unwrap();
    }
    trend
}

fn levels(minutes: usize, level_uv: impl Fn(f32) -> f32) -> Trend {
    trend(minutes, |minute| (level_uv(minute), 1.0, 0))
}

/// 1 within `span`, with edges of `edge` minutes.
fn pulse(minute: f32, span: Range<f32>, edge: f32) -> f32 {
    ((minute - span.start).min(span.end - minute) / edge).clamp(0.0, 1.0)
}

fn detector(reference: ReferenceRule) -> DeviationDetector {
    let mut settings = DeviationSettings::default();
    settings.reference = reference;
    DeviationDetector::new(&Protocol::B.into(), &settings).unwrap()
}

fn marked(trend: &Trend, minutes: &[f64]) -> Deviations {
    let marks = minutes.iter().map(|at| Event::new(0, EventKind::AxisShift, 60.0 * at, 60.0 * at));
    let detector = marks.fold(detector(ReferenceRule::Tracked), DeviationDetector::with_shift);
    detector.detect(trend).unwrap()
}

fn episodes(found: &Deviations) -> Vec<[i32; 2]> {
    let minute = |time_s: f64| (time_s / 60.0).round() as i32;
    found.episodes.iter().map(|own| [own.start_s, own.end_s].map(minute)).collect()
}

fn deviation_uv(found: &Deviations, minute: usize) -> f32 {
    found.leads[0].deviation_uv.values()[30 * minute]
}

fn subsets(all: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let chosen = move |bits: usize| (0..all.len()).filter(move |at| bits >> at & 1 == 1);
    (1..1 << all.len()).map(move |bits| chosen(bits).map(|at| all[at]).collect())
}

#[test]
fn marks_on_a_plateau_change_nothing_of_what_its_edges_do() {
    let excursion = levels(90, |minute| -200.0 * pulse(minute, 40.0..52.0, 0.3));
    for edges in subsets(&[40.15, 51.85]) {
        for between in subsets(&[43.0, 46.0, 49.0]) {
            let found = marked(&excursion, &[&edges[..], &between].concat());
            assert_eq!(episodes(&found), [[0; 2]; 0], "{edges:?} {between:?}");
        }
    }
}

#[test]
fn marked_stairs_are_undone_together_at_an_unmarked_edge() {
    for (spans, marks) in
        [([40.0..55.0, 45.0..55.0], [40.1, 45.1]), ([40.0..50.0, 40.0..55.0], [49.9, 54.9])]
    {
        let level_uv = |at| spans.iter().map(|span| 130.0 * pulse(at, span.clone(), 0.2)).sum();
        let found = marked(&levels(100, level_uv), &marks);
        assert_eq!(episodes(&found), [[0; 2]; 0], "{marks:?}");
        assert!([20, 47, 80].iter().all(|&minute| deviation_uv(&found, minute).abs() < 25.0));
    }
}

#[test]
fn no_marks_within_an_excursion_pull_the_reference_off_outside_it() {
    let mut faults = Vec::new();
    for (size_uv, edge) in [(150.0, 0.3), (-250.0, 1.0), (300.0, 3.0), (-400.0, 6.0)] {
        let excursion = levels(100, |minute| size_uv * pulse(minute, 40.0..54.0, edge));
        for marks in subsets(&[40.2, 42.0, 44.5, 47.0, 50.0, 52.5, 53.8]) {
            let found = marked(&excursion, &marks);
            let is_inside = episodes(&found).iter().all(|own| own[0] >= 38 && own[1] <= 56);
            let outside = [5, 20, 32, 62, 75, 95].map(|minute| deviation_uv(&found, minute));
            if !is_inside || outside.iter().any(|uv| uv.abs() > 30.0) {
                faults
                    .push(format!("{size_uv} µV {marks:?}: {:?} {outside:.0?}", episodes(&found)));
            }
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn a_step_whose_shifts_are_deleted_is_an_episode() {
    for new_family in [0, 1] {
        let turned = trend(90, |minute| {
            let share = pulse(minute, 40.0..50.0, 0.1);
            (-160.0 * share, 1.0 - 0.3 * share, new_family * u32::from(share > 0.5))
        });
        let tracked = detector(ReferenceRule::Tracked);
        let first = tracked.detect(&turned).unwrap();
        assert_eq!((first.episodes.len(), first.events.len()), (0, 2), "{new_family}");
        let deleted = first.events.into_iter().fold(tracked, DeviationDetector::without_shift);
        let found = deleted.detect(&turned).unwrap();
        assert_eq!((episodes(&found), found.events), (vec![[40, 50]], vec![]), "{new_family}");
    }
}

#[test]
fn the_global_reference_says_which_level_is_rest() {
    let stepped = levels(120, |minute| 180.0 * pulse(minute, 80.0..999.0, 1.0));
    for rule in [ReferenceRule::Tracked, ReferenceRule::Fixed] {
        for (time_s, expected) in [(600.0, [80, 120]), (6000.0, [0, 81])] {
            let found = detector(rule).with_global_reference(0, time_s).detect(&stepped).unwrap();
            assert_eq!(episodes(&found), [expected], "{rule:?} at {time_s} s");
        }
    }
}

#[test]
fn the_reference_passes_through_the_global_one_wherever_that_lies() {
    for size_uv in [90.0, 150.0, -400.0] {
        let dip = levels(100, |minute| size_uv * pulse(minute, 40.0..52.0, 1.0));
        let chosen = detector(ReferenceRule::Tracked).with_global_reference(0, 46.0 * 60.0);
        let off_uv = deviation_uv(&chosen.detect(&dip).unwrap(), 46);
        assert!(off_uv.abs() < 40.0, "{off_uv} of {size_uv} µV");
    }
}

#[test]
fn odd_times_and_leads_do_no_harm() {
    let flat = levels(10, |_| 20.0);
    for time_s in [f64::NAN, -5.0, 0.0, 599.0, 1e300] {
        let shift = Event::new(0, EventKind::AxisShift, time_s, 300.0);
        let odd = detector(ReferenceRule::Tracked).without_shift(shift);
        assert_eq!(odd.with_global_reference(0, time_s).detect(&flat).unwrap().episodes, []);
    }
    assert!(detector(ReferenceRule::Fixed).with_global_reference(1, 0.0).detect(&flat).is_err());
}
