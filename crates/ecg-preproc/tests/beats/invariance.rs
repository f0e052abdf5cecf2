//! What must not change the beats.

use ecg_preproc::{Beat, find_beats};
use ecg_sim::Simulation;

use crate::{assert_found, beats_of, mapped, rate};

fn patient() -> Simulation {
    Simulation::new(11).ventricular_ectopics(0.1).supraventricular_ectopics(0.05)
}

#[track_caller]
fn assert_same(beats: &[Beat], expected: &[Beat], within_s: f64, case: &str) {
    assert!(expected.len() > 60);
    assert_eq!(beats.len(), expected.len(), "{case}");
    for (beat, expected) in beats.iter().zip(expected) {
        let is_near = (beat.time_s - expected.time_s).abs() <= within_s;
        assert!(is_near && beat.class == expected.class, "{case}: {beat:?}, not {expected:?}");
    }
}

#[test]
fn gain_polarity_and_offset() {
    let recording = patient().run().unwrap();
    let expected = beats_of(&recording);
    for (gains, offset_uv, within_s) in [
        ([-1.0, -1.0], 0.0, 0.0),
        ([1.0, -1.0], 0.0, 0.0),
        ([0.1, 0.1], 0.0, 0.001),
        ([1000.0, 1000.0], 0.0, 0.001),
        ([1.0, 1.0], 300_000.0, 0.001),
        // The larger lead counts for more in the centre of mass.
        ([5.0, 0.2], -8000.0, 0.01),
    ] {
        let signal = mapped(&recording.signal, |lead, _, uv| gains[lead] * uv + offset_uv);
        let beats = find_beats(&signal, recording.rate).unwrap();
        assert_same(&beats, &expected, within_s, &format!("{gains:?}, {offset_uv} µV"));
    }
}

#[test]
fn sampling_rate() {
    let at = |hz| patient().rate(rate(hz)).run().unwrap();
    let expected = beats_of(&at(250.0));
    for hz in [128.0, 257.0, 360.0, 499.31, 1000.0, 10_000.0] {
        assert_same(&beats_of(&at(hz)), &expected, 0.002, &format!("{hz} Hz"));
    }
    assert_same(&beats_of(&at(50.0)), &expected, 0.012, "50 Hz");
}

#[test]
fn number_of_leads() {
    for lead_count in [1, 3, 12, 16] {
        assert_found(
            &patient().lead_count(lead_count).run().unwrap(),
            &format!("{lead_count} leads"),
        );
    }
}

#[test]
fn the_fiducial_point_stays_in_place_when_a_lead_is_lost() {
    let gap = ecg_sim::Artifact::gap(30.4..60.0).lead(0);
    let [whole, cut] = [Simulation::new(12), Simulation::new(12).artifact(gap)]
        .map(|simulation| beats_of(&simulation.run().unwrap()));
    assert_same(&cut, &whole, 0.002, "lead 0 lost");
}
