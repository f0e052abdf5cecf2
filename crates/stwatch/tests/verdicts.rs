//! Verdicts on signals that differ from those of the ST databases.

use std::ops::Range;

use ecg_sim::{Recording, Shift, Simulation, StEpisode};
use stwatch::detectors::Doubt;
use stwatch::{Analysis, Analyzer, EpisodeKind, EventKind};

fn analysis(recording: &Recording) -> Analysis {
    Analyzer::default().signal(&recording.signal, recording.rate).unwrap()
}

/// Twenty minutes with an episode in the first lead.
fn with_episode(span_s: Range<f64>, size_uv: f32) -> Simulation {
    Simulation::new(3)
        .duration_s(1200.0)
        .st_episode(StEpisode::new(span_s, size_uv).lead(0).ramp_s(30.0))
}

#[track_caller]
fn assert_one_episode(analysis: &Analysis, span_s: Range<f64>, size_uv: f32) {
    let [episode] = analysis.episodes[..] else { panic!("{:?}", analysis.episodes) };
    let errors_s = [episode.start_s - span_s.start, episode.end_s - span_s.end];
    assert!(errors_s.iter().all(|s| s.abs() < 25.0), "{episode:?}");
    assert!((episode.peak_uv.unwrap() - size_uv).abs() < 40.0, "{episode:?}");
}

/// The minutes of the first lead's events of one kind.
fn minutes_of(analysis: &Analysis, kind: EventKind) -> Vec<i32> {
    let own = analysis.events.iter().filter(|event| event.kind == kind && event.lead == 0);
    own.map(|event| (event.start_s / 60.0).round() as i32).collect()
}

/// Mixes the two leads during a span.
fn rewire(recording: &mut Recording, span_s: Range<usize>, mix: [[f32; 2]; 2]) {
    let mut leads =
        recording.signal.leads_mut().map(|lead| &mut lead[250 * span_s.start..250 * span_s.end]);
    for (a, b) in leads.next().unwrap().iter_mut().zip(leads.next().unwrap()) {
        [*a, *b] = mix.map(|row| row[0] * *a + row[1] * *b);
    }
}

#[test]
fn a_change_that_fills_most_of_a_recording_keeps_its_sign() {
    for size_uv in [-350.0, 350.0] {
        for (added_s, seen_s) in
            [(300.0..9e3, 300.0..1200.0), (-9e3..900.0, 0.0..900.0), (150.0..1050.0, 150.0..1050.0)]
        {
            assert_one_episode(
                &analysis(&with_episode(added_s, size_uv).run().unwrap()),
                seen_s,
                size_uv,
            );
        }
    }
}

#[test]
fn a_sudden_large_elevation_is_no_change_of_family() {
    let occlusion = StEpisode::new(400.0..9e3, 1500.0).lead(0).ramp_s(1.0);
    let found =
        analysis(&Simulation::new(2).duration_s(1200.0).st_episode(occlusion).run().unwrap());
    assert_one_episode(&found, 400.0..1200.0, 1500.0);
    assert_eq!(found.episodes[0].kind, EpisodeKind::Ischemic);
    assert!(!found.events.iter().any(|event| event.kind.is_shift()), "{:?}", found.events);
}

#[test]
fn an_episode_is_measured_amid_arrhythmia() {
    for bpm in [60.0, 110.0, 180.0] {
        let steady = with_episode(500.0..800.0, -220.0).heart_rate_bpm(bpm);
        for simulation in [
            steady.clone().ventricular_ectopics(1.0),
            steady.clone().atrial_fibrillation(0.0..9e3),
            steady,
        ] {
            let found = analysis(&simulation.run().unwrap());
            assert_one_episode(&found, 500.0..800.0, -220.0);
            assert!(found.summary().unusable_s < 30.0, "{bpm} beats/min");
        }
    }
}

#[test]
fn a_bundle_branch_block_is_a_family_in_which_ischemia_is_still_found() {
    for (block_s, minutes) in [(300.0..1020.0, vec![5, 17]), (600.0..9e3, vec![10])] {
        let blocked = with_episode(500.0..800.0, -220.0).shift(Shift::conduction(block_s, 250.0));
        let found = analysis(&blocked.run().unwrap());
        assert_one_episode(&found, 500.0..800.0, -220.0);
        assert_eq!(minutes_of(&found, EventKind::ConductionChange), minutes);
        let families: Vec<_> = found.families.iter().map(|run| run.family).collect();
        assert_eq!(families, [0, 1, 0][..=minutes.len()]);
    }
}

#[test]
fn a_block_that_comes_and_goes_every_minute_gives_no_episode() {
    let blocks = (1..9).map(|turn| {
        Shift::conduction(120.0 * f64::from(turn)..120.0 * f64::from(turn) + 60.0, -300.0)
    });
    let found = analysis(
        &blocks.fold(Simulation::new(5).duration_s(1200.0), Simulation::shift).run().unwrap(),
    );
    assert_eq!(found.episodes, []);
    assert_eq!(minutes_of(&found, EventKind::ConductionChange), Vec::from_iter(2..18));
}

#[test]
fn inverted_exchanged_and_amplified_leads_are_told_and_give_no_episode() {
    for mix in [[[-1.0, 0.0], [0.0, 1.0]], [[0.0, 1.0], [1.0, 0.0]], [[2.0, 0.0], [0.0, 2.0]]] {
        let standing = StEpisode::new(-9e3..9e3, 150.0).lead(0);
        let mut recording =
            Simulation::new(1).duration_s(1200.0).st_episode(standing).run().unwrap();
        let resting_uv = analysis(&recording).leads[0].resting_level_uv().unwrap();
        rewire(&mut recording, 240..1020, mix);
        let found = analysis(&recording);
        assert_eq!(found.episodes, [], "{mix:?}");
        assert_eq!(minutes_of(&found, EventKind::LeadChange), [4, 17], "{mix:?}");
        assert!((found.leads[0].resting_level_uv().unwrap() - resting_uv).abs() < 5.0, "{mix:?}");
    }
}

#[test]
fn an_episode_in_an_inverted_lead_is_in_doubt() {
    let mut recording = with_episode(600.0..800.0, -220.0).run().unwrap();
    rewire(&mut recording, 240..1200, [[-1.0, 0.0], [0.0, -1.0]]);
    let found = analysis(&recording);
    assert_one_episode(&found, 600.0..800.0, 220.0);
    assert_eq!(found.episodes[0].kind, EpisodeKind::Unclassified);
    assert_eq!(
        (found.assessments[0].doubt, found.assessments[0].confidence),
        (Some(Doubt::LeadChange), None)
    );
}
