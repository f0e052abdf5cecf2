//! Earlier results and reviews are never lost unawares, and a killed run leaves nothing for long.

use std::fs;

use serde_json::{Value, json};

use crate::recordings::{quiet, with_episode};
use crate::review::rejection;
use crate::sandbox::{Sandbox, assert_says};

const OTHER: &str = "replace those of another file";
const REVIEWED: &str = "replace reviewed ones";

fn told(sandbox: &Sandbox, arguments: &str) -> [bool; 2] {
    let stderr = sandbox.run(&format!("analyze {arguments} --no-report")).stderr;
    [OTHER, REVIEWED].map(|words| stderr.contains(words))
}

fn reviewed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("edits.json", rejection(&sandbox));
    assert_eq!(told(&sandbox, "a --edits edits.json"), [false, false]);
    sandbox
}

fn set_key(sandbox: &Sandbox, key: Value) {
    let mut summary = sandbox.json("out/a.summary.json");
    summary["run_key"] = key;
    sandbox.write("out/a.summary.json", summary.to_string());
}

#[test]
fn a_moved_recording_keeps_its_review_or_is_told_of_the_loss() {
    let sandbox = reviewed();
    fs::create_dir(sandbox.path("moved")).unwrap();
    for name in ["a.hea", "a.dat"] {
        fs::rename(sandbox.path(name), sandbox.path("moved").join(name)).unwrap();
    }
    assert_eq!(told(&sandbox, "moved/a --skip-done"), [false, false]);
    assert_eq!(sandbox.json("out/a.summary.json")["edited"], true);
    assert_eq!(told(&sandbox, "moved/a"), [false, true]);
}

#[test]
fn another_recording_at_the_same_path_is_told() {
    let sandbox = reviewed();
    sandbox.record("a", &quiet(1).duration_s(600.0));
    assert_eq!(told(&sandbox, "a"), [true, true]);
    assert_eq!(told(&sandbox, "a --protocol a"), [false, false]);
}

#[test]
fn a_key_of_another_hasher_or_none_hides_no_loss() {
    let sandbox = reviewed();
    set_key(&sandbox, json!("0000000000000001-0000000000000002-0000000000000003"));
    assert_eq!(told(&sandbox, "a --skip-done"), [true, true]);
    set_key(&sandbox, Value::Null);
    assert_eq!(told(&sandbox, "a"), [false, false]);
    set_key(&sandbox, Value::Null);
    sandbox.record("a", &quiet(1).duration_s(600.0));
    assert_eq!(told(&sandbox, "a"), [true, false]);
    sandbox.write("out/a.summary.json", r#"{"format_version": 99}"#);
    assert_says(&sandbox.run("analyze a --no-report").stderr, &["summary cannot be read"]);
}

#[test]
fn edits_of_a_lead_that_was_read_upside_down_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("edits.json", rejection(&sandbox));
    sandbox.record("a", &with_episode());
    // With a gain, release 0.1.0 read this as the record that the edits were made for.
    sandbox.edit("a.hea", " 1000/mV", " -1000/mV");
    let printed = sandbox.exits(1, "analyze a --gain 1000 --edits edits.json");
    assert_says(&printed.stderr, &["error: a: ", "upside down", "done again"]);
}

#[test]
fn the_next_run_clears_what_a_killed_one_left() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    // Nearly all of it is a gap, so it takes long to write and no time to make.
    sandbox.write("long.hea", "long/3 2 250\nr 37500\n~ 900000000\nr 37500\n");
    sandbox.write("out/.notes.part", "another program's");
    let unfinished = || {
        let names =
            fs::read_dir(sandbox.path("out")).unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_string_lossy().ends_with(".part")).count()
    };
    let mut writer = sandbox.command("convert long out/long.csv").spawn().unwrap();
    while unfinished() < 2 {
        assert_eq!(writer.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    writer.kill().unwrap();
    writer.wait().unwrap();
    assert_eq!(unfinished(), 2);
    sandbox.run("analyze r --no-report");
    assert_eq!(unfinished(), 1);
    assert_eq!(sandbox.text("out/.notes.part"), "another program's");
}
