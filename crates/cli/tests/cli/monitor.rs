//! `monitor`, `predict` and `train`.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use ecg_sim::{Simulation, StEpisode};
use serde_json::{Value, json};
use stwatch::io::{AnnotationBuilder, Spelling};

use crate::feed::{MONITOR, feed, lines, rows};
use crate::recordings::with_episode;
use crate::sandbox::{Sandbox, assert_near, assert_says};

#[test]
fn malformed_rows_are_told_on_stderr_and_the_run_goes_on() {
    let mut rows = rows(&with_episode());
    rows[20_000..20_300].fill("x\n".into());
    rows[30_000] = "NaN,NaN\n".into();
    let printed = feed(&Sandbox::new(), 0, MONITOR, &rows.concat());
    let lines = lines(&printed);
    let told: Vec<_> = lines.iter().map(|line| json!([line["event"], line["lead"]])).collect();
    assert_eq!(json!(told), json!([["warning", 0], ["episode-start", 0], ["episode-end", 0]]));
    assert_near(lines[1]["time_s"].as_f64().unwrap(), 366.0, 6.0);
    assert_eq!(printed.stderr.lines().count(), 300);
    assert_says(&printed.stderr, &["line 20001 ", "read as missing"]);
}

#[test]
fn each_line_comes_as_soon_as_its_at_s_has_been_written() {
    let (sandbox, rows) = (Sandbox::new(), rows(&with_episode()));
    let expected = lines(&feed(&sandbox, 0, MONITOR, &rows.concat()));
    assert_eq!(expected.len(), 3);
    let mut child =
        sandbox.command(MONITOR).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(output).lines().try_for_each(|line| sender.send(line))
    });
    let mut written = 0;
    for line in expected {
        let needed = (line["at_s"].as_f64().unwrap() * 250.0).round() as usize;
        input.write_all(rows[written..needed].concat().as_bytes()).unwrap();
        written = needed;
        // The limit only turns a hang into a failure.
        let told = receiver.recv_timeout(Duration::from_secs(300)).unwrap().unwrap();
        assert_eq!(serde_json::from_str::<Value>(&told).unwrap(), line);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_lead_that_cannot_be_measured_is_not_passed_off_as_quiet() {
    let (sandbox, mut rows) = (Sandbox::new(), rows(&Simulation::new(1).duration_s(300.0)));
    let wrong_unit = feed(&sandbox, 0, "monitor --rate 250 --unit mV --leads 1", &rows.concat());
    assert_says(&wrong_unit.stderr, &["lead 1 has had no ST level since 0 s", "unit"]);
    assert_eq!((wrong_unit.stdout.as_str(), wrong_unit.stderr.lines().count()), ("", 1));
    let replayed = sandbox.run("predict rows.csv --rate 250 --unit mV");
    assert_says(&replayed.stderr, &["rows.csv: lead 0 has no ST level for 100 % of the time"]);

    rows[25_000..50_000].fill("NaN,NaN\n".into());
    let gap = feed(&sandbox, 0, MONITOR, &rows.concat()).stderr;
    assert_says(&gap, &["lead 0 has had no ST level since 1", "lead 1 is measured again from 2"]);
    assert_eq!(gap.lines().count(), 4, "{gap}");
}

#[test]
fn a_heading_and_crlf_change_nothing() {
    let (sandbox, text) = (Sandbox::new(), rows(&with_episode()).concat());
    let plain = feed(&sandbox, 0, MONITOR, &text);
    let windows =
        feed(&sandbox, 0, MONITOR, &format!("\u{feff}I,II\n{text}").replace('\n', "\r\n"));
    assert_eq!(lines(&plain).len(), 3);
    assert_eq!((windows.stdout, windows.stderr.as_str()), (plain.stdout, ""));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", rows(&with_episode()).concat());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let input = File::open(sandbox.path("rows.csv")).unwrap();
    let output = sandbox.command(MONITOR).stdin(input).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn the_protocol_decides_what_is_an_episode() {
    let small =
        Simulation::new(1).duration_s(400.0).st_episode(StEpisode::new(200.0..330.0, -92.0));
    let (sandbox, text) = (Sandbox::new(), rows(&small).concat());
    assert!(!feed(&sandbox, 0, MONITOR, &text).stdout.contains("episode-start"));
    assert!(
        feed(&sandbox, 0, &format!("{MONITOR} --protocol a"), &text)
            .stdout
            .contains("episode-start")
    );
}

#[test]
fn wrong_usage_and_empty_input_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("new.json", r#"{"format_version": 2}"#);
    for (status, arguments, phrase) in [
        (2, "monitor --unit uV", "--rate"),
        (2, "monitor --rate 250", "--unit"),
        (2, "monitor --rate 250 --unit uV --threshold 2", "threshold is 2.0"),
        (2, "monitor --rate 250 --unit uV --warner crossing --threshold 0.5", "no model"),
        (
            2,
            "monitor --rate 250 --unit uV --model new.json",
            "new.json: the model has format_version 2",
        ),
        (1, MONITOR, "no rows"),
        (2, "train r --reference sta --out m.json --seed 2", "--classifier network"),
    ] {
        assert_says(&feed(&sandbox, status, arguments, "").stderr, &[phrase]);
    }
}

/// A record with two episodes, and three dips that lead to nothing.
fn labelled_record(sandbox: &Sandbox, name: &str, seed: u64) {
    let episodes = [(600.0, -220.0), (1500.0, 200.0)]
        .map(|(s, uv)| StEpisode::new(s..s + 150.0, uv).heart_rate_rise_bpm(20.0));
    let dips = [150.0, 900.0, 1050.0].map(|s| StEpisode::new(s..s + 70.0, -42.0));
    let empty = Simulation::new(seed).lead_count(1).duration_s(1750.0);
    let recording =
        sandbox.record(name, &episodes.into_iter().chain(dips).fold(empty, Simulation::st_episode));
    let mut labels = AnnotationBuilder::new(recording.rate, Spelling::LongTerm);
    for &episode in recording.truth.episodes.iter().filter(|e| e.peak_uv.unwrap().abs() > 100.0) {
        labels.episode(episode);
    }
    sandbox.write(&format!("{name}.sta"), labels.build().unwrap().to_bytes().unwrap());
}

#[test]
fn a_model_is_trained_tried_on_another_patient_and_used_live() {
    let sandbox = Sandbox::new();
    labelled_record(&sandbox, "seen", 1);
    labelled_record(&sandbox, "unseen", 2);
    for classifier in ["logistic", "network --steps 3000"] {
        let train =
            format!("train seen.hea --reference sta --out m.json --classifier {classifier}");
        assert_says(&sandbox.run(&train).stdout, &["Wrote m.json", "100.0"]);
        let model = sandbox.text("m.json");
        sandbox.run(&train);
        assert_eq!(sandbox.text("m.json"), model);
        let tried = sandbox.run("predict unseen --reference sta --model m.json --json").json();
        assert_eq!(
            (&tried["gross"]["se"], &tried["gross"]["pp"]),
            (&json!(1.0), &json!(1.0)),
            "{tried}"
        );
    }
    let larger = StEpisode::new(300.0..450.0, -300.0).heart_rate_rise_bpm(25.0);
    let text = rows(&Simulation::new(3).duration_s(400.0).st_episode(larger)).concat();
    let live = feed(&sandbox, 0, &format!("{MONITOR} --model m.json"), &text);
    assert_eq!(lines(&live)[0]["event"], "warning");
    assert_says(&sandbox.run("predict unseen").stdout, &["unseen: 2 warnings", "Told at"]);
}

#[test]
fn training_replaces_no_other_file_and_says_what_it_lacks() {
    let sandbox = Sandbox::new();
    labelled_record(&sandbox, "r", 1);
    let before = sandbox.files("");
    for (arguments, phrase) in [
        ("train r --reference sta --out r.hea", "is not a model"),
        ("train r --reference atr --out m.json", "r.atr"),
        ("train r --reference sta --out m.json --paper-form", "reference marks"),
    ] {
        assert_says(&sandbox.exits(1, arguments).stderr, &[phrase]);
    }
    assert!(sandbox.files("") == before);
}

#[test]
fn a_qrs_of_implausible_size_is_told_once() {
    let (sandbox, rows) = (Sandbox::new(), rows(&Simulation::new(1).duration_s(300.0)).concat());
    let live = feed(&sandbox, 0, "monitor --rate 250 --gain 125", &rows).stderr;
    let replayed = sandbox.run("predict rows.csv --rate 250 --gain 125").stderr;
    for stderr in [live, replayed] {
        assert_eq!(stderr.matches("too large to be plausible").count(), 1, "{stderr}");
    }
}

#[test]
fn a_spare_separator_changes_no_event() {
    let (sandbox, rows) = (Sandbox::new(), rows(&with_episode()).concat());
    let expected = feed(&sandbox, 0, MONITOR, &rows).stdout;
    assert_eq!(expected.lines().count(), 3);
    assert_eq!(feed(&sandbox, 0, MONITOR, &rows.replace('\n', ",\n")).stdout, expected);
}
