//! The files and the terminal output of one recording.

use ecg_sim::{Artifact, Simulation, StEpisode};
use stwatch::{Analyzer, Outputs};

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, assert_near, assert_says, number};

#[test]
fn the_tables_hold_what_was_simulated() {
    let sandbox = Sandbox::new();
    let truth = sandbox.record("r", &with_episode().ventricular_ectopics(0.02)).truth;
    let printed = sandbox.run("analyze r --no-report");
    assert_eq!(printed.stderr, "");
    assert_says(&printed.stdout, &["0 V5, 1 II", "1 episode in 10 min", "protocol"]);
    for (table, heading) in [
        ("episodes", "lead,kind,start_s,peak_s,end_s,peak_uv"),
        ("events", "lead,kind,start_s,end_s,size_uv"),
        ("beats", "time_s,class,iso_s,j_s"),
        ("trend", "time_s,lead,heart_rate_bpm,st_level_uv,st_reference_uv,st_deviation_uv"),
    ] {
        assert_eq!(sandbox.text(&format!("out/r.{table}.csv")).lines().next(), Some(heading));
    }

    let [episode] = &sandbox.table("out/r.episodes.csv")[..] else { panic!("not one episode") };
    assert_eq!(episode["lead"], "0");
    assert_near(number(episode, "start_s"), truth.episodes[0].start_s, 8.0);
    assert_near(number(episode, "end_s"), truth.episodes[0].end_s, 8.0);
    assert_near(number(episode, "peak_uv"), -250.0, 25.0);

    let beats = sandbox.table("out/r.beats.csv");
    assert_eq!(beats.len(), truth.beats.len());
    for (row, beat) in beats.iter().zip(&truth.beats) {
        assert_near(number(row, "time_s"), beat.time_s, 0.06);
        if row["class"] == "V" {
            assert_eq!([&row["iso_s"], &row["j_s"]], ["", ""]);
        } else if !row["j_s"].is_empty() {
            assert_near(number(row, "j_s"), beat.j_s, 0.03);
            assert_near(number(row, "iso_s"), beat.qrs_onset_s - 0.03, 0.04);
        }
    }
    assert!(beats.iter().any(|row| row["class"] == "V"));
    assert!(beats.iter().filter(|row| !row["j_s"].is_empty()).count() > beats.len() * 8 / 10);

    let trend = sandbox.table("out/r.trend.csv");
    let row = &trend[2 * 215];
    assert_eq!([&row["time_s"], &row["lead"]], ["430", "0"]);
    let deviation_uv = number(row, "st_level_uv") - number(row, "st_reference_uv");
    assert_near(number(row, "st_deviation_uv"), deviation_uv, 0.11);
    assert_near(deviation_uv, -250.0, 25.0);
    assert_near(number(row, "heart_rate_bpm"), 70.0, 5.0);
}

#[test]
fn the_summary_gives_burden_extremes_and_heart_rates() {
    let sandbox = Sandbox::new();
    let deep = StEpisode::new(900.0..1040.0, 350.0).ramp_s(60.0).heart_rate_rise_bpm(20.0);
    let simulation = Simulation::new(3)
        .duration_s(1300.0)
        .st_episode(StEpisode::new(360.0..620.0, -200.0).lead(0).ramp_s(60.0))
        .st_episode(deep);
    sandbox.record("r", &simulation);
    let printed = sandbox.run("analyze r --json --no-report");
    let summary = sandbox.json("out/r.summary.json");
    assert_eq!(printed.json()["recordings"][0]["summary"], summary);
    let figure = |pointer: &str| summary.pointer(pointer).unwrap().as_f64().unwrap();

    assert_eq!([figure("/episode_counts/total"), figure("/episode_counts/merged")], [3.0, 2.0]);
    // Two trapezoids, without their corners under 50 µV. The second counts once for both leads.
    assert_near(figure("/total_burden/duration_min"), (230.0 + 122.9) / 60.0, 0.4);
    assert_near(figure("/total_burden/area_uv_min"), (39_250.0 + 27_571.0) / 60.0, 80.0);
    assert_eq!(summary["ischemic_burden"], summary["total_burden"]);
    assert_near(figure("/longest_episode/start_s"), 375.0, 10.0);
    assert_near(figure("/deepest_episode/peak_uv"), 350.0, 30.0);
    assert_near(figure("/deepest_episode/onset_heart_rate_bpm"), 73.0, 5.0);
    assert_near(figure("/deepest_episode/peak_heart_rate_bpm"), 90.0, 5.0);
    assert_eq!(figure("/analysed_s") + figure("/unusable_s"), 1300.0);
}

