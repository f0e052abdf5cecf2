//! Awkward signals give the right result, or a clear statement that there is none.

use ecg_sim::{Artifact, SampleRate, Simulation, Truth};

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, assert_near, assert_says, number};

/// The window within which WFDB's `bxb` takes two beats for the same.
const MATCH_S: f64 = 0.15;

/// The beats that were missed, and those that were invented.
fn wrong_beats(sandbox: &Sandbox, truth: &Truth) -> (Vec<f64>, Vec<f64>) {
    let rows = sandbox.table("out/r.beats.csv");
    let found: Vec<_> = rows.iter().map(|row| number(row, "time_s")).collect();
    let simulated: Vec<_> = truth.beats.iter().map(|beat| beat.time_s).collect();
    let unmatched = |these: &[f64], those: &[f64]| {
        let is_alone = |time_s: &f64| those.iter().all(|other| (other - time_s).abs() > MATCH_S);
        these.iter().copied().filter(is_alone).collect()
    };
    (unmatched(&simulated, &found), unmatched(&found, &simulated))
}

/// The episode of [`with_episode`] is found, and no other. Returns what was said on stderr.
#[track_caller]
fn assert_result(sandbox: &Sandbox, truth: &Truth, peak_uv: f64) -> String {
    let printed = sandbox.run("analyze r --no-report");
    let (missed, invented) = wrong_beats(sandbox, truth);
    assert!(missed.len() <= 3 && invented.is_empty(), "missed {missed:?}, invented {invented:?}");
    let [episode] = &sandbox.table("out/r.episodes.csv")[..] else { panic!("{}", printed.stdout) };
    assert_eq!(episode["lead"], "0");
    assert_near(number(episode, "start_s"), truth.episodes[0].start_s, 12.0);
    assert_near(number(episode, "end_s"), truth.episodes[0].end_s, 12.0);
    assert_near(number(episode, "peak_uv"), peak_uv, 50.0);
    printed.stderr
}

#[track_caller]
fn finds_the_episode(simulation: Simulation) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let truth = sandbox.record("r", &simulation).truth;
    let warnings = assert_result(&sandbox, &truth, -250.0);
    (sandbox, warnings)
}

#[track_caller]
fn has_no_result(simulation: Simulation, status: &str, reason: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.record("r", &simulation);
    let printed = sandbox.run("analyze r");
    assert_says(&printed.stdout, &["Could not analyse", reason]);
    assert!(!format!("{printed:?}").to_lowercase().contains("no episodes"));
    let summary = sandbox.json("out/r.summary.json");
    assert_eq!(summary["status"], status);
    assert!(summary["episode_counts"].is_null() && summary["ischemic_burden"].is_null());
    assert_says(&summary["warnings"].to_string(), &[reason]);
    assert!(sandbox.table("out/r.episodes.csv").is_empty());
    sandbox
}

#[test]
fn gaps() {
    let gaps = with_episode().artifact(Artifact::gap(120.0..260.0));
    let (sandbox, warnings) = finds_the_episode(gaps.artifact(Artifact::gap(420.0..425.0)));
    assert_says(&warnings, &["of 10 min", "unusable"]);
    assert_near(sandbox.json("out/r.summary.json")["unusable_s"].as_f64().unwrap(), 140.0, 20.0);
    let trend = sandbox.table("out/r.trend.csv");
    let row = trend.iter().find(|row| row["time_s"] == "160").unwrap();
    assert_eq!([&row["heart_rate_bpm"], &row["st_level_uv"], &row["st_deviation_uv"]], [""; 3]);
    let event = &sandbox.table("out/r.events.csv")[0];
    assert_eq!(event["kind"], "unreadable");
    assert_near(number(event, "start_s"), 120.0, 15.0);
}

#[test]
fn a_flat_start() {
    finds_the_episode(with_episode().artifact(Artifact::flat(0.0).during(0.0..120.0)));
}

#[test]
fn a_flat_or_missing_lead() {
    for fault in [Artifact::flat(300.0), Artifact::gap(0.0..f64::INFINITY)] {
        let (_, warnings) = finds_the_episode(with_episode().artifact(fault.lead(1)));
        assert_says(&warnings, &["lead 1 (II) is flat or missing"]);
    }
}

#[test]
fn a_dead_lead_that_picks_up_noise() {
    let dead = with_episode().artifact(Artifact::flat(0.0).lead(1));
    let (sandbox, _) = finds_the_episode(dead.artifact(Artifact::muscle(150.0).lead(1)));
    let trend = sandbox.table("out/r.trend.csv");
    let measured = trend.iter().filter(|row| row["lead"] == "1" && !row["st_level_uv"].is_empty());
    assert!(measured.count() < trend.len() / 20);
}

