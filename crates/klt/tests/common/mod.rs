use ecg_klt::{BeatWindow, Stage};
use ecg_preproc::{FrontEnd, FrontEndOutput, FrontEndSettings};
use ecg_sim::Simulation;

/// The beats and clean windows of a simulated recording.
pub(crate) fn front_end(simulation: &Simulation) -> FrontEndOutput {
    let recording = simulation.run().unwrap();
    let lead_count = recording.signal.lead_count();
    let front_end = FrontEnd::new(recording.rate, lead_count, &FrontEndSettings::default());
    front_end.unwrap().run(&recording.signal).unwrap()
}

/// Runs a stage on pieces of `size` windows.
#[allow(dead_code)]
pub(crate) fn in_pieces<S: Stage<Input = [BeatWindow]>>(
    mut stage: S,
    windows: &[BeatWindow],
    size: usize,
) -> S::Output {
    let mut out = S::Output::default();
    windows.chunks(size).for_each(|piece| stage.push(piece, &mut out).unwrap());
    stage.finish(&mut out).unwrap();
    out
}
