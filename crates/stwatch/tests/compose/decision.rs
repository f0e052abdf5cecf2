use stwatch::detect::{Detection, EpisodeDetector, Measurements, Needs};
use stwatch::detectors::{EpisodeSettings, EpisodeTracker, KindModel};
use stwatch::edits::{EpisodeEdit, Verdict};
use stwatch::summary::Status;
use stwatch::{
    Analysis, Analyzer, Detector, Episode, EpisodeKind, Outputs, OwnStages, Settings, StageError,
};

use crate::{ECG, TRUE_PEAKS, USUAL, analyze, peaks, refusal};

struct Fixed(Detection);

impl EpisodeDetector for Fixed {
    fn name(&self) -> &str {
        "fixed"
    }

    fn detect(&self, _: &Measurements) -> Result<Detection, StageError> {
        Ok(self.0.clone())
    }
}

fn fixed(detection: Detection) -> OwnStages {
    OwnStages::new().with_detector(Fixed(detection))
}

/// The true episodes, bare and in the wrong order.
fn bare() -> Vec<Episode> {
    vec![Episode::new(820.0, 980.0).with_lead(1), Episode::new(420.0, 580.0).with_lead(0)]
}

fn kinds(analysis: &Analysis) -> Vec<(EpisodeKind, bool)> {
    let episodes = analysis.summary().findings.episodes;
    episodes.iter().map(|own| (own.episode.kind, own.confidence.is_some())).collect()
}

/// It finds only what reaches 225 µV, which is the episode in lead 1.
pub(crate) fn high_threshold() -> OwnStages {
    let mut protocol = EpisodeSettings::default();
    protocol.confirm_uv = 225.0;
    OwnStages::new().with_causal_detector("225 µV", EpisodeTracker::new(&protocol).unwrap())
}

/// A model that has learnt that episodes like the simulated ones are rate-related.
pub(crate) fn contrary_model() -> KindModel {
    let usual = USUAL.assessments.iter().map(|own| own.features.unwrap()).cycle().take(40);
    let examples = usual.flat_map(|features| {
        let mut other = features;
        other.heart_rate_bpm += 80.0;
        [(features, EpisodeKind::RateRelated), (other, EpisodeKind::Ischemic)]
    });
    KindModel::fit(&examples.collect::<Vec<_>>()).unwrap()
}

#[test]
fn an_own_detector_gets_order_peaks_and_only_the_kinds_that_it_asks_for() {
    let plain = analyze(&fixed(Detection::new(bare()))).unwrap();
    assert_eq!(peaks(&plain), TRUE_PEAKS);
    assert_eq!(kinds(&plain), [(EpisodeKind::Unclassified, false); 2]);
    assert_eq!(plain.summary().own_stages["detector"], "fixed");

    let claimed = bare().iter().map(|own| own.with_kind(EpisodeKind::Ischemic)).collect();
    let claimed = analyze(&fixed(Detection::new(claimed))).unwrap();
    assert_eq!(kinds(&claimed), [(EpisodeKind::Ischemic, false); 2]);

    let classified = analyze(&fixed(Detection::new(bare()).classified())).unwrap();
    assert_eq!(kinds(&classified), [(EpisodeKind::Ischemic, true); 2]);
}

#[test]
fn edits_apply_to_the_episodes_of_an_own_detector() {
    let stages = fixed(Detection::new(bare()));
    let first = analyze(&stages).unwrap();
    let mut edits = first.review.unwrap().edits;
    edits.episodes.push(EpisodeEdit::of(&first.episodes[0]).with_verdict(Verdict::Rejected));
    let analyzer = Analyzer::default().with_stages(&stages).with_edits(&edits);
    let second = analyzer.signal(&ECG.signal, ECG.rate).unwrap();
    assert_eq!((peaks(&second), second.warnings), (TRUE_PEAKS[1..].to_vec(), vec![]));
}

#[test]
fn each_built_in_detector_gives_the_same_as_an_own_one() {
    struct Boxed(Box<dyn EpisodeDetector>);

    impl EpisodeDetector for Boxed {
        fn name(&self) -> &str {
            self.0.name()
        }

        fn needs(&self) -> Needs {
            self.0.needs()
        }

        fn detect(&self, measured: &Measurements) -> Result<Detection, StageError> {
            self.0.detect(measured)
        }
    }

    for name in Detector::NAMES {
        let mut settings = Settings::default();
        (settings.detector, settings.kl.threshold_uv) = (name.parse().unwrap(), 100.0);
        let usual = Analyzer::new(&settings).unwrap().signal(&ECG.signal, ECG.rate).unwrap();
        let detector = Boxed(settings.detector.with(&settings));
        let own = analyze(&OwnStages::new().with_detector(detector)).unwrap();
        assert!(!usual.episodes.is_empty(), "{name}");
        assert_eq!(own.summary().findings, usual.summary().findings, "{name}");
        assert_eq!([&own.own_stages["detector"], &settings.detector.to_string()], [name; 2]);
    }
    assert!("rms".parse::<Detector>().unwrap_err().to_string().contains("rms-st, rms-stt"));
}

