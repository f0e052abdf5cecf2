//! What may move the points of the default rule, and what may not.

mod common;

use common::{Drawn, OFFSET_UV, assert_near, windows};
use st_measure::{BeatWindow, LeadQuality, StMeasurement, StMeter, Stage};

fn measure(input: &[BeatWindow]) -> Vec<StMeasurement> {
    StMeter::new(2, &Default::default()).unwrap().run(input).unwrap()
}

/// The last of 200 changed beats that follow 300 plain ones, with the last plain one.
fn after_change(changed: Drawn) -> [StMeasurement; 2] {
    let input = windows(500, |index| if index < 300 { Drawn::PLAIN } else { changed });
    let beats = measure(&input);
    [beats[299].clone(), beats[499].clone()]
}

#[test]
fn the_points_ignore_an_st_change() {
    for st_uv in [-500.0, 500.0] {
        let [before, after] = after_change(Drawn { st_uv, ..Drawn::PLAIN });
        assert_near(after.j_ms, before.j_ms, 2.0);
        assert_near(after.lead(0).unwrap().level_uv, st_uv, 1.0);
    }
}

#[test]
fn the_points_follow_a_slipped_fiducial_point_and_a_wider_complex() {
    let [before, after] = after_change(Drawn { lag_ms: 10.0, ..Drawn::PLAIN });
    assert_near(after.j_ms - before.j_ms, 10.0, 1.5);
    let [before, after] = after_change(Drawn { end_ms: 104.0, ..Drawn::PLAIN });
    assert_near(after.j_ms - before.j_ms, 60.0, 15.0);
}

#[test]
fn a_steep_st_segment_is_not_taken_for_the_complex() {
    let j_ms = |slope_uv_per_ms: f32| {
        let beat = Drawn { slope_uv_per_ms, st_uv: 80.0 * slope_uv_per_ms, ..Drawn::PLAIN };
        measure(&[beat.window(1.0)])[0].j_ms
    };
    for slope_uv_per_ms in [-4.0, 4.0] {
        assert_near(j_ms(slope_uv_per_ms), j_ms(0.0), 8.0);
    }
}

#[test]
fn noisy_averages_teach_nothing() {
    let wide = Drawn { end_ms: 104.0, ..Drawn::PLAIN };
    let mut input = windows(500, |index| if index < 300 { Drawn::PLAIN } else { wide });
    input[300..420].iter_mut().for_each(|window| window.set_quality(0, LeadQuality::new(17, 60.0)));
    input[420..].iter_mut().for_each(|window| *window = Drawn::PLAIN.window(window.time_s));
    let beats = measure(&input);
    let isoelectric_ms = |index: usize| beats[index].lead(0).unwrap().isoelectric_ms;
    assert_near(beats[419].j_ms - isoelectric_ms(419), beats[299].j_ms - isoelectric_ms(299), 2.0);
    assert_near(beats[499].j_ms, beats[299].j_ms, 1.0);
}

#[test]
fn the_isoelectric_point_stays_off_a_p_wave_as_tall_as_the_complex() {
    // The P wave ends at -70 ms, and then grows and moves up to the complex, as in exercise.
    let hump = |ms: f32, top_ms: f32, reach_ms: f32| {
        0.5 + 0.5 * (std::f32::consts::PI * ((ms - top_ms) / reach_ms).clamp(-1.0, 1.0)).cos()
    };
    let window = |index: usize| {
        let (p_uv, p_ms) = if index < 100 { (60.0, -120.0) } else { (160.0, -92.0) };
        let at = |ms| OFFSET_UV + p_uv * hump(ms, p_ms, 50.0) + 100.0 * hump(ms, 0.0, 36.0);
        let samples_uv: Vec<_> = (-64..104).map(|offset| at(4.0 * offset as f32)).collect();
        let mut window = BeatWindow::new(index as f64, 0.6, 2, 64, 104);
        for lead in 0..2 {
            window.set_lead(lead, &samples_uv, LeadQuality::new(17, 3.0)).unwrap();
        }
        window
    };
    for beat in measure(&(0..400).map(window).collect::<Vec<_>>()) {
        assert_near(beat.lead(0).unwrap().level_uv, 0.0, 40.0);
    }
}
