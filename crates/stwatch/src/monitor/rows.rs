use ecg_core::{Block, SampleRate, Stage};
use ecg_io::{ReadSettings, RowParser, Warning};
use st_predict::{Model, Warner};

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
    monitor: Option<Monitor>,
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
        Monitor::with_warner(rate, 1, &warner, settings)?;
        let (rows, settings) = (RowParser::new(read_settings)?, settings.clone());
        Ok(Self { rows, block: Block::default(), rate, warner, settings, monitor: None })
    }

    /// Takes any piece of the text, appends whatever can now be told, and returns what is wrong
    /// with its rows. It fails only if the first lines settle no leads or scale.
    pub fn push(&mut self, text: &[u8], out: &mut MonitorOutput) -> Result<Vec<Warning>, Error> {
        let mut faults = Vec::new();
        for piece in text.chunks(PIECE_BYTES) {
            self.rows.push(piece, &mut self.block)?;
            let known = out.events.len();
            self.take_rows(out)?;
            faults.append(&mut self.conclude(known, out));
        }
        Ok(faults)
    }

    /// Ends the text, as a [`Monitor`] ends its signal. It fails if there was no row at all.
    pub fn finish(mut self, out: &mut MonitorOutput) -> Result<Vec<Warning>, Error> {
        self.rows.finish(&mut self.block)?;
        let known = out.events.len();
        self.take_rows(out)?;
        let monitor = self.monitor.take();
        monitor.ok_or_else(|| Error::content(None, "there are no rows of samples"))?.finish(out)?;
        Ok(self.conclude(known, out))
    }

    fn take_rows(&mut self, out: &mut MonitorOutput) -> Result<(), Error> {
        if self.monitor.is_none() && !self.block.is_empty() {
            let lead_count = self.block.lead_count();
            self.monitor =
                Some(Monitor::with_warner(self.rate, lead_count, &self.warner, &self.settings)?);
        }
        let pushed = self.monitor.as_mut().map_or(Ok(()), |monitor| monitor.push(&self.block, out));
        self.block.clear();
        Ok(pushed?)
    }

    /// Renumbers the leads of the events after the first `known`, and takes the parser's warnings.
    fn conclude(&mut self, known: usize, out: &mut MonitorOutput) -> Vec<Warning> {
        for event in &mut out.events[known..] {
            event.lead = self.rows.leads()[event.lead].index;
        }
        self.rows.take_warnings()
    }
}
