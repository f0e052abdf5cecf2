use serde_json::{from_str, from_value, to_string, to_value};
use stwatch::eval::EpisodeScore;
use stwatch::{AnalyzedBeat, Analyzer, MonitorEvent, OwnStages, SeriesKind, Summary, Trend};

use crate::series::doubled_levels;
use crate::{ECG, USUAL, analyze};

#[test]
fn an_analysis_serializes_with_its_series_and_its_trend_can_be_analysed_again() {
    let kinds = [SeriesKind::RmsSt, SeriesKind::Kl, SeriesKind::Shape, SeriesKind::WeightedSt];
    let analyzer = kinds.into_iter().fold(Analyzer::default(), Analyzer::with_series);
    let analysis = analyzer.signal(&ECG.signal, ECG.rate).unwrap();
    let json = to_value(&analysis).unwrap();
    for name in ["rms_st", "kl", "shapes", "weighted_st"] {
        assert!(json["series"][name].to_string().len() > 10_000, "{name}");
    }
    assert_eq!(from_value::<Vec<AnalyzedBeat>>(json["beats"].clone()).unwrap(), analysis.beats);
    let trend: Trend = from_value(json["trend"].clone()).unwrap();
    assert_eq!(Analyzer::default().trend(&trend).unwrap().episodes, analysis.episodes);
}

#[test]
fn events_scores_and_summaries_come_back_as_they_were() {
    let events = crate::monitor::watch(&OwnStages::new()).events;
    assert!(
        events.iter().any(|own| own.verdict.is_some())
            && events.iter().any(|own| own.status.is_some())
    );
    assert_eq!(from_str::<Vec<MonitorEvent>>(&to_string(&events).unwrap()).unwrap(), events);
    let score = USUAL.score(&ECG.truth.episodes, &Default::default()).unwrap();
    assert_eq!(from_str::<EpisodeScore>(&to_string(&score).unwrap()).unwrap(), score);
    let summary = analyze(&doubled_levels()).unwrap().summary();
    assert_eq!(Summary::from_json(&summary.to_json().unwrap()).unwrap(), summary);
}
