//! The stored formats. The files of version 1 must load whole in every later release.

use std::fs;
use std::path::{Path, PathBuf};

use ecg_sim::{Simulation, StEpisode};
use serde_json::Value;
use stwatch::{Analyzer, Edits, MonitorState, Settings, Summary, read_basis, read_model};

const TESTDATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata");

/// The JSON and TOML files in a folder and below it. `released.rs` tests the others.
fn stored_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(stored_files(&path));
        } else if path.extension().is_some_and(|end| end == "json" || end == "toml") {
            files.push(path);
        }
    }
    files
}

/// Reads a file as the format that its name begins with, and writes it again.
fn rewritten(path: &Path) -> String {
    let name = path.file_name().unwrap().to_str().unwrap();
    match name.split('-').next() {
        Some("basis") => read_basis(path).unwrap().to_json(),
        Some("edits") => Edits::read(path).unwrap().to_json().unwrap(),
        Some("kind") => stwatch::read_kind_model(path).unwrap().to_json(),
        Some("model") => read_model(path).unwrap().to_json(),
        Some("settings") => Settings::read(path).unwrap().to_toml().unwrap(),
        Some("state") => MonitorState::read(path).unwrap().to_json().unwrap(),
        Some("summary") => Summary::read(path).unwrap().to_json().unwrap(),
        _ => panic!("{name} is of no known format"),
    }
}

/// The places of the values in `old` that `new` lacks or has changed. `new` may have more keys.
fn losses(old: &Value, new: &Value, place: &str) -> Vec<String> {
    match (old, new) {
        (Value::Object(old), _) => {
            let kept = old.iter().filter(|(key, _)| *key != "format_version");
            kept.flat_map(|(key, old)| losses(old, &new[key], &format!("{place}.{key}"))).collect()
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).flat_map(|(old, new)| losses(old, new, place)).collect()
        }
        _ => {
            // Many numbers are held as `f32`.
            let [a, b] = [old, new].map(|value| value.as_f64().map(|number| number as f32));
            if old == new || a.is_some() && a == b { Vec::new() } else { vec![place.to_owned()] }
        }
    }
}

#[test]
fn every_stored_file_loads_whole() {
    let files = stored_files(TESTDATA.as_ref());
    assert!(files.len() >= 15);
    for path in files {
        let name = path.file_name().unwrap().to_str().unwrap();
        let [old, new] = [fs::read_to_string(&path).unwrap(), rewritten(&path)].map(|text| {
            if name.ends_with(".toml") {
                toml::from_str::<Value>(&text).unwrap()
            } else {
                serde_json::from_str(&text).unwrap()
            }
        });
        let version = format!("-v{}.", old["format_version"]);
        assert!(name.contains(&version), "{name} is not of the version in its name");
        assert_eq!(losses(&old, &new, &path.to_string_lossy()), Vec::<String>::new());
    }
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

#[test]
fn a_summary_without_the_later_keys_has_no_levels_drifts_or_reasons() {
    let summary = Summary::read(format!("{TESTDATA}/summary-v1.json")).unwrap();
    let (lead, episode) = (&summary.leads[0], &summary.findings.episodes[0]);
    assert_eq!((lead.st_level_uv, episode.doubt, &episode.reason), (None, None, &None));
    assert_eq!((summary.drifts.len(), summary.largest_drift, summary.families.len()), (0, None, 0));
    assert_eq!((summary.event_counts.drift, summary.event_counts.lead_change), (0, 0));
}
