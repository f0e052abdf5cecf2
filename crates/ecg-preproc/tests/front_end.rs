//! The front end and the averager, on simulated recordings.

use ecg_preproc::*;
use ecg_sim::{Artifact, Shift, Simulation};

fn run(simulation: &Simulation, settings: &FrontEndSettings) -> FrontEndOutput {
    let signal = simulation.run().unwrap().signal;
    FrontEnd::new(SampleRate::ANALYSIS, signal.lead_count(), settings)
        .unwrap()
        .run(&signal)
        .unwrap()
}

fn windows(simulation: &Simulation) -> Vec<BeatWindow> {
    run(simulation, &FrontEndSettings::default()).windows
}

/// The ST segment's height above the PQ segment in lead 0.
fn st_level_uv(window: &BeatWindow) -> Option<f32> {
    let mean = |offsets| window.span(0, offsets).map(|span| span.iter().sum::<f32>() / 5.0);
    Some(mean(28..33)? - mean(-20..-15)?)
}

fn spread_uv(windows: &[BeatWindow]) -> f32 {
    let levels: Vec<f32> = windows.iter().filter_map(st_level_uv).collect();
    assert!(levels.len() > 100, "{} beats", levels.len());
    let mean = levels.iter().sum::<f32>() / levels.len() as f32;
    (levels.iter().map(|uv| (uv - mean).powi(2)).sum::<f32>() / levels.len() as f32).sqrt()
}

#[test]
fn output_does_not_depend_on_block_size() {
    let rate = SampleRate::from_hz(360.0).unwrap();
    let simulation = Simulation::new(3).rate(rate).duration_s(120.0).ventricular_ectopics(0.05);
    let simulation = simulation
        .artifact(Artifact::mains(60.0, 150.0))
        .artifact(Artifact::gap(40.0..52.0))
        .artifact(Artifact::gap(70.0..73.0).lead(1))
        .artifact(Artifact::electrode_motion(300.0).during(85.0..100.0));
    let signal = simulation.run().unwrap().signal;
    let front_end = FrontEnd::new(rate, 2, &FrontEndSettings::default()).unwrap();
    let whole = front_end.clone().run(&signal).unwrap();
    assert!(whole.windows.len() > 60);
    for size in [1, 7, 250, 4097] {
        let (mut front_end, mut out) = (front_end.clone(), FrontEndOutput::default());
        for block in signal.chunks(size) {
            let (settled_s, known) = (front_end.settled_s(), out.windows.len());
            front_end.push(&block, &mut out).unwrap();
            assert!(out.windows[known..].iter().all(|window| window.time_s >= settled_s));
        }
        assert!(front_end.settled_s() > 110.0);
        front_end.finish(&mut out).unwrap();
        assert!(out == whole, "blocks of {size}");
    }
}

#[test]
fn ectopic_beats_and_their_neighbours_get_no_window() {
    let simulation = Simulation::new(4).duration_s(200.0).ventricular_ectopics(0.06);
    let truth = simulation.truth().unwrap().plain_beats();
    let windows = windows(&simulation);
    let has_window = |beat: &Beat| windows.iter().any(|w| (w.time_s - beat.time_s).abs() < 0.1);
    let (clean, tainted): (Vec<&[Beat]>, Vec<_>) =
        truth[8..].windows(3).partition(|three| three.iter().all(|b| b.class == BeatClass::Normal));
    assert!(tainted.len() > 15 && !tainted.iter().any(|three| has_window(&three[1])));
    assert!(clean.iter().filter(|three| has_window(&three[1])).count() > clean.len() * 9 / 10);
}

#[test]
fn offset_wander_and_hum_leave_the_st_level_alone() {
    let quiet = Simulation::new(5).duration_s(200.0);
    let disturbed = quiet.clone().artifact(Artifact::offset(20_000.0));
    let disturbed =
        disturbed.artifact(Artifact::baseline_wander(200.0)).artifact(Artifact::mains(50.0, 200.0));
    assert!(spread_uv(&windows(&disturbed)) < spread_uv(&windows(&quiet)) + 12.0);
}

#[test]
fn a_bad_lead_does_not_stop_the_other() {
    for fault in [Artifact::flat(300.0), Artifact::gap(0.0..1e3), Artifact::muscle(3000.0)] {
        let windows = windows(&Simulation::new(6).duration_s(120.0).artifact(fault.lead(1)));
        assert!(windows.len() > 100, "{fault:?}");
        assert!(windows.iter().all(|window| window.lead(1).is_none()), "{fault:?}");
    }
}

#[test]
fn both_gates_reject_a_burst_but_not_a_change_of_shape() {
    let burst = Artifact::muscle(250.0).during(60.0..66.0);
    let simulation = Simulation::new(7).duration_s(150.0).heart_rate_bpm(60.0).artifact(burst);
    let simulation = simulation.shift(Shift::axis(100.0..200.0, 200.0).ramp_s(1.0));
    for settings in [FrontEndSettings::default(), FrontEndSettings::garcia()] {
        let windows = run(&simulation, &settings).windows;
        let count = |from, to| windows.iter().filter(|w| (from..to).contains(&w.time_s)).count();
        assert_eq!(count(61.0, 65.0), 0);
        assert!(count(95.0, 115.0) >= 17);
    }
}

#[test]
fn running_average_equals_averaging_each_neighbourhood() {
    let simulation = Simulation::new(8).duration_s(400.0).artifact(Artifact::gap(50.0..70.0));
    let windows = windows(&simulation.artifact(Artifact::gap(100.0..104.0).lead(0)));
    let averages = Averager::new(2, &AveragerSettings::default()).unwrap().run(&windows).unwrap();
    assert!(windows.len() > 300 && averages.len() == windows.len());
    for (center, average) in windows.iter().zip(&averages) {
        assert_eq!(average.lead(0).is_some(), center.lead(0).is_some());
        let Some(samples) = average.lead(0) else { continue };
        let near = windows.iter().filter(|other| (other.time_s - center.time_s).abs() <= 8.0);
        let near: Vec<&[f32]> = near.filter_map(|other| other.lead(0)).collect();
        assert_eq!(average.quality(0).unwrap().beats_averaged as usize, near.len());
        for (index, uv) in samples.iter().enumerate() {
            let mean = near.iter().map(|other| other[index]).sum::<f32>() / near.len() as f32;
            assert!((uv - mean).abs() < 0.01);
        }
    }
}
