//! Beats that were found elsewhere.

use ecg_preproc::{Beat, BeatAligner, BeatClass, SampleRate, Stage};
use ecg_sim::{Artifact, Simulation};

use crate::{beats_of, patients};

#[test]
fn marks_at_the_onset_or_the_peak_move_to_the_detectors_point() {
    for (recording, patient) in patients(|patient| patient.ventricular_ectopics(0.1)) {
        let truth = &recording.truth;
        let onsets = truth.beats.iter().map(|beat| Beat::new(beat.qrs_onset_s, beat.class));
        for marks in [onsets.collect(), truth.plain_beats()] {
            let aligner =
                BeatAligner::at_rate(SampleRate::ANALYSIS, recording.signal.lead_count(), &marks)
                    .unwrap();
            let aligned = aligner.run(&recording.signal).unwrap();
            assert_eq!(aligned.len(), marks.len());
            for ((beat, mark), found) in aligned.iter().zip(&marks).zip(beats_of(&recording)) {
                assert_eq!(beat.class, mark.class);
                assert!(
                    (beat.time_s - found.time_s).abs() < 0.002,
                    "{patient}: {beat:?}, {found:?}"
                );
            }
        }
    }
}

#[test]
fn marks_with_no_complex_keep_their_time() {
    let signal = Simulation::new(51).artifact(Artifact::gap(20.0..30.0)).run().unwrap().signal;
    let marks = [-1.0, 25.0, 25.0, 61.0, 1e12].map(|time_s| Beat::new(time_s, BeatClass::Paced));
    assert_eq!(
        BeatAligner::at_rate(SampleRate::ANALYSIS, 2, &marks).unwrap().run(&signal).unwrap(),
        marks
    );
}

#[test]
fn block_size_does_not_matter() {
    let recording = Simulation::new(52).ventricular_ectopics(0.1).run().unwrap();
    let aligner =
        BeatAligner::at_rate(SampleRate::ANALYSIS, 2, &recording.truth.plain_beats()).unwrap();
    let whole = aligner.clone().run(&recording.signal).unwrap();
    assert!(whole.len() > 60);
    for size in [1, 255, 4096] {
        let (mut aligner, mut beats) = (aligner.clone(), Vec::new());
        for chunk in recording.signal.chunks(size) {
            aligner.push(&chunk, &mut beats).unwrap();
            assert!(whole[beats.len()].time_s >= aligner.settled_s());
        }
        aligner.finish(&mut beats).unwrap();
        assert_eq!(beats, whole, "chunks of {size}");
    }
}

#[test]
fn marks_out_of_order_are_refused() {
    for times_s in [[2.0, 1.0], [1.0, f64::NAN], [1.0, f64::INFINITY]] {
        assert!(BeatAligner::at_rate(SampleRate::ANALYSIS, 1, &times_s.map(Beat::normal)).is_err());
    }
}
