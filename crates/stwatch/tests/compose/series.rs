use stwatch::detect::{Detection, EpisodeDetector, Measurements};
use stwatch::edits::{EpisodeEdit, Verdict};
use stwatch::summary::Status;
use stwatch::{Analyzer, Episode, LeadPoint, Outputs, OwnStages, Settings, StageError, Trend};

use crate::{TRUE_PEAKS, USUAL, analyze, peaks, refusal};

pub(crate) fn doubled_levels() -> OwnStages {
    OwnStages::new().with_st_meter("doubled", |beat, measured| {
        assert_eq!(beat.time_s, measured.time_s);
        measured.leads.iter_mut().flatten().for_each(|lead| lead.level_uv *= 2.0);
    })
}

fn levels_alone() -> Trend {
    let bare = |lead: &[LeadPoint]| {
        lead.iter().map(|point| LeadPoint::from_level_uv(point.level_uv)).collect()
    };
    Trend::from_leads(vec![f32::NAN; USUAL.trend.len()], USUAL.trend.leads().map(bare).collect())
        .unwrap()
}

#[test]
fn own_levels_reach_the_episodes_and_the_review_and_keep_the_kinds() {
    let analysis = analyze(&doubled_levels()).unwrap();
    assert_eq!(peaks(&analysis), TRUE_PEAKS.map(|(lead, uv)| (lead, 2.0 * uv)));
    assert!(analysis.assessments.iter().all(|own| own.features.is_some()));
    let [own, usual] = [&analysis, &USUAL].map(|of| {
        of.review.as_ref().unwrap().average_beats[40].leads[0].as_ref().unwrap().level_uv
    });
    assert_eq!(own, 2.0 * usual);
}

#[test]
fn a_stage_that_breaks_the_shape_of_its_series_is_refused() {
    let meter =
        OwnStages::new().with_st_meter("one lead", |_, measured| measured.leads.truncate(1));
    assert!(refusal(analyze(&meter)).starts_with("the ST meter must keep"));
    let filter = OwnStages::new().with_trend_filter("empty", |trend| *trend = Trend::new(2));
    assert!(refusal(analyze(&filter)).starts_with("the trend filter must keep"));
}

#[test]
fn episodes_are_found_in_the_filtered_trend() {
    let filter = OwnStages::new().with_trend_filter("lead 0 level", |trend| {
        trend.leads_mut().take(1).flatten().for_each(|point| point.level_uv = 0.0);
    });
    assert_eq!(peaks(&analyze(&filter).unwrap()), TRUE_PEAKS[1..]);
}

#[test]
fn an_own_detector_gets_an_own_series_of_the_beats() {
    struct LowSt;

    impl EpisodeDetector for LowSt {
        fn name(&self) -> &str {
            "low ST"
        }

        fn detect(&self, measured: &Measurements) -> Result<Detection, StageError> {
            let series = &measured.series.own["st"][0];
            let low = series.iter().filter(|(_, uv)| *uv < series.values()[20] - 100.0);
            let times_s: Vec<_> = low.map(|(time_s, _)| time_s).collect();
            Ok(Detection::new(vec![Episode::new(times_s[0], times_s[times_s.len() - 1])]))
        }
    }

    let stages = OwnStages::new().with_detector(LowSt).with_beat_series("st", |beat, lead| {
        beat.span(lead, 28..32).unwrap().iter().sum::<f32>() / 4.0
    });
    let analysis = analyze(&stages).unwrap();
    let [Episode { start_s, end_s, peak_uv, .. }] = analysis.episodes[..] else { panic!() };
    assert!((400.0..450.0).contains(&start_s) && (550.0..600.0).contains(&end_s));
    assert!(analysis.joins_leads() && (peak_uv.unwrap() + 200.0).abs() < 25.0);
}

#[test]
fn a_whole_trend_gives_the_same_findings_and_files() {
    let analysis = Analyzer::default().trend(&USUAL.trend).unwrap();
    assert_eq!((&analysis.episodes, &analysis.events), (&USUAL.episodes, &USUAL.events));
    let folder = tempfile::tempdir().unwrap();
    let summary = Outputs::default().write(&analysis, &folder, "given").unwrap();
    assert_eq!((summary.findings, summary.warnings), (USUAL.summary().findings, vec![]));
    assert_eq!(summary.files.len(), 5);
}

#[test]
fn levels_alone_give_episodes_and_say_what_they_cannot_tell() {
    let analyzer = Analyzer::default().with_review();
    let analysis = analyzer.trend(&levels_alone()).unwrap();
    assert_eq!(peaks(&analysis), TRUE_PEAKS);
    let summary = analysis.summary();
    assert_eq!(summary.findings.episode_counts.unwrap().unclassified, 2);
    assert!(matches!(&summary.warnings[..], [only] if only.contains("a shift cannot be told")));

    let mut edits = analysis.review.unwrap().edits;
    edits.episodes.push(EpisodeEdit::of(&analysis.episodes[0]).with_verdict(Verdict::Rejected));
    let edited = analyzer.with_edits(&edits);
    assert_eq!(peaks(&edited.trend(&levels_alone()).unwrap()), TRUE_PEAKS[1..]);
    let other = analyze(&doubled_levels()).unwrap().trend;
    assert!(refusal(edited.trend(&other)).contains("another recording"));
}

#[test]
fn a_trend_without_levels_has_no_result() {
    let missing = Trend::from_leads(vec![70.0; 600], vec![vec![LeadPoint::MISSING; 600]]).unwrap();
    assert_eq!(Analyzer::default().trend(&missing).unwrap().summary().status, Status::Unusable);
}

#[test]
fn a_trend_is_refused_by_what_needs_the_signal() {
    let with = |text| Analyzer::new(&Settings::from_toml(text).unwrap()).unwrap();
    let analyzers = [
        with("detector = 'kl'"),
        with("high_pass_hz = 0.5"),
        with("").with_stages(&doubled_levels()),
    ];
    for analyzer in analyzers {
        assert!(refusal(analyzer.trend(&USUAL.trend)).ends_with("not only a trend"));
    }
}

#[test]
fn files_are_the_same_on_any_number_of_threads() {
    let [one, three, all] = [1, 3, 0].map(|threads| {
        let folder = tempfile::tempdir().unwrap();
        let summary = Outputs::default().with_threads(threads).write(&USUAL, &folder, "r").unwrap();
        let read = |name| (std::fs::read(folder.path().join(&name)).unwrap(), name);
        Vec::from_iter(summary.files.into_iter().map(|file| read(file.name)))
    });
    assert_eq!(one.len(), 5);
    assert!(one == three && one == all);
}
