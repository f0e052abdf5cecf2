//! The samples hold what the truth says.

use ecg_core::{EpisodeKind, EventKind};
use ecg_sim::{
    Artifact, BeatClass, Block, Oscillation, Recording, SampleRate, Shift, Simulation, StEpisode,
    StShape, TWaveEpisode, TrueBeat,
};

const ALWAYS: std::ops::Range<f64> = 0.0..f64::INFINITY;

fn quiet() -> Simulation {
    Simulation::new(1)
        .rate(SampleRate::from_hz(1000.0).unwrap())
        .white_noise_uv(0.0)
        .variability(0.0)
}

fn uv_at(recording: &Recording, lead: usize, time_s: f64) -> f32 {
    recording.signal.lead(lead).unwrap()[recording.rate.sample_at(time_s) as usize]
}

fn beat_after(recording: &Recording, time_s: f64) -> TrueBeat {
    *recording.truth.beats.iter().find(|beat| beat.time_s >= time_s).unwrap()
}

fn st_uv(recording: &Recording, lead: usize, time_s: f64) -> f32 {
    uv_at(recording, lead, beat_after(recording, time_s).j_s + 0.08)
}

fn intervals_s(beats: &[TrueBeat]) -> Vec<f64> {
    beats.windows(2).map(|pair| pair[1].qrs_onset_s - pair[0].qrs_onset_s).collect()
}

#[test]
fn samples_do_not_depend_on_block_size() {
    let bits = |block: &Block| block.leads().flatten().map(|uv| uv.to_bits()).collect::<Vec<_>>();
    for hz in [10.0, 50.0, 499.31, 10_000.0] {
        let simulation = Simulation::new(2)
            .rate(SampleRate::from_hz(hz).unwrap())
            .duration_s(20.0)
            .ventricular_ectopics(0.2)
            .paced(15.0..18.0)
            .atrial_fibrillation(5.0..9.0)
            .artifact(Artifact::gap(3.0..4.0).lead(1))
            .artifact(Artifact::electrode_motion(100.0));
        let whole = simulation.run().unwrap().signal;
        assert_eq!(whole.len(), (20.0 * hz).round() as usize);
        for size in [1, 249, 4096, usize::MAX] {
            let mut joined = Block::default();
            simulation.blocks(size).unwrap().for_each(|block| joined.append(&block).unwrap());
            assert_eq!(bits(&joined), bits(&whole), "blocks of {size} at {hz} Hz");
        }
    }
}

#[test]
fn seeds_and_leads_differ() {
    let signal =
        |seed| Simulation::new(seed).white_noise_uv(0.0).lead_count(16).run().unwrap().signal;
    assert_ne!(signal(1), signal(2));
    assert_ne!(signal(1).lead(0), signal(1).lead(12));
}

#[test]
fn the_qrs_lies_between_its_true_limits() {
    let recording = quiet().run().unwrap();
    assert_eq!(recording.truth.beats.len(), 70);
    let beat = beat_after(&recording, 30.0);
    let uv = |time_s| uv_at(&recording, 0, time_s);
    assert_eq!(uv(beat.qrs_onset_s - 0.002), 0.0);
    assert!(uv(beat.qrs_onset_s + 0.008) < -20.0);
    assert!(uv(beat.time_s) > 1200.0);
    assert!(uv(beat.j_s - 0.015) < -80.0);
    assert!((uv(beat.j_s) - uv(beat.j_s + 0.01)).abs() < 5.0);
}

