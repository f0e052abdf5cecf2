//! What the summary tells besides a count of episodes.

use std::ops::Range;

use ecg_sim::{Artifact, Recording, Shift, Simulation, StEpisode};
use stwatch::detectors::Doubt;
use stwatch::edits::EpisodeEdit;
use stwatch::summary::{Status, duration_text};
use stwatch::{Analyzer, Detector, Episode, EpisodeKind, EventKind, Settings, Summary};

const ALWAYS: Range<f64> = -9e4..9e4;

fn summary_by(analyzer: &Analyzer, recording: &Recording) -> Summary {
    analyzer.signal(&recording.signal, recording.rate).unwrap().summary()
}

fn summary(simulation: &Simulation) -> Summary {
    summary_by(&Analyzer::default(), &simulation.run().unwrap())
}

/// Twenty minutes with a change in the first lead.
fn with_change(span_s: Range<f64>, size_uv: f32) -> Simulation {
    Simulation::new(3).duration_s(1200.0).st_episode(StEpisode::new(span_s, size_uv).lead(0))
}

fn inverted_from(start_s: usize, simulation: &Simulation) -> Recording {
    let mut recording = simulation.run().unwrap();
    recording
        .signal
        .leads_mut()
        .flat_map(|lead| &mut lead[250 * start_s..])
        .for_each(|uv| *uv *= -1.0);
    recording
}

fn levels_uv(summary: &Summary) -> Vec<f32> {
    summary.leads.iter().map(|lead| lead.st_level_uv.unwrap()).collect()
}

fn warnings_of(summary: &Summary, phrase: &str) -> usize {
    summary.warnings.iter().filter(|warning| warning.contains(phrase)).count()
}

