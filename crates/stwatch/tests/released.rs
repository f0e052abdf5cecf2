//! Files that release 0.1.0 wrote must still work. `stored.rs` checks that its JSON and TOML files
//! lose no value. Measured numbers may change between releases, so none is compared exactly.

use std::fs;
use std::path::{Path, PathBuf};

use stwatch::io::Annotations;
use stwatch::{
    Analyzer, Beat, Edits, EpisodeKind, EventKind, Monitor, SampleRate, SeriesKind, Settings,
    Summary, read_basis, read_beats, read_model,
};

const DURATION_S: f64 = 480.0;

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/release-0.1.0").join(name)
}

fn rate() -> SampleRate {
    SampleRate::from_hz(100.0).unwrap()
}

/// The cells of a table below its heading, split without the code under test.
fn rows(name: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(released(name)).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn assert_are_the_listed_beats(beats: &[Beat], tolerance_s: f64) {
    let listed = rows("simulated.beats.csv");
    assert_eq!((beats.len(), listed.len()), (560, 560));
    assert!(listed.iter().any(|row| row[1] == "V"));
    for (beat, row) in beats.iter().zip(listed) {
        let time_s: f64 = row[0].parse().unwrap();
        assert!((beat.time_s - time_s).abs() <= tolerance_s, "{beat:?} is not {row:?}");
        assert_eq!(beat.class.symbol().to_string(), row[1], "at {time_s} s");
    }
}

#[test]
fn the_table_of_beats_is_read_whole_and_can_be_analysed() {
    let table = released("simulated.beats.csv");
    assert_are_the_listed_beats(&read_beats(&table, rate()).unwrap(), 0.0);

    let analyzer = Analyzer::default().with_beats_file(table);
    let analysis = analyzer.file(released("simulated.hea")).unwrap();
    assert_eq!((analysis.beats.len(), analysis.episodes.len()), (560, 2));
}

#[test]
fn the_annotations_hold_the_beats_episodes_and_events_of_the_tables() {
    let path = released("simulated.stw");
    // Annotations lie on samples, which are 10 ms apart.
    assert_are_the_listed_beats(&read_beats(&path, rate()).unwrap(), 0.006);

    let annotations = Annotations::read(&path).unwrap();
    let (episodes, listed) =
        (annotations.episodes(rate(), DURATION_S), rows("simulated.episodes.csv"));
    assert_eq!((episodes.len(), listed.len()), (2, 2));
    for (episode, row) in episodes.iter().zip(listed) {
        assert_eq!([episode.lead.unwrap().to_string(), episode.kind.to_string()], row[..2]);
        let times_s = [episode.start_s, episode.peak_s.unwrap(), episode.end_s];
        assert_eq!(times_s.map(|time_s| format!("{time_s:.3}")), row[2..5]);
        assert_eq!(episode.peak_uv, Some(row[5].parse::<f32>().unwrap().round()));
    }

    let events = annotations.events(rate(), DURATION_S);
    let events = events.iter().map(|event| {
        format!("{},{},{:.3},{:.3}", event.lead, event.kind, event.start_s, event.end_s)
    });
    let listed = rows("simulated.events.csv");
    assert_eq!(events.collect::<Vec<_>>(), [listed[0].join(",")]);
}

#[test]
fn the_annotations_keep_their_st_values_and_every_byte() {
    let bytes = fs::read(released("simulated.stw")).unwrap();
    let annotations = Annotations::from_bytes(&bytes).unwrap();
    assert_eq!(annotations.to_bytes().unwrap(), bytes);

    // The table of episodes has a peak of -233.2 µV in lead 0 at 216 s.
    let beats = annotations.st_beats(rate());
    let at_peak = beats.iter().find(|st| st.beat.time_s >= 216.0).unwrap();
    assert_eq!((at_peak.st_uv.len(), at_peak.st_uv[0]), (2, -233.0));
}

#[test]
fn the_edits_still_apply_to_their_recording() {
    let recording = released("simulated.hea");
    let unedited = Analyzer::default().file(&recording).unwrap();
    let leads: Vec<_> = unedited.episodes.iter().map(|episode| episode.lead).collect();
    assert_eq!(leads, [Some(0), Some(1)]);

    let edits = Edits::read(released("edits-v1.json")).unwrap();
    let edited = Analyzer::default().with_edits(&edits).file(&recording).unwrap();
    // A decision that finds no episode would add a warning.
    assert_eq!((edited.edited, &edited.warnings), (true, &unedited.warnings));

    // One episode is added, that of lead 0 has new limits and a new kind, and the last is rejected.
    let episodes = edited.episodes.iter().map(|e| (e.lead, e.kind, e.start_s, e.end_s));
    let added = (Some(1), EpisodeKind::Ischemic, 40.0, 100.0);
    let moved = (Some(0), EpisodeKind::RateRelated, 140.0, 270.0);
    assert_eq!(episodes.collect::<Vec<_>>(), [added, moved]);

    let mut events = edited.events.iter().map(|event| (event.lead, event.kind, event.start_s));
    assert!(events.any(|event| event == (1, EventKind::AxisShift, 120.0)));
    // The reference runs from 10 to 30 µV.
    assert!((edited.leads[0].reference_uv.value_at(240.0).unwrap() - 20.0).abs() < 0.1);
    let points = edited.beats.iter().filter_map(|beat| beat.isoelectric_ms.zip(beat.j_ms));
    assert!(points.clone().count() > 400);
    assert_eq!(points.filter(|&point_ms| point_ms != (-72.0, 48.0)).count(), 0);
}

#[test]
fn the_stored_settings_and_those_of_each_summary_find_as_many_episodes_as_before() {
    let summaries = ["summary-v1.json", "summary-rms-st-v1.json"];
    let summaries = summaries.map(|name| Summary::read(released(name)).unwrap());
    assert_eq!(Settings::read(released("settings-v1.toml")).unwrap(), summaries[0].settings);
    for summary in summaries {
        let analyzer = Analyzer::new(&summary.settings).unwrap();
        let episodes = analyzer.file(released("simulated.hea")).unwrap().episodes;
        assert!(!episodes.is_empty());
        assert_eq!(episodes.len(), summary.findings.episodes.len());
    }
}

#[test]
fn an_analysis_takes_the_basis_and_a_monitor_takes_the_model() {
    let basis = read_basis(released("basis-v1.json")).unwrap();
    let analyzer = Analyzer::default().with_series(SeriesKind::Kl).with_basis(&basis).unwrap();
    assert_eq!(analyzer.file(released("simulated.hea")).unwrap().own_basis, Some(basis));

    let model = read_model(released("model-logistic-v1.json")).unwrap();
    Monitor::with_model(rate(), 2, &model, &Settings::default()).unwrap();
}
