//! Stored settings and summaries. The files of version 1 must load in every later release.

use ecg_sim::{Simulation, StEpisode};
use stwatch::detectors::ReferenceRule;
use stwatch::{Analyzer, Protocol, Settings, Status, Summary};

fn stored(name: &str) -> String {
    format!("{}/../../testdata/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn settings_of_version_1_load() {
    let settings = Settings::read(stored("settings-v1.toml")).unwrap();
    assert_eq!(settings.protocol, Protocol::A);
    assert_eq!(settings.deviation.reference, ReferenceRule::Fixed);
}

#[test]
fn a_summary_of_version_1_loads() {
    let summary = Summary::read(stored("summary-v1.json")).unwrap();
    assert_eq!((summary.status, summary.duration_s), (Status::Analysed, 3600.0));
    assert_eq!(summary.findings.episode_counts.unwrap().total, summary.findings.episodes.len());
    let deepest = summary.findings.deepest_episode.unwrap().episode;
    assert_eq!(deepest.lead, Some(1));
    assert!((230.0..290.0).contains(&deepest.peak_uv.unwrap()));
}

#[test]
fn a_newer_summary_is_refused_by_its_version() {
    let error = Summary::from_json(r#"{"format_version": 2, "status": []}"#).unwrap_err();
    assert!(error.to_string().contains("version 2"), "{error}");
}

#[test]
fn a_summary_is_read_as_it_was_written() {
    let episode = StEpisode::new(360.0..500.0, -250.0);
    let recording = Simulation::new(3).duration_s(600.0).st_episode(episode).run().unwrap();
    let summary = Analyzer::default().signal(&recording.signal, recording.rate).unwrap().summary();
    assert!(!summary.findings.episodes.is_empty());
    assert_eq!(Summary::from_json(&summary.to_json().unwrap()).unwrap(), summary);
}