#[track_caller]
fn assert_near(found: impl Into<f64>, expected: impl Into<f64>, tolerance: f64) {
    let (found, expected) = (found.into(), expected.into());
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[test]
fn ten_seconds_give_the_resting_level_but_no_count_of_episodes() {
    let resting_uv = levels_uv(&summary(&Simulation::new(3).duration_s(300.0)));
    for added_uv in [-120.0, 0.0, 120.0] {
        let found = summary(&with_change(ALWAYS, added_uv).duration_s(10.0));
        assert_eq!((found.status, found.findings.episode_counts), (Status::TooShort, None));
        assert_near(levels_uv(&found)[0], resting_uv[0] + added_uv, 15.0);
        assert_near(levels_uv(&found)[1], resting_uv[1], 15.0);
        assert!(!found.statement.contains("standing"), "{}", found.statement);
    }
}

#[test]
fn a_flat_lead_has_no_resting_level() {
    let mut recording = Simulation::new(3).run().unwrap();
    recording.signal.leads_mut().nth(1).unwrap().fill(0.0);
    let found = summary_by(&Analyzer::default(), &recording);
    assert!(found.leads[0].st_level_uv.is_some());
    assert_eq!(found.leads[1].st_level_uv, None);
}

#[test]
fn a_marked_standing_level_is_pointed_out_in_a_recording_of_any_length() {
    let resting_uv = levels_uv(&summary(&Simulation::new(3).duration_s(300.0)))[0];
    for (added_uv, side, code) in [(400.0, "elevation", "9-2"), (-300.0, "depression", "4-1-1")] {
        for duration_s in [10.0, 300.0] {
            let found = summary(&with_change(ALWAYS, added_uv).duration_s(duration_s));
            let level_uv = levels_uv(&found)[0];
            assert_near(level_uv, resting_uv + added_uv, 25.0);
            assert_eq!(found.findings.episodes, []);
            let told = format!("marked standing ST {side} of {level_uv:+.0} µV in lead 0");
            assert!(found.statement.contains(&told), "{}", found.statement);
            assert!(!found.statement.contains("lead 1"), "{}", found.statement);
            assert_eq!(warnings_of(&found, &told), 1, "{:?}", found.warnings);
            assert_eq!(warnings_of(&found, &format!("Minnesota Code {code}")), 1);
        }
    }
}

#[test]
fn an_ordinary_episode_is_only_counted() {
    let found = summary(&with_change(400.0..700.0, -250.0));
    assert_eq!(found.statement, "1 episode in 20 min.");
    let [episode] = &found.findings.episodes[..] else { panic!("{:?}", found.findings) };
    assert_eq!((episode.episode.kind, episode.doubt), (EpisodeKind::Ischemic, None));
    assert_eq!((&episode.reason, found.largest_drift, found.families.len()), (&None, None, 1));
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
}

#[test]
fn an_episode_that_reaches_an_edge_is_told_and_is_not_the_resting_level() {
    let resting_uv = levels_uv(&summary(&Simulation::new(3).duration_s(300.0)))[0];
    let told = |simulation: Simulation| {
        let found = summary(&simulation);
        let [only] = &found.findings.episodes[..] else { panic!("{:?}", found.findings) };
        assert_near(levels_uv(&found)[0], resting_uv, 15.0);
        assert!(!found.statement.contains("standing"), "{}", found.statement);
        (only.episode, found.statement)
    };

    let (episode, statement) = told(with_change(300.0..9e3, 350.0));
    assert_near(episode.start_s, 300, 25.0);
    let (uv, start) = (episode.peak_uv.unwrap(), duration_text(episode.start_s));
    let sentence = format!(
        "An ST elevation of up to {uv:+.0} µV in lead 0 (signal 0) lasts from {start} to the end \
         of the recording."
    );
    assert_eq!(statement, format!("1 episode in 20 min. {sentence}"));

    let (episode, statement) = told(with_change(-9e3..900.0, -350.0));
    assert_near(episode.end_s, 900, 25.0);
    let (uv, end) = (episode.peak_uv.unwrap(), duration_text(episode.end_s));
    let sentence = format!(
        "An ST depression of up to {uv:+.0} µV in lead 0 (signal 0) is under way at the start of \
         the recording, and lasts until {end}."
    );
    assert!(statement.ends_with(&sentence), "{statement}");

    let (_, statement) = told(with_change(300.0..9e3, 350.0).artifact(Artifact::gap(900.0..9e3)));
    assert!(statement.ends_with("to the end of the usable signal."), "{statement}");
}

#[test]
fn drift_is_an_event_with_its_size_and_large_drift_is_in_the_statement() {
    for (size_uv, is_large) in [(-280.0, true), (140.0, false)] {
        let drifting = Simulation::new(3).lead_count(1).duration_s(10_800.0);
        let recording = drifting.drift(1800.0..9000.0, size_uv).run().unwrap();
        let analysis = Analyzer::default().signal(&recording.signal, recording.rate).unwrap();
        let found = analysis.summary();
        assert_eq!(found.findings.episodes, []);
        let [drift] = found.drifts[..] else { panic!("{:?}", found.drifts) };
        assert_near(drift.size_uv, size_uv, 20.0);
        assert_near(drift.start_s, 1800, 600.0);
        assert_near(drift.end_s, 9000, 600.0);
        assert_eq!((found.largest_drift, found.event_counts.drift), (Some(drift), 1));
        let told = format!("drifts by {:+.0} µV in lead 0", drift.size_uv);
        assert_eq!(found.statement.contains(&told), is_large, "{}", found.statement);

        let mut table = Vec::new();
        analysis.write_events_csv(&mut table).unwrap();
        let table = String::from_utf8(table).unwrap();
        let row = format!("0,drift,{:.3},{:.3},{:.1}", drift.start_s, drift.end_s, drift.size_uv);
        assert!(table.lines().any(|line| line == row), "{row} is not in:\n{table}");
    }
}

#[test]
fn each_family_has_its_time() {
    let blocked =
        Simulation::new(3).duration_s(900.0).shift(Shift::conduction(300.0..540.0, 250.0));
    let found = summary(&blocked);
    let [narrow, wide] = found.families[..] else { panic!("{:?}", found.families) };
    assert_eq!([narrow.family, wide.family], [0, 1]);
    assert_near(narrow.analysed_s, 660, 15.0);
    assert_near(wide.analysed_s, 240, 15.0);
}

#[test]
fn a_change_of_leads_is_told_and_is_the_reason_for_doubt() {
    let recording = inverted_from(240, &with_change(600.0..800.0, -220.0));
    let analysis = Analyzer::default().signal(&recording.signal, recording.rate).unwrap();
    let found = analysis.summary();
    let change = analysis.events.iter().find(|event| event.kind == EventKind::LeadChange);
    let change_s = change.unwrap().start_s;
    assert_near(change_s, 240, 10.0);
    let told =
        format!("It is unclassified. There is a change of leads at {}", duration_text(change_s));
    assert!(found.statement.contains(&told), "{}", found.statement);
    assert_eq!(warnings_of(&found, "(signal 0) and lead 1 (signal 1) seem to be inverted"), 1);
    assert_eq!(found.event_counts.lead_change, 2);
    let episode = &found.findings.episodes[0];
    assert_eq!((episode.doubt, episode.confidence), (Some(Doubt::LeadChange), None));
    assert_eq!(episode.reason.as_deref(), Some(Doubt::LeadChange.reason()));
    assert_eq!(Summary::from_json(&found.to_json().unwrap()).unwrap(), found);
}

#[test]
fn another_detector_gives_its_own_reason() {
    let mut settings = Settings::default();
    settings.detector = Detector::RmsSt;
    let recording = with_change(600.0..800.0, -300.0).run().unwrap();
    let found = summary_by(&Analyzer::new(&settings).unwrap(), &recording);
    assert_eq!(found.statement, "1 episode in 20 min.");
    let episode = &found.findings.episodes[0];
    assert_eq!(episode.doubt, None);
    assert!(episode.reason.as_ref().unwrap().contains("does not judge their cause"));
}

#[test]
fn a_reviewer_is_the_reason_only_for_what_the_detector_did_not_doubt() {
    let simulation =
        with_change(200.0..400.0, -250.0).st_episode(StEpisode::new(800.0..1000.0, -250.0).lead(0));
    let recording = inverted_from(600, &simulation);
    let first =
        Analyzer::default().with_review().signal(&recording.signal, recording.rate).unwrap();
    assert_eq!(first.episodes[0].kind, EpisodeKind::Ischemic);
    let mut edits = first.review.unwrap().edits;
    edits.episodes = vec![
        EpisodeEdit::of(&first.episodes[0]).with_kind(EpisodeKind::Unclassified),
        EpisodeEdit::added(&Episode::new(1080.0, 1160.0).with_lead(1)),
    ];
    let found = summary_by(&Analyzer::default().with_edits(&edits), &recording);
    let reasons: Vec<_> = (found.findings.episodes.iter())
        .map(|episode| (episode.doubt, episode.reason.as_ref().unwrap().starts_with("A reviewer")))
        .collect();
    assert_eq!(reasons, [(None, true), (Some(Doubt::LeadChange), false), (None, true)]);
    assert!(found.statement.contains("They are unclassified."), "{}", found.statement);
}
