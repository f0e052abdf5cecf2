//! `monitor --state`: restarts, and files that must not be trusted or replaced.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::{Duration, Instant};

use ecg_sim::{Simulation, StEpisode};
use serde_json::{Value, json};

use crate::feed::{MONITOR, assert_key, feed, lines, lines_of, rows};
use crate::recordings::quiet;
use crate::sandbox::{Printed, Sandbox, assert_says};

/// The row at 450.3 s: in the episode, and in the middle of a hop and of a step.
const CUT: usize = 112_575;

/// An elevation in lead 1 from 240 to 720 s.
fn elevated() -> Vec<String> {
    let episode = StEpisode::new(240.0..720.0, 300.0).lead(1);
    rows(&Simulation::new(4).duration_s(900.0).st_episode(episode))
}

#[track_caller]
fn with_state(sandbox: &Sandbox, status: i32, rows: &[String]) -> Printed {
    feed(sandbox, status, &format!("{MONITOR} --state bed.json"), &rows.concat())
}

fn events(printed: &Printed) -> Value {
    lines(printed).iter().map(|line| line["event"].clone()).collect()
}

#[test]
fn a_restart_in_an_episode_keeps_the_reference_and_the_clock() {
    let (sandbox, rows) = (Sandbox::new(), elevated());
    let unbroken = lines_of(&feed(&sandbox, 0, MONITOR, &rows.concat()), "episode-end").remove(0);
    let before = with_state(&sandbox, 0, &rows[..CUT]);
    assert_eq!(
        (events(&before), before.stderr.as_str()),
        (json!(["warning", "episode-start"]), "")
    );
    let after = with_state(&sandbox, 0, &rows[CUT..]);
    assert_says(&after.stderr, &["bed.json: going on from 450 s", "lead 1 has been in an episode"]);
    assert_eq!(events(&after), json!(["episode-end"]));
    for (key, tolerance) in [("lead", 0.0), ("time_s", 4.0), ("deviation_uv", 15.0)] {
        assert_key(&lines(&after)[0], key, unbroken[key].as_f64().unwrap(), tolerance);
    }
}

#[test]
fn restarts_that_follow_each_other_closely_lose_nothing() {
    let (sandbox, rows) = (Sandbox::new(), elevated());
    let cuts = [0, 3, 40_000, CUT, CUT + 1, CUT + 700, CUT + 5000, rows.len()];
    let runs = cuts.windows(2).map(|cut| with_state(&sandbox, 0, &rows[cut[0]..cut[1]]));
    let mut told: Vec<_> = runs.flat_map(|printed| lines(&printed)).collect();
    told.retain(|line| line["event"] != "warning");
    assert_eq!(told.len(), 2, "{told:?}");
    assert_key(&told[0], "time_s", 245.0, 6.0);
    assert_key(&told[1], "time_s", 715.0, 6.0);
    assert_key(&sandbox.json("bed.json"), "read_s", 900.0, 0.01);
}

#[test]
fn a_killed_monitor_leaves_a_state_with_its_episode() {
    let (sandbox, rows) = (Sandbox::new(), elevated());
    let mut command = sandbox.command(&format!("{MONITOR} --state bed.json"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(rows[..CUT].concat().as_bytes()).unwrap();
    let mut told = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(told.any(|line| line.contains("episode-start")));
    // The limit only turns a hang into a failure.
    let limit = Instant::now() + Duration::from_secs(300);
    let saved = || stwatch::MonitorState::read(sandbox.path("bed.json")).ok();
    while saved().is_none_or(|state| state.episodes().count() == 0) {
        assert!(Instant::now() < limit);
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let after = with_state(&sandbox, 0, &rows[CUT..]);
    assert_eq!(events(&after), json!(["episode-end"]));
    assert_key(&lines(&after)[0], "deviation_uv", 300.0, 25.0);
}

#[test]
fn a_file_that_is_not_this_feeds_state_is_refused_and_kept() {
    let (sandbox, rows) = (Sandbox::new(), rows(&quiet(1)));
    with_state(&sandbox, 0, &rows);
    let good = sandbox.text("bed.json");
    let with = |key: &str, value: Value| {
        let mut state: Value = serde_json::from_str(&good).unwrap();
        *state.pointer_mut(key).unwrap() = value;
        state.to_string()
    };
    for (text, phrase) in [
        (good[..good.len() / 2].to_owned(), "not a monitor's state"),
        ("Notes on bed 4".to_owned(), "not a monitor's state"),
        (r#"{"format_version": 1, "episodes": []}"#.to_owned(), "not a monitor's state"),
        (with("/format_version", json!(2)), "format_version 2"),
        (with("/feed/rate_hz", json!(500.0)), "500 Hz, not 250 Hz"),
        (with("/feed/undone_hz/0", json!(0.5)), "high-pass"),
        (with("/read_s", json!(1e300)), "read_s"),
        (with("/detector/first_s", json!(-1e9)), "next_s"),
        (with("/detector/told", json!([])), "leads"),
        (with("/detector/trend/3/1", json!([null])), "leads"),
    ] {
        sandbox.write("bed.json", &text);
        let printed = with_state(&sandbox, 2, &rows[..1000]);
        assert_says(&printed.stderr, &["bed.json", phrase]);
        assert_eq!(sandbox.text("bed.json"), text);
    }
    sandbox.write("bed.json", &good);
    let printed = with_state(&sandbox, 1, &vec!["1,2,3\n".to_owned(); 1000]);
    assert_says(&printed.stderr, &["bed.json", "another feed", "[0, 1], not [0, 1, 2]"]);
    assert_eq!(sandbox.text("bed.json"), good);
}

#[test]
fn a_place_that_cannot_be_written_is_refused_at_once() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    let printed = feed(&sandbox, 2, &format!("{MONITOR} --state file/bed.json"), "");
    assert_says(&printed.stderr, &["bed.json"]);
}
