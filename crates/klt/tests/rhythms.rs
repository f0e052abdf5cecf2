//! Salvos, oscillations and the comparison of inflation with recovery.

mod common;

use std::f64::consts::TAU;

use common::front_end;
use ecg_klt::{
    Basis, BeatSeries, Coefficients, InflationEffect, OscillationSettings, Projector, Salvo,
    SalvoSettings, Stage, compare_inflation, find_oscillation, find_repeats, find_salvos,
};
use ecg_sim::{Artifact, Oscillation, SampleRate, Simulation, StEpisode};

/// Seeded noise with a standard deviation of 1, which forgets its past in `memory` values.
fn noise(mut state: u64, memory: f64) -> impl FnMut() -> f64 {
    let (kept, mut value) = ((-memory.recip()).exp(), 0.0);
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let uniform = (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5;
        value = kept * value + (12.0 * (1.0 - kept * kept)).sqrt() * uniform;
        value
    }
}

fn salvos(middles_s: &[f64], duration_s: u32, noise_uv: f64) -> Vec<Salvo> {
    find_salvos(&humps(middles_s, duration_s, noise_uv), &SalvoSettings::default()).unwrap()
}

/// A drifting, noisy lead with a triangular episode around each of `middles_s`.
fn humps(middles_s: &[f64], duration_s: u32, noise_uv: f64) -> Coefficients {
    let (mut coefficients, mut noise) = (Coefficients::new(1, 2), noise(1, 60.0));
    let mut other_noise = self::noise(2, 60.0);
    for time_s in (0..duration_s).map(f64::from) {
        let hump = |middle_s: &f64| (1.0 - (time_s - middle_s).abs() / 120.0).max(0.0);
        let uv = -1200.0 * middles_s.iter().map(hump).sum::<f64>();
        let values = [uv + 0.2 * time_s + noise_uv * noise(), noise_uv * other_noise() - 0.5 * uv];
        coefficients.push(time_s, &values.map(|uv| uv as f32)).unwrap();
    }
    coefficients
}

/// The minutes of the episodes of each group.
fn repeats(coefficients: &Coefficients) -> Vec<Vec<f64>> {
    let groups = find_repeats(coefficients, &SalvoSettings::default()).unwrap();
    groups.iter().map(|own| own.episodes_s.iter().map(|s| (s / 60.0).round()).collect()).collect()
}

#[test]
fn irregular_episodes_repeat_apart_from_a_salvo() {
    let salvo = (0..6).map(|n| 12_000.0 + 500.0 * f64::from(n));
    let middles_s: Vec<_> = [900.0, 2100.0, 6600.0, 18_000.0].into_iter().chain(salvo).collect();
    assert_eq!(repeats(&humps(&middles_s, 20_000, 60.0)), [[15.0, 35.0, 110.0, 300.0]]);
}

#[test]
fn noise_steps_and_unlike_episodes_do_not_repeat() {
    assert!(repeats(&humps(&[], 40_000, 400.0)).is_empty());
    for duration_s in [0, 1, 700, 730, 3600] {
        assert!(repeats(&humps(&[1000.0], duration_s, 60.0)).is_empty());
    }
    let drawn = |level_uv: fn(u32) -> f32| {
        let mut coefficients = Coefficients::new(1, 1);
        (0..12_000).for_each(|s| coefficients.push(s.into(), &[level_uv(s)]).unwrap());
        repeats(&coefficients)
    };
    assert!(drawn(|s| 2000.0 * f32::from((1000..3000).contains(&s) || s > 8000)).is_empty());
    assert!(drawn(|s| 2000.0 * (f32::from(s / 200 == 10) - f32::from(s / 200 == 40))).is_empty());
    assert_eq!(drawn(|s| 2000.0 * f32::from(s / 200 == 10 || s / 200 == 40)).len(), 1);
}

#[test]
fn each_salvo_of_a_long_recording_has_its_episodes_and_period() {
    let uneven = [2000.0, 2640.0, 3200.0, 3820.0, 4400.0];
    let even: Vec<f64> = (0..12).map(|n| 12_000.0 + 400.0 * f64::from(n)).collect();
    let found = salvos(&[&uneven[..], &even].concat(), 20_000, 60.0);
    let [first, second] = &found[..] else { panic!("{found:?}") };
    assert!((first.period_s - 600.0).abs() < 10.0 && (second.period_s - 400.0).abs() < 5.0);
    assert_eq!((first.episodes_s.len(), second.episodes_s.len()), (5, 12));
    assert!(first.episodes_s.iter().zip(uneven).all(|(found, own)| (found - own).abs() <= 20.0));
}

#[test]
fn noise_and_few_or_irregular_episodes_make_no_salvo() {
    assert_eq!(salvos(&[], 40_000, 400.0), []);
    assert_eq!(salvos(&[600.0, 1200.0, 1800.0], 3600, 60.0), []);
    assert_eq!(salvos(&[400.0, 800.0, 2000.0, 2600.0, 4300.0, 4700.0], 5400, 60.0), []);
    for duration_s in [0, 1, 700, 730, 3600] {
        assert_eq!(salvos(&[], duration_s, 0.0), []);
    }
}

