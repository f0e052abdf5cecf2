//! The RMS and KL detectors and their series, from simulated samples to episodes.

use ecg_sim::{Artifact, Recording, Simulation, StEpisode, TWaveEpisode};
use stwatch::klt::{Basis, Pattern};
use stwatch::{Analysis, Analyzer, Detector, EpisodeKind, SeriesKind, Settings};

const DETECTORS: [Detector; 3] = [Detector::RmsSt, Detector::RmsStt, Detector::Kl];

fn quiet() -> Simulation {
    Simulation::new(5).duration_s(900.0)
}

fn with_episode() -> Recording {
    let dip = |lead, uv| StEpisode::new(400.0..640.0, uv).lead(lead);
    quiet().st_episode(dip(0, -150.0)).st_episode(dip(1, -300.0)).run().unwrap()
}

fn settings(detector: Detector) -> Settings {
    let mut settings = Settings::default();
    settings.detector = detector;
    settings
}

fn analyze(settings: &Settings, recording: &Recording) -> Analysis {
    Analyzer::new(settings).unwrap().signal(&recording.signal, recording.rate).unwrap()
}

#[test]
fn each_detector_gives_one_episode_of_all_leads_with_the_largest_st_deviation() {
    let recording = with_episode();
    for detector in DETECTORS {
        let analysis = analyze(&settings(detector), &recording);
        let [episode] = analysis.episodes[..] else { panic!("{:?}", analysis.episodes) };
        assert_eq!((episode.lead, episode.kind), (None, EpisodeKind::Unclassified));
        assert!((episode.start_s - 400.0).abs() < 60.0, "{detector:?}: {episode:?}");
        assert!((episode.end_s - 640.0).abs() < 60.0, "{detector:?}: {episode:?}");
        assert!((episode.peak_uv.unwrap() + 300.0).abs() < 25.0, "{detector:?}: {episode:?}");

        let function = analysis.detection_function().unwrap();
        let above = |time_s| {
            let index = function.values_uv.index_at(time_s);
            function.values_uv.values()[index] > function.threshold_uv.values()[index]
        };
        assert!(!above(200.0) && above(450.0), "{detector:?}");
    }
}

#[test]
fn noise_ectopic_beats_and_a_gap_make_no_episode() {
    let noisy = quiet().ventricular_ectopics(0.05).artifact(Artifact::muscle(30.0));
    let noisy = noisy.artifact(Artifact::baseline_wander(200.0));
    let recording = noisy.artifact(Artifact::gap(400.0..560.0)).run().unwrap();
    for detector in DETECTORS {
        assert_eq!(analyze(&settings(detector), &recording).episodes, [], "{detector:?}");
    }
}

#[test]
fn a_t_wave_change_shows_in_the_st_t_interval_only() {
    let recording = quiet().t_wave_episode(TWaveEpisode::new(400.0..640.0, -250.0)).run().unwrap();
    let count = |detector| analyze(&settings(detector), &recording).episodes.len();
    assert_eq!([Detector::RmsSt, Detector::RmsStt].map(count), [0, 1]);
}

#[test]
fn series_are_made_only_on_demand_and_do_not_depend_on_the_blocks() {
    let recording = Simulation::new(2).duration_s(150.0).run().unwrap();
    assert_eq!(analyze(&Settings::default(), &recording).series, Default::default());

    use SeriesKind::{Kl, RmsSt, RmsStt, Shape, WeightedSt};
    let analyzer = [RmsSt, RmsStt, Kl, Shape, WeightedSt]
        .into_iter()
        .fold(Analyzer::default(), Analyzer::with_series);
    let in_blocks = |len| {
        let mut stream = analyzer.stream(recording.rate, 2).unwrap();
        recording.signal.chunks(len).for_each(|block| stream.push(&block).unwrap());
        stream.finish().unwrap().series
    };
    let whole = in_blocks(recording.signal.len());
    // Missing values are NaN, which equals nothing; their text does.
    assert_eq!(format!("{:?}", in_blocks(97)), format!("{whole:?}"));
    let beats = whole.kl.unwrap().adaptive.len();
    assert!(beats > 120);
    assert_eq!(whole.rms_stt.unwrap().beats_uv[1].len(), beats);
    assert_eq!(whole.shapes.unwrap().len(), 2 * beats);
    assert_eq!(whole.weighted_st.unwrap().len(), beats.div_ceil(3));
}

