mod carrier;
mod phasor;
mod trackers;

use ecg_core::{Block, Error, SampleRate, Stage};

use self::carrier::{BATCH, Carriers, HOP};
use self::trackers::{GROUP_LEADS, HumTrackers, Measures};
use crate::append_range;

/// Removes 50 and 60 Hz mains hum from a signal at 250 Hz.
///
/// A steady sinusoid is fitted and subtracted, so there is none of a notch filter's ringing in
/// the ST segment, and a signal without hum passes unchanged. Output is held back by less than
/// 0.4 s. New hum takes about two seconds to fade.
#[derive(Debug, Clone)]
pub struct MainsCanceller {
    carriers: Box<Carriers>,
    trackers: Vec<HumTrackers>,
    pending: Block,
}

impl MainsCanceller {
    /// The same as [`at_rate`](Self::at_rate) for 250 Hz.
    #[deprecated(note = "use `at_rate`, which refuses a signal that is not at 250 Hz")]
    pub fn new(lead_count: usize) -> Result<Self, Error> {
        Self::at_rate(SampleRate::ANALYSIS, lead_count)
    }

    /// A canceller for blocks of `lead_count` leads.
    ///
    /// Any `rate` but 250 Hz is refused: a [`Resampler`](crate::Resampler) must come first.
    pub fn at_rate(rate: SampleRate, lead_count: usize) -> Result<Self, Error> {
        crate::check_analysis_rate(rate)?;
        crate::check_lead_count(lead_count)?;
        Ok(Self {
            carriers: Box::new(Carriers::new()),
            trackers: vec![HumTrackers::new(); lead_count.div_ceil(GROUP_LEADS)],
            pending: Block::new(lead_count),
        })
    }

    /// Like [`push`](Stage::push), for input that `source` appends to `out`. That saves a copy.
    pub(crate) fn push_from(
        &mut self,
        source: impl FnOnce(&mut Block) -> Result<(), Error>,
        out: &mut Block,
    ) -> Result<(), Error> {
        let start = out.len();
        out.append(&self.pending)?;
        source(out).inspect_err(|_| out.truncate(start))?;
        let end = out.len() - (out.len() - start) % HOP;
        self.pending.clear();
        append_range(&mut self.pending, out, end..out.len())?;
        out.truncate(end);
        self.cancel_from(start, out);
        Ok(())
    }

    fn cancel_from(&mut self, start: usize, signal: &mut Block) {
        let (len, mut leads_uv) = (signal.len(), Vec::from_iter(signal.leads_mut()));
        for (leads_uv, trackers) in leads_uv.chunks_mut(GROUP_LEADS).zip(&mut self.trackers) {
            for first in (start..len).step_by(BATCH * HOP) {
                let batch = first..len.min(first + BATCH * HOP);
                let mut measures = Measures::NONE;
                for (lead, lead_uv) in leads_uv.iter().enumerate() {
                    measures.set(lead, self.carriers.measure(&lead_uv[batch.clone()]));
                }
                trackers.follow(&measures, batch.len().div_ceil(HOP), |heard| {
                    let start = first + heard.hop * HOP;
                    let hop_uv = &mut leads_uv[heard.lead][start..len.min(start + HOP)];
                    self.carriers.subtract(heard.carrier, heard.hum, heard.turn, hop_uv);
                });
            }
        }
    }
}

impl Stage for MainsCanceller {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        input.check_rate(ecg_core::SampleRate::ANALYSIS)?;
        Error::check_lead_count(self.pending.lead_count(), input.lead_count())?;
        self.push_from(|out| out.append(input), out)
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        let start = out.len();
        out.append(&self.pending)?;
        self.cancel_from(start, out);
        Ok(())
    }
}
