//! Beat detection, classes and alignment on simulated recordings.

mod aligner;
mod awkward;
mod classes;
mod invariance;
mod noise;
mod streaming;

use ecg_preproc::{Beat, BeatClass, Block, SampleRate, find_beats};
use ecg_sim::{Recording, Simulation};

/// A fiducial point lies this near to the peak of its complex.
const NEAR_S: f64 = 0.05;

fn beats_of(recording: &Recording) -> Vec<Beat> {
    find_beats(&recording.signal, recording.rate).unwrap()
}

fn rate(hz: f64) -> SampleRate {
    SampleRate::from_hz(hz).unwrap()
}

/// A copy of a signal with each sample changed by a function of its lead, number and value.
fn mapped(signal: &Block, change: impl Fn(usize, usize, f32) -> f32) -> Block {
    let mut signal = signal.clone();
    for (lead, samples_uv) in signal.leads_mut().enumerate() {
        samples_uv.iter_mut().enumerate().for_each(|(at, uv)| *uv = change(lead, at, *uv));
    }
    signal
}

/// The times of the beats that have no partner among the others.
fn unpaired_s(beats: &[Beat], others: &[Beat]) -> Vec<f64> {
    let is_alone = |time_s: &f64| others.iter().all(|other| (other.time_s - time_s).abs() > NEAR_S);
    beats.iter().map(|beat| beat.time_s).filter(is_alone).collect()
}

/// Asserts that no beat is false, and that any missed one is within `slack_s` of one of the times
/// at which the signal is cut.
#[track_caller]
fn assert_found_but_near(recording: &Recording, cuts_s: &[f64], slack_s: f64, case: &str) {
    let (found, truth) = (beats_of(recording), recording.truth.plain_beats());
    let end_s = recording.rate.time_s(recording.signal.len() as u64);
    let is_near =
        |time_s: f64, slack_s| cuts_s.iter().any(|cut_s| (time_s - cut_s).abs() < slack_s);
    let (mut missed_s, mut false_s) = (unpaired_s(&truth, &found), unpaired_s(&found, &truth));
    missed_s.retain(|&time_s| !is_near(time_s, slack_s));
    // The truth omits a beat that the end of the recording cuts short.
    false_s.retain(|&time_s| time_s < end_s - 0.1);
    // A cut through a wave leaves a sharp deflection, which must only not pass for normal.
    let is_normal = |time_s: f64| found.contains(&Beat::normal(time_s));
    false_s.retain(|&time_s| !is_near(time_s, 0.05) || is_normal(time_s));
    assert!(!found.is_empty(), "{case}: no beats");
    assert!(
        missed_s.is_empty() && false_s.is_empty(),
        "{case}: missed {missed_s:?}, false {false_s:?}"
    );
}

#[track_caller]
fn assert_found(recording: &Recording, case: &str) {
    assert_found_but_near(recording, &[], 0.0, case);
}

/// Several patients, with one lead and with more, and a name for each.
fn patients(describe: impl Fn(Simulation) -> Simulation) -> Vec<(Recording, String)> {
    let patient = |(seed, lead_count)| {
        let recording = describe(Simulation::new(seed).lead_count(lead_count)).run().unwrap();
        (recording, format!("seed {seed}, {lead_count} leads"))
    };
    [(1, 1), (2, 1), (3, 2), (4, 2), (5, 3)].map(patient).into()
}

/// The share of the beats that is of a class.
fn share(beats: &[Beat], class: BeatClass) -> f64 {
    beats.iter().filter(|beat| beat.class == class).count() as f64 / beats.len() as f64
}
