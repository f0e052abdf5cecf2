//! The RMS and KL detectors, their series, `klt` and `sweep`.

use ecg_sim::{Oscillation, Simulation, StEpisode};

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, as_editors_save, assert_near, assert_says, number};

#[test]
fn an_rms_episode_has_no_lead_in_the_table_and_that_of_its_peak_in_the_annotations() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &with_episode());
    sandbox.run("analyze r --out . --no-report");
    sandbox.run("analyze r --detector rms-st --leads II,V5 --series rms-st");
    let [episode] = &sandbox.table("out/r.episodes.csv")[..] else { panic!() };
    assert_eq!((&*episode["lead"], &*episode["kind"]), ("", "unclassified"));
    assert_near(number(episode, "peak_uv"), -250.0, 20.0);
    let score = "score episodes r --reference stw --test stw --test-dir out --lead 0 --json";
    assert_eq!(sandbox.run(score).json()["records"][0]["se_tp"], 1);

    let [size] = &sandbox.table("out/r.rms-st-sizes.csv")[..] else { panic!() };
    assert_eq!((&*size["lead"], &*size["found_by"]), ("0", "threshold"));
    let within = &sandbox.table("out/r.rms-st.csv")[440];
    assert!(number(within, "rms_uv") > number(within, "threshold_uv"));
    assert!(number(within, "lead_0_uv") < -150.0 && number(within, "lead_1_uv").abs() < 30.0);
}

#[test]
fn the_long_term_form_follows_the_protocol_and_replaces_no_labels() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.run("analyze r --long-term-st --protocol c --out .");
    assert!(["r.stc", "r.stf"].iter().all(|name| sandbox.files(".").contains_key(*name)));
    assert!(sandbox.exits(1, "analyze r --long-term-st --out .").stderr.contains("r.stf"));
    assert!(
        sandbox.exits(2, "analyze r --long-term-st --detector kl").stderr.contains("deviation")
    );
}

#[test]
fn every_series_can_be_written_with_any_detector_and_none_is_by_default() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    sandbox.run("analyze r --no-report --detector kl --out plain");
    sandbox.run("analyze r --no-report --leads II --series rms-st,rms-stt,kl,shape,weighted-st,st-amplitudes,t-wave");
    assert_eq!(sandbox.files("out").len(), sandbox.files("plain").len() + 15);
    for (suffix, column) in [
        ("rms-stt-beats", "rms_uv"),
        ("kl-beats", "adaptive_uv"),
        ("kl-steps", "squared_uv2"),
        ("shape", "qrs_4_uv"),
        ("shape-trend", "qrs_4_uv"),
        ("st-amplitudes", "j_120_uv"),
        ("t-wave", "t_amplitude_uv"),
        ("weighted-st", "st_level_uv"),
    ] {
        let row = &sandbox.table(&format!("out/r.{suffix}.csv"))[30];
        assert!(row["lead"] == "1" && number(row, column).is_finite(), "{suffix}: {row:?}");
    }
    assert_eq!(sandbox.table("out/r.kl.csv").len(), 300);
}

#[test]
fn a_trained_basis_is_used_and_one_that_does_not_fit_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    sandbox.record("b", &quiet(2));
    let printed = sandbox.exits(1, "klt train a absent b --vectors 3");
    assert_says(&printed.stdout, &["from 2 recordings", "Basis: basis.json"]);
    assert_says(&sandbox.exits(1, "klt train a --out a.dat").stderr, &["is not a basis"]);
    assert_says(&sandbox.exits(2, "klt train a --length-ms 900").stderr, &["84 to 984 ms"]);

    let (basis, analyze) =
        (sandbox.text("basis.json"), "analyze a --no-report --series kl --basis");
    for saved in as_editors_save(&basis) {
        sandbox.write("saved.json", saved);
        sandbox.run(&format!("{analyze} saved.json"));
        let orders =
            sandbox.table("out/a.kl-beats.csv").into_iter().map(|row| row["order"].clone());
        assert_eq!(orders.max().unwrap(), "2");
    }
    let summary = sandbox.json("out/a.summary.json");
    assert_says(summary["own_basis"].as_str().unwrap(), &["from 2 recordings"]);
    for (from, to, reason) in [
        ("\"format_version\":1", "\"format_version\":2", "format_version 2"),
        ("\"rate_hz\":250.0", "\"rate_hz\":500.0", "500 Hz"),
        ("\"length_ms\":600.0", "\"length_ms\":400.0", "150 samples"),
    ] {
        sandbox.write("bad.json", basis.replace(from, to));
        assert_says(
            &sandbox.exits(2, &format!("{analyze} bad.json")).stderr,
            &["bad.json", reason],
        );
    }
    assert_says(&sandbox.exits(2, "analyze a --basis basis.json").stderr, &["only the kl"]);
}

