//! T-wave episodes and measurements in the forms of the two ST databases.

use std::fs;
use std::sync::LazyLock;

use ecg_sim::{Artifact, Recording, Shift, Simulation, StEpisode, StShape, TWaveEpisode};
use stwatch::edits::{EpisodeEdit, GlobalReference};
use stwatch::io::Annotations;
use stwatch::{
    Analysis, Analyzer, Detector, Episode, EpisodeKind, Event, EventKind, Outputs, Protocol,
    SampleRate, SeriesKind, Settings, Summary,
};

static ECG: LazyLock<Recording> = LazyLock::new(|| {
    Simulation::new(1)
        .rate(SampleRate::from_hz(360.0).unwrap())
        .duration_s(2400.0)
        .st_episode(StEpisode::new(400.0..600.0, -200.0).lead(0).shape(StShape::UpSloping))
        .t_wave_episode(TWaveEpisode::new(800.0..1000.0, 500.0).lead(1))
        .t_wave_episode(TWaveEpisode::new(1100.0..1250.0, -130.0))
        .shift(Shift::axis(1400.0..f64::INFINITY, 150.0))
        .artifact(Artifact::gap(1700.0..1800.0).lead(1))
        .t_wave_episode(TWaveEpisode::new(2000.0..2200.0, 300.0).lead(0))
        .run()
        .unwrap()
});

fn analyzer() -> Analyzer {
    let kinds = [SeriesKind::TWave, SeriesKind::StAmplitudes, SeriesKind::Shape];
    kinds.into_iter().fold(Analyzer::default().with_review(), Analyzer::with_series)
}

static ANALYSIS: LazyLock<Analysis> =
    LazyLock::new(|| analyzer().signal(&ECG.signal, ECG.rate).unwrap());

/// Leads, minutes of the start, and peaks to 100 µV.
fn roughly(episodes: &[Episode]) -> Vec<(usize, f64, f32)> {
    let peak_uv = |own: &Episode| (own.peak_uv.unwrap() / 100.0).round() * 100.0;
    episodes.iter().map(|e| (e.lead.unwrap(), (e.start_s / 60.0).floor(), peak_uv(e))).collect()
}

#[test]
fn t_wave_episodes_are_told_from_st_episodes_small_changes_and_shifts() {
    assert_eq!(roughly(&ANALYSIS.t_wave_episodes()), [(1, 13.0, 500.0), (0, 33.0, 300.0)]);
    assert_eq!(roughly(&ANALYSIS.episodes), [(0, 6.0, -200.0)]);
    let unasked = Analyzer::default().signal(&ECG.signal, ECG.rate).unwrap();
    assert_eq!((&unasked.episodes, unasked.summary().t_wave_episodes), (&ANALYSIS.episodes, None));
    let flat = analyzer().signal(&stwatch::Block::from_lead(vec![0.0; 90_000]), ECG.rate).unwrap();
    assert_eq!(flat.summary().t_wave_episodes, None);
}

#[test]
fn they_reach_the_tables_the_summary_and_the_annotations() {
    let folder = tempfile::tempdir().unwrap();
    let kinds = [SeriesKind::TWave, SeriesKind::StAmplitudes, SeriesKind::Shape];
    let outputs = kinds.into_iter().fold(Outputs::default(), Outputs::with_series);
    outputs.write(&ANALYSIS, folder.path(), "x").unwrap();
    let text = |suffix| fs::read_to_string(folder.path().join(format!("x.{suffix}"))).unwrap();
    assert_eq!(text("t-episodes.csv").lines().count(), 3);
    assert_eq!(text("shape-trend.csv").lines().count(), 1 + 2 * 1200);
    let stored = Summary::from_json(&text("summary.json")).unwrap();
    assert_eq!(stored.t_wave_episodes, Some(ANALYSIS.t_wave_episodes()));

    let labels = Annotations::read(folder.path().join("x.stw")).unwrap();
    assert_eq!(
        roughly(&labels.t_wave_episodes(ECG.rate, 2400.0)),
        roughly(&ANALYSIS.t_wave_episodes())
    );
    let marks = labels.labels().iter().filter(|label| label.code == 19);
    let marks: Vec<_> =
        marks.map(|label| label.text().trim_end_matches(char::is_numeric)).collect();
    assert_eq!(marks, ["(T1+", "(T1++", "AT1+", "T1++)", "T1+)", "(T0+", "AT0+", "T0+)"]);

    // An up-sloping depression is deepest at the J point.
    let table = text("st-amplitudes.csv");
    let row_from = |time_s: f64| {
        let rows =
            table.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()));
        rows.map(Vec::<f64>::from_iter).find(|row| row[0] > time_s && row[1] == 0.0).unwrap()
    };
    let (rest, dip) = (row_from(200.0), row_from(500.0));
    assert!((dip[8] - dip[2]).abs() < 10.0, "J + 80 ms is the level: {dip:?}");
    assert!(dip[6] - rest[6] < dip[10] - rest[10] - 50.0 && dip[3] > rest[3] + 1000.0, "{dip:?}");
}

