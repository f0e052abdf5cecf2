//! Pattern vectors, coefficient series, shape features and the noise gate.

mod common;

use common::front_end;
use ecg_klt::{
    AdaptiveFilter, AdaptiveSettings, Basis, BeatWindow, Coefficients, KlGate, LeadQuality,
    Pattern, Projector, ShapeTracker, Stage,
};
use ecg_sim::{Simulation, StEpisode};

/// A beat whose samples are their own times in milliseconds.
fn ramp(rr_s: f32) -> BeatWindow {
    let mut window = BeatWindow::new(0.0, rr_s, 1, 0, 176);
    let samples: Vec<f32> = (0..176).map(|at| 4.0 * at as f32).collect();
    window.set_lead(0, &samples, LeadQuality::SINGLE).unwrap();
    window
}

fn adaptive(direct: &Coefficients) -> Coefficients {
    AdaptiveFilter::new(&AdaptiveSettings::default()).unwrap().run(direct).unwrap()
}

fn with_episode() -> Vec<BeatWindow> {
    let episode = StEpisode::new(100.0..200.0, -200.0).lead(0);
    front_end(&Simulation::new(3).duration_s(240.0).st_episode(episode)).windows
}

/// Runs a stage on pieces of `size` windows.
fn in_pieces<S: Stage<Input = [BeatWindow]>>(
    mut stage: S,
    windows: &[BeatWindow],
    size: usize,
) -> S::Output {
    let mut out = S::Output::default();
    windows.chunks(size).for_each(|piece| stage.push(piece, &mut out).unwrap());
    stage.finish(&mut out).unwrap();
    out
}

#[test]
fn patterns_stop_short_of_the_next_beat_and_follow_bazett() {
    let vector = |pattern: Pattern, rr_s| pattern.vector_uv(&ramp(rr_s), 0).unwrap().unwrap();
    let last = |vector: Vec<f32>| vector.into_iter().fold(0.0, f32::max);
    assert_eq!(vector(Pattern::ST_T, 1.0)[0], 84.0);
    assert_eq!(
        [1.0, 0.8, 0.6].map(|rr_s| last(vector(Pattern::ST_T, rr_s))),
        [680.0, 556.0, 396.0]
    );
    assert_eq!(vector(Pattern::ST_T_BAZETT, 1.0), vector(Pattern::ST_T, 1.0));
    assert!((vector(Pattern::ST_T_BAZETT, 0.64)[50] - (84.0 + 0.8 * 200.0)).abs() < 1e-3);
    for rr_s in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        assert!(vector(Pattern::ST_T_BAZETT, rr_s).iter().all(|sample| sample.is_finite()));
    }
}

#[test]
fn an_episode_shows_in_its_own_lead_for_any_size_of_piece() {
    let windows = with_episode();
    let projector = Projector::new(2, Basis::st_t(), 2).unwrap();
    let whole = in_pieces(projector.clone(), &windows, windows.len());
    assert_eq!(in_pieces(projector, &windows, 7), whole);
    let change_uv = |lead| {
        let series = adaptive(&whole).series(lead, 0).resample(1.0, 240.0, 5.0).unwrap();
        series.values()[150] - series.values()[50]
    };
    assert!(change_uv(0) < -500.0 && change_uv(1).abs() < 100.0, "{}", change_uv(0));
}

#[test]
fn the_adaptive_series_follows_a_sample_by_sample_lms_filter() {
    let axis = Basis::st_t().vectors().next().unwrap();
    let (mut direct, mut weight, mut plain) = (Coefficients::new(1, 1), 0.0, Vec::new());
    for beat in 0..40 {
        let size = if (5..25).contains(&beat) { 1000.0 } else { 0.0 };
        direct.push(f64::from(beat), &[size]).unwrap();
        axis.iter().for_each(|input| weight += 2.0 * 0.1 * (size - weight) * input * input);
        plain.push(weight);
    }
    for (fast, plain) in adaptive(&direct).series(0, 0).values().iter().zip(plain) {
        assert!((fast - plain).abs() < 2.0, "{fast} against {plain}");
    }
}

#[test]
fn the_adaptive_series_skips_absent_leads_and_restarts_after_a_gap() {
    let mut direct = Coefficients::new(1, 1);
    for (time_s, value_uv) in [(0.0, 50.0), (1.0, f32::NAN), (2.0, 50.0), (99.0, -7.0)] {
        direct.push(time_s, &[value_uv]).unwrap();
    }
    assert_eq!(adaptive(&direct).series(0, 0).values(), [50.0, 50.0, -7.0]);
}

#[test]
fn st_distance_rises_in_an_episode_and_qrs_distance_does_not() {
    let points = ShapeTracker::new(2, &Default::default()).unwrap().run(&with_episode()).unwrap();
    let at = |time_s| points.iter().find(|point| point.lead == 0 && point.time_s > time_s).unwrap();
    assert!(at(150.0).st_distance > 1.0 && at(150.0).st_distance > 3.0 * at(80.0).st_distance);
    assert!(at(150.0).qrs_distance < 0.6 * at(150.0).st_distance, "{:?}", at(150.0));
}

#[test]
fn the_gate_rejects_the_spoiled_leads_and_keeps_the_episode() {
    let mut windows = with_episode();
    let hiss = |at: usize| 150.0 * (at as f32 * 1.3).sin();
    let spoilers: [(usize, &dyn Fn(usize) -> f32); 2] = [(40, &hiss), (80, &|_| 600.0)];
    for (beat, noise) in spoilers {
        let samples = windows[beat].lead(1).unwrap().iter().enumerate();
        let spoiled: Vec<f32> = samples.map(|(at, uv)| uv + noise(at)).collect();
        windows[beat].set_lead(1, &spoiled, LeadQuality::SINGLE).unwrap();
    }
    let gate = KlGate::new(2, &Default::default()).unwrap();
    let gated = in_pieces(gate.clone(), &windows, 1);
    assert_eq!(gate.run(&windows).unwrap(), gated);
    let changed: Vec<_> = (0..windows.len()).filter(|&beat| gated[beat] != windows[beat]).collect();
    assert_eq!(changed, [40, 80]);
    assert!(gated[40].lead(0).is_some() && gated[40].lead(1).is_none());
}
