//! T amplitudes of beats drawn from smooth humps.

use st_measure::{
    BeatWindow, LeadMeasurement, LeadQuality, StMeasurement, Stage, TWaveMeter, TWaveSeries,
};

const OFFSET_UV: f32 = 300.0;

/// Humps of a time at 60 a minute and a height, on an ST level that fades by the end of the T wave.
fn beat(second: u16, rr_s: f32, st_uv: f32, humps: &[(f32, f32)]) -> (BeatWindow, StMeasurement) {
    let level_uv = |ms: f32| {
        let hump = |&(at_ms, uv): &(f32, f32)| uv * (-((ms - at_ms) / 55.0).powi(2)).exp();
        OFFSET_UV + st_uv * (1.0 - ms / 440.0).max(0.0) + humps.iter().map(hump).sum::<f32>()
    };
    let samples_uv: Vec<_> = (-64..176).map(|at| level_uv(4.0 * at as f32 / rr_s.sqrt())).collect();
    let mut window = BeatWindow::new(second.into(), rr_s, 2, 64, 176);
    window.set_lead(0, &samples_uv, LeadQuality::SINGLE).unwrap();
    let mut lead = LeadMeasurement::from_level_uv(st_uv);
    lead.isoelectric_uv = OFFSET_UV;
    let mut measured = StMeasurement::new(second.into(), 60.0 / rr_s, vec![Some(lead), None]);
    measured.j_ms = 40.0;
    (window, measured)
}

fn measure(draw: impl Fn(u16) -> (BeatWindow, StMeasurement)) -> TWaveSeries {
    let beats: Vec<_> = (0..100).map(draw).collect();
    let whole = TWaveMeter::new(2).unwrap().run(&beats).unwrap();
    let (mut meter, mut pieces) = (TWaveMeter::new(2).unwrap(), Vec::new());
    beats.chunks(7).for_each(|piece| meter.push(piece, &mut pieces).unwrap());
    meter.finish(&mut pieces).unwrap();
    assert_eq!(whole, pieces);
    assert!(whole[1].amplitude_uv.is_empty());
    whole[0].clone()
}

fn last_uv(series: &TWaveSeries) -> [f32; 2] {
    [&series.amplitude_uv, &series.deviation_uv].map(|own| (own.values()[99] / 25.0).round() * 25.0)
}

#[test]
fn the_apex_is_followed_as_the_rate_changes_in_either_direction() {
    for sign in [1.0, -1.0] {
        let series = measure(|second| match second {
            ..50 => beat(second, 1.2, 0.0, &[(300.0, sign * 500.0)]),
            _ => beat(second, 0.6, 0.0, &[(315.0, sign * 200.0)]),
        });
        assert_eq!(last_uv(&series), [sign * 200.0, sign * -300.0]);
    }
}

#[test]
fn a_wave_that_inverts_is_read_at_its_full_depth() {
    let humps = |second: u16| [(300.0, if second < 50 { 150.0 } else { -500.0 })];
    assert_eq!(
        last_uv(&measure(|second| beat(second, 1.0, 0.0, &humps(second)))),
        [-500.0, -650.0]
    );
}

#[test]
fn an_st_segment_that_is_deeper_than_the_wave_is_not_taken_for_it() {
    let series = measure(|second| beat(second, 1.0, -550.0, &[(320.0, 400.0)]));
    assert_eq!(last_uv(&series), [250.0, 0.0]);
}

#[test]
fn a_biphasic_wave_does_not_jump_when_its_other_phase_becomes_the_larger() {
    let humps = |second: u16| [(200.0, -150.0 - f32::from(second)), (350.0, 200.0)];
    assert_eq!(last_uv(&measure(|second| beat(second, 1.0, 0.0, &humps(second)))), [200.0, 0.0]);
}

#[test]
fn each_family_has_its_own_reference_and_a_racing_heart_no_value() {
    let series = measure(|second| {
        let is_blocked = second >= 80;
        let mut own =
            beat(second, 1.0, 0.0, &[if is_blocked { (350.0, -600.0) } else { (280.0, 300.0) }]);
        own.0.family = is_blocked.into();
        own
    });
    assert_eq!(last_uv(&series), [-600.0, 0.0]);
    for rr_s in [0.18, f32::NAN] {
        assert!(measure(|second| beat(second, rr_s, 0.0, &[])).amplitude_uv.is_empty());
    }
}
