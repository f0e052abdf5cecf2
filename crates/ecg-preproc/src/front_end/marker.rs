use ecg_core::{Beat, Block, Error, SampleRate, Stage};

use super::own_beats::OwnBeats;
use super::{FrontEndSettings, PIECE_LEN};
use crate::clipping::{ClippedRun, PeakMender};
use crate::{BeatAligner, BeatDetector, HighPassInverse, MainsCanceller, Resampler};

/// A stretch of signal at 250 Hz and the beats found so far: what passes from a [`BeatMarker`] to
/// a [`WindowCutter`](crate::WindowCutter).
#[derive(Debug, Clone, Default)]
pub struct MarkedSignal {
    pub(super) signal: Block,
    pub(super) beats: Vec<Beat>,
    /// Every beat before this time is here, or was in an earlier stretch.
    pub(super) settled_s: f64,
    /// For a [`ClipGate`](crate::ClipGate).
    pub(crate) clipped: Vec<ClippedRun>,
}

impl MarkedSignal {
    /// Empties it and keeps its memory.
    pub fn clear(&mut self) {
        self.signal.clear();
        self.beats.clear();
        self.clipped.clear();
        self.settled_s = 0.0;
    }
}

/// The first half of a [`FrontEnd`](crate::FrontEnd): it redraws clipped peaks, resamples,
/// cancels hum and finds the beats. See [`FrontEnd::split`](crate::FrontEnd::split).
#[derive(Debug, Clone)]
pub struct BeatMarker {
    pub(super) lead_count: usize,
    mender: PeakMender,
    resampler: Resampler,
    high_pass: Option<HighPassInverse>,
    mains: Option<MainsCanceller>,
    pub(super) beats: BeatSource,
}

#[derive(Debug, Clone)]
pub(super) enum BeatSource {
    Detected(Box<BeatDetector>),
    Given(Box<BeatAligner>),
    Own(Box<OwnBeats>),
}

impl BeatMarker {
    pub(super) fn new(
        rate: SampleRate,
        lead_count: usize,
        beats: BeatSource,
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
            beats,
        })
    }

    pub(super) fn undo_high_pass(&mut self, cutoffs_hz: &[f64]) -> Result<(), Error> {
        Error::check_lead_count(self.lead_count, cutoffs_hz.len())?;
        self.high_pass = Some(HighPassInverse::new(SampleRate::ANALYSIS, cutoffs_hz)?);
        Ok(())
    }

    fn push_piece(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        let input = self.mender.push(input, &mut out.clipped)?;
        // Beats are sought in a whole block, so new samples need one of their own.
        let mut apart = Block::default();
        let signal = if out.signal.is_empty() { &mut out.signal } else { &mut apart };
        let mut resample = |signal: &mut Block| self.resampler.push(input, signal);
        match &mut self.mains {
            Some(mains) => mains.push_from(resample, signal)?,
            None => resample(signal)?,
        }
        self.high_pass.iter_mut().for_each(|inverse| inverse.restore_from(0, signal));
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
        self.resampler.push(self.mender.finish()?, &mut signal)?;
        self.resampler.finish(&mut signal)?;
        if let Some(mains) = self.mains {
            signal = mains.run(&signal)?;
        }
        self.high_pass.iter_mut().for_each(|inverse| inverse.restore_from(0, &mut signal));
        out.settled_s = self.beats.push(&signal, &mut out.beats)?;
        self.beats.finish(&mut out.beats)?;
        out.signal.append(&signal)
    }
}

impl BeatSource {
    pub(super) fn with_classes_found(mut self) -> Self {
        match &mut self {
            Self::Detected(_) => {}
            Self::Given(aligner) => **aligner = aligner.clone().with_classes_found(),
            Self::Own(own) => own.aligner = own.aligner.clone().with_classes_found(),
        }
        self
    }

    /// Returns the time before which all beats have been output.
    fn push(&mut self, signal: &Block, out: &mut Vec<Beat>) -> Result<f64, Error> {
        match self {
            Self::Detected(detector) => detector.push(signal, out).map(|()| detector.settled_s()),
            Self::Given(aligner) => aligner.push(signal, out).map(|()| aligner.settled_s()),
            Self::Own(own) => own.push(signal, out).map(|()| own.aligner.settled_s()),
        }
    }

    fn finish(self, out: &mut Vec<Beat>) -> Result<(), Error> {
        match self {
            Self::Detected(detector) => detector.finish(out),
            Self::Given(aligner) => aligner.finish(out),
            Self::Own(own) => own.finish(out),
        }
    }
}
