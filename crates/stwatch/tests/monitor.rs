//! The live pipeline on simulated ECG.

use ecg_sim::{Artifact, Shift, Simulation, StEpisode};
use stwatch::MonitorEventKind::{EpisodeEnd, EpisodeStart, Warning};
use stwatch::io::{ReadSettings, Unit};
use stwatch::{
    Analyzer, Block, Monitor, MonitorEvent, MonitorOutput, MonitorState, Replay, RowMonitor,
    SampleRate, Settings, Stage,
};

const RATE: SampleRate = SampleRate::ANALYSIS;

/// Lead 1 crosses 50 µV at 215 s, meets protocol B at 260 s, and is back under 50 µV at 345 s.
fn simulation(seed: u64) -> Simulation {
    let episode = StEpisode::new(200.0..360.0, -200.0).ramp_s(60.0).lead(1);
    Simulation::new(seed).duration_s(420.0).st_episode(episode.heart_rate_rise_bpm(15.0))
}

fn signal(simulation: &Simulation) -> Block {
    simulation.run().unwrap().signal
}

fn watch(signal: &Block, rate: SampleRate, block_len: usize) -> MonitorOutput {
    let mut monitor = Monitor::new(rate, signal.lead_count(), &Settings::default()).unwrap();
    let mut out = MonitorOutput::default();
    signal.chunks(block_len).for_each(|block| monitor.push(&block, &mut out).unwrap());
    monitor.finish(&mut out).unwrap();
    out
}

fn events(signal: &Block) -> Vec<MonitorEvent> {
    watch(signal, RATE, usize::MAX).events
}

#[test]
fn an_episode_is_warned_of_and_told_in_time() {
    for (hz, bpm) in [(50.0, 45.0), (250.0, 70.0), (360.0, 130.0), (128.5, 60.0)] {
        let rate = SampleRate::from_hz(hz).unwrap();
        let simulation = simulation(1).rate(rate).heart_rate_bpm(bpm).ventricular_ectopics(0.02);
        let events = watch(&signal(&simulation), rate, 1000).events;
        let told: Vec<_> = events.iter().map(|event| (event.kind, event.lead)).collect();
        assert_eq!(told, [(Warning, 1), (EpisodeStart, 1), (EpisodeEnd, 1)], "{hz} Hz");
        assert!((200.0..245.0).contains(&events[0].at_s), "{events:?}");
        assert!((events[1].time_s - 215.0).abs() < 8.0, "{events:?}");
        assert!((260.0..290.0).contains(&events[1].at_s), "{events:?}");
        assert!((events[2].time_s - 345.0).abs() < 8.0, "{events:?}");
    }
}

#[test]
fn the_block_size_changes_nothing() {
    let signal = signal(&simulation(2).artifact(Artifact::gap(100.0..120.0)));
    let whole = watch(&signal, RATE, usize::MAX);
    assert_eq!(whole.events.len(), 3);
    for block_len in [1, 49, 51, 4096] {
        // As text, because missing values are not equal to themselves.
        assert!(
            format!("{:?}", watch(&signal, RATE, block_len)) == format!("{whole:?}"),
            "{block_len}"
        );
    }
}

#[test]
fn cutting_the_input_anywhere_changes_nothing_told_before_the_cut() {
    for seed in 0..4 {
        let noisy = simulation(seed).ventricular_ectopics(0.03).artifact(Artifact::muscle(20.0));
        let whole = signal(&noisy.st_episode(StEpisode::new(100.0..190.0, 180.0).lead(0)));
        let other = signal(&Simulation::new(seed + 100).duration_s(30.0));
        let all = events(&whole);
        assert!(all.len() >= 5, "{all:?}");
        let at_events = all.iter().map(|event| RATE.sample_at(event.at_s) as usize);
        let scattered = (1..=6).map(|n| (n + 6 * seed as usize) * 64_891 % whole.len());
        for cut in at_events.flat_map(|at| [at - 1, at]).chain(scattered) {
            let before = |events: &[MonitorEvent]| -> Vec<_> {
                events.iter().filter(|e| e.at_s <= RATE.time_s(cut as u64)).copied().collect()
            };
            let mut monitor = Monitor::new(RATE, 2, &Settings::default()).unwrap();
            let mut out = MonitorOutput::default();
            monitor.push(&whole.slice(0..cut), &mut out).unwrap();
            assert_eq!(out.events, before(&all), "seed {seed}, cut {cut}");
            monitor.push(&other, &mut out).unwrap();
            assert_eq!(before(&out.events), before(&all), "seed {seed}, another future at {cut}");
        }
    }
}

#[test]
fn the_end_of_the_signal_ends_an_episode() {
    let events = events(&signal(&simulation(3)).slice(0..300 * 250 + 7));
    let last = events.last().unwrap();
    assert_eq!((last.kind, last.at_s), (EpisodeEnd, 300.028));
}

#[test]
fn beats_and_trend_are_those_of_an_analysis() {
    let signal = signal(&simulation(4));
    let (live, whole) =
        (watch(&signal, RATE, 777), Analyzer::default().signal(&signal, RATE).unwrap());
    assert!(live.beats.iter().map(|b| b.time_s).eq(whole.beats.iter().map(|b| b.time_s)));
    let live_points: Vec<_> = live.trend.iter().map(|point| point.leads[1]).collect();
    assert_eq!(live_points.len(), 210);
    assert!(format!("{live_points:?}") == format!("{:?}", whole.trend.lead(1).unwrap()));
}