fn oscillation_of(mut value_uv: impl FnMut(f64) -> f64) -> Option<ecg_klt::Oscillation> {
    let mut series = BeatSeries::default();
    for time_s in (0..375).map(|beat| 0.8 * f64::from(beat)) {
        series.push(time_s, value_uv(time_s) as f32).unwrap();
    }
    find_oscillation(&series, &BeatSeries::default(), 0.0..300.0, &Default::default()).unwrap()
}

#[test]
fn an_oscillation_on_a_slope_has_its_period_and_amplitude() {
    for period_s in [11.0, 20.0, 33.0, 48.0] {
        let mut noise = noise(3, 0.1);
        let wave = |s: f64| 200.0 * (TAU * s / period_s).cos() - 9.0 * s + 100.0 * noise();
        let found = oscillation_of(wave).unwrap();
        assert!((found.period_s / period_s - 1.0).abs() < 0.02, "{found:?}");
        assert!((found.amplitude_uv - 200.0).abs() < 30.0, "{found:?}");
        assert_eq!((found.decay_s, found.heart_rate), (None, None));
    }
}

#[test]
fn noise_steps_bumps_and_breathing_are_no_oscillation() {
    for seed in 0..12 {
        let mut noise = noise(seed, [0.1, 5.0, 50.0][seed as usize % 3]);
        assert_eq!(oscillation_of(|_| 300.0 * noise()), None, "seed {seed}");
    }
    let shapes: [fn(f64) -> f64; 5] = [
        |_| 0.0,
        |s| if s > 130.0 { 2000.0 } else { 0.0 },
        |s| if (130.0..150.0).contains(&s) { 2000.0 } else { 0.0 },
        |s| 3000.0 * (-s / 25.0).exp(),
        |s| 400.0 * (TAU * s / 4.5).sin(),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        assert_eq!(oscillation_of(shape), None, "shape {index}");
    }
}

/// X, Y and Z at 1000 Hz, with the balloon inflated for the first four of eight minutes.
fn angioplasty() -> Simulation {
    let xyz = Simulation::new(4).lead_count(3).rate(SampleRate::from_hz(1000.0).unwrap());
    let ischemia = |lead, uv| StEpisode::new(0.0..250.0, uv).lead(lead);
    let noisy = xyz.duration_s(480.0).artifact(Artifact::muscle(15.0));
    noisy.st_episode(ischemia(0, -200.0)).st_episode(ischemia(1, 250.0))
}

fn effects(simulation: &Simulation) -> Vec<InflationEffect> {
    let front = front_end(simulation);
    let direct = Projector::new(3, Basis::st_t(), 1).unwrap().run(&front.windows).unwrap();
    let settings = OscillationSettings::default();
    let compare = |inflation_s, recovery_s| {
        compare_inflation(&direct, &front.beats, inflation_s, recovery_s, &settings)
    };
    assert!(compare(0.0..240.0, 200.0..480.0).unwrap_err().to_string().contains("overlap"));
    assert!(compare(0.0..240.0, 600.0..900.0).unwrap_err().to_string().contains("no clean beat"));
    assert!(compare(f64::NAN..240.0, 240.0..480.0).is_err());
    compare(0.0..240.0, 240.0..480.0).unwrap()
}

#[test]
fn inflation_shows_as_a_change_and_an_oscillation_in_step_with_heart_rate() {
    let swing = Oscillation::new(0.0..240.0, 20.0, 40.0).lead(0).heart_rate_swing_bpm(3.0);
    let [x, y, _] = &effects(&angioplasty().oscillation(swing))[..] else { panic!() };
    assert!(x.change_uv < Some(-500.0) && y.change_uv > Some(500.0), "{x:?} {y:?}");
    let found = x.inflation.oscillation.unwrap();
    assert!((found.period_s - 20.0).abs() < 0.5, "{found:?}");
    assert!(found.heart_rate.unwrap().squared > 0.8, "{found:?}");
    assert_eq!(x.recovery.oscillation, None);
}

#[test]
fn a_decay_after_deflation_is_measured_and_is_not_tied_to_heart_rate() {
    let ringing = Oscillation::new(300.0..480.0, 20.0, 150.0).lead(1).decay(300.0, 40.0);
    let [x, y, _] = &effects(&angioplasty().oscillation(ringing))[..] else { panic!() };
    assert_eq!((x.recovery.oscillation, y.inflation.oscillation), (None, None));
    let found = y.recovery.oscillation.unwrap();
    assert!((found.period_s - 20.0).abs() < 1.0 && (found.start_s - 300.0).abs() <= 8.0);
    assert!((found.decay_s.unwrap() - 40.0).abs() < 20.0, "{found:?}");
    let coherence = found.heart_rate.unwrap();
    assert!(coherence.squared < coherence.chance_level, "{found:?}");
}
