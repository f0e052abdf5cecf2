//! Which beats are kept for measurement.

use ecg_preproc::BeatClass::{self, Normal, Paced, Supraventricular, Ventricular};
use ecg_sim::{Recording, Shift};

use crate::{NEAR_S, assert_found, beats_of, mapped, patients, rate, share};

/// Asserts that at least this share of the true beats of a class is given that class.
#[track_caller]
fn assert_classed(recording: &Recording, class: BeatClass, least: f64, case: &str) {
    assert_found(recording, case);
    let mut found = beats_of(recording);
    let truth = recording.truth.beats.iter().filter(|beat| beat.class == class);
    found.retain(|beat| truth.clone().any(|own| (own.time_s - beat.time_s).abs() <= NEAR_S));
    let right = share(&found, class);
    assert!(right >= least, "{case}: {right} of {} {class:?} beats", found.len());
}

#[test]
fn ectopic_beats_are_told_from_normal_ones() {
    for (recording, patient) in patients(|patient| {
        patient.duration_s(300.0).ventricular_ectopics(0.08).supraventricular_ectopics(0.04)
    }) {
        assert_classed(&recording, Normal, 0.99, &patient);
        assert_classed(&recording, Ventricular, 1.0, &patient);
        assert_classed(&recording, Supraventricular, 0.85, &patient);
    }
}

#[test]
fn bigeminy_keeps_its_normal_beats() {
    for (recording, patient) in patients(|patient| patient.ventricular_ectopics(1.0)) {
        assert_classed(&recording, Normal, 1.0, &patient);
        assert_classed(&recording, Ventricular, 1.0, &patient);
    }
}

#[test]
fn ectopic_beats_may_be_far_larger_or_smaller() {
    for gain in [0.4, 3.0] {
        for (mut recording, patient) in patients(|patient| patient.ventricular_ectopics(0.3)) {
            let ectopic = recording.truth.beats.iter().filter(|beat| beat.class == Ventricular);
            let spans_s: Vec<_> = ectopic.map(|beat| beat.qrs_onset_s..beat.time_s + 0.5).collect();
            recording.signal = mapped(&recording.signal, |_, at, uv| {
                let is_ectopic = spans_s.iter().any(|span_s| span_s.contains(&(at as f64 / 250.0)));
                if is_ectopic { gain * uv } else { uv }
            });
            assert_classed(&recording, Normal, 0.95, &format!("gain {gain}, {patient}"));
            assert_classed(&recording, Ventricular, 1.0, &format!("gain {gain}, {patient}"));
        }
    }
}

#[test]
fn paced_beats_count_once_and_are_not_normal() {
    for hz in [250.0, 360.0, 1000.0] {
        for span_s in [0.0..60.0, 15.0..45.0] {
            for (recording, patient) in patients(|one| one.rate(rate(hz)).paced(span_s.clone())) {
                assert_classed(&recording, Paced, 1.0, &format!("{hz} Hz, {span_s:?}, {patient}"));
            }
        }
    }
}

#[test]
fn normal_beats_return_after_pacing() {
    for (recording, patient) in patients(|patient| patient.duration_s(180.0).paced(0.0..60.0)) {
        assert_classed(&recording, Normal, 0.9, &patient);
    }
}

#[test]
fn a_bundle_branch_block_or_a_new_axis_becomes_normal() {
    let (always, a_while) = (-10.0..300.0, 60.0..180.0);
    for (shift, least) in [
        (Shift::conduction(always, -100.0), 1.0),
        (Shift::conduction(a_while.clone(), -100.0), 0.9),
        (Shift::axis(a_while.clone(), 100.0), 1.0),
        (Shift::axis(a_while, 100.0).qrs_gain(0.4).ramp_s(1.0), 0.9),
    ] {
        for (recording, patient) in patients(|patient| patient.duration_s(240.0).shift(shift)) {
            assert_classed(&recording, Normal, least, &format!("{shift:?}, {patient}"));
        }
    }
}
