//! Kind models of one's own, and trends that lack what a kind is judged by.

use st_detectors::{
    Assessment, DeviationDetector, Doubt, EpisodeKind, KindModel, LeadPoint, LiveDeviationDetector,
    LiveFinding, LivePoint, Protocol, Trend, TrendPoint, assess_episode,
};

/// An hour with a dip of 160 µV from 20 to 30 min, during which heart rate and T wave change.
fn dip(rise_bpm: f32, t_change_uv: f32) -> Trend {
    let mut trend = Trend::new(1);
    for index in 0..1800_i16 {
        let share = (f32::from((index - 600).min(900 - index)) / 30.0).clamp(0.0, 1.0);
        let mut point = LeadPoint::from_level_uv(20.0 - 160.0 * share);
        point.t_wave_uv = 150.0 + t_change_uv * share;
        trend.push(70.0 + rise_bpm * share, &[point]).unwrap();
    }
    trend
}

fn detector() -> DeviationDetector {
    DeviationDetector::new(&Protocol::B.into(), &Default::default()).unwrap()
}

fn assess(trend: &Trend, model: &KindModel) -> Assessment {
    let found = detector().with_kind_model(model).detect(trend).unwrap();
    let assessment = model.assess(trend, &found.leads, &found.episodes[0]);
    assert_eq!(assessment.kind, found.episodes[0].kind);
    assessment
}

/// A model that is fitted to the opposite of what the built-in one says.
fn contrary_model() -> KindModel {
    let [sloping, flat] =
        [dip(50.0, 0.0), dip(10.0, -250.0)].map(|trend| assess(&trend, &KindModel::default()));
    assert_eq!((sloping.kind, flat.kind), (EpisodeKind::RateRelated, EpisodeKind::Ischemic));
    let examples = [(sloping.features.unwrap(), flat.kind), (flat.features.unwrap(), sloping.kind)];
    KindModel::fit(&examples.repeat(10)).unwrap()
}

#[test]
fn a_fitted_model_decides_the_kind_unless_there_is_a_doubt() {
    let model = contrary_model();
    assert_eq!(assess(&dip(50.0, 0.0), &model).kind, EpisodeKind::Ischemic);
    assert_eq!(assess(&dip(10.0, -250.0), &model).kind, EpisodeKind::RateRelated);
    assert_eq!(assess(&dip(f32::NAN, 0.0), &model).doubt, Some(Doubt::TooLittleSignal));
}

#[test]
fn a_live_detector_uses_a_fitted_model() {
    let trend = dip(50.0, 0.0);
    let ended_kinds = |model: &KindModel| {
        let (protocol, settings, live) = Default::default();
        let mut detector = LiveDeviationDetector::new(1, &protocol, &settings, &live)
            .unwrap()
            .with_kind_model(model);
        let mut kinds = Vec::new();
        for ((time_s, bpm), &point) in trend.heart_rate_bpm().iter().zip(trend.lead(0).unwrap()) {
            detector.push_trend(&TrendPoint::new(time_s, bpm, vec![point])).unwrap();
            for finding in
                detector.push(&[LivePoint::new(time_s, point.level_uv)]).unwrap().findings
            {
                if let LiveFinding::Ended(episode, _) = finding {
                    kinds.push(episode.kind);
                }
            }
        }
        kinds
    };
    assert_eq!(ended_kinds(&KindModel::default()), [EpisodeKind::RateRelated]);
    assert_eq!(ended_kinds(&contrary_model()), [EpisodeKind::Ischemic]);
}

#[test]
fn an_unknown_feature_gives_no_kind() {
    let model = KindModel::default();
    let mut features = [assess(&dip(50.0, 0.0), &model).features.unwrap(); 2];
    (features[0].heart_rate_rise_bpm, features[1].t_rise_uv) = (f32::NAN, f32::NAN);
    assert_eq!(features.map(|features| model.call(&features)), [None; 2]);
}

