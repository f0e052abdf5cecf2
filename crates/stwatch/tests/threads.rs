//! Results do not depend on the number of threads.

use ecg_sim::{Artifact, Simulation, StEpisode};
use stwatch::io::{RecordInfo, SignalWriter};
use stwatch::{Analysis, Analyzer, SampleRate, SeriesKind};

/// Every digit, with `NaN` equal to itself.
fn text(analysis: &Analysis) -> String {
    let Analysis { beats, trend, episodes, events, series, review, .. } = analysis;
    let review = review.as_ref().map(|review| (&review.edits, &review.average_beats));
    format!("{:?}", (beats, trend, episodes, events, series, review))
}

#[test]
fn more_threads_change_nothing() {
    let rate = SampleRate::from_hz(360.0).unwrap();
    let simulation = Simulation::new(5)
        .rate(rate)
        .duration_s(900.0)
        .ventricular_ectopics(0.03)
        .st_episode(StEpisode::new(400.0..600.0, -200.0).lead(0))
        .artifact(Artifact::mains(50.0, 100.0))
        .artifact(Artifact::gap(700.0..730.0));
    let signal = simulation.run().unwrap().signal;
    let one = Analyzer::default().with_review().with_series(SeriesKind::Kl);
    let several = [2, 3, 16].map(|threads| one.clone().with_threads(threads));

    let mut stream = one.stream(rate, 2).unwrap();
    signal.chunks(1000).for_each(|block| stream.push(&block).unwrap());
    let streamed = stream.finish().unwrap();
    assert_eq!(streamed.episodes.len(), 1);
    for analyzer in &several {
        assert!(text(&analyzer.signal(&signal, rate).unwrap()) == text(&streamed));
    }

    let folder = tempfile::tempdir().unwrap();
    for name in ["record.hea", "table.csv"] {
        let path = folder.path().join(name);
        let mut writer = SignalWriter::create(&path, &RecordInfo::new(rate, ["I", "II"])).unwrap();
        writer.write(&signal).unwrap();
        writer.finish().unwrap();
        let alone = text(&one.file(&path).unwrap());
        assert!(several.iter().all(|analyzer| text(&analyzer.file(&path).unwrap()) == alone));
    }
}
