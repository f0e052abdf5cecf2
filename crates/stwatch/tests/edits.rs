//! A reviewer's edits, applied to a simulated recording.

use ecg_sim::{Simulation, StEpisode};
use stwatch::detectors::ReferenceKnot;
use stwatch::edits::{EpisodeEdit, Limits, ReferenceEdit, Verdict};
use stwatch::measure::{PointKnot, PointRule};
use stwatch::{
    Analysis, Analyzer, Block, Edits, Episode, EpisodeKind, Error, Event, EventKind, SampleRate,
    Settings,
};

const RATE: SampleRate = SampleRate::ANALYSIS;

/// A depression in lead 0 from 400 to 640 s, and an elevation in lead 1 from 900 to 1100 s.
fn signal(seed: u64) -> Block {
    let simulation = Simulation::new(seed)
        .duration_s(1500.0)
        .st_episode(StEpisode::new(400.0..640.0, -220.0).lead(0))
        .st_episode(StEpisode::new(900.0..1100.0, 200.0).lead(1));
    simulation.run().unwrap().signal
}

fn first_look(signal: &Block) -> (Analysis, Edits) {
    let analysis = Analyzer::default().with_review().signal(signal, RATE).unwrap();
    assert_eq!(analysis.episodes.len(), 2);
    let edits = analysis.review.as_ref().unwrap().edits.clone();
    (analysis, edits)
}

fn reviewed(signal: &Block, edits: &Edits) -> Result<Analysis, Error> {
    let stored = Edits::from_json(&edits.to_json()?)?;
    Analyzer::default().with_review().with_edits(&stored).signal(signal, RATE)
}

fn raised_reference(analysis: &Analysis, by_uv: f32) -> ReferenceEdit {
    let raise = |knot: &ReferenceKnot| ReferenceKnot::new(knot.time_s, knot.level_uv + by_uv);
    ReferenceEdit::new(0, analysis.leads[0].knots.iter().map(raise).collect())
}

#[test]
fn a_review_and_empty_edits_change_no_result() {
    let signal = signal(1);
    let plain = Analyzer::default().signal(&signal, RATE).unwrap();
    assert!(plain.review.is_none());
    let (first, edits) = first_look(&signal);
    assert!(edits.is_empty());
    for analysis in [reviewed(&signal, &edits).unwrap(), first] {
        assert_eq!(analysis.episodes, plain.episodes);
        assert_eq!(analysis.assessments, plain.assessments);
    }
}

#[test]
fn episodes_are_rejected_reclassified_moved_and_added() {
    let signal = signal(1);
    let (first, mut edits) = first_look(&signal);
    let moved = EpisodeEdit::of(&first.episodes[0]).with_limits(Limits::new(380.0, 700.0));
    let added = Episode::new(100.0, 200.0).with_lead(1).with_kind(EpisodeKind::Ischemic);
    edits.episodes = vec![
        moved.with_kind(EpisodeKind::RateRelated),
        EpisodeEdit::of(&first.episodes[1]).with_verdict(Verdict::Rejected),
        EpisodeEdit::added(&added),
    ];
    let second = reviewed(&signal, &edits).unwrap();
    let brief: Vec<_> =
        second.episodes.iter().map(|e| (e.lead, e.kind, e.start_s, e.end_s)).collect();
    let expected = [
        (Some(1), EpisodeKind::Ischemic, 100.0, 200.0),
        (Some(0), EpisodeKind::RateRelated, 380.0, 700.0),
    ];
    assert_eq!(brief, expected);
    assert!(second.episodes[0].peak_uv.unwrap().abs() < 30.0);
    assert_eq!(second.episodes[1].peak_uv, first.episodes[0].peak_uv);
    assert_eq!((second.assessments.len(), &second.warnings), (2, &first.warnings));
    let review = second.review.unwrap();
    assert_eq!((review.edits, review.detected), (edits, first.episodes));
}

#[test]
fn a_decision_follows_its_episode_until_the_reference_removes_it() {
    let signal = signal(1);
    let (first, mut edits) = first_look(&signal);
    edits.episodes.push(EpisodeEdit::of(&first.episodes[0]).with_kind(EpisodeKind::RateRelated));
    edits.references = vec![raised_reference(&first, 30.0)];
    let wider = reviewed(&signal, &edits).unwrap();
    assert!(wider.episodes[0].duration_s() > first.episodes[0].duration_s());
    assert_eq!(wider.episodes[0].kind, EpisodeKind::RateRelated);
    assert_eq!(wider.warnings, first.warnings);

    let along = first.leads[0].level_uv.iter().filter(|(_, uv)| uv.is_finite());
    let knots = along.step_by(10).map(|(time_s, uv)| ReferenceKnot::new(time_s, uv));
    edits.references = vec![ReferenceEdit::new(0, knots.collect())];
    let gone = reviewed(&signal, &edits).unwrap();
    assert_eq!(gone.episodes.iter().map(|e| e.lead).collect::<Vec<_>>(), [Some(1)]);
    assert!(gone.warnings.last().unwrap().contains("its edit does not apply"));
    assert_eq!(gone.review.unwrap().edits.episodes, edits.episodes);
}

