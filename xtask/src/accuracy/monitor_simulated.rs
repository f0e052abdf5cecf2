//! The monitor's delays and memory over seven simulated days.

use anyhow::Result;
use ecg_sim::{Artifact, Simulation, StEpisode};
use stwatch::{Monitor, MonitorEventKind, MonitorOutput, SampleRate, Settings, Stage};

use crate::data::Data;
use crate::report::{Section, Table, number, percent};

const DAYS: usize = 7;
const DAY_S: f64 = 86_400.0;
const EPISODE_EVERY_S: f64 = 7200.0;
/// Each episode takes 60 s to reach 200 µV, so it meets protocol B 30 + 30 s after it sets in.
const PROTOCOL_MET_S: f64 = 60.0;

pub fn measure(_: &Data) -> Result<Section> {
    let count = (DAYS as f64 * DAY_S / EPISODE_EVERY_S) as usize;
    let onsets_s: Vec<_> = (0..count).map(|index| (index as f64 + 0.5) * EPISODE_EVERY_S).collect();
    let mut monitor = Monitor::new(SampleRate::ANALYSIS, 1, &Settings::default())?;
    let (mut out, mut starts_s, mut sizes) = (MonitorOutput::default(), Vec::new(), Vec::new());
    for (minute, block) in simulation(&onsets_s).blocks(60 * 250)?.enumerate() {
        monitor.push(&block, &mut out)?;
        let starts = out.events.iter().filter(|event| event.kind == MonitorEventKind::EpisodeStart);
        starts_s.extend(starts.map(|event| event.at_s));
        out.clear();
        if minute % 60 == 59 {
            // Every field of the monitor is printed, so the commas count the values that it holds.
            sizes.push(format!("{monitor:?}").matches(',').count());
        }
    }
    let daily: Vec<_> = sizes.chunks(24).filter_map(|day| day.iter().max().copied()).collect();
    let delays_s =
        starts_s.iter().zip(&onsets_s).map(|(at_s, onset_s)| at_s - onset_s - PROTOCOL_MET_S);
    let (soonest_s, latest_s) = (delays_s.clone().reduce(f64::min), delays_s.reduce(f64::max));

    let mut section = Section::new("The monitor over seven simulated days");
    section.text(format!(
        "In one lead with ectopic beats, noise and daily gaps, the monitor reports {} starts for \
         {count} episodes. The size of its state changes by {} % from the first day to the last.",
        starts_s.len(),
        percent(daily[DAYS - 1].abs_diff(daily[0]) as f64 / daily[0] as f64, 2),
    ));
    section.detail(format!(
        "Starts are reported {} to {} s after the true deviation meets protocol B.",
        number(soonest_s, 0),
        number(latest_s, 0),
    ));
    let mut table =
        Table::new(["Day".into()].into_iter().chain((1..=DAYS).map(|day| day.to_string())));
    table.row(["Most values held".into()].into_iter().chain(daily.iter().map(usize::to_string)));
    section.detail(table);
    section.count("episodes told", starts_s.len(), count);
    section.at_most("longest delay of a start, s", latest_s, 30.0);
    section.at_most(
        "state on the last day over the first",
        daily[DAYS - 1] as f64 / daily[0] as f64,
        1.1,
    );
    Ok(section)
}

fn simulation(onsets_s: &[f64]) -> Simulation {
    let mut simulation = Simulation::new(5)
        .lead_count(1)
        .duration_s(DAYS as f64 * DAY_S)
        .ventricular_ectopics(0.01)
        .artifact(Artifact::baseline_wander(100.0))
        .artifact(Artifact::muscle(15.0));
    for day in 0..DAYS {
        let start_s = day as f64 * DAY_S + EPISODE_EVERY_S;
        simulation = simulation.artifact(Artifact::gap(start_s..start_s + 1800.0));
    }
    onsets_s.iter().zip([-200.0, -200.0, 200.0].into_iter().cycle()).fold(
        simulation,
        |simulation, (&onset_s, peak_uv)| {
            simulation.st_episode(StEpisode::new(onset_s..onset_s + 400.0, peak_uv).ramp_s(60.0))
        },
    )
}
