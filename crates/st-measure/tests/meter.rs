//! What the meters read from beats of known shape.

mod common;

use common::{Drawn, OFFSET_UV, assert_near, windows};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use st_measure::{
    BeatWindow, LeadQuality, PointKnot, PointRule, StMeasurement, StMeter, StMeterSettings,
    StPoint, Stage, WeightedStMeter, WeightedStSettings,
};

const RULES: [PointRule; 2] = [PointRule::Steady, PointRule::Smrdel];
const SLOPED: Drawn = Drawn { st_uv: -150.0, slope_uv_per_ms: 0.5, ..Drawn::PLAIN };

fn meter(rule: PointRule) -> StMeter {
    let mut settings = StMeterSettings::default();
    settings.point_rule = rule;
    StMeter::new(2, &settings).unwrap()
}

fn at_true_points(beat: Drawn, st_point: StPoint) -> StMeasurement {
    let mut settings = StMeterSettings::default();
    settings.st_point = st_point;
    let knots = [PointKnot::new(0.0, Some(-61.0), Some(beat.end_ms))];
    let meter = StMeter::with_points(2, &knots, &settings).unwrap();
    meter.run(&[beat.window(10.0)]).unwrap().remove(0)
}

#[test]
fn every_field_has_the_drawn_value() {
    let beat = at_true_points(SLOPED, StPoint::AfterJ);
    assert_eq!((beat.isoelectric_s(), beat.j_s(), beat.st_s()), (Some(9.939), 10.044, 10.124));
    assert_eq!(beat.heart_rate_bpm, 60.0);
    for (lead, sign) in [(0, 1.0), (1, -1.0)] {
        let lead = beat.lead(lead).unwrap();
        assert_near(sign * lead.isoelectric_uv, OFFSET_UV, 0.01);
        assert_near(sign * lead.level_uv, -150.0, 0.01);
        assert_near(sign * lead.slope_uv_per_s, 500.0, 0.1);
        assert_near(sign * lead.t_wave_uv, -150.0 + 0.5 * (260.0 - 124.0), 0.01);
        assert_near(lead.qrs_uv, 1500.0 + 471.8, 0.1);
        assert_near(lead.qrs_width_ms, 60.0, 10.0);
        for (step, uv) in lead.amplitudes_uv.iter().enumerate() {
            assert_near(sign * uv, -190.0 + 10.0 * step as f32, 0.01);
        }
        assert_eq!((lead.beats_averaged, lead.noise_uv), (17, 3.0));
    }
}

#[test]
fn the_st_point_follows_the_heart_rate() {
    for (bpm, after_j_ms) in
        [(99.0, 80.0), (101.0, 72.0), (111.0, 64.0), (120.0, 60.0), (f32::NAN, 80.0)]
    {
        for (st_point, st_ms) in [
            (StPoint::AfterJ, 44.0 + after_j_ms),
            (StPoint::AfterFiducial, 40.0 + after_j_ms),
            (StPoint::JPlus60, 104.0),
        ] {
            let beat = at_true_points(Drawn { rr_s: 60.0 / bpm, ..SLOPED }, st_point);
            assert_eq!(beat.st_ms, st_ms);
            assert_near(beat.lead(0).unwrap().level_uv, -150.0 + 0.5 * (st_ms - 124.0), 0.01);
        }
    }
}

#[test]
fn both_rules_find_the_drawn_points() {
    for rule in RULES {
        for beat in meter(rule).run(&windows(5, |_| Drawn::PLAIN)).unwrap() {
            assert_near(beat.j_ms, 44.0, 12.0);
            assert_near(beat.lead(0).unwrap().isoelectric_ms, -70.0, 22.0);
        }
    }
}

#[test]
fn given_points_are_interpolated_and_the_other_point_is_searched() {
    let knots = [PointKnot::new(5.5, None, Some(70.0)), PointKnot::new(1.5, None, Some(50.0))];
    let input = windows(7, |_| SLOPED);
    let given = StMeter::with_points(2, &knots, &Default::default()).unwrap().run(&input).unwrap();
    let j_ms: Vec<_> = given.iter().map(|beat| beat.j_ms).collect();
    assert_eq!(j_ms, [50.0, 50.0, 55.0, 60.0, 65.0, 70.0, 70.0]);
    let searched = meter(PointRule::Steady).run(&input).unwrap();
    assert_eq!(given[3].isoelectric_s(), searched[3].isoelectric_s());
    let outside = [PointKnot::new(0.0, Some(10.0), None)];
    assert!(StMeter::with_points(2, &outside, &Default::default()).is_err());
}

#[test]
fn the_papers_j_point_is_pulled_back_by_8_ms() {
    let input = windows(60, |index| Drawn {
        end_ms: if index == 55 { 60.0 } else { 44.0 },
        ..Drawn::PLAIN
    });
    let beats = meter(PointRule::Smrdel).run(&input).unwrap();
    assert_eq!(beats[55].j_ms - beats[54].j_ms, 16.0 - 8.0);
}

