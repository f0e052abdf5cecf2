//! Families of beats, their averages, and windows amid frequent ectopy.

use ecg_preproc::{
    Averager, BeatWindow, FamilySorter, FrontEnd, FrontEndSettings, LeadQuality, Stage,
};
use ecg_sim::{Shift, Simulation, StEpisode};

fn windows(simulation: &Simulation, settings: &FrontEndSettings) -> Vec<BeatWindow> {
    let recording = simulation.run().unwrap();
    FrontEnd::new(recording.rate, 2, settings).unwrap().run(&recording.signal).unwrap().windows
}

/// The family of each run of beats.
fn runs(windows: &[BeatWindow]) -> Vec<u32> {
    let mut families: Vec<_> = windows.iter().map(|window| window.family).collect();
    families.dedup();
    families
}

/// A beat each second, with a triangle of the given height for its QRS complex.
fn triangles(heights_uv: impl Iterator<Item = f32>) -> Vec<BeatWindow> {
    let window = |(height_uv, second): (f32, i32)| {
        let samples_uv: Vec<_> =
            (-64..104_i32).map(|at| height_uv * (1.0 - at.abs() as f32 / 10.0).max(0.0)).collect();
        let mut window = BeatWindow::new(second.into(), 1.0, 1, 64, 104);
        window.set_lead(0, &samples_uv, LeadQuality::new(1, 5.0)).unwrap();
        window
    };
    heights_uv.zip(0..).map(window).collect()
}

fn sorted(heights_uv: impl Iterator<Item = f32>) -> Vec<BeatWindow> {
    FamilySorter::new(1, &Default::default()).unwrap().run(&triangles(heights_uv)).unwrap()
}

#[test]
fn a_block_founds_a_family_and_ischemia_does_not() {
    let plain = Simulation::new(1).duration_s(400.0);
    let blocked = plain
        .clone()
        .shift(Shift::conduction(100.0..200.0, 0.0))
        .shift(Shift::conduction(300.0..400.0, 0.0));
    assert_eq!(runs(&windows(&blocked, &Default::default())), [0, 1, 0, 1]);
    let ischemic = plain.st_episode(StEpisode::new(100.0..300.0, 800.0).ramp_s(20.0));
    assert_eq!(runs(&windows(&ischemic, &Default::default())), [0]);
}

#[test]
fn a_family_follows_a_gradual_change_but_not_a_sudden_one() {
    assert_eq!(runs(&sorted((0..200).map(|beat| 1000.0 + 5.0 * beat as f32))), [0]);
    assert_eq!(
        runs(&sorted((0..200).map(|beat| if beat < 100 { 1000.0 } else { 2000.0 }))),
        [0, 1]
    );
}

#[test]
fn averages_never_mix_families_and_do_not_take_turns() {
    let heights_uv = |is_tall: fn(i32) -> bool| {
        let beats = sorted((0..200).map(|beat| if is_tall(beat) { 2000.0 } else { 1000.0 }));
        let averages = Averager::new(1, &Default::default()).unwrap().run(&beats).unwrap();
        assert!(averages.len() >= 100);
        let mut heights_uv: Vec<_> =
            averages.iter().map(|beat| beat.lead(0).unwrap()[64].round()).collect();
        heights_uv.dedup();
        heights_uv
    };
    assert_eq!(heights_uv(|beat| beat >= 100), [1000.0, 2000.0]);
    assert_eq!(heights_uv(|beat| beat % 2 == 1), [1000.0]);
}

#[test]
fn the_normal_beats_of_bigeminy_get_windows_unless_that_is_turned_off() {
    let bigeminy =
        Simulation::new(1).duration_s(120.0).heart_rate_bpm(70.0).ventricular_ectopics(1.0);
    let mut settings = FrontEndSettings::default();
    assert!((66..=71).contains(&windows(&bigeminy, &settings).len()));
    settings.window.keep_neighbors_amid_ectopy = false;
    assert_eq!(windows(&bigeminy, &settings).len(), 0);
}
