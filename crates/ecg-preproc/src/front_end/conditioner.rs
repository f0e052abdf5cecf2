use ecg_core::{Block, Error, SampleRate, Stage};

use super::{FrontEndSettings, MarkedSignal, PIECE_LEN};
use crate::clipping::PeakMender;
use crate::{HighPassInverse, MainsCanceller, Resampler};

/// The first half of a [`BeatMarker`](crate::BeatMarker): it redraws clipped peaks, resamples and
/// cancels hum. Its output has no beats yet. See [`BeatMarker::split`](crate::BeatMarker::split).
#[derive(Debug, Clone)]
pub struct SignalConditioner {
    pub(super) lead_count: usize,
    mender: PeakMender,
    resampler: Resampler,
    high_pass: Option<HighPassInverse>,
    mains: Option<MainsCanceller>,
}

impl SignalConditioner {
    pub(super) fn new(
        rate: SampleRate,
        lead_count: usize,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        Ok(Self {
            lead_count,
            resampler: Resampler::new(rate, lead_count)?,
            mender: PeakMender::new(rate, lead_count),
            high_pass: None,
            mains: settings
                .cancel_mains
                .then(|| MainsCanceller::at_rate(SampleRate::ANALYSIS, lead_count))
                .transpose()?,
        })
    }

    pub(super) fn undo_high_pass(&mut self, cutoffs_hz: &[f64]) -> Result<(), Error> {
        Error::check_lead_count(self.lead_count, cutoffs_hz.len())?;
        self.high_pass = Some(HighPassInverse::new(SampleRate::ANALYSIS, cutoffs_hz)?);
        Ok(())
    }

    fn push_piece(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        let input = self.mender.push(input, &mut out.clipped)?;
        let (start, signal) = (out.signal.len(), &mut out.signal);
        let mut resample = |signal: &mut Block| self.resampler.push(input, signal);
        match &mut self.mains {
            Some(mains) => mains.push_from(resample, signal)?,
            None => resample(signal)?,
        }
        self.high_pass.iter_mut().for_each(|inverse| inverse.restore_from(start, signal));
        Ok(())
    }
}

impl Stage for SignalConditioner {
    type Input = Block;
    type Output = MarkedSignal;

    fn push(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        match input.len() {
            0 => Ok(()),
            1..=PIECE_LEN => self.push_piece(input, out),
            _ => input.chunks(PIECE_LEN).try_for_each(|piece| self.push_piece(&piece, out)),
        }
    }

    fn finish(mut self, out: &mut MarkedSignal) -> Result<(), Error> {
        let mut signal = Block::default();
        self.resampler.push(self.mender.finish()?, &mut signal)?;
        self.resampler.finish(&mut signal)?;
        if let Some(mains) = self.mains {
            signal = mains.run(&signal)?;
        }
        self.high_pass.iter_mut().for_each(|inverse| inverse.restore_from(0, &mut signal));
        out.signal.append(&signal)
    }
}