#[test]
fn delays_are_as_documented() {
    for bpm in [60.0, 100.0] {
        let signal = signal(&Simulation::new(5).duration_s(120.0).heart_rate_bpm(bpm));
        let mut monitor = Monitor::new(RATE, 2, &Settings::default()).unwrap();
        let mut seen = [0; 3];
        for (index, block) in signal.chunks(50).enumerate() {
            let (mut out, now_s) = (MonitorOutput::default(), 0.2 * (index + 1) as f64);
            monitor.push(&block, &mut out).unwrap();
            let beats = out.beats.iter().map(|beat| (0, beat.time_s, 2.0..4.0));
            let deviations = out.deviations.iter().map(|leads| (1, leads[0].time_s, 5.0..9.0));
            let trend = out.trend.iter().map(|point| (2, point.time_s, 18.0..25.0));
            for (kind, time_s, delay_s) in
                beats.chain(deviations).chain(trend).filter(|told| told.1 > 20.0)
            {
                assert!(delay_s.contains(&(now_s - time_s)), "{kind} of {time_s} s at {now_s} s");
                seen[kind] += 1;
            }
        }
        assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
    }
}

#[test]
fn posture_gaps_and_a_dead_lead_are_no_episodes() {
    let quiet = Simulation::new(6)
        .duration_s(900.0)
        .shift(Shift::axis(300.0..600.0, -130.0))
        .artifact(Artifact::gap(100.0..130.0))
        .artifact(Artifact::flat(0.0).during(700.0..900.0).lead(0));
    let events = events(&signal(&quiet));
    assert!(events.iter().all(|event| event.kind == Warning), "{events:?}");
    let dead_neighbour = simulation(6).artifact(Artifact::gap(0.0..420.0).lead(0));
    assert_eq!(self::events(&signal(&dead_neighbour)).len(), 3);
}

#[test]
fn the_state_does_not_grow_with_or_without_signal() {
    let hours = Simulation::new(7).lead_count(1).duration_s(3.0 * 3600.0);
    let mut settings = Settings::default();
    // Half an hour of history.
    settings.monitor.live.memory_s = 300.0;
    let mut monitor = Monitor::new(RATE, 1, &settings).unwrap();
    let blocks = hours.artifact(Artifact::gap(3600.0..7200.0)).blocks(300 * 250).unwrap();
    let sizes: Vec<_> = blocks
        .map(|block| {
            monitor.push(&block, &mut MonitorOutput::default()).unwrap();
            // Every field is printed, so the commas count the values that are held.
            format!("{monitor:?}").matches(',').count()
        })
        .collect();
    let first_hour = sizes[..12].iter().max().unwrap();
    assert!(sizes.iter().all(|size| *size < first_hour + first_hour / 10), "{sizes:?}");
}

#[test]
fn rows_that_settle_no_leads_take_no_memory() {
    let read = ReadSettings::default().with_unit(Unit::Microvolt);
    let mut settings = Settings::default();
    settings.monitor.live.memory_s = 60.0;
    let mut monitor = RowMonitor::new(RATE, None, &read, &settings).unwrap();
    let ten_minutes = "NaN\n".repeat(600 * 250);
    let sizes = [(); 6].map(|()| {
        monitor.push(ten_minutes.as_bytes(), &mut MonitorOutput::default()).unwrap();
        format!("{monitor:?}").matches(',').count()
    });
    // Ten minutes are 150,000 rows.
    assert!(sizes[5] < sizes[0] + 5_000 && sizes[0] < 80_000, "{sizes:?}");
}

#[test]
fn the_stored_state_of_version_1_goes_on_with_its_episode() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/state-v1.json");
    let state = MonitorState::read(path).unwrap();
    let rest = signal(&simulation(1)).slice(RATE.sample_at(state.read_s()) as usize..420 * 250);
    let monitor = Monitor::new(RATE, 2, &Settings::default()).unwrap().resume(&state).unwrap();
    let (mut monitor, mut out) = (monitor, MonitorOutput::default());
    monitor.push(&rest, &mut out).unwrap();
    let [MonitorEvent { kind: EpisodeEnd, lead: 1, time_s: 337.0..353.0, .. }] = out.events[..]
    else {
        panic!("{:?}", out.events)
    };
}

#[test]
fn a_replay_tells_what_the_monitor_does() {
    let signal = signal(&simulation(8));
    let replay = Replay::signal(&signal, RATE, &Settings::default()).unwrap();
    let mut told = replay.warnings(None, &Default::default()).unwrap();
    told.extend(replay.episode_events());
    assert_eq!(told, events(&signal));
}

#[test]
fn a_malformed_row_is_a_missing_sample_and_leads_keep_their_columns() {
    let signal = signal(&simulation(9));
    let mut chosen = signal.lead(1).unwrap().to_vec();
    let mut rows: Vec<_> = chosen.iter().map(|uv| format!("0,{uv}\n")).collect();
    for bad in (20_000..20_003).chain([55_555]) {
        (rows[bad], chosen[bad]) = ("lead off!\n".into(), f32::NAN);
    }
    let read = ReadSettings::default().with_unit(Unit::Microvolt).with_leads([1]);
    let mut monitor = RowMonitor::new(RATE, None, &read, &Settings::default()).unwrap();
    let (mut out, mut faults) = (MonitorOutput::default(), Vec::new());
    for piece in rows.concat().as_bytes().chunks(1001) {
        faults.extend(monitor.push(piece, &mut out).unwrap());
    }
    faults.extend(monitor.finish(&mut out).unwrap());
    let mut expected = events(&Block::from_lead(chosen));
    expected.iter_mut().for_each(|event| event.lead = 1);
    assert_eq!((out.events, expected.len(), faults.len()), (expected, 3, 4));
}

#[test]
fn another_number_of_leads_is_refused() {
    let mut monitor = Monitor::new(RATE, 2, &Settings::default()).unwrap();
    let error = monitor.push(&Block::from_lead([0.0]), &mut MonitorOutput::default()).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 leads, got 1");
}
