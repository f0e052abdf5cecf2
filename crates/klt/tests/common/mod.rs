use ecg_klt::Stage;
use ecg_preproc::{FrontEnd, FrontEndOutput, FrontEndSettings};
use ecg_sim::Simulation;

/// The beats and clean windows of a simulated recording.
pub(crate) fn front_end(simulation: &Simulation) -> FrontEndOutput {
    let recording = simulation.run().unwrap();
    let lead_count = recording.signal.lead_count();
    let front_end = FrontEnd::new(recording.rate, lead_count, &FrontEndSettings::default());
    front_end.unwrap().run(&recording.signal).unwrap()
}
