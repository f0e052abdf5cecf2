//! The edits of version 2, and applying edits without measuring again.

use ecg_sim::{Shift, Simulation, StEpisode};
use stwatch::edits::{EpisodeEdit, GlobalReference, Verdict};
use stwatch::measure::PointKnot;
use stwatch::{Analysis, Analyzer, Block, Detector, Edits, Event, EventKind, SampleRate, Settings};

/// A depression in lead 0 from 400 to 640 s, and a turn of the body from 1000 to 1300 s.
fn signal() -> Block {
    let simulation = Simulation::new(1)
        .duration_s(1800.0)
        .st_episode(StEpisode::new(400.0..640.0, -220.0).lead(0))
        .shift(Shift::axis(1000.0..1300.0, 150.0));
    simulation.run().unwrap().signal
}

fn analyse(analyzer: &Analyzer, signal: &Block) -> (Analysis, Edits) {
    let analysis = analyzer.clone().with_review().signal(signal, SampleRate::ANALYSIS).unwrap();
    let edits = analysis.review.as_ref().unwrap().edits.clone();
    (analysis, edits)
}

fn noise(lead: usize, start_s: f64, end_s: f64) -> Event {
    Event::new(lead, EventKind::Noise, start_s, end_s)
}

#[test]
fn each_revision_equals_a_new_analysis_and_can_be_taken_back() {
    let signal = signal();
    let (first, none) = analyse(&Analyzer::default(), &signal);
    let changes: [&dyn Fn(&mut Edits); 6] = [
        &|edits| edits.episodes.push(EpisodeEdit::of(&first.episodes[0]).with_note("pain")),
        &|edits| edits.deleted_shifts.extend(first.events.iter().filter(|e| e.kind.is_shift())),
        &|edits| edits.unusable.push(noise(0, 301.0, 1700.0)),
        &|edits| edits.global_references.push(GlobalReference::new(1, 1150.0)),
        &|edits| edits.unusable[0].end_s = 380.0,
        &|edits| *edits = none.clone(),
    ];
    let text =
        |analysis: &Analysis| serde_json::to_string(&(analysis, analysis.summary())).unwrap();
    let (mut last, mut edits) = (first.clone(), none.clone());
    for (step, change) in changes.iter().enumerate() {
        change(&mut edits);
        let revised = last.revised(&edits).unwrap().unwrap();
        let (anew, settled) = analyse(&Analyzer::default().with_edits(&edits), &signal);
        assert!(text(&revised) == text(&anew) && text(&revised) != text(&last), "step {step}");
        assert_eq!(revised.review.as_ref().unwrap().edits, settled);
        last = revised;
    }
    assert!(text(&last) == text(&first));
    edits.points.push(PointKnot::new(500.0, None, Some(80.0)));
    assert!(last.revised(&edits).unwrap().is_none());
}

#[test]
fn a_marked_stretch_is_not_measured_in_the_trend_or_in_the_beats() {
    let signal = signal();
    for detector in [Detector::Deviation, Detector::RmsSt] {
        let mut settings = Settings::default();
        settings.detector = detector;
        let analyzer = Analyzer::new(&settings).unwrap();
        let (first, mut edits) = analyse(&analyzer, &signal);
        let has_dip = |found: &Analysis| found.episodes.iter().any(|own| own.start_s < 700.0);
        edits.unusable = vec![noise(0, 351.0, 701.0), noise(1, 351.0, 701.0)];
        let (second, _) = analyse(&analyzer.with_edits(&edits), &signal);
        assert_eq!([has_dip(&first), has_dip(&second)], [true, false], "{detector:?}");
        assert_eq!(second.summary().unusable_s - first.summary().unusable_s, 350.0);
        assert_eq!(second.events[..2], edits.unusable);
        assert_eq!(second.summary().event_counts.unreadable, 0);
        assert_eq!(first.revised(&edits).unwrap().is_some(), detector == Detector::Deviation);
    }
}

#[test]
fn deleted_shifts_leave_an_episode_in_their_lead_alone() {
    let (first, mut edits) = analyse(&Analyzer::default(), &signal());
    let shifts = |found: &Analysis, lead| -> Vec<Event> {
        found.events.iter().filter(|e| e.kind.is_shift() && e.lead == lead).copied().collect()
    };
    edits.deleted_shifts = shifts(&first, 0);
    assert_eq!((edits.deleted_shifts.len(), first.episodes.len()), (2, 1));
    let second = first.revised(&edits).unwrap().unwrap();
    let new = second.episodes[1];
    assert!(new.lead == Some(0) && (new.start_s - 1000.0).abs() < 30.0, "{new:?}");
    assert_eq!((shifts(&second, 0), shifts(&second, 1)), (vec![], shifts(&first, 1)));
}

#[test]
fn a_global_reference_that_cannot_serve_is_told() {
    let (first, mut edits) = analyse(&Analyzer::default(), &signal());
    edits.unusable.push(noise(0, 1400.0, 1700.0));
    for (time_s, phrase) in [(180.0, None), (420.0, Some("not stable")), (1550.0, Some("nothing"))]
    {
        edits.global_references = vec![GlobalReference::new(0, time_s)];
        let warnings = first.revised(&edits).unwrap().unwrap().warnings.concat();
        assert!(phrase.map_or(warnings.is_empty(), |text| warnings.contains(text)), "{warnings}");
    }
}

#[test]
fn the_summary_has_notes_and_the_state_of_the_review() {
    let (first, mut edits) = analyse(&Analyzer::default(), &signal());
    assert_eq!(first.summary().review, None);
    let noted = EpisodeEdit::of(&first.episodes[0]).with_note("On the stairs");
    for (edit, decided) in [(noted.clone(), 0), (noted.with_verdict(Verdict::Accepted), 1)] {
        edits.episodes = vec![edit];
        let summary = first.revised(&edits).unwrap().unwrap().summary();
        assert_eq!(summary.findings.episodes[0].note.as_deref(), Some("On the stairs"));
        assert_eq!(summary.review.map(|own| (own.episodes, own.decided)), Some((1, decided)));
    }
    let lowest_uv = first.summary().outline.lowest_uv;
    assert!(lowest_uv[17] < Some(-180) && lowest_uv[5] > Some(-30), "{lowest_uv:?}");
}

const VERSION_2: &str = include_str!("../../../testdata/edits-v2.json");

#[test]
fn faults_in_the_new_edits_are_named() {
    for (from, to, cause) in [
        ("noise", "drift", "unusable[0]: kind"),
        ("\"end_s\": 760", "\"end_s\": 7600", "unusable[0]: end_s"),
        ("axis-shift", "noise", "deleted_shifts[0]: kind"),
        ("180 }", "180 }, { \"lead\": 0, \"time_s\": 9 }", "a global reference already"),
        ("Chest", &"x".repeat(2000), "the length of its note"),
    ] {
        let message = Edits::from_json(&VERSION_2.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn saving_replaces_only_the_edits_of_the_same_recording() {
    let folder = tempfile::tempdir().unwrap();
    let (path, edits) = (folder.path().join("new/a.json"), Edits::from_json(VERSION_2).unwrap());
    for _ in 0..2 {
        edits.save(&path).unwrap();
        assert_eq!(Edits::read(&path).unwrap(), edits);
    }
    for other in ["a recording".to_owned(), VERSION_2.replace("5f0c", "0000")] {
        std::fs::write(&path, &other).unwrap();
        assert!(edits.save(&path).unwrap_err().to_string().contains("a.json"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), other);
    }
}
