//! `stwatch score`.

use ecg_sim::{Episode, Recording};
use stwatch::io::{AnnotationBuilder, Spelling};

use crate::recordings::with_episode;
use crate::sandbox::{Sandbox, assert_near, assert_says};

fn annotate(sandbox: &Sandbox, name: &str, recording: &Recording, episodes: &[Episode]) {
    let mut builder = AnnotationBuilder::new(recording.rate, Spelling::European);
    for beat in recording.truth.plain_beats() {
        builder.beat(beat, &[]);
    }
    for episode in episodes {
        builder.episode(*episode);
    }
    sandbox.write(name, builder.build().unwrap().to_bytes().unwrap());
}

fn analysed() -> (Sandbox, Recording) {
    let sandbox = Sandbox::new();
    let recording = sandbox.record("r", &with_episode());
    let mut early = recording.truth.episodes[0];
    (early.start_s, early.peak_s, early.end_s) = (100.0, Some(120.0), 160.0);
    annotate(&sandbox, "r.atr", &recording, &[early, recording.truth.episodes[0]]);
    sandbox.run("analyze r --no-report");
    (sandbox, recording)
}

#[test]
fn episodes_are_scored_from_five_minutes_unless_told_otherwise() {
    let (sandbox, recording) = analysed();
    let command = "score episodes r --reference atr --test stw --test-dir out";
    let counts = |flags: &str| {
        let record = &sandbox.run(&format!("{command} --json {flags}")).json()["records"][0];
        ["se_tp", "fn", "pp_tp", "fp"].map(|key| record[key].as_u64().unwrap())
    };
    assert_eq!(counts(""), [1, 0, 1, 0]);
    assert_eq!(counts("--from 0"), [1, 1, 1, 0]);
    assert_eq!(counts("--from 0 --lead 1"), [0, 0, 0, 0]);

    let report = sandbox.run(&format!("{command} --json --from 0")).json();
    let (record, duration_s) = (&report["records"][0], recording.truth.episodes[0].duration_s());
    assert_eq!(record["record"], "r");
    assert_near(record["ref_duration_s"].as_f64().unwrap(), duration_s + 60.0, 0.01);
    assert_near(record["test_duration_s"].as_f64().unwrap(), duration_s, 12.0);
    assert_near(record["overlap_s"].as_f64().unwrap(), duration_s, 12.0);
    assert_eq!([&report["gross"]["episode_se"], &report["average"]["episode_pp"]], [0.5, 1.0]);
    assert_says(&sandbox.run(command).stdout, &["Gross", "100.0", "2 reference peaks"]);
}

#[test]
fn beats_are_scored_and_a_record_that_fails_does_not_stop_the_rest() {
    let (sandbox, recording) = analysed();
    let command = "score beats absent r.hea --reference atr --test stw --test-dir out --from 0";
    let printed = sandbox.exits(1, &format!("{command} --json"));
    assert_says(&printed.stderr, &["absent"]);
    let record = &printed.json()["records"][0];
    assert_eq!([&record["tp"], &record["fn"], &record["fp"]], [recording.truth.beats.len(), 0, 0]);
    assert_says(&sandbox.exits(1, command).stdout, &["Gross", "100.00"]);
}

#[test]
fn records_of_one_stem_are_scored_against_their_own_results() {
    let sandbox = Sandbox::new();
    for (name, bpm) in [("a/r", 60.0), ("b/r", 90.0)] {
        let recording = sandbox.record(name, &with_episode().heart_rate_bpm(bpm));
        annotate(&sandbox, &format!("{name}.atr"), &recording, &[]);
    }
    sandbox.run("analyze a/r b/r --no-report");
    let report =
        sandbox.run("score beats a/r b/r --reference atr --test stw --test-dir out --json");
    assert_eq!([&report.json()["total"]["fn"], &report.json()["total"]["fp"]], [0, 0]);
}