#[test]
fn the_paper_searches_further_back_for_wide_complexes() {
    // The only flat place is around -132 ms, and the first turn is at `turn` samples.
    for (turn, is_wide) in [(-11, false), (-12, true)] {
        let uv = |offset: i32| 20.0 * (offset.max(-31) - turn).abs() as f32;
        let mut window = BeatWindow::new(1.0, 1.0, 2, 64, 104);
        window.set_lead(0, &(-64..104).map(uv).collect::<Vec<_>>(), LeadQuality::SINGLE).unwrap();
        let beats = meter(PointRule::Smrdel).run(&[window]).unwrap();
        assert_eq!(beats[0].lead(0).unwrap().isoelectric_ms == -132.0, is_wide);
    }
}

#[test]
fn cutting_the_input_changes_nothing_and_held_beats_are_told() {
    let input = windows(120, |index| Drawn { st_uv: index as f32, ..SLOPED });
    for rule in RULES {
        let (mut meter, mut out) = (meter(rule), Vec::new());
        let whole = meter.clone().run(&input).unwrap();
        for (index, window) in input.chunks(1).enumerate() {
            meter.push(window, &mut out).unwrap();
            assert_eq!(meter.held_from_s(), (out.len() <= index).then_some(0.5));
        }
        assert_eq!((whole.len(), out), (120, whole));
    }
}

#[test]
fn absent_leads_are_not_measured_and_unfit_windows_are_refused() {
    for rule in RULES {
        let mut input = windows(2, |_| SLOPED);
        input.iter_mut().for_each(|window| window.reject_lead(0));
        input[1].reject_lead(1);
        let beats = meter(rule).run(&input).unwrap();
        assert!(beats.len() == 1 && beats[0].lead(0).is_none() && beats[0].lead(1).is_some());
        for unfit in [
            BeatWindow::new(1.0, 1.0, 2, 64, 104),
            BeatWindow::new(f64::NAN, 1.0, 2, 64, 104),
            BeatWindow::new(2.0, 1.0, 3, 64, 104),
            BeatWindow::new(2.0, 1.0, 2, 63, 200),
            BeatWindow::new(2.0, 1.0, 2, 64, 103),
        ] {
            assert!(meter(rule).run(&[SLOPED.window(1.0), unfit]).is_err());
        }
    }
}

#[test]
fn three_beats_are_weighted_by_their_noise() {
    let mut input =
        windows(4, |index| Drawn { st_uv: [0.0, 90.0, 90.0, 7.0][index], ..Drawn::PLAIN });
    for (window, noise_uv) in input.iter_mut().zip([2.0, 4.0, 4.0, 4.0]) {
        window.set_quality(0, LeadQuality::new(1, noise_uv));
    }
    let meter = WeightedStMeter::new(2, &WeightedStSettings::default()).unwrap();
    let groups = meter.clone().run(&input).unwrap();
    assert_eq!(groups.iter().map(|group| group.time_s).collect::<Vec<_>>(), [1.5, 3.5]);
    assert_near(groups[0].lead(0).unwrap().level_uv, 30.0, 0.1);
    assert_near(groups[0].lead(1).unwrap().level_uv, -60.0, 0.1);
    assert_eq!(groups[0].lead(0).unwrap().beats_averaged, 3);

    // Without a stated noise, the rough beat loses its weight.
    let rough: Vec<_> = (0..168).map(|index| 200.0 * (index % 2) as f32).collect();
    input[0].set_lead(0, &rough, LeadQuality::SINGLE).unwrap();
    assert_near(meter.run(&input).unwrap()[0].lead(0).unwrap().level_uv, 90.0, 0.1);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_waveform_breaks_a_meter(
        samples in prop::collection::vec(-1.0_f32..1.0, 168 * 8),
        powers in prop::collection::vec(-46..39, 8),
        rr_s in prop::num::f32::ANY,
    ) {
        let mut input = Vec::new();
        for (index, (samples, power)) in samples.chunks(168).zip(powers).enumerate() {
            let mut window = BeatWindow::new(5.0 * index as f64, rr_s, 2, 64, 104);
            let samples_uv: Vec<_> = samples.iter().map(|uv| uv * 10_f32.powi(power)).collect();
            window.set_lead(index % 2, &samples_uv, LeadQuality::SINGLE).unwrap();
            input.push(window);
        }
        input.extend((10..60).map(|index| SLOPED.window(5.0 * f64::from(index))));
        for rule in RULES {
            let beats = meter(rule).run(&input).unwrap();
            prop_assert!(beats.iter().all(|beat| beat.j_ms.is_finite()));
            assert_near(beats[57].lead(0).unwrap().level_uv, -150.0, 20.0);
        }
        WeightedStMeter::new(2, &Default::default()).unwrap().run(&input).unwrap();
    }
}
