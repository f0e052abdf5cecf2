//! `--config`, `--beats` and the flags that change the method.

use ecg_sim::{Simulation, StEpisode};
use stwatch::Settings;

use crate::recordings::quiet;
use crate::sandbox::{Sandbox, as_editors_save, assert_says};

#[test]
fn the_printed_settings_are_the_defaults_and_change_nothing() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("config").stdout;
    assert_eq!(Settings::from_toml(&printed).unwrap(), Settings::default());
    sandbox.write("all.toml", printed);
    sandbox.record("r", &quiet(1));
    sandbox.run("analyze r --no-report --out plain");
    sandbox.run("analyze r --no-report --config all.toml");
    assert!(sandbox.files("plain") == sandbox.files("out"));
}

#[test]
fn a_flag_overrules_the_file_and_the_file_the_default() {
    let sandbox = Sandbox::new();
    let shallow = StEpisode::new(360.0..500.0, -88.0).lead(0);
    sandbox.record("r", &Simulation::new(3).duration_s(700.0).st_episode(shallow));
    sandbox.write("a.toml", "protocol = 'a'\n[deviation]\nreference = 'fixed'\n");
    let episode_count = |flags: &str| {
        sandbox.run(&format!("analyze r --no-report {flags}"));
        sandbox.table("out/r.episodes.csv").len()
    };
    assert_eq!(episode_count("--st-reference fixed"), 0);
    assert_eq!(episode_count("--config a.toml"), 1);
    assert_eq!(episode_count("--config a.toml --protocol c"), 0);
    let settings = &sandbox.json("out/r.summary.json")["settings"];
    assert_eq!([&settings["protocol"], &settings["deviation"]["reference"]], ["c", "fixed"]);
}

#[test]
fn settings_survive_any_editor() {
    let sandbox = Sandbox::new();
    let expected = sandbox.run("config --protocol c --st-reference fixed").stdout;
    for bytes in as_editors_save("# 100 µV\nprotocol = 'c'\n\n[deviation]\nreference = 'fixed'\n")
    {
        sandbox.write("s.toml", bytes);
        assert_eq!(sandbox.run("config --config s.toml").stdout, expected);
    }
}

#[test]
fn a_bad_setting_is_told_with_its_file_and_line() {
    let sandbox = Sandbox::new();
    for (text, phrases) in [
        ("\nprotocl = 'a'", ["s.toml:2", "protocl"]),
        ("protocol = a", ["s.toml:1", "quoted"]),
        ("[custom_protocol]\n\nconfirm_s = -1", ["s.toml:3", "confirm_s"]),
        ("format_version = 2\nnew_key = 1", ["s.toml:1", "version 2"]),
    ] {
        sandbox.write("s.toml", text);
        assert_says(&sandbox.exits(2, "analyze r --config s.toml").stderr, &phrases);
    }
    assert_says(&sandbox.exits(2, "analyze r --config absent.toml").stderr, &["absent.toml"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn given_beats_replace_the_detected_ones_however_they_are_saved() {
    let sandbox = Sandbox::new();
    let truth = sandbox.record("r", &quiet(1)).truth;
    let rows = truth.beats[..100].iter().enumerate().map(|(index, beat)| {
        format!("{:.3},{}\n", beat.time_s, if index == 50 { "V" } else { "N" })
    });
    let table = format!("time_s,class\n{}", rows.collect::<String>());
    let beats_with = |name: &str, content: &[u8]| {
        sandbox.write(name, content);
        sandbox.run(&format!("analyze r --no-report --beats {name}"));
        sandbox.table("out/r.beats.csv")
    };
    let expected = beats_with("b.csv", table.as_bytes());
    assert_eq!((expected.len(), &*expected[50]["class"]), (100, "V"));

    let from_annotations = beats_with("b.qrs", &sandbox.files("out")["r.stw"]);
    assert_eq!((from_annotations.len(), &*from_annotations[50]["class"]), (100, "V"));
    let spreadsheet = table.replace(',', ";").replace('.', ",").replace("time_s", "\"Time (s)\"");
    let titled =
        format!("# My beats, checked\n\n{}\n,\n# end", table.replace("class", "class\ns,"));
    let others = [spreadsheet, titled, table.replace(',', "\t")].map(String::into_bytes);
    for bytes in as_editors_save(&table).iter().chain(&others) {
        assert_eq!(beats_with("b.txt", bytes), expected);
    }
}

#[test]
fn unusable_beats_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1));
    for (text, phrases) in [
        ("time_s\n1\n#N/A\n", ["b.csv:3", "#N/A"]),
        ("time_s,class\n1,N\n2,wide\n", ["b.csv:3", "wide"]),
        ("time_s,class\n1,N\n2,5,N\n", ["b.csv:3", "3 cells"]),
        ("sample\n250\n", ["b.csv", "time_s"]),
        ("time_s\n", ["b.csv", "no beats"]),
    ] {
        sandbox.write("b.csv", text);
        assert_says(&sandbox.exits(1, "analyze r --beats b.csv").stderr, &phrases);
    }
    sandbox.write("b.csv", "time_s\n100\n300\n500\n");
    let printed = sandbox.run("analyze r --beats b.csv");
    assert_says(&printed.stderr, &["2 of the 3 given beats lie after the end"]);
}