/// The episodes in two hours of ST levels alone: minutes of start and end, peak in µV, and doubt.
fn of_levels(level_uv: impl Fn(usize) -> f32) -> Vec<([i32; 3], Doubt)> {
    let mut trend = Trend::new(1);
    for index in 0..3600 {
        trend.push(70.0, &[LeadPoint::from_level_uv(level_uv(index / 30))]).unwrap();
    }
    let found = detector().detect(&trend).unwrap();
    assert_eq!(found.events, []);
    let described = found.episodes.iter().map(|episode| {
        let assessment = assess_episode(&trend, &found.leads, episode);
        assert_eq!((episode.kind, assessment.confidence), (EpisodeKind::Unclassified, None));
        let peak_uv = f64::from(episode.peak_uv.unwrap());
        let figures = [episode.start_s / 60.0, episode.end_s / 60.0, peak_uv];
        (figures.map(|figure| figure.round() as i32), assessment.doubt.unwrap())
    });
    described.collect()
}

#[test]
fn levels_alone_give_episodes_without_a_kind() {
    let episodes = of_levels(|minute| if (20..30).contains(&minute) { -180.0 } else { 20.0 });
    assert_eq!(episodes, [([20, 30, -200], Doubt::TooLittleSignal)]);
}

#[test]
fn a_lasting_step_in_levels_alone_is_an_episode_on_the_side_away_from_zero() {
    for at in [10, 30, 60, 110] {
        let step = |before_uv, after_uv| {
            of_levels(|minute| if minute < at as usize { before_uv } else { after_uv })
        };
        for size_uv in [-400, -150, -120, 120, 150, 400] {
            let (uv, doubt) = (size_uv as f32, Doubt::TooLittleSignal);
            assert_eq!(step(0.0, uv), [([at, 120, size_uv], doubt)]);
            assert_eq!(step(uv, 0.0)[0].0, [0, at, size_uv]);
        }
        assert_eq!(step(100.0, -100.0), [([at, 120, -200], Doubt::RestingLevel)]);
    }
}

#[cfg(feature = "serde")]
mod stored {
    use super::*;

    const VERSION_1: &str = include_str!("../../../testdata/kind-model-v1.json");

    #[test]
    fn a_model_is_restored_exactly() {
        let model = contrary_model();
        assert_eq!(KindModel::from_json(&model.to_json()).as_ref(), Ok(&model));
        assert_eq!(serde_json::from_str::<KindModel>(&model.to_json()).unwrap(), model);
    }

    #[test]
    fn a_file_of_version_1_loads_and_classifies_as_it_did() {
        let model = KindModel::from_json(VERSION_1).unwrap();
        assert!(model.to_json().lines().eq(VERSION_1.lines()));
        assert_eq!(assess(&dip(50.0, 0.0), &model).kind, EpisodeKind::Ischemic);
        assert_eq!(assess(&dip(10.0, -250.0), &model).kind, EpisodeKind::RateRelated);
    }

    #[test]
    fn a_newer_or_damaged_file_is_refused_with_the_reason() {
        let sound = r#"{"format_version": 1, "weights": {"intercept": 0, "heart_rate_bpm": 0.25,
            "heart_rate_correlation": 1, "t_rise_uv": 1, "resting_t_wave_uv": 1}}"#;
        assert!(KindModel::from_json(sound).is_ok());
        for (from, to, reason) in [
            ("\"format_version\": 1", "\"format_version\": 2, \"trees\": []", "format_version 2"),
            ("\"format_version\": 1,", "", "missing field `format_version`"),
            ("t_rise_uv", "t_fall_uv", "t_fall_uv"),
            ("0.25", "1e300", "heart_rate_bpm is 1e300"),
        ] {
            let json = sound.replace(from, to);
            let direct = KindModel::from_json(&json).unwrap_err().to_string();
            let nested = serde_json::from_str::<KindModel>(&json).unwrap_err().to_string();
            assert!(direct.contains(reason) && nested.contains(reason), "{direct}; {nested}");
        }
    }
}