#[test]
fn salvos_are_told_with_their_period() {
    let sandbox = Sandbox::new();
    let dip = |start_s: f64| StEpisode::new(start_s..start_s + 100.0, -200.0);
    let dips = [100.0, 340.0, 590.0, 820.0].map(dip).into_iter();
    sandbox.record("r", &dips.fold(Simulation::new(1).duration_s(1080.0), Simulation::st_episode));
    sandbox.record("calm", &quiet(1));
    let printed = sandbox.exits(1, "klt salvos r calm absent").stdout;
    assert_says(
        &printed,
        &["r: 4 episodes with a period of 4.0 min", "calm: a salvo cannot be told"],
    );
}

#[test]
fn angioplasty_gives_the_period_in_the_files_own_lead() {
    let sandbox = Sandbox::new();
    let swing = Oscillation::new(0.0..120.0, 20.0, 60.0).lead(2);
    sandbox.record("r", &Simulation::new(1).duration_s(240.0).lead_count(3).oscillation(swing));
    let command = "klt angioplasty r --leads V2 --inflation 0-120 --recovery";
    let kl0 = &sandbox.run(&format!("{command} 120-240 --json --out out")).json()["series"][0];
    assert!(kl0["lead"] == 2 && kl0["recovery"]["oscillation"].is_null(), "{kl0}");
    assert_near(kl0["inflation"]["oscillation"]["period_s"].as_f64().unwrap(), 20.0, 0.5);
    assert!(sandbox.table("out/r.kl-beats.csv").len() > 800);
    assert_says(&sandbox.run(&format!("{command} 120-240")).stdout, &["kl0", "Coherence"]);
    assert_says(&sandbox.exits(1, &format!("{command} 300-400")).stderr, &["no clean beat"]);
    assert_says(&sandbox.exits(2, &format!("{command} 100-240")).stderr, &["overlap"]);
    assert_says(&sandbox.exits(2, &format!("{command} 240-120")).stderr, &["later end"]);
}

#[test]
fn a_sweep_scores_each_combination_and_names_the_best() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &with_episode());
    sandbox.run("analyze r --out . --no-report");
    let command = "sweep r --reference stw --detector rms-st --vary";
    let grid = "rms.st_threshold_uv=900,90 --vary rms_front_end.design=linear-phase,off";
    let sweep = sandbox.run(&format!("{command} {grid} --json")).json();
    let points = sweep["points"].as_array().unwrap();
    let found: Vec<_> = points.iter().map(|point| point["gross"]["episode_se"].as_f64()).collect();
    assert_eq!(found, [0.0, 0.0, 1.0, 1.0].map(Some));
    assert_eq!(points.iter().find(|point| point["best"] == true).unwrap()["values"][0], "90");
    assert_says(&sandbox.run(&format!("{command} rms.correlation=true")).stdout, &["ROC, best"]);
    let unused = sandbox.run(&format!("{command} kl.threshold_uv=10,900"));
    assert_says(&unused.stderr, &["every point scores alike"]);
    assert_eq!(sandbox.run(&format!("{command} {grid}")).stderr, "");
    for (vary, reason) in
        [("rms.eta=1", "unknown field"), ("kl.votes=0", "votes is 0"), ("kl", "KEY=")]
    {
        assert_says(&sandbox.exits(2, &format!("{command} {vary}")).stderr, &[reason]);
    }
}
