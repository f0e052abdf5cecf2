//! The file of `monitor --state`: going on from it, and when to save it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use stwatch::io::{OutputFile, terminal_text};
use stwatch::{MonitorEventKind, MonitorOutput, MonitorState, RowMonitor};

use crate::exit;

/// The state is saved after this many steps of 2 s...
const STEPS: usize = 15;
/// ...but saving takes at most this share of the time, which keeps a piped file fast.
const TIME_SHARE: u32 = 10;

pub(crate) struct StateFile {
    path: PathBuf,
    unsaved_steps: usize,
    next_save: Instant,
    has_failed: bool,
}

impl StateFile {
    /// Fails now, and not in the first minute, if no file can be written there.
    pub(crate) fn new(path: PathBuf) -> Result<Self> {
        OutputFile::create(&path).map_err(exit::usage)?;
        Ok(Self { path, unsaved_steps: 0, next_save: Instant::now(), has_failed: false })
    }

    pub(crate) fn name(&self) -> String {
        terminal_text(&self.path.to_string_lossy()).into_owned()
    }

    pub(crate) fn resume(&self, monitor: RowMonitor) -> Result<RowMonitor> {
        if self.path.metadata().map_or(true, |file| file.len() == 0) {
            return Ok(monitor);
        }
        let (state, name) = (MonitorState::read(&self.path).map_err(exit::usage)?, self.name());
        let monitor =
            monitor.resume(&state).map_err(|error| exit::usage(format!("{name}: {error}")))?;
        exit::warning(format!("{name}: going on from {:.0} s", state.read_s()));
        for episode in state.episodes() {
            let (lead, start_s) = (episode.lead.unwrap_or_default(), episode.start_s);
            exit::warning(format!("lead {lead} has been in an episode since {start_s:.0} s"));
        }
        Ok(monitor)
    }

    /// A full disk must not stop the watch, so a failure is only told, once until a save succeeds.
    pub(crate) fn save_if_due(&mut self, monitor: &RowMonitor, told: &MonitorOutput) {
        self.unsaved_steps += told.deviations.len();
        let limits = [MonitorEventKind::EpisodeStart, MonitorEventKind::EpisodeEnd];
        let is_urgent = told.events.iter().any(|event| limits.contains(&event.kind));
        if is_urgent || self.unsaved_steps >= STEPS && Instant::now() >= self.next_save {
            let began = Instant::now();
            let failure = self.save(monitor).err();
            if !std::mem::replace(&mut self.has_failed, failure.is_some()) {
                failure.iter().for_each(exit::warning);
            }
            let pause: Duration = began.elapsed() * TIME_SHARE;
            (self.unsaved_steps, self.next_save) = (0, began + pause);
        }
    }

    pub(crate) fn save(&self, monitor: &RowMonitor) -> Result<()> {
        Ok(monitor.state().map_or(Ok(()), |state| state.write(&self.path))?)
    }
}
