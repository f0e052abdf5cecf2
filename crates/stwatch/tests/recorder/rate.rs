use ecg_sim::Artifact;

use super::*;

fn at_rate(simulation: Simulation, hz: f64) -> Block {
    simulation.duration_s(150.0).rate(SampleRate::from_hz(hz).unwrap()).run().unwrap().signal
}

#[test]
fn a_wrong_rate_is_named() {
    for (true_hz, stated_hz) in
        [(250.0, 125.0), (250.0, 500.0), (1000.0, 250.0), (250.0, 1000.0), (1000.0, 125.0)]
    {
        let signal = at_rate(Simulation::new(1).heart_rate_bpm(62.0), true_hz);
        let (rate, phrase) =
            (SampleRate::from_hz(stated_hz).unwrap(), format!("rate of {stated_hz} Hz"));
        let warnings = analyze(&signal, rate).warnings;
        assert_eq!(count_saying(&warnings, &phrase), 1, "{true_hz} as {stated_hz}: {warnings:?}");
        let notes = monitor(&signal, rate, &Settings::default()).notes;
        assert_eq!(count_saying(&notes, &phrase), 1, "{true_hz} as {stated_hz}: {notes:?}");
    }
}

#[test]
fn slow_fast_and_paced_hearts_and_noise_leave_the_rate_undoubted() {
    let hearts =
        [30.0, 40.0, 120.0, 150.0, 180.0].map(|bpm| Simulation::new(1).heart_rate_bpm(bpm));
    let others = [
        Simulation::new(1).paced(0.0..150.0),
        Simulation::new(1)
            .artifact(Artifact::flat(0.0))
            .artifact(Artifact::electrode_motion(500.0)),
    ];
    for (index, simulation) in hearts.into_iter().chain(others).enumerate() {
        let warnings = analyze(&at_rate(simulation, 250.0), RATE).warnings;
        assert_eq!(count_saying(&warnings, "sampling rate"), 0, "case {index}: {warnings:?}");
    }
}
