//! What a monitor tells of a signal.

use anyhow::Result;
use ecg_core::{Block, Episode, SampleRate, Stage};
use stwatch::{Monitor, MonitorEvent, MonitorEventKind, MonitorOutput, MonitorState, Settings};

/// A long signal is pushed in pieces, so that its beats and trend never pile up.
const PIECE_LEN: usize = 1 << 16;

/// An episode as a monitor's lines tell it.
#[derive(Clone, Copy)]
pub struct Told {
    pub episode: Episode,
    /// When its start was told, and whether it was then still under way.
    pub at_s: f64,
    pub is_in_time: bool,
}

pub fn told_episodes(events: &[MonitorEvent]) -> Vec<Told> {
    let starts =
        events.iter().enumerate().filter(|(_, own)| own.kind == MonitorEventKind::EpisodeStart);
    let episodes = starts.filter_map(|(index, start)| {
        let is_end = |own: &&MonitorEvent| {
            own.kind == MonitorEventKind::EpisodeEnd && own.lead == start.lead
        };
        let end = events[index..].iter().find(is_end)?;
        let mut episode = Episode::new(start.time_s, end.time_s).with_lead(start.lead);
        episode.peak_uv = end.deviation_uv;
        Some(Told { episode, at_s: start.at_s, is_in_time: start.at_s < end.at_s })
    });
    episodes.collect()
}

/// The events with details. At `restart_s` the monitor is replaced by one that has its stored state.
pub fn watch(
    signal: &Block,
    rate: SampleRate,
    restart_s: Option<f64>,
) -> Result<Vec<MonitorEvent>> {
    let mut settings = Settings::default();
    settings.monitor.details = true;
    let new = || Monitor::new(rate, signal.lead_count(), &settings);
    let (mut monitor, mut out, mut events) = (new()?, MonitorOutput::default(), Vec::new());
    let restart = restart_s.map(|time_s| rate.sample_at(time_s) as usize / PIECE_LEN);
    for (index, piece) in signal.chunks(PIECE_LEN).enumerate() {
        if Some(index) == restart {
            monitor = new()?.resume(&MonitorState::from_json(&monitor.state().to_json()?)?)?;
        }
        monitor.push(&piece, &mut out)?;
        events.append(&mut out.events);
        out.clear();
    }
    monitor.finish(&mut out)?;
    events.append(&mut out.events);
    Ok(events)
}