#[test]
fn points_move_the_measurement_and_shifts_become_events() {
    let signal = signal(1);
    let (first, mut edits) = first_look(&signal);
    let knots = [(500.0, 80.0), (1000.0, 120.0)];
    edits.points = knots.map(|(time_s, j_ms)| PointKnot::new(time_s, None, Some(j_ms))).to_vec();
    edits.shifts.push(Event::new(1, EventKind::AxisShift, 1300.0, 1300.0));
    let second = reviewed(&signal, &edits).unwrap();
    let halfway = second.beats.iter().find(|beat| beat.time_s > 750.0).unwrap();
    assert!((halfway.j_ms.unwrap() - 100.0).abs() < 0.2, "{halfway:?}");
    let late_uv = |analysis: &Analysis| analysis.leads[0].level_uv.values()[650];
    assert!(late_uv(&second) > late_uv(&first) + 20.0, "the ST point has moved up the T wave");
    assert!(second.events.contains(&edits.shifts[0]));
}

#[test]
fn another_recording_or_choice_of_leads_is_refused() {
    let (_, edits) = first_look(&signal(1));
    let refusal = |other: &Block| reviewed(other, &edits).unwrap_err().to_string();
    assert!(refusal(&signal(2)).contains("made for another recording"));
    assert!(refusal(&signal(1).slice(0..374_000)).contains("made for another recording"));
    let mut leads = signal(1).into_leads();
    assert!(refusal(&Block::from_lead(leads[0].clone())).contains("setting 0,1"));
    leads.reverse();
    assert!(refusal(&Block::from_leads(leads).unwrap()).contains("setting 0,1"));
}

#[test]
fn average_beats_carry_their_measurements_for_any_blocks() {
    let signal = signal(1);
    for rule in [PointRule::Steady, PointRule::Smrdel] {
        let mut settings = Settings::default();
        settings.st_level.point_rule = rule;
        let analyzer = Analyzer::new(&settings).unwrap().with_review();
        let review = analyzer.signal(&signal, RATE).unwrap().review.unwrap();
        assert_eq!(review.average_beats.len(), 125);
        for beat in &review.average_beats {
            let lead = beat.leads[0].as_ref().unwrap();
            let at = (beat.st_ms - stwatch::review::AverageBeat::START_MS)
                / stwatch::review::AverageBeat::STEP_MS;
            let drawn_uv = lead.samples_uv().nth(at.round() as usize).unwrap();
            assert!((drawn_uv - lead.level_uv).abs() < 15.0, "{drawn_uv} at {}", beat.time_s);
        }
        let mut stream = analyzer.stream(RATE, 2).unwrap();
        signal.chunks(777).for_each(|block| stream.push(&block).unwrap());
        assert_eq!(stream.finish().unwrap().review.unwrap(), review);
    }
}

const VERSION_1: &str = include_str!("../../../testdata/edits-v1.json");

#[test]
fn version_1_still_loads_also_as_saved_on_windows() {
    let edits = Edits::from_json(VERSION_1).unwrap();
    let lengths = [edits.points.len(), edits.shifts.len(), edits.references.len()];
    assert_eq!((lengths, edits.episodes.len()), ([2, 1, 1], 3));
    assert_eq!(edits.episodes[0].verdict, Some(Verdict::Rejected));
    let resaved = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    assert_eq!(Edits::from_json(&resaved).unwrap(), edits);
}

#[test]
fn a_faulty_file_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("\"format_version\": 1", "\"format_version\": 3, \"new\": 0", "format_version 3"),
        ("\"shifts\"", "\"shift\"", "unknown field `shift`"),
        ("\"j_ms\": 48", "\"j_ms\": 900", "points[0]: j_ms is 900"),
        ("axis-shift", "noise", "shifts[0]: kind"),
        ("\"lead\": 0", "\"lead\": 2", "references[0]: lead is 2"),
        ("\"end_s\": 200", "\"end_s\": 20", "episodes[2]: end_s is 20"),
        ("\"end_s\": 200", "\"end_s\": 2000", "episodes[2]: end_s is 2000"),
        ("\"end_s\": 200", "\"end_s\": 500", "episodes[2]: its limits overlap"),
        ("{", "", "not an edits file"),
    ] {
        let message = Edits::from_json(&VERSION_1.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_added_episode_has_no_confidence() {
    let signal = signal(1);
    let (_, mut edits) = first_look(&signal);
    let quiet = Episode::new(1200.0, 1400.0).with_lead(0).with_kind(EpisodeKind::Ischemic);
    edits.episodes.push(EpisodeEdit::added(&quiet));
    let listed = reviewed(&signal, &edits).unwrap().summary().findings.episodes;
    let has_confidence: Vec<_> =
        listed.iter().map(|episode| episode.confidence.is_some()).collect();
    assert_eq!(has_confidence, [true, true, false]);
}
