//! Block sizes, delays and refused input.

use ecg_preproc::{Beat, BeatDetector, Block, SampleRate, Stage};
use ecg_sim::{Artifact, Simulation};

use crate::mapped;

fn detector() -> BeatDetector {
    BeatDetector::at_rate(SampleRate::ANALYSIS, 2, &Default::default()).unwrap()
}

fn eventful() -> Block {
    let simulation = Simulation::new(21)
        .duration_s(150.0)
        .ventricular_ectopics(0.1)
        .paced(20.0..30.0)
        .artifact(Artifact::gap(40.0..80.0))
        .artifact(Artifact::muscle(600.0).during(95.0..110.0))
        .artifact(Artifact::electrode_motion(400.0).during(120.0..140.0));
    simulation.run().unwrap().signal
}

/// The delay of each beat when samples come one by one. Checks `settled_s` on the way.
fn delays_s(signal: &Block) -> Vec<(Beat, f64)> {
    let (mut detector, mut beats, mut delays_s) = (detector(), Vec::new(), Vec::new());
    for (at, sample) in signal.chunks(1).enumerate() {
        let (now_s, settled_s) = ((at + 1) as f64 / 250.0, detector.settled_s());
        detector.push(&sample, &mut beats).unwrap();
        assert!(beats.iter().all(|beat| beat.time_s >= settled_s), "{beats:?}");
        assert!(detector.settled_s() >= settled_s);
        assert!(now_s < 8.3 || now_s - detector.settled_s() < 6.7, "at {now_s} s");
        delays_s.extend(beats.drain(..).map(|beat| (beat, now_s - beat.time_s)));
    }
    delays_s
}

#[test]
fn block_size_does_not_matter() {
    let signal = eventful();
    let whole = detector().run(&signal).unwrap();
    assert!(whole.len() > 80 && whole.is_sorted_by(|a, b| a.time_s < b.time_s));
    for size in [1, 2, 255, 256, 277, 4096] {
        let (mut detector, mut beats) = (detector(), Vec::new());
        for chunk in signal.chunks(size) {
            detector.push(&chunk, &mut beats).unwrap();
            detector.push(&Block::new(2), &mut beats).unwrap();
        }
        detector.finish(&mut beats).unwrap();
        assert_eq!(beats, whole, "chunks of {size}");
    }
}

#[test]
fn delays_are_as_documented() {
    for (signal, longest_s) in [(Simulation::new(22).run().unwrap().signal, 3.5), (eventful(), 6.7)]
    {
        let delays_s = delays_s(&signal);
        assert!(delays_s.len() > 60);
        for (beat, delay_s) in delays_s {
            assert!(delay_s < longest_s || beat.time_s + delay_s < 8.3, "{beat:?}: {delay_s} s");
        }
    }
}

#[test]
fn absurd_samples_do_no_lasting_harm() {
    let recording = Simulation::new(23).run().unwrap();
    let late = |beats: Vec<Beat>| beats.into_iter().filter(|beat| beat.time_s > 35.0).count();
    for absurd_uv in [f32::INFINITY, f32::MAX, -1e20, 9e7, 1e6, f32::MIN_POSITIVE] {
        let signal = mapped(&recording.signal, |_, at, uv| {
            if (5000..5500).contains(&at) && at % 40 < 9 { absurd_uv } else { uv }
        });
        let beats = detector().run(&signal).unwrap();
        assert!(beats.is_sorted_by(|a, b| a.time_s < b.time_s), "{absurd_uv} µV");
        assert_eq!(late(beats), late(recording.truth.plain_beats()), "{absurd_uv} µV");
    }
}

#[test]
fn wrong_lead_counts_are_refused() {
    for lead_count in [0, 17] {
        assert!(
            BeatDetector::at_rate(SampleRate::ANALYSIS, lead_count, &Default::default()).is_err()
        );
    }
    assert!(detector().run(&Block::from_lead([0.0; 10])).is_err());
}
