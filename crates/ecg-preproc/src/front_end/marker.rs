use ecg_core::{Beat, Block, Error, SampleRate, Stage};

use super::{FrontEndSettings, PIECE_LEN};
use crate::{BeatAligner, BeatDetector, MainsCanceller, Resampler};

/// A stretch of signal at 250 Hz and the beats found so far: what passes from a [`BeatMarker`] to
/// a [`WindowCutter`](crate::WindowCutter).
#[derive(Debug, Clone, Default)]
pub struct MarkedSignal {
    pub(super) signal: Block,
    pub(super) beats: Vec<Beat>,
    /// Every beat before this time is here, or was in an earlier stretch.
    pub(super) settled_s: f64,
}

impl MarkedSignal {
    /// Empties it and keeps its memory.
    pub fn clear(&mut self) {
        self.signal.clear();
        self.beats.clear();
        self.settled_s = 0.0;
    }
}

/// The first half of a [`FrontEnd`](crate::FrontEnd): it resamples, cancels hum and finds the
/// beats. See [`FrontEnd::split`](crate::FrontEnd::split).
#[derive(Debug, Clone)]
pub struct BeatMarker {
    resampler: Resampler,
    mains: Option<MainsCanceller>,
    beats: BeatSource,
}

#[derive(Debug, Clone)]
pub(super) enum BeatSource {
    Detected(Box<BeatDetector>),
    Given(Box<BeatAligner>),
}

impl BeatMarker {
    pub(super) fn new(
        rate: SampleRate,
        lead_count: usize,
        beats: BeatSource,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        Ok(Self {
            resampler: Resampler::new(rate, lead_count)?,
            mains: settings.cancel_mains.then(|| MainsCanceller::new(lead_count)).transpose()?,
            beats,
        })
    }

    fn push_piece(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        // Beats are sought in a whole block, so new samples need one of their own.
        let mut apart = Block::default();
        let signal = if out.signal.is_empty() { &mut out.signal } else { &mut apart };
        let mut resample = |signal: &mut Block| self.resampler.push(input, signal);
        match &mut self.mains {
            Some(mains) => mains.push_from(resample, signal)?,
            None => resample(signal)?,
        }
        out.settled_s = self.beats.push(signal, &mut out.beats)?;
        if apart.is_empty() { Ok(()) } else { out.signal.append(&apart) }
    }
}

impl Stage for BeatMarker {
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
        self.resampler.finish(&mut signal)?;
        if let Some(mains) = self.mains {
            signal = mains.run(&signal)?;
        }
        out.settled_s = self.beats.push(&signal, &mut out.beats)?;
        self.beats.finish(&mut out.beats)?;
        out.signal.append(&signal)
    }
}

impl BeatSource {
    /// Returns the time before which all beats have been output.
    fn push(&mut self, signal: &Block, out: &mut Vec<Beat>) -> Result<f64, Error> {
        match self {
            Self::Detected(detector) => detector.push(signal, out).map(|()| detector.settled_s()),
            Self::Given(aligner) => aligner.push(signal, out).map(|()| aligner.settled_s()),
        }
    }

    fn finish(self, out: &mut Vec<Beat>) -> Result<(), Error> {
        match self {
            Self::Detected(detector) => detector.finish(out),
            Self::Given(aligner) => aligner.finish(out),
        }
    }
}
