//! Resting levels, drift and reasons, on the terminal and in the files.

use ecg_sim::{Simulation, StEpisode};

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, assert_near, assert_says, number};

#[test]
fn ten_seconds_give_each_resting_level_and_a_marked_one_is_pointed_out() {
    let sandbox = Sandbox::new();
    let standing = StEpisode::new(-9e3..9e3, 400.0).lead(1);
    sandbox.record("r", &quiet(3).duration_s(10.0).st_episode(standing));
    let printed = sandbox.run("analyze r --no-report");
    let summary = sandbox.json("out/r.summary.json");
    assert_eq!(summary["status"], "too-short");
    let [v5, ii] = [0, 1].map(|lead| summary["leads"][lead]["st_level_uv"].as_f64().unwrap());
    assert_near(v5, 20.0, 30.0);
    assert_near(ii, 420.0, 30.0);
    let marked = format!("marked standing ST elevation of {ii:+.0} µV in lead 1 (II)");
    assert_says(&printed.stdout, &[&format!("Rest ST V5 {v5:+.0} µV, II {ii:+.0} µV"), &marked]);
    assert_says(&printed.stdout, &["200 µV (Minnesota Code 9-2)"]);
    assert_eq!(printed.stderr, "");
}

#[test]
fn drift_has_its_size_and_the_lead_of_the_file() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &Simulation::new(3).duration_s(10_800.0).drift(1800.0..9000.0, -280.0));
    let printed = sandbox.run("analyze r --leads II --no-report");
    let events = sandbox.table("out/r.events.csv");
    let drift = events.iter().find(|row| row["kind"] == "drift").unwrap();
    assert_eq!(drift["lead"], "1");
    assert_near(number(drift, "size_uv"), -280.0, 25.0);
    let told = format!("drifts by {:+.0} µV in lead 1 (II)", number(drift, "size_uv"));
    assert_says(&printed.stdout, &["No episodes", &told, "1 drift", "Drift in"]);
    assert_eq!(sandbox.json("out/r.summary.json")["largest_drift"]["lead"], 1);
}

#[test]
fn the_reason_for_an_unclassified_episode_is_printed() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &with_episode());
    let inverted_at = 2 * 2 * 250 * 180;
    let mut bytes = std::fs::read(sandbox.path("r.dat")).unwrap();
    for sample in bytes[inverted_at..].chunks_mut(2) {
        sample.copy_from_slice(&(-i16::from_le_bytes([sample[0], sample[1]])).to_le_bytes());
    }
    sandbox.write("r.dat", bytes);
    let printed = sandbox.run("analyze r --no-report");
    let episode = &sandbox.json("out/r.summary.json")["episodes"][0];
    assert_eq!(episode["doubt"], "lead-change");
    let reason = format!("lead-change: {}", episode["reason"].as_str().unwrap());
    assert_says(&printed.stdout, &["2 lead changes", "unclassified (lead-change)", &reason]);

    // The table of many recordings has no room for a statement, so it comes as a warning.
    sandbox.record("q", &quiet(1));
    let told = "lead 0 (V5) and lead 1 (II) seem to be inverted";
    assert!(printed.stdout.contains(told) && !printed.stderr.contains(told), "{printed:?}");
    assert_says(&sandbox.run("analyze q r --no-report").stderr, &[told]);
}