#[test]
fn an_episode_moves_only_its_lead_by_its_size() {
    let plain = quiet().duration_s(200.0).run().unwrap();
    for (shape, kind, j_uv) in [
        (StShape::Flat, EpisodeKind::Ischemic, -200.0),
        (StShape::DownSloping, EpisodeKind::Ischemic, -140.0),
        (StShape::UpSloping, EpisodeKind::RateRelated, -340.0),
    ] {
        let episode = StEpisode::new(40.0..160.0, -200.0).lead(1).shape(shape);
        let recording = quiet().duration_s(200.0).st_episode(episode).run().unwrap();
        assert_eq!(recording.signal.lead(0), plain.signal.lead(0));
        let deviation_uv = |time_s| st_uv(&recording, 1, time_s) - st_uv(&plain, 1, time_s);
        let [truth] = recording.truth.episodes[..] else { panic!("not one episode") };
        assert_eq!((truth.lead, truth.kind, truth.peak_uv), (Some(1), kind, Some(-200.0)));
        assert!((deviation_uv(truth.peak_s.unwrap()) + 200.0).abs() < 2.0);
        assert!((deviation_uv(truth.start_s) + 50.0).abs() < 7.0);
        assert!((deviation_uv(truth.end_s) + 50.0).abs() < 7.0);
        let j_s = beat_after(&plain, 100.0).j_s;
        assert!((uv_at(&recording, 1, j_s) - uv_at(&plain, 1, j_s) - j_uv).abs() < 3.0);
    }
}

#[test]
fn an_episode_under_way_is_cut_to_the_recording() {
    let truth = quiet().st_episode(StEpisode::new(-100.0..f64::INFINITY, 150.0)).truth().unwrap();
    let spans: Vec<_> = truth.episodes.iter().map(|e| (e.start_s, e.end_s)).collect();
    assert_eq!(spans, [(0.0, 60.0); 2]);
}

#[test]
fn a_t_episode_leaves_the_st_level_nearly_alone() {
    let plain = quiet().run().unwrap();
    let changed = quiet().t_wave_episode(TWaveEpisode::new(ALWAYS, -400.0)).run().unwrap();
    let t_s = beat_after(&plain, 40.0).j_s + 0.195;
    assert!((uv_at(&changed, 0, t_s) - uv_at(&plain, 0, t_s) + 400.0).abs() < 5.0);
    assert!((st_uv(&changed, 0, 40.0) - st_uv(&plain, 0, 40.0)).abs() < 30.0);
    assert_eq!((changed.truth.t_wave_episodes.len(), changed.truth.episodes.len()), (2, 0));
}

#[test]
fn shifts_change_the_qrs_with_the_st_level() {
    let axis = quiet().shift(Shift::axis(10.0..50.0, 150.0).lead(0)).run().unwrap();
    let r_uv = |time_s| uv_at(&axis, 0, beat_after(&axis, time_s).time_s);
    assert!((r_uv(30.0) / r_uv(5.0) - 1.3).abs() < 0.01);
    assert!((st_uv(&axis, 0, 30.0) - st_uv(&axis, 0, 5.0) - 150.0).abs() < 2.0);
    let events: Vec<_> = axis.truth.events.iter().map(|e| (e.kind, e.start_s, e.end_s)).collect();
    assert_eq!(events, [(EventKind::AxisShift, 10.0, 20.0), (EventKind::AxisShift, 40.0, 50.0)]);

    let block = quiet().shift(Shift::conduction(10.0..f64::INFINITY, -100.0)).run().unwrap();
    let width_s = |time_s| beat_after(&block, time_s).j_s - beat_after(&block, time_s).qrs_onset_s;
    assert!((width_s(30.0) - width_s(5.0) - 0.045).abs() < 1e-9);
    assert_eq!(block.truth.events.len(), 2);
}

#[test]
fn drift_stays_and_an_oscillation_decays() {
    let rest_uv = st_uv(&quiet().run().unwrap(), 0, 5.0);
    let drifting = quiet().drift(0.0..40.0, 100.0).run().unwrap();
    assert!((st_uv(&drifting, 0, 20.0) - rest_uv - 51.0).abs() < 3.0);
    assert!((st_uv(&drifting, 0, 55.0) - rest_uv - 100.0).abs() < 2.0);

    let oscillation =
        Oscillation::new(ALWAYS, 20.0, 80.0).decay(25.0, 20.0).heart_rate_swing_bpm(5.0);
    let swinging = quiet().oscillation(oscillation).run().unwrap();
    for (time_s, expected_uv) in [(4.6, 80.0), (14.6, -80.0), (44.6, 80.0 / 1_f32.exp())] {
        assert!((st_uv(&swinging, 0, time_s) - rest_uv - expected_uv).abs() < 5.0, "{time_s} s");
    }
    let shortest_s = intervals_s(&swinging.truth.beats).into_iter().fold(1.0, f64::min);
    assert!((60.0 / shortest_s - 75.0).abs() < 0.2);
}

