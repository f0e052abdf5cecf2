//! From simulated samples to measurements, through the front end.

use ecg_sim::{Artifact, Recording, Shift, Simulation, StEpisode};
use st_measure::{Block, MeasuredSt, SampleRate, measure_st, measure_st_at_beats};

const RATE: SampleRate = SampleRate::ANALYSIS;

fn measured(simulation: Simulation) -> (Recording, MeasuredSt) {
    let recording = simulation.run().unwrap();
    let st = measure_st(&recording.signal, RATE, &Default::default()).unwrap();
    (recording, st)
}

/// The J point found minus the true one, for the first beat measured after a time.
fn j_error_ms(recording: &Recording, st: &MeasuredSt, time_s: f64) -> f64 {
    let beat = st.measurements.iter().find(|beat| beat.time_s > time_s).unwrap();
    let truth = recording.truth.beats.iter().find(|truth| truth.time_s > beat.time_s - 0.15);
    1000.0 * (beat.j_s() - truth.unwrap().j_s)
}

#[test]
fn an_episode_comes_back_with_its_size_and_leaves_the_points_alone() {
    for (seed, peak_uv) in [(1, -300.0), (2, 300.0), (3, -100.0), (4, 600.0)] {
        let episode = StEpisode::new(120.0..300.0, peak_uv);
        let (recording, st) = measured(Simulation::new(seed).duration_s(300.0).st_episode(episode));
        assert_eq!(st.trend.len(), 150);
        for lead in st.trend.leads() {
            let change_uv = lead[105].level_uv - lead[30].level_uv;
            assert!((change_uv - peak_uv).abs() < 10.0, "{change_uv} for {peak_uv}");
        }
        let [before_ms, during_ms] =
            [60.0, 210.0].map(|time_s| j_error_ms(&recording, &st, time_s));
        assert!(
            before_ms.abs() < 14.0 && (during_ms - before_ms).abs() < 3.0,
            "{before_ms} {during_ms}"
        );
    }
}

#[test]
fn the_j_point_follows_a_bundle_branch_block_there_and_back() {
    for (seed, lead_count) in [(1, 1), (2, 2), (3, 12)] {
        let simulation = Simulation::new(seed).lead_count(lead_count).duration_s(600.0);
        let (recording, st) = measured(simulation.shift(Shift::conduction(200.0..400.0, -100.0)));
        let errors_ms = [100.0, 300.0, 500.0].map(|time_s| j_error_ms(&recording, &st, time_s));
        assert!(errors_ms.iter().all(|ms| ms.abs() < 16.0), "{errors_ms:?}");
    }
}

#[test]
fn noise_and_a_lost_lead_leave_the_points_alone() {
    let noise = Artifact::muscle(40.0).during(100.0..200.0);
    let simulation = Simulation::new(5).duration_s(400.0).artifact(noise);
    let (recording, st) = measured(simulation.artifact(Artifact::gap(250.0..400.0).lead(0)));
    let errors_ms = [80.0, 190.0, 380.0].map(|time_s| j_error_ms(&recording, &st, time_s));
    assert!(errors_ms.iter().all(|ms| (ms - errors_ms[0]).abs() < 4.0), "{errors_ms:?}");
    let missing: Vec<_> = st.trend.leads().map(|lead| lead[170].level_uv.is_nan()).collect();
    assert_eq!(missing, [true, false]);
}

#[test]
fn ten_seconds_are_measured_at_found_and_at_given_beats() {
    let (recording, found) = measured(Simulation::new(6).duration_s(10.0).lead_count(12));
    let beats = recording.truth.plain_beats();
    let given = measure_st_at_beats(&recording.signal, RATE, &beats, &Default::default()).unwrap();
    for st in [found, given] {
        assert!(st.measurements.len() + 3 >= beats.len());
        assert!(j_error_ms(&recording, &st, 5.0).abs() < 14.0);
        assert!(st.trend.leads().all(|lead| lead[2].level_uv.is_finite()));
    }
}

#[test]
fn a_signal_without_beats_gives_missing_values() {
    for (len, points) in [(0, 0), (2500, 5)] {
        let st = measure_st(&Block::from_lead(vec![0.0; len]), RATE, &Default::default()).unwrap();
        assert!(st.measurements.is_empty() && st.trend.len() == points);
        assert!(st.trend.lead(0).unwrap().iter().all(|point| point.level_uv.is_nan()));
    }
}

#[test]
fn inverting_and_doubling_the_signal_does_the_same_to_the_st_level() {
    let dip = StEpisode::new(20.0..120.0, -150.0);
    let (mut recording, st) = measured(Simulation::new(7).duration_s(120.0).st_episode(dip));
    recording.signal.leads_mut().flatten().for_each(|uv| *uv *= -2.0);
    let scaled = measure_st(&recording.signal, RATE, &Default::default()).unwrap();
    for (plain, scaled) in st.trend.leads().zip(scaled.trend.leads()) {
        let (plain_uv, scaled_uv) = (plain[35].level_uv, scaled[35].level_uv);
        assert!(
            plain_uv < -50.0 && (scaled_uv + 2.0 * plain_uv).abs() < 2.0,
            "{plain_uv} {scaled_uv}"
        );
    }
}

#[test]
fn a_lead_that_is_never_on_changes_no_point_of_the_other() {
    let noisy = Simulation::new(5).lead_count(1).duration_s(600.0).white_noise_uv(40.0);
    let (recording, alone) = measured(noisy.shift(Shift::conduction(200.0..400.0, 100.0)));
    let mut leads = recording.signal.into_leads();
    leads.push(vec![f32::NAN; leads[0].len()]);
    let beside = measure_st(&Block::from_leads(leads).unwrap(), RATE, &Default::default()).unwrap();
    assert!(alone.measurements.len() > 500);
    assert_eq!(alone.measurements.len(), beside.measurements.len());
    for (alone, beside) in alone.measurements.iter().zip(&beside.measurements) {
        assert!((alone.j_ms - beside.j_ms).abs() < 0.01, "at {} s", alone.time_s);
    }
}
