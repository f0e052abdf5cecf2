use ecg_core::{Beat, Block, Error, Stage};

use super::{BeatFinder, PIECE_LEN, SignalConditioner};
use crate::clipping::ClippedRun;

/// A stretch of signal at 250 Hz and the beats found so far: what passes from a [`BeatMarker`] to
/// a [`WindowCutter`](crate::WindowCutter).
#[derive(Debug, Clone, Default)]
pub struct MarkedSignal {
    pub(super) signal: Block,
    /// The samples that a [`BeatFinder`] has had.
    pub(super) searched_len: usize,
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
        (self.searched_len, self.settled_s) = (0, 0.0);
    }
}

/// The first half of a [`FrontEnd`](crate::FrontEnd): it redraws clipped peaks, resamples,
/// cancels hum and finds the beats. See [`FrontEnd::split`](crate::FrontEnd::split).
#[derive(Debug, Clone)]
pub struct BeatMarker {
    pub(super) conditioner: SignalConditioner,
    pub(super) finder: BeatFinder,
}

impl BeatMarker {
    /// Its two halves, which can be two steps of a [`Relay`](ecg_core::Relay). In a row they give
    /// the same output.
    ///
    /// ```
    /// use ecg_preproc::{FrontEnd, SampleRate, Stage};
    ///
    /// # let signal = ecg_sim::Simulation::new(1).duration_s(100.0).run()?.signal;
    /// let whole = FrontEnd::new(SampleRate::ANALYSIS, 2, &Default::default())?;
    /// let (marker, cutter) = whole.clone().split();
    /// let (conditioner, finder) = marker.split();
    /// let mut marked = conditioner.run(&signal)?;
    /// finder.finish(&mut marked)?;
    /// assert_eq!(cutter.run(&marked)?, whole.run(&signal)?);
    /// # Ok::<(), ecg_preproc::Error>(())
    /// ```
    pub fn split(self) -> (SignalConditioner, BeatFinder) {
        (self.conditioner, self.finder)
    }

    fn push_piece(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        self.conditioner.push(input, out)?;
        self.finder.mark(out)
    }
}

impl Stage for BeatMarker {
    type Input = Block;
    type Output = MarkedSignal;

    fn push(&mut self, input: &Block, out: &mut MarkedSignal) -> Result<(), Error> {
        if input.len() <= PIECE_LEN {
            return self.push_piece(input, out);
        }
        input.chunks(PIECE_LEN).try_for_each(|piece| self.push_piece(&piece, out))
    }

    fn finish(self, out: &mut MarkedSignal) -> Result<(), Error> {
        self.conditioner.finish(out)?;
        self.finder.finish(out)
    }
}
