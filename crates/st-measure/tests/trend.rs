//! The trend: resampling, smoothing, gaps and heart rate.

mod common;

use common::{Drawn, assert_near, windows};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use st_measure::{Beat, StMeasurement, StMeter, Stage, TrendBuilder, TrendPoint, TrendSettings};

/// Measurements with the given times and levels in both leads.
fn measured(levels: impl IntoIterator<Item = (f64, f32)>) -> Vec<StMeasurement> {
    let meter = StMeter::new(2, &Default::default()).unwrap();
    let plain = meter.run(&windows(1, |_| Drawn::PLAIN)).unwrap().remove(0);
    let with = |(time_s, level_uv)| {
        let mut beat = plain.clone();
        beat.time_s = time_s;
        beat.leads.iter_mut().flatten().for_each(|lead| lead.level_uv = level_uv);
        beat
    };
    levels.into_iter().map(with).collect()
}

fn builder() -> TrendBuilder {
    TrendBuilder::new(2, &TrendSettings::default()).unwrap()
}

fn trend(beats: &[Beat], measurements: &[StMeasurement], end_s: f64) -> Vec<TrendPoint> {
    let (mut builder, mut points) = (builder(), Vec::new());
    builder.push_beats(beats).unwrap();
    builder.push(measurements, &mut points).unwrap();
    builder.advance_to(end_s, &mut points).unwrap();
    builder.finish(&mut points).unwrap();
    points
}

#[test]
fn a_step_is_spread_over_seven_points_without_delay() {
    let input = measured((0..60).map(|s| (f64::from(s) + 0.5, if s < 29 { 0.0 } else { 70.0 })));
    let points = trend(&[], &input, 60.0);
    assert_eq!(points.len(), 30);
    for (index, point) in points.iter().enumerate() {
        assert_eq!((point.time_s, point.heart_rate_bpm), (2.0 * index as f64, 60.0));
        assert_near(point.leads[0].level_uv, 10.0 * (index as f32 - 11.0).clamp(0.0, 7.0), 1e-3);
    }
}

#[test]
fn every_field_reaches_the_trend() {
    let beat = Drawn { st_uv: 80.0, slope_uv_per_ms: 0.3, ..Drawn::PLAIN }.window(0.5);
    let input = StMeter::new(2, &Default::default()).unwrap().run(&[beat]).unwrap();
    assert_eq!(trend(&[], &input, 1.0)[0].leads[1], input[0].lead(1).unwrap().into());
}

#[test]
fn only_short_gaps_are_bridged_and_each_lead_has_its_own() {
    let mut input = measured((0..100).map(|s| (f64::from(s) + 0.5, s as f32 + 0.5)));
    (20..30).chain(50..70).for_each(|index| input[index].leads[1] = None);
    let points = trend(&[], &input, 110.0);
    let missing = |lead: usize| -> Vec<_> {
        points.iter().filter(|p| p.leads[lead].level_uv.is_nan()).map(|p| p.time_s as u32).collect()
    };
    assert_eq!(missing(0), [102, 104, 106, 108]);
    assert_eq!(missing(1), (52..=68).step_by(2).chain(missing(0)).collect::<Vec<_>>());
    assert_near(points[12].leads[1].level_uv, 24.0, 1e-3);
}

#[test]
fn points_come_after_6_s_and_keep_coming_through_a_gap() {
    let (mut builder, mut points) = (builder(), Vec::new());
    builder.push(&measured((0..=20).map(|s| (f64::from(s), 0.0))), &mut points).unwrap();
    assert_eq!(points.last().unwrap().time_s, 14.0);
    builder.advance_to(101.5, &mut points).unwrap();
    assert_eq!(points.last().unwrap().time_s, 94.0);
}

#[test]
fn heart_rate_needs_no_measurement_and_withstands_odd_beats() {
    let regular: Vec<_> = (0..80).map(|index| 0.75 * f64::from(index)).collect();
    let missed = regular.iter().copied().filter(|&time_s| time_s != 30.0).collect();
    let extra = [&regular[..41], &[30.3], &regular[41..]].concat();
    let bigeminy =
        (0..80).map(|index| 0.75 * f64::from(index) - 0.3 * f64::from(index % 2)).collect();
    for times_s in [regular, missed, extra, bigeminy] {
        let beats: Vec<_> = times_s.into_iter().map(Beat::normal).collect();
        let points = trend(&beats, &[], 80.0);
        points[..30].iter().for_each(|point| assert_near(point.heart_rate_bpm, 80.0, 1.5));
        assert!(points[39].heart_rate_bpm.is_nan() && points[10].leads[0].level_uv.is_nan());
    }
}

#[test]
fn wrong_times_and_settings_are_refused() {
    for second_s in [5.0, 4.0, f64::NAN, f64::INFINITY, 1e18] {
        assert!(builder().run(&measured([(5.0, 0.0), (second_s, 0.0)])).is_err(), "{second_s}");
    }
    let mut advanced = builder();
    advanced.advance_to(10.0, &mut Vec::new()).unwrap();
    assert!(advanced.push_beats(&[Beat::normal(9.0)]).is_err());
    assert!(advanced.advance_to(f64::NAN, &mut Vec::new()).is_err());
    let mut settings = TrendSettings::default();
    settings.smoothing_points = 6;
    assert!(TrendBuilder::new(2, &settings).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn advancing_and_cutting_change_no_value(
        steps in prop::collection::vec((prop_oneof![4 => 1..6, 1 => 1..80], 0..4_usize), 1..80),
    ) {
        // Quarter seconds make times fall exactly on points and on the limits of gaps.
        let times_s = steps.iter().scan(0.0, |time_s, step| {
            *time_s += 0.25 * f64::from(step.0);
            Some(*time_s)
        });
        let mut input = measured(times_s.map(|time_s: f64| (time_s, time_s.sin() as f32)));
        for (beat, step) in input.iter_mut().zip(&steps) {
            beat.leads.get_mut(step.1).map(Option::take);
        }
        let beats: Vec<_> = input.iter().map(|beat| Beat::normal(beat.time_s)).collect();
        let last_quarter = (4.0 * beats[beats.len() - 1].time_s) as u32 + 9;

        let (mut live, mut points, mut next) = (builder(), Vec::new(), 0);
        for time_s in (0..=last_quarter).map(|quarter| 0.25 * f64::from(quarter)) {
            live.advance_to(time_s, &mut points).unwrap();
            if beats.get(next).is_some_and(|beat| beat.time_s == time_s) {
                live.push_beats(&beats[next..=next]).unwrap();
                live.push(&input[next..=next], &mut points).unwrap();
                next += 1;
            }
        }
        live.finish(&mut points).unwrap();
        let whole = trend(&beats, &input, 0.25 * f64::from(last_quarter));
        prop_assert!(!whole.is_empty());
        prop_assert_eq!(format!("{points:?}"), format!("{whole:?}"));
    }
}

#[test]
fn a_switch_of_family_is_not_smoothed() {
    let mut input =
        measured((0..60).map(|s| (f64::from(s) + 0.5, if s < 29 { 0.0 } else { 70.0 })));
    input[29..].iter_mut().for_each(|beat| beat.family = 3);
    for point in trend(&[], &input, 60.0) {
        let expected = if point.time_s < 29.0 { (0, 0.0) } else { (3, 70.0) };
        assert_eq!((point.leads[0].family, point.leads[0].level_uv), expected);
    }
}