#[test]
fn the_kl_gate_takes_noisy_beats_from_every_series() {
    let bursts = Artifact::electrode_motion(300.0).during(60.0..90.0);
    let recording = Simulation::new(2).duration_s(150.0).artifact(bursts).run().unwrap();
    let beats_in = |use_gate, span_s: std::ops::Range<f64>| {
        let mut settings = settings(Detector::Kl);
        settings.klt.use_gate = use_gate;
        let series = analyze(&settings, &recording).series.kl.unwrap().direct.series(0, 0);
        series.times_s().iter().filter(|time_s| span_s.contains(time_s)).count()
    };
    let (gated, all) = (beats_in(true, 60.0..90.0), beats_in(false, 60.0..90.0));
    assert!(gated < all, "{gated} of {all}");
    assert_eq!(beats_in(true, 0.0..55.0), beats_in(false, 0.0..55.0));
}

#[test]
fn a_given_basis_is_used_if_it_fits() {
    let recording = Simulation::new(2).duration_s(30.0).run().unwrap();
    let analyzer = || Analyzer::new(&settings(Detector::Kl)).unwrap();
    let first_uv = |analyzer: Analyzer| {
        let analysis = analyzer.signal(&recording.signal, recording.rate).unwrap();
        analysis.series.kl.unwrap().direct.series(0, 0).values()[5]
    };
    assert_ne!(first_uv(analyzer().with_basis(Basis::qrs()).unwrap()), first_uv(analyzer()));

    let late = Basis::st_t().clone().with_pattern(&Pattern::new(200.0, 600.0)).unwrap();
    let message = analyzer().with_basis(&late).unwrap_err().to_string();
    assert!(message.contains("spans 200 to 800 ms"), "{message}");
}

#[test]
fn settings_that_cannot_work_are_refused_before_any_signal() {
    type Change = fn(&mut Settings);
    let cases: [(Change, &str); 4] = [
        (|settings| settings.rms.stt_length_ms = 700.0, "the RMS interval needs"),
        (|settings| settings.rms_front_end.cutoff_hz = 1.0, "cutoff_hz is 1.0"),
        (|settings| settings.klt.voting_coefficients = 9, "voting_coefficients is 9"),
        (|settings| settings.kl.votes = 0, "votes is 0"),
    ];
    for (change, reason) in cases {
        let mut settings = settings(Detector::RmsStt);
        change(&mut settings);
        let message = Analyzer::new(&settings).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn running_only_the_detector_again_gives_what_a_new_analysis_would() {
    type Change = fn(&mut Settings);
    let cases: [(Detector, Change); 4] = [
        (Detector::Deviation, |settings| settings.protocol = stwatch::Protocol::A),
        (Detector::RmsSt, |settings| settings.rms.st_threshold_uv = 200.0),
        (Detector::RmsStt, |settings| settings.rms.smoothing_s = 60.0),
        (Detector::Kl, |settings| settings.klt.adaptive.step = 0.03),
    ];
    let recording = with_episode();
    for (detector, change) in cases {
        let mut changed = settings(detector);
        let analysis = analyze(&changed, &recording);
        change(&mut changed);
        let expected = analyze(&changed, &recording).episodes;
        assert!(!expected.is_empty(), "{detector:?}");
        assert_eq!(analysis.episodes_with(&changed).unwrap(), Some(expected), "{detector:?}");
        changed.front_end.cancel_mains = false;
        assert_eq!(analysis.episodes_with(&changed).unwrap(), None);
    }
}
