//! Signals that hold no beats.

use ecg_preproc::{BeatDetector, BeatDetectorSettings, Block, SampleRate, Stage, find_beats};
use ecg_sim::{Artifact, Simulation};

use crate::{assert_found_but_near, beats_of, mapped, patients, rate};

fn noises() -> [Artifact; 5] {
    [
        Artifact::muscle(10.0),
        Artifact::muscle(1000.0),
        Artifact::baseline_wander(1000.0),
        Artifact::electrode_motion(500.0),
        Artifact::mains(50.0, 2000.0),
    ]
}

/// White noise: the difference between a recording with it and one without.
fn white_noise(lead_count: usize) -> Block {
    let simulation = Simulation::new(41).duration_s(300.0).lead_count(lead_count);
    let [noisy, clean] =
        [200.0, 0.0].map(|uv| simulation.clone().white_noise_uv(uv).run().unwrap());
    mapped(&noisy.signal, |lead, at, uv| uv - clean.signal.lead(lead).unwrap()[at])
}

#[test]
fn empty_flat_and_missing_signals() {
    for len in [0, 1, 100, 10_000] {
        for uv in [0.0, -5000.0, f32::NAN] {
            assert_eq!(find_beats(&Block::from_lead(vec![uv; len]), rate(360.0)).unwrap(), []);
        }
    }
}

#[test]
fn white_and_coloured_noise() {
    for lead_count in [1, 2, 12] {
        for memory in [0.0, 0.7, 0.95, 0.999] {
            let mut signal = white_noise(lead_count);
            for samples_uv in signal.leads_mut() {
                (1..samples_uv.len()).for_each(|at| samples_uv[at] += memory * samples_uv[at - 1]);
            }
            for hz in [50.0, 250.0, 1000.0] {
                let beats = find_beats(&signal, rate(hz)).unwrap();
                assert_eq!(beats, [], "{lead_count} leads at {hz} Hz, memory {memory}");
            }
        }
    }
}

#[test]
fn artefacts_alone() {
    for noise in noises() {
        let alone = |patient: Simulation| patient.artifact(Artifact::flat(0.0)).artifact(noise);
        for (recording, patient) in patients(|patient| alone(patient.duration_s(300.0))) {
            assert_eq!(beats_of(&recording), [], "{noise:?}, {patient}");
        }
    }
}

#[test]
fn noise_before_the_electrodes_are_on() {
    for noise in noises() {
        let off = Artifact::flat(0.0).during(0.0..30.0);
        let describe =
            |patient: Simulation| patient.artifact(off).artifact(noise.during(0.0..30.0));
        for (recording, patient) in patients(describe) {
            // For a few seconds, beats seem small beside the noise before them.
            assert_found_but_near(&recording, &[30.0], 4.0, &format!("{noise:?}, {patient}"));
        }
    }
}

#[test]
fn noise_after_the_electrodes_are_off() {
    for noise in noises() {
        let off = Artifact::flat(0.0).during(30.0..120.0);
        let describe = |patient: Simulation| {
            patient.duration_s(120.0).artifact(off).artifact(noise.during(30.0..120.0))
        };
        for (recording, patient) in patients(describe) {
            let mut beats = beats_of(&recording);
            assert!(beats.len() > 30);
            beats.retain(|beat| beat.time_s > 33.0);
            assert_eq!(beats, [], "{noise:?}, {patient}");
        }
    }
}

#[test]
fn regular_steps() {
    let sawtooth = |at: usize| (at % 500) as f32 * 0.4;
    let square = |at: usize| (at / 200 % 2) as f32 * 1000.0;
    for wave in [sawtooth, square] {
        let signal = mapped(&white_noise(1), |_, at, uv| 0.01 * uv + wave(at));
        assert_eq!(find_beats(&signal, rate(250.0)).unwrap(), []);
    }
}

#[test]
fn calibration_pulses_before_the_ecg() {
    for (width_s, hz) in [(0.08, 250.0), (0.1, 128.0), (0.16, 1000.0), (0.2, 250.0), (0.3, 360.0)] {
        let off = Artifact::flat(0.0).during(0.0..30.0);
        for (mut recording, patient) in patients(|patient| patient.rate(rate(hz)).artifact(off)) {
            recording.signal = mapped(&recording.signal, |_, at, uv| {
                let time_s = at as f64 / hz;
                let is_high = time_s < 30.0 && (0.4..0.4 + width_s).contains(&time_s.fract());
                uv + 1000.0 * f32::from(is_high)
            });
            assert_found_but_near(&recording, &[30.0], 4.0, &format!("{width_s} s, {patient}"));
        }
    }
}

#[test]
fn peaks_of_noise_are_given_on_request() {
    let mut settings = BeatDetectorSettings::default();
    settings.reject_noise = false;
    let peaks = BeatDetector::at_rate(SampleRate::ANALYSIS, 1, &settings)
        .unwrap()
        .run(&white_noise(1))
        .unwrap();
    assert!(peaks.len() > 20);
}
