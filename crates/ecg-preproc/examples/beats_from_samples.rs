//! The beats of a slice of samples.

use ecg_preproc::{BeatClass, Block, Error, SampleRate, find_beats};
use ecg_sim::Simulation;

fn main() -> Result<(), Error> {
    // This stands in for your own samples, in microvolts.
    let rate = SampleRate::from_hz(360.0)?;
    let ecg = Simulation::new(1).rate(rate).duration_s(60.0).ventricular_ectopics(0.05).run()?;
    let samples_uv: &[f32] = ecg.signal.lead(0).unwrap_or_default();

    let beats = find_beats(&Block::from_lead(samples_uv), rate)?;

    println!("{} beats; those that are not normal:", beats.len());
    for beat in beats.iter().filter(|beat| beat.class != BeatClass::Normal) {
        println!(
            "{:?} at {:.3} s, sample {}",
            beat.class,
            beat.time_s,
            rate.sample_at(beat.time_s)
        );
    }
    assert!(beats.len().abs_diff(ecg.truth.beats.len()) <= 1);
    Ok(())
}
