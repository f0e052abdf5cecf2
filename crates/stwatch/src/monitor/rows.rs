use ecg_core::{Block, SampleRate, Stage};
use ecg_io::{ReadSettings, RowParser};
use st_predict::Model;

use super::scale_check::ScaleCheck;
use super::{Monitor, MonitorOutput, MonitorState, Setup};
use crate::{Error, OwnStages, Settings};

/// The parser keeps 100 faults at a time, and a row has two bytes or more.
const PIECE_BYTES: usize = 200;

/// A [`Monitor`] for rows of text, as they come from a pipe or a serial port.
///
/// It reads what a [`RowParser`] reads, so a malformed row is a missing sample. The `lead` of an
/// event is the index that [`ReadSettings`] take.
#[derive(Debug, Clone)]
pub struct RowMonitor {
    rows: RowParser,
    block: Block,
    setup: Setup,
    /// Until the rows have told the leads, this stands in for them and takes the missing samples.
    monitor: Monitor,
    is_resumed: bool,
    /// Made when the rows have told the leads.
    scale: Option<ScaleCheck>,
}

impl RowMonitor {
    /// A monitor that warns by `model`, or else by the rule in the settings, which are checked here.
    pub fn new(
        rate: SampleRate,
        model: Option<&Model>,
        read_settings: &ReadSettings,
        settings: &Settings,
    ) -> Result<Self, Error> {
        Self::with_stages(rate, &OwnStages::new(), model, read_settings, settings)
    }

    /// The same with stages of your own: see [`Monitor::with_stages`].
    pub fn with_stages(
        rate: SampleRate,
        stages: &OwnStages,
        model: Option<&Model>,
        read_settings: &ReadSettings,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let setup = Setup { stages: stages.clone(), ..Setup::new(rate, model, settings)? };
        let mut monitor = setup.monitor(&[0], &[])?;
        monitor.notes.clear();
        let rows = RowParser::new(read_settings)?;
        let (block, is_resumed, scale) = Default::default();
        Ok(Self { rows, block, setup, monitor, is_resumed, scale })
    }

    /// Makes a monitor that has taken no rows go on from a state, as [`Monitor::resume`] does.
    /// If the rows prove to have other leads, [`push`](Self::push) fails.
    pub fn resume(mut self, state: &MonitorState) -> Result<Self, Error> {
        if self.scale.is_some() || self.monitor.state().read_s() > 0.0 {
            return Err(Error::content(None, "a monitor that has taken samples cannot resume"));
        }
        let leads = &state.feed.leads;
        self.monitor = self.setup.monitor(leads, &[])?.resume(state)?;
        self.monitor.notes.clear();
        Ok(Self { is_resumed: true, ..self })
    }

    /// What a later monitor needs to [`resume`](Self::resume). `None` until the leads are known.
    pub fn state(&self) -> Option<MonitorState> {
        (self.is_resumed || self.scale.is_some()).then(|| self.monitor.state())
    }

    /// Takes any piece of the text, appends whatever can now be told, and returns a sentence for
    /// each faulty row, for a QRS of implausible size, and for each of the
    /// [`notes`](MonitorOutput::notes), which it takes.
    ///
    /// It fails only if the first lines settle no leads or scale, or not those of a resumed state.
    pub fn push(&mut self, text: &[u8], out: &mut MonitorOutput) -> Result<Vec<String>, Error> {
        let mut notes = Vec::new();
        for piece in text.chunks(PIECE_BYTES) {
            self.rows.push(piece, &mut self.block)?;
            self.take_rows(out, &mut notes)?;
        }
        Ok(notes)
    }

    /// Ends the text, but not the signal: an episode stays open in the [`state`](Self::state).
    /// It fails if there was no row at all.
    pub fn suspend(&mut self, out: &mut MonitorOutput) -> Result<Vec<String>, Error> {
        self.rows.finish(&mut self.block)?;
        let mut notes = Vec::new();
        self.take_rows(out, &mut notes)?;
        let has_rows = self.scale.is_some();
        has_rows
            .then_some(notes)
            .ok_or_else(|| Error::content(None, "there are no rows of samples"))
    }

    /// Ends the text, as a [`Monitor`] ends its signal. It fails if there was no row at all.
    pub fn finish(mut self, out: &mut MonitorOutput) -> Result<Vec<String>, Error> {
        let mut notes = self.suspend(out)?;
        let (known, leads) = (out.events.len(), self.monitor.feed.leads.clone());
        self.monitor.finish(out)?;
        out.events[known..].iter_mut().for_each(|event| event.lead = leads[event.lead]);
        notes.append(&mut out.notes);
        Ok(notes)
    }

    fn take_rows(&mut self, out: &mut MonitorOutput, notes: &mut Vec<String>) -> Result<(), Error> {
        if self.scale.is_none() && !self.block.is_empty() {
            self.take_leads()?;
        }
        let (known_events, known_deviations) = (out.events.len(), out.deviations.len());
        let lost_rows = self.rows.take_lost_rows();
        if lost_rows > 0 {
            let missing = vec![vec![f32::NAN; lost_rows]; self.monitor.leads.len()];
            self.monitor.push(&Block::from_leads(missing)?, out)?;
        }
        self.monitor.push(&self.block, out)?;
        let leads = &self.monitor.feed.leads;
        out.events[known_events..].iter_mut().for_each(|event| event.lead = leads[event.lead]);
        let deviations = &out.deviations[known_deviations..];
        let scale = self.scale.as_mut();
        notes.extend(scale.and_then(|own| own.push(&self.block, deviations, |lead| leads[lead])));
        notes.extend(self.rows.take_warnings().iter().map(ToString::to_string));
        notes.append(&mut out.notes);
        self.block.clear();
        Ok(())
    }

    /// Replaces the stand-in, now that the rows have told the leads.
    fn take_leads(&mut self) -> Result<(), Error> {
        let (channels, state) = (self.rows.leads(), self.monitor.state());
        let leads: Vec<_> = channels.iter().map(|channel| channel.index).collect();
        let monitor = self.setup.monitor(&leads, channels)?;
        self.monitor =
            if self.is_resumed { monitor.resume(&state)? } else { monitor.succeed(&state)? };
        self.scale = Some(ScaleCheck::new(self.setup.rate, leads.len()));
        Ok(())
    }
}
