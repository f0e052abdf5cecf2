use ecg_sim::Artifact;

use super::*;

#[test]
fn cut_r_waves_are_told_and_still_measured() {
    for (hz, span_s) in [(128.0, 0.0..600.0), (250.0, 200.0..430.0), (1000.0, 0.0..600.0)] {
        let rate = SampleRate::from_hz(hz).unwrap();
        let plain = with_episode().rate(rate).artifact(Artifact::baseline_wander(60.0));
        let truth = analyze(&plain.run().unwrap().signal, rate);
        assert_eq!(truth.warnings, [""; 0]);
        let clipped = plain.artifact(Artifact::saturation(600.0).lead(0).during(span_s.clone()));
        let found = analyze(&clipped.run().unwrap().signal, rate);
        assert_eq!(found.warnings.len(), 1, "{hz} Hz");
        assert_eq!(count_saying(&found.warnings, "lead 0 (signal 0) is clipped at"), 1);
        let clipped_s = found.summary().leads[0].clipped_s;
        assert!((clipped_s - (span_s.end - span_s.start)).abs() < 20.0, "{hz} Hz: {clipped_s} s");
        let (error_uv, points) = level_error_uv(&found, &truth);
        assert!(error_uv < 15.0 && points > 290, "{hz} Hz: {error_uv} µV in {points}");
        assert_eq!((found.episodes.len(), found.events.len()), (1, 0), "{hz} Hz");
    }
}

/// The baseline of lead 0 lies below the lower limit from 200 to 400 s.
fn sunken() -> Block {
    let elevated = Simulation::new(2).duration_s(600.0).drift(0.0..1.0, 200.0);
    let mut signal = elevated.run().unwrap().signal;
    let lead_uv = signal.leads_mut().next().unwrap();
    lead_uv[50_000..100_000].iter_mut().for_each(|uv| *uv = (*uv - 1150.0).max(-1000.0));
    signal
}

#[test]
fn a_clipped_baseline_is_not_measured_and_makes_no_episode() {
    let found = analyze(&sunken(), RATE);
    assert!(found.leads[0].level_uv.values()[110..190].iter().all(|uv| uv.is_nan()));
    assert!(found.leads[1].level_uv.values()[110..190].iter().all(|uv| uv.is_finite()));
    assert_eq!(found.episodes, []);
    assert!(!found.events.iter().any(|event| event.kind.is_shift()));
    assert_eq!(count_saying(&found.warnings, "clipped at -1000 µV"), 1);
    assert!(found.clipping[0].rejected_beats > 100);

    let out = monitor(&sunken(), RATE, &Settings::default());
    assert_eq!(count_saying(&out.notes, "lead 0 is clipped"), 1);
}

#[test]
fn clipping_does_not_depend_on_the_blocks() {
    for hz in [250.0, 1000.0] {
        let rate = SampleRate::from_hz(hz).unwrap();
        let simulation = Simulation::new(4)
            .duration_s(100.0)
            .rate(rate)
            .artifact(Artifact::baseline_wander(250.0))
            .artifact(Artifact::saturation(400.0).during(20.0..100.0))
            .artifact(Artifact::gap(50.0..50.5));
        let signal = simulation.run().unwrap().signal;
        assert!(analyze(&signal, rate).clipping[0].rejected_beats > 0);
        assert_same_in_any_blocks(&Analyzer::default(), &signal, rate);
    }
}

#[test]
fn round_peaks_coarse_steps_and_dead_leads_are_not_clipping() {
    for (hz, step_uv, noise_uv) in [(250.0, 5.0, 0.0), (1000.0, 1.0, 0.0), (200.0, 31.0, 5.0)] {
        let rate = SampleRate::from_hz(hz).unwrap();
        let simulation = with_episode().rate(rate).white_noise_uv(noise_uv);
        let dead = Artifact::flat(0.0).lead(1).during(100.0..200.0);
        let mut signal = simulation.artifact(dead).run().unwrap().signal;
        signal.leads_mut().flatten().for_each(|uv| *uv = (*uv / step_uv).round() * step_uv);
        assert_eq!(count_saying(&analyze(&signal, rate).warnings, "clipped"), 0, "{hz} Hz");
    }
}
