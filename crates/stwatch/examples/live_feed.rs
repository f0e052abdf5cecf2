//! Warnings and episodes from a signal that arrives in blocks.

use ecg_sim::{Simulation, StEpisode};
use stwatch::{Error, Monitor, MonitorEventKind, MonitorOutput, SampleRate, Settings, Stage};

fn main() -> Result<(), Error> {
    // This stands in for your device: one lead, five blocks a second. To fill a block with your
    // own microvolts, see `Block::from_leads` and `Block::push_frame`.
    let dip = StEpisode::new(400.0..640.0, -200.0).ramp_s(60.0);
    let feed = Simulation::new(1).lead_count(1).duration_s(720.0).st_episode(dip).blocks(50)?;

    let mut monitor = Monitor::new(SampleRate::from_hz(250.0)?, 1, &Settings::default())?;
    let (mut out, mut starts) = (MonitorOutput::default(), 0);
    let mut tell = |out: &mut MonitorOutput| {
        for event in &out.events {
            println!("{:?} at {:.0} s, told at {:.0} s", event.kind, event.time_s, event.at_s);
            starts += usize::from(event.kind == MonitorEventKind::EpisodeStart);
        }
        // Output is appended, so it grows until it is cleared.
        out.clear();
    };
    for block in feed {
        monitor.push(&block, &mut out)?;
        tell(&mut out);
    }
    monitor.finish(&mut out)?;
    tell(&mut out);

    assert_eq!(starts, 1);
    Ok(())
}
