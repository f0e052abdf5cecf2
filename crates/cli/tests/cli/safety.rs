//! No input or earlier result is lost, and text from a file stays text.

use std::fs;
use std::process::Stdio;

use crate::recordings::quiet;
use crate::sandbox::{Sandbox, assert_says};

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.record("out/r", &quiet(1));
    sandbox.run("analyze out/r --no-report");
    sandbox.write("out/r.events.csv", "protocol = 'a'");
    let before = sandbox.files("out");
    for flags in
        ["--beats out/r.stw", "--beats out/../out/r.beats.csv", "--config out/r.events.csv"]
    {
        let printed = sandbox.exits(1, &format!("analyze out/r {flags}"));
        assert_says(&printed.stderr, &["is an input"]);
        assert!(before == sandbox.files("out"), "{flags}");
    }
}

#[test]
fn the_signal_file_of_another_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    sandbox.record("b", &quiet(2));
    fs::rename(sandbox.path("b.dat"), sandbox.path("a.stw")).unwrap();
    sandbox.edit("b.hea", "b.dat", "a.stw");
    let before = sandbox.files(".");
    for flags in ["", "--leads absent"] {
        sandbox.exits(1, &format!("analyze a b --out . --jobs 1 {flags}"));
        assert!(before["a.stw"] == sandbox.files(".")["a.stw"]);
    }
    assert!(sandbox.path("b.summary.json").is_file());
}

#[test]
fn a_failed_run_leaves_earlier_results_whole_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.run("analyze r");
    fs::remove_file(sandbox.path("out/r.summary.json")).unwrap();
    fs::create_dir(sandbox.path("out/r.summary.json")).unwrap();
    let before = sandbox.files("out");
    sandbox.record("r", &quiet(2));
    assert_says(&sandbox.exits(1, "analyze r").stderr, &["r.summary.json"]);
    assert!(before == sandbox.files("out"));

    fs::remove_file(sandbox.path("r.dat")).unwrap();
    assert_says(&sandbox.exits(1, "analyze r").stderr, &["r.dat"]);
    assert!(before == sandbox.files("out"));
}

#[test]
fn a_file_in_the_place_of_the_folder_is_told_once() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.write("out", "notes");
    let printed = sandbox.exits(1, "analyze r r");
    assert_eq!(printed.stderr.lines().count(), 1);
    assert_says(&printed.stderr, &["out: ", "not a folder"]);
    assert_eq!(sandbox.text("out"), "notes");
}

#[test]
fn labels_and_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.edit("r.hea", " V5", " V5\u{1b}[2J\u{9b}\u{202e}");
    fs::rename(sandbox.path("r.hea"), sandbox.path("=1+1.hea")).unwrap();
    for command in ["info", "info --json", "analyze", "analyze --json", "analyze =1+1.hea"] {
        let printed = sandbox.run(&format!("{command} =1+1.hea --leads 0"));
        let all = printed.stdout + &printed.stderr;
        assert_says(&all, &["V5"]);
        assert!(!all.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{command}");
    }
    let row = &sandbox.table("out/recordings.csv")[0];
    assert_eq!([&row["name"], &row["input"]], ["'=1+1", "'=1+1.hea"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    for arguments in [
        "analyze r --out .",
        "analyze r r --json",
        "info r",
        "info r --json",
        "score beats r --reference stw --test stw --from 0",
        "config",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(arguments).stdout(Stdio::from(writer)).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{arguments}");
        assert!(output.status.success(), "{arguments}");
    }
}