#[test]
fn a_lead_keeps_its_index_in_the_file() {
    let sandbox = Sandbox::new();
    let episode = StEpisode::new(360.0..500.0, -250.0).lead(2);
    let gap = Artifact::gap(100.0..200.0).lead(2);
    let simulation = Simulation::new(3).duration_s(600.0).lead_count(3);
    sandbox.record("r", &simulation.st_episode(episode).artifact(gap));
    assert_says(&sandbox.run("analyze r.hea --leads V2,1 --no-report").stdout, &["2 V2, 1 II"]);
    for table in ["episodes", "events", "trend"] {
        assert_eq!(sandbox.table(&format!("out/r.{table}.csv"))[0]["lead"], "2", "{table}");
    }
    let summary = sandbox.json("out/r.summary.json");
    assert_eq!([&summary["leads"][0]["lead"], &summary["episodes"][0]["lead"]], [2, 2]);
    let score = "score episodes r --reference stw --test stw --test-dir out --json --lead";
    std::fs::copy(sandbox.path("out/r.stw"), sandbox.path("r.stw")).unwrap();
    assert_eq!(sandbox.run(&format!("{score} 2")).json()["records"][0]["se_tp"], 1);
    assert_eq!(sandbox.run(&format!("{score} 0")).json()["records"][0]["se_tp"], 0);
}

#[test]
fn an_episode_of_all_leads_has_no_lead_and_no_kind() {
    let sandbox = Sandbox::new();
    let episode = StEpisode::new(700.0..900.0, -300.0).lead(1);
    sandbox.record("r", &Simulation::new(3).duration_s(1500.0).st_episode(episode));
    sandbox.run("analyze r --detector rms-st --no-report");
    let [episode] = &sandbox.table("out/r.episodes.csv")[..] else { panic!("not one episode") };
    assert_eq!([&episode["lead"], &episode["kind"]], ["", "unclassified"]);
    assert_near(number(episode, "peak_uv"), -300.0, 30.0);
    assert!(sandbox.files("out")["r.stw"].windows(5).any(|text| text == b"(ST1-"));
    assert!(sandbox.json("out/r.summary.json")["ischemic_burden"].is_null());
}

#[test]
fn an_implausible_scale_is_told() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    for (gain, word) in [(1e6, "small"), (1.0, "large")] {
        let printed = sandbox.run(&format!("analyze r --gain {gain} --no-report"));
        assert_says(&printed.stderr, &["warning: r: ", "QRS", word, "--unit or --gain"]);
        assert_says(&sandbox.json("out/r.summary.json")["warnings"].to_string(), &["plausible"]);
    }
}

#[test]
fn a_file_cut_short_is_analysed_as_far_as_it_goes() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.edit("r.hea", " 37500", " 50000");
    assert_says(&sandbox.run("analyze r --no-report").stderr, &["37500", "50000"]);
    assert_eq!(sandbox.json("out/r.summary.json")["duration_s"], 150.0);
}

#[test]
fn the_library_writes_the_same_files() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &with_episode());
    sandbox.run("analyze r --no-report");
    let analysis = Analyzer::default().file(sandbox.path("r")).unwrap();
    Outputs::default().write(&analysis, sandbox.path("library"), "r").unwrap();
    let [mut ours, mut theirs] = ["out", "library"].map(|folder| sandbox.files(folder));
    // Only a batch's summary has a key for reruns.
    assert!(ours.remove("r.summary.json").and(theirs.remove("r.summary.json")).is_some());
    assert!(ours.len() >= 5 && ours == theirs);
}

#[test]
fn info_names_the_leads_that_would_be_analysed() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1).lead_count(3));
    sandbox.edit("r.hea", " II", " Resp");
    let info = sandbox.run("info r --json").json();
    assert_eq!([&info["rate_hz"], &info["samples"]], [250.0, 37_500.0]);
    assert_eq!([&info["leads"][0]["name"], &info["leads"][1]["name"]], ["V5", "V2"]);
    assert_eq!(info["left_out"][0]["name"], "Resp");
    assert_says(&sandbox.run("info r").stdout, &["WFDB at 250 Hz", "2 min 30 s", "Resp"]);
    assert_says(&sandbox.run("analyze r --no-report").stdout, &["0 V5, 2 V2", "Resp"]);
}

#[test]
fn the_demo_finds_its_episodes() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.run("demo --out shown").stdout, &["3 episodes in 1 h", "axis shift"]);
    assert_eq!(sandbox.table("shown/demo.episodes.csv").len(), 3);
}

#[test]
fn the_beats_of_another_recording_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &Simulation::new(1).duration_s(300.0));
    sandbox.record("b", &Simulation::new(2).duration_s(300.0).heart_rate_bpm(82.0));
    sandbox.run("analyze a b --out first --no-report");
    assert_eq!(sandbox.run("analyze a --beats first/a.stw").stderr, "");
    assert_says(&sandbox.run("analyze a --beats first/b.stw").stderr, &["another recording"]);
}