#[test]
fn an_episode_that_cannot_be_of_the_recording_is_refused() {
    let in_samples = Episode::new(151_200.0, 208_800.0);
    let wrong =
        [in_samples, Episode::new(9.0, 1.0), Episode::new(f64::NAN, 1.0), bare()[0].with_lead(2)];
    for episode in wrong {
        let by_detector = refusal(analyze(&fixed(Detection::new(vec![episode]))));
        let by_list = refusal(USUAL.clone().with_episodes(&[episode]));
        assert_eq!(by_detector, format!("the detector \"fixed\": {by_list}"));
    }
}

#[test]
fn episodes_that_are_put_in_get_their_own_assessments() {
    let mut in_place = USUAL.clone();
    in_place.episodes = vec![Episode::new(100.0, 160.0).with_lead(0), USUAL.episodes[1]];
    let given = USUAL.clone().with_episodes(&in_place.episodes).unwrap();
    for analysis in [&in_place, &given] {
        let episodes = analysis.summary().findings.episodes;
        assert!(episodes[0].area_uv_min < 10.0, "{episodes:?}");
        assert_eq!(episodes[0].reason.as_deref(), Some("It was given without a kind."));
        assert_eq!(episodes[1], USUAL.summary().findings.episodes[1]);
        assert_eq!(analysis.reconciled().review.as_ref().unwrap().detected, analysis.episodes);
    }
    in_place.episodes.extend(bare());
    assert_eq!(in_place.summary().findings.episodes.len(), 4);
    assert!(matches!(USUAL.reconciled(), std::borrow::Cow::Borrowed(_)));
}

#[test]
fn no_file_is_written_for_an_episode_in_an_unknown_lead() {
    let (mut analysis, folder) = (USUAL.clone(), tempfile::tempdir().unwrap());
    analysis.episodes[0].lead = Some(5);
    assert!(analysis.summary().warnings[0].contains("has no lead 5"));
    assert!(refusal(Outputs::default().write(&analysis, &folder, "x")).contains("has no lead 5"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_causal_detector_runs_on_each_lead_of_a_recording() {
    assert_eq!(peaks(&analyze(&high_threshold()).unwrap()), TRUE_PEAKS[1..]);
}

#[test]
fn without_a_detector_there_is_no_verdict() {
    let summary = analyze(&OwnStages::new().without_detector()).unwrap().summary();
    assert_eq!((summary.status, summary.findings.episode_counts), (Status::NoDetector, None));
    assert_eq!(summary.statement, "Could not analyse for episodes: the detector was left out.");
    assert_eq!(summary.leads, USUAL.summary().leads);
}

#[test]
fn kinds_come_from_an_own_model_or_function_or_are_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kinds.json");
    stwatch::write_kind_model(&contrary_model(), &path).unwrap();
    let model =
        OwnStages::new().with_kind_model("contrary", &stwatch::read_kind_model(&path).unwrap());
    assert_eq!(kinds(&USUAL), [(EpisodeKind::Ischemic, true); 2]);
    assert_eq!(kinds(&analyze(&model).unwrap()), [(EpisodeKind::RateRelated, true); 2]);

    let by_sign = OwnStages::new().with_classifier("by sign", |episode, usual| {
        if episode.peak_uv > Some(0.0) { usual.kind } else { EpisodeKind::RateRelated }
    });
    let expected = [(EpisodeKind::RateRelated, false), (EpisodeKind::Ischemic, false)];
    assert_eq!(kinds(&analyze(&by_sign).unwrap()), expected);

    let none = analyze(&OwnStages::new().without_kinds()).unwrap();
    assert_eq!(kinds(&none), [(EpisodeKind::Unclassified, false); 2]);
    assert_eq!(none.summary().findings.ischemic_burden, None);
}

#[test]
fn deciding_again_gives_what_a_new_analysis_gives_or_nothing() {
    let mut again = 0;
    for detector in Detector::NAMES {
        let with = |more| Settings::from_toml(&format!("detector = '{detector}'\n{more}")).unwrap();
        let run = |settings: &Settings| {
            Analyzer::new(settings).unwrap().signal(&ECG.signal, ECG.rate).unwrap()
        };
        let first = run(&with(""));
        for change in [
            "custom_protocol.confirm_uv = 225.0",
            "deviation.reference = 'fixed'",
            "rms.smoothing_s = 60.0",
            "rms.st_length_ms = 100.0",
            "rms.stt_length_ms = 100.0",
            "rms_front_end.cutoff_hz = 12.0",
            "kl.threshold_uv = 400.0",
            "klt.bazett = true",
            "klt.voting_coefficients = 1",
        ] {
            if let Some(episodes) = first.episodes_with(&with(change)).unwrap() {
                assert_eq!(episodes, run(&with(change)).episodes, "{detector}: {change}");
                again += 1;
            }
        }
    }
    // All but those that change the detector's series: two each of rms-st, rms-stt and kl.
    assert_eq!(again, 4 * 9 - 6);
}

#[test]
fn kinds_that_are_taken_over_are_those_of_classifying_again() {
    assert_eq!(USUAL.episodes.len(), 2);
    assert_eq!(USUAL.episodes_with(&USUAL.settings).unwrap().as_ref(), Some(&USUAL.episodes));
    assert!(USUAL.episodes.iter().all(|episode| USUAL.assess(episode).kind == episode.kind));
}
