use ecg_core::{Block, SampleRate, Stage};
use ecg_io::{ReadSettings, RowParser};
use st_predict::{Model, Warner};

use super::outage::Outage;
use super::scale_check::ScaleCheck;
use super::{Monitor, MonitorOutput};
use crate::{Error, Settings};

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
    rate: SampleRate,
    warner: Warner,
    settings: Settings,
    /// Made when the first rows have told the number of leads.
    monitor: Option<(Monitor, ScaleCheck)>,
    outages: Vec<Outage>,
}

impl RowMonitor {
    /// A monitor that warns by `model`, or else by the rule in the settings, which are checked here.
    pub fn new(
        rate: SampleRate,
        model: Option<&Model>,
        read_settings: &ReadSettings,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let warner = super::warner(model, &settings.monitor.warnings)?;
        Monitor::with_warner(rate, 1, &[], &warner, settings)?;
        let (rows, settings) = (RowParser::new(read_settings)?, settings.clone());
        let (block, monitor, outages) = Default::default();
        Ok(Self { rows, block, rate, warner, settings, monitor, outages })
    }

    /// Takes any piece of the text, appends whatever can now be told, and returns a sentence for
    /// each faulty row, for each lead that has gone a minute unmeasured or is measured again, for
    /// a QRS of implausible size, and for each of the [`notes`](MonitorOutput::notes), which it takes.
    ///
    /// It fails only if the first lines settle no leads or scale.
    pub fn push(&mut self, text: &[u8], out: &mut MonitorOutput) -> Result<Vec<String>, Error> {
        let mut notes = Vec::new();
        for piece in text.chunks(PIECE_BYTES) {
            self.rows.push(piece, &mut self.block)?;
            let known = (out.events.len(), out.deviations.len());
            notes.extend(self.take_rows(out)?);
            notes.append(&mut self.conclude(known, out));
        }
        Ok(notes)
    }

    /// Ends the text, as a [`Monitor`] ends its signal. It fails if there was no row at all.
    pub fn finish(mut self, out: &mut MonitorOutput) -> Result<Vec<String>, Error> {
        self.rows.finish(&mut self.block)?;
        let known = (out.events.len(), out.deviations.len());
        let scale_note = self.take_rows(out)?;
        let monitor = self.monitor.take().map(|(monitor, _)| monitor);
        monitor.ok_or_else(|| Error::content(None, "there are no rows of samples"))?.finish(out)?;
        Ok(scale_note.into_iter().chain(self.conclude(known, out)).collect())
    }

    /// Gives the note on the scale, when it is due.
    fn take_rows(&mut self, out: &mut MonitorOutput) -> Result<Option<String>, Error> {
        if self.monitor.is_none() && !self.block.is_empty() {
            let lead_count = self.block.lead_count();
            let monitor = Monitor::with_warner(
                self.rate,
                lead_count,
                self.rows.leads(),
                &self.warner,
                &self.settings,
            )?;
            self.outages = vec![Outage::default(); lead_count];
            self.monitor = Some((monitor, ScaleCheck::new(self.rate, lead_count)));
        }
        let Some((monitor, scale)) = &mut self.monitor else { return Ok(None) };
        let known = out.deviations.len();
        let pushed = monitor.push(&self.block, out);
        let file_lead = |lead: usize| self.rows.leads()[lead].index;
        let note = scale.push(&self.block, &out.deviations[known..], file_lead);
        self.block.clear();
        Ok(pushed.map(|()| note)?)
    }

    /// Renumbers the leads of the new events, and gives what is to be said. `known` counts the
    /// events and deviations that are not new.
    fn conclude(&mut self, known: (usize, usize), out: &mut MonitorOutput) -> Vec<String> {
        for event in &mut out.events[known.0..] {
            event.lead = self.rows.leads()[event.lead].index;
        }
        let mut notes: Vec<_> = self.rows.take_warnings().iter().map(ToString::to_string).collect();
        notes.append(&mut out.notes);
        for states in &out.deviations[known.1..] {
            let leads = self.outages.iter_mut().zip(self.rows.leads()).zip(states);
            notes
                .extend(leads.filter_map(|((outage, lead), state)| outage.push(lead.index, state)));
        }
        notes
    }
}