#[test]
fn clipped_r_waves() {
    finds_the_episode(with_episode().artifact(Artifact::saturation(700.0)));
}

#[test]
fn noise_before_the_electrodes_are_on() {
    let faults = [Artifact::flat(0.0), Artifact::muscle(300.0), Artifact::electrode_motion(400.0)];
    let faults = faults.map(|fault| fault.during(0.0..90.0));
    finds_the_episode(faults.into_iter().fold(with_episode(), Simulation::artifact));
}

#[test]
fn an_offset_of_many_millivolts() {
    finds_the_episode(with_episode().artifact(Artifact::offset(25_000.0)));
}

#[test]
fn inverted_leads() {
    let sandbox = Sandbox::new();
    let truth = sandbox.record("r", &with_episode()).truth;
    sandbox.edit("r.hea", " 1000/mV", " -1000/mV");
    assert_result(&sandbox, &truth, 250.0);
}

#[test]
fn t_waves_taller_than_r() {
    finds_the_episode(with_episode().t_wave_gain(6.0));
}

#[test]
fn a_paced_stretch() {
    finds_the_episode(with_episode().paced(120.0..240.0));
}

#[test]
fn mains_hum() {
    for hz in [50.0, 60.0] {
        finds_the_episode(with_episode().artifact(Artifact::mains(hz, 300.0)));
    }
}

#[test]
fn atrial_fibrillation() {
    finds_the_episode(with_episode().heart_rate_bpm(95.0).atrial_fibrillation(0.0..600.0));
}

#[test]
fn a_heart_rate_of_30() {
    finds_the_episode(with_episode().heart_rate_bpm(30.0));
}

#[test]
fn a_heart_rate_of_220() {
    finds_the_episode(with_episode().heart_rate_bpm(220.0));
}

#[test]
fn slow_fast_and_fractional_sampling_rates() {
    for hz in [50.0, 499.31, 1000.0] {
        finds_the_episode(with_episode().rate(SampleRate::from_hz(hz).unwrap()));
    }
}

#[test]
fn a_clean_recording_without_episodes_says_that() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    assert_says(&sandbox.run("analyze r").stdout, &["No episodes in 2 min 30 s."]);
    assert_eq!(sandbox.json("out/r.summary.json")["episode_counts"]["total"], 0);
}

#[test]
fn three_beats_or_none() {
    for duration_s in [2.9, 0.02] {
        let simulation = quiet(1).duration_s(duration_s);
        let beat_count = simulation.truth().unwrap().beats.len();
        let sandbox = has_no_result(simulation, "too-short", "too short");
        assert_eq!(sandbox.table("out/r.beats.csv").len(), beat_count);
    }
}

#[test]
fn an_all_flat_or_all_missing_file() {
    for fault in [Artifact::flat(0.0), Artifact::flat(-900.0), Artifact::gap(0.0..150.0)] {
        let sandbox = has_no_result(quiet(1).artifact(fault), "flat", "flat or missing");
        assert!(sandbox.table("out/r.beats.csv").is_empty());
    }
}

#[test]
fn nothing_but_noise() {
    for noise in [Artifact::muscle(200.0), Artifact::electrode_motion(300.0)] {
        let simulation = quiet(1).artifact(Artifact::flat(0.0)).artifact(noise);
        has_no_result(simulation, "no-beats", "too noisy");
    }
}

#[test]
fn beats_in_too_much_noise() {
    let noise = Artifact::muscle(1500.0).during(40.0..f64::INFINITY);
    has_no_result(with_episode().artifact(noise), "unusable", "too noisy");
}

#[test]
fn pacing_throughout() {
    let simulation = quiet(1).paced(0.0..150.0);
    let truth = simulation.truth().unwrap();
    let sandbox = has_no_result(simulation, "paced", "paced");
    assert_eq!(wrong_beats(&sandbox, &truth), (vec![], vec![]));
}

#[test]
fn saturation() {
    let railed = Artifact::offset(9000.0).during(150.0..200.0);
    let simulation = with_episode().artifact(railed).artifact(Artifact::saturation(5000.0));
    let sandbox = Sandbox::new();
    let mut truth = sandbox.record("r", &simulation).truth;
    truth.beats.retain(|beat| !(150.0..200.0).contains(&beat.time_s));
    assert_result(&sandbox, &truth, -250.0);
}