#[test]
fn a_stretch_marked_as_noise_has_no_t_wave_episode() {
    let mut edits = ANALYSIS.review.as_ref().unwrap().edits.clone();
    edits.unusable.push(Event::new(1, EventKind::Noise, 780.0, 1020.0));
    let edited = analyzer().with_edits(&edits).signal(&ECG.signal, ECG.rate).unwrap();
    assert_eq!(roughly(&edited.t_wave_episodes()), [(0, 33.0, 300.0)]);
    let measured = edited.series.st_amplitudes.iter().flatten();
    assert!(
        measured.filter(|own| own.lead(1).is_some()).all(|own| (own.time_s - 900.0).abs() >= 120.0)
    );
    let labels = edited.long_term_annotations().unwrap();
    assert_eq!(labels.labels().iter().filter(|own| own.text().starts_with("noi1")).count(), 1);
}

#[test]
fn a_reviewed_result_is_read_back_from_the_long_term_form() {
    let mut edits = ANALYSIS.review.as_ref().unwrap().edits.clone();
    edits.global_references.push(GlobalReference::new(1, 300.0));
    let decision = EpisodeEdit::of(&ANALYSIS.episodes[0]).with_kind(EpisodeKind::RateRelated);
    edits.episodes.push(decision);
    let reviewed = ANALYSIS.revised(&edits).unwrap().unwrap();
    let folder = tempfile::tempdir().unwrap();
    Outputs::default().with_long_term_st(Protocol::B).write(&reviewed, folder.path(), "x").unwrap();

    let labels = Annotations::read(folder.path().join("x.stb")).unwrap();
    let [read] = labels.episodes(ECG.rate, 2400.0)[..] else { panic!("{labels:?}") };
    let own = reviewed.episodes[0];
    assert_eq!(
        (read.kind, read.start_s, read.end_s),
        (EpisodeKind::RateRelated, own.start_s, own.end_s)
    );
    assert_eq!(read.peak_uv, own.peak_uv.map(f32::round));
    assert!(labels.labels().iter().any(|label| label.text().starts_with("(rtst0-5")));
    let events = labels.events(ECG.rate, 2400.0);
    let kinds: Vec<_> = events.iter().map(|event| event.kind.name()).collect();
    assert_eq!(kinds, ["axis-shift", "axis-shift", "unreadable"]);

    let (global, local): (Vec<_>, Vec<_>) =
        labels.reference_marks(ECG.rate).into_iter().partition(|mark| mark.global);
    assert_eq!(
        Vec::from_iter(global.iter().map(|own| (own.lead, own.time_s < 200.0))),
        [(0, true), (1, false)]
    );
    let knots = reviewed.leads[0].knots.iter().map(|knot| Some(knot.level_uv.round()));
    assert!(local.iter().filter(|mark| mark.lead == 0).map(|mark| mark.value_uv).eq(knots));

    let trends = fs::read_to_string(folder.path().join("x.stf")).unwrap();
    let row = |sample: &str| {
        let line = trends.lines().find(|line| line.trim_start().starts_with(sample)).unwrap();
        Vec::from_iter(line.split_whitespace().map(|cell| 5.0 * cell.parse::<f32>().unwrap()))
    };
    assert!((row("125000 ")[3] - reviewed.leads[0].deviation_uv.values()[250]).abs() < 0.01);
    assert!(row("437500 ")[1].is_finite() && row("437500 ")[4].is_nan());
}

#[test]
fn what_the_long_term_form_cannot_hold_is_refused_or_kept_apart() {
    let given = [Episode::new(100.0, 200.0).with_lead(1)];
    let labels = ANALYSIS.clone().with_episodes(&given).unwrap().long_term_annotations().unwrap();
    assert_eq!(labels.episodes(ECG.rate, 2400.0)[0].kind, EpisodeKind::Unclassified);

    let folder = tempfile::tempdir().unwrap();
    let refused =
        Outputs::default().with_long_term_st(Protocol::A).write(&ANALYSIS, folder.path(), "x");
    assert!(refused.unwrap_err().to_string().contains("does not follow protocol"));
    let mut settings = Settings::default();
    settings.detector = Detector::RmsSt;
    let joined = Analyzer::new(&settings).unwrap().signal(&ECG.signal, ECG.rate).unwrap();
    assert!(joined.long_term_annotations().unwrap_err().to_string().contains("all leads together"));
}
