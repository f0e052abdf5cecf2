//! Many recordings in one run.

use std::fs;

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, as_editors_save, assert_says};

fn column(sandbox: &Sandbox, heading: &str) -> Vec<String> {
    sandbox.table("out/recordings.csv").iter().map(|row| row[heading].clone()).collect()
}

#[test]
fn one_failure_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    sandbox.record("short", &quiet(1).duration_s(20.0));
    sandbox.record("z", &quiet(2));
    sandbox.write("broken.hea", "broken two\n");
    let printed = sandbox.exits(1, "analyze a broken absent short z --no-report");
    assert_says(&printed.stderr, &["error: broken", "error: absent", "warning: short: "]);
    assert_says(&printed.stdout, &["3 done, 0 skipped, 2 failed"]);
    assert_eq!(
        column(&sandbox, "status"),
        ["analysed", "failed", "failed", "too-short", "analysed"]
    );
    assert_eq!(column(&sandbox, "episodes"), ["1", "", "", "", "0"]);
    assert!(!sandbox.files("out").keys().any(|name| name.starts_with("broken")));
}

#[test]
fn equal_stems_are_numbered_in_input_order() {
    let sandbox = Sandbox::new();
    for (folder, duration_s) in [("c", 150.0), ("a", 160.0), ("b", 170.0)] {
        sandbox.record(&format!("{folder}/r"), &quiet(1).duration_s(duration_s));
    }
    sandbox.run("analyze c/r a/r.hea b/r --no-report");
    let duration_s = |name| sandbox.json(&format!("out/{name}.summary.json"))["duration_s"].clone();
    assert_eq!(["r", "r-2", "r-3"].map(duration_s), [150.0, 160.0, 170.0]);
}

#[test]
fn a_folder_stands_for_its_recordings_and_not_for_earlier_results() {
    let sandbox = Sandbox::new();
    sandbox.record("out/b", &quiet(1));
    sandbox.record("out/a", &quiet(2));
    sandbox.write("out/README.txt", "Two recordings.\n");
    sandbox.write("out/._a.hea", "left by a file manager");
    for _ in 0..2 {
        sandbox.run("analyze out --no-report");
        assert_eq!(column(&sandbox, "name"), ["a", "b"]);
    }
    fs::create_dir(sandbox.path("empty")).unwrap();
    assert_says(&sandbox.exits(1, "analyze empty").stderr, &["empty: no recording"]);
}

#[test]
fn a_list_names_recordings_and_other_lists() {
    let sandbox = Sandbox::new();
    sandbox.record("study/b", &quiet(1).duration_s(5.0));
    sandbox.record("study/more/a", &quiet(2).duration_s(5.0));
    sandbox.write("study/more/RECORDS", "a");
    for list in as_editors_save("b \n\n# the second year\nmore/\n") {
        sandbox.write("study/RECORDS", list);
        sandbox.run("analyze study/RECORDS --no-report");
        assert_eq!(column(&sandbox, "name"), ["b", "a"]);
    }
    sandbox.write("study/more/RECORDS", "../\n");
    assert_says(&sandbox.exits(1, "analyze study/RECORDS").stderr, &["RECORDS", "themselves"]);
}

#[test]
fn results_do_not_depend_on_the_number_of_jobs() {
    let sandbox = Sandbox::new();
    for seed in 0..4 {
        sandbox.record(&format!("study/r{seed}"), &quiet(seed));
    }
    sandbox.run("analyze study --jobs 1 --out one");
    sandbox.run("analyze study --jobs 3 --out three");
    assert!(sandbox.files("one").len() > 24 && sandbox.files("one") == sandbox.files("three"));
}

#[test]
fn a_rerun_skips_only_what_is_unchanged_and_whole() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    sandbox.record("b", &quiet(2));
    let skipped = |flags: &str| {
        let study = sandbox.run(&format!("analyze a b --json --no-report {flags}")).json();
        [0, 1].map(|index| study["recordings"][index]["skipped"] == true)
    };
    assert_eq!(skipped("--skip-done"), [false, false]);
    let first = sandbox.files("out");
    assert_eq!(skipped("--skip-done --jobs 1"), [true, true]);
    assert!(first == sandbox.files("out"));
    assert_eq!(skipped(""), [false, false]);

    sandbox.record("a", &quiet(1).duration_s(160.0));
    assert_eq!(skipped("--skip-done"), [false, true]);
    sandbox.write("out/b.trend.csv", "");
    assert_eq!(skipped("--skip-done"), [true, false]);
    assert_eq!(skipped("--skip-done --protocol a"), [false, false]);
    assert_eq!(skipped("--skip-done --protocol a --leads 0"), [false, false]);
}

#[test]
fn replacing_the_results_of_another_file_is_told() {
    let sandbox = Sandbox::new();
    sandbox.record("a/r", &quiet(1).duration_s(150.0));
    sandbox.record("b/r", &quiet(2).duration_s(150.0));
    for (input, is_told) in [("a/r", false), ("./a/r.hea --protocol a", false), ("b/r", true)] {
        let stderr = sandbox.run(&format!("analyze {input} --no-report")).stderr;
        assert_eq!(stderr.contains("replace those of another file"), is_told, "{input}");
    }
}
