//! Awkward signals that do hold beats.

use ecg_preproc::BeatClass;
use ecg_sim::{Artifact, Simulation, StEpisode};

use crate::{assert_found, assert_found_but_near, beats_of, mapped, patients, share};

/// Asserts that every beat is found, and that nearly all will be measured.
#[track_caller]
fn assert_normal(what: &str, describe: impl Fn(Simulation) -> Simulation) {
    for (recording, patient) in patients(describe) {
        assert_found(&recording, &format!("{what}, {patient}"));
        let normal = share(&beats_of(&recording), BeatClass::Normal);
        assert!(normal > 0.9, "{what}, {patient}: {normal} are normal");
    }
}

#[test]
fn heart_rates_from_30_to_220() {
    for bpm in [30.0, 40.0, 100.0, 150.0, 180.0, 200.0, 220.0] {
        assert_normal(&format!("{bpm} beats/min"), |patient| patient.heart_rate_bpm(bpm));
    }
    assert_normal("a stress test", |patient| {
        patient.duration_s(120.0).heart_rate_change(10.0..110.0, 150.0)
    });
}

#[test]
fn atrial_fibrillation() {
    for bpm in [50.0, 90.0, 150.0] {
        assert_normal(&format!("{bpm} beats/min"), |patient| {
            patient.heart_rate_bpm(bpm).atrial_fibrillation(0.0..60.0)
        });
    }
}

#[test]
fn t_waves_taller_than_r_waves() {
    for (gain, bpm) in [(6.0, 45.0), (6.0, 70.0), (-6.0, 70.0), (8.0, 70.0), (6.0, 120.0)] {
        assert_normal(&format!("gain {gain} at {bpm} beats/min"), |patient| {
            patient.t_wave_gain(gain).heart_rate_bpm(bpm)
        });
    }
}

#[test]
fn an_st_segment_almost_as_high_as_the_r_wave() {
    for uv in [-1000.0, 1000.0] {
        assert_normal(&format!("{uv} µV"), |patient| {
            patient.duration_s(120.0).st_episode(StEpisode::new(10.0..200.0, uv))
        });
    }
}

#[test]
fn hum_wander_offset_and_clipping() {
    for artifact in [
        Artifact::mains(50.0, 1000.0),
        Artifact::mains(60.0, 1000.0),
        Artifact::baseline_wander(1000.0),
        Artifact::muscle(100.0),
        Artifact::offset(-300_000.0),
        Artifact::saturation(400.0),
    ] {
        assert_normal(&format!("{artifact:?}"), |patient| patient.artifact(artifact));
    }
}

#[test]
fn one_bad_lead_does_not_stop_the_other() {
    for artifact in [
        Artifact::flat(0.0),
        Artifact::gap(0.0..60.0),
        Artifact::gap(20.0..40.0),
        Artifact::flat(5000.0).during(20.0..40.0),
        Artifact::muscle(2000.0),
        Artifact::electrode_motion(2000.0),
        Artifact::electrode_motion(2000.0).during(20.0..40.0),
    ] {
        for lead in [0, 1] {
            let recording = Simulation::new(31).artifact(artifact.lead(lead)).run().unwrap();
            assert_found_but_near(
                &recording,
                &[20.0, 40.0],
                0.2,
                &format!("{artifact:?} in {lead}"),
            );
        }
    }
}

#[test]
fn gaps_and_flat_stretches_hold_no_beat() {
    for span_s in [0.0..25.0, 20.3..20.9, 20.0..45.0, 35.0..60.0] {
        let flat = |uv| Artifact::flat(uv).during(span_s.clone());
        for artifact in [Artifact::gap(span_s.clone()), flat(0.0), flat(5000.0), flat(-32_000.0)] {
            for (recording, patient) in patients(|patient| patient.artifact(artifact)) {
                let case = format!("{artifact:?}, {patient}");
                assert_found_but_near(&recording, &[span_s.start, span_s.end], 1.0, &case);
            }
        }
    }
}

#[test]
fn a_step_into_saturation_is_no_beat() {
    let (step, limit) = (Artifact::offset(9000.0).during(30.0..50.0), Artifact::saturation(5000.0));
    for (recording, patient) in patients(|patient| patient.artifact(step).artifact(limit)) {
        let mut beats = beats_of(&recording);
        assert!(beats.len() > 40, "{patient}");
        beats.retain(|beat| (29.99..50.01).contains(&beat.time_s));
        assert_eq!(beats, [], "{patient}");
    }
}

#[test]
fn scattered_missing_samples() {
    for (mut recording, patient) in patients(|patient| patient) {
        let is_lost = |lead, at| at % 997 == 300 * lead;
        recording.signal =
            mapped(&recording.signal, |lead, at, uv| if is_lost(lead, at) { f32::NAN } else { uv });
        assert_found(&recording, &patient);
    }
}

#[test]
fn a_sudden_change_of_size() {
    for gain in [0.05_f32, 0.3, 10.0] {
        for (mut recording, patient) in patients(|patient| patient) {
            let progress = |at: usize| ((at as f32 - 7500.0) / 100.0).clamp(0.0, 1.0);
            recording.signal = mapped(&recording.signal, |_, at, uv| gain.powf(progress(at)) * uv);
            // A fall to a twentieth looks like a pause at first.
            let slack_s = if gain < 0.1 { 8.0 } else { 0.2 };
            assert_found_but_near(&recording, &[30.0], slack_s, &format!("gain {gain}, {patient}"));
        }
    }
}

#[test]
fn three_beats() {
    for (recording, patient) in patients(|patient| patient.duration_s(2.7)) {
        assert_eq!(recording.truth.beats.len(), 3);
        assert_found(&recording, &patient);
    }
}