#[test]
fn rhythms_have_their_intervals() {
    for bpm in [30.0, 220.0] {
        let count =
            Simulation::new(3).duration_s(600.0).heart_rate_bpm(bpm).truth().unwrap().beats.len();
        assert!((count as f64 / 10.0 / bpm - 1.0).abs() < 0.02, "{count} beats at {bpm}");
    }
    let ectopic =
        quiet().duration_s(600.0).ventricular_ectopics(0.1).supraventricular_ectopics(0.1);
    let beats = ectopic.truth().unwrap().beats;
    for class in [BeatClass::Ventricular, BeatClass::Supraventricular] {
        let before_s =
            intervals_s(&beats).into_iter().zip(&beats[1..]).filter(|(_, b)| b.class == class);
        assert!((35..85).contains(&before_s.inspect(|&(rr_s, _)| assert!(rr_s < 0.6)).count()));
    }
    let irregular = intervals_s(&quiet().atrial_fibrillation(ALWAYS).truth().unwrap().beats);
    assert!(irregular.windows(2).filter(|pair| (pair[0] - pair[1]).abs() > 0.1).count() > 35);

    let paced = quiet().paced(30.0..60.0).run().unwrap();
    assert!(
        paced.truth.beats.iter().all(|b| (b.class == BeatClass::Paced) == (b.qrs_onset_s >= 30.0))
    );
    assert!(uv_at(&paced, 0, beat_after(&paced, 40.0).qrs_onset_s - 0.002) > 1000.0);
}

#[test]
fn noise_has_the_stated_size() {
    let base = || Simulation::new(4).duration_s(1200.0).lead_count(1).white_noise_uv(0.0);
    let clean = base().run().unwrap().signal;
    for noisy in [
        base().white_noise_uv(100.0),
        base().artifact(Artifact::muscle(100.0)),
        base().artifact(Artifact::baseline_wander(100.0)),
        base().artifact(Artifact::electrode_motion(100.0)),
        base().artifact(Artifact::mains(50.0, 141.4)),
    ] {
        let signal = noisy.run().unwrap().signal;
        let pairs = signal.leads().flatten().zip(clean.leads().flatten());
        let power: f64 = pairs.map(|(a, b)| f64::from(a - b).powi(2)).sum();
        let rms_uv = (power / clean.len() as f64).sqrt();
        assert!((rms_uv - 100.0).abs() < 8.0, "{rms_uv} for {noisy:?}");
    }
}

#[test]
fn faults_hide_beats_only_when_every_lead_is_lost() {
    let recording = quiet()
        .artifact(Artifact::gap(10.0..20.0))
        .artifact(Artifact::offset(5000.0).lead(0))
        .artifact(Artifact::saturation(5500.0))
        .artifact(Artifact::flat(7.0).lead(1))
        .run()
        .unwrap();
    for lead in recording.signal.leads() {
        assert_eq!(lead.iter().filter(|uv| uv.is_nan()).count(), 10_000);
    }
    assert_eq!(uv_at(&recording, 1, 30.0), 7.0);
    assert_eq!(uv_at(&recording, 0, beat_after(&recording, 30.0).time_s), 5500.0);
    assert_eq!(recording.truth.beats.len(), 59);
}

#[test]
fn unusable_values_are_refused() {
    for simulation in [
        quiet().duration_s(f64::NAN),
        quiet().duration_s(3e7),
        quiet().lead_count(0),
        quiet().heart_rate_bpm(0.0),
        quiet().st_episode(StEpisode::new(20.0..10.0, 100.0)),
        quiet().st_episode(StEpisode::new(10.0..20.0, 100.0).lead(2)),
        quiet().artifact(Artifact::saturation(-1.0)),
        quiet().drift(ALWAYS, 100.0),
    ] {
        assert!(simulation.run().is_err(), "{simulation:?}");
    }
    assert!(quiet().blocks(0).is_err());
    assert_eq!(quiet().duration_s(0.0).run().unwrap().signal, Block::new(2));
}
