//! A user's beat detector, followed by the aligner that gives its beats their fiducial points.

use ecg_core::{Beat, Block, Error, SampleRate, Stage};

use super::own_stage::{BlockStage, Own};
use crate::BeatAligner;

const RATE: SampleRate = SampleRate::ANALYSIS;
/// The aligner must know each beat's next neighbour, if that is within twice its farthest move.
const NEIGHBOUR_S: f64 = 0.3;
/// A mark may lie this far ahead of the signal: from the onset of a wide complex to its end.
const AHEAD_S: f64 = 0.2;

#[derive(Debug, Clone)]
pub(super) struct OwnBeats {
    detector: Own<dyn BlockStage<Vec<Beat>>>,
    delay_s: f64,
    pub(super) aligner: BeatAligner,
    /// The signal whose beats may still come, and which the aligner must not see yet.
    held: Block,
    taken: u64,
}

impl OwnBeats {
    pub(super) fn new(
        detector: Box<dyn BlockStage<Vec<Beat>>>,
        delay_s: f64,
        aligner: BeatAligner,
    ) -> Result<Self, Error> {
        Error::check_range("delay_s", delay_s, 0.0..=600.0)?;
        Ok(Self {
            detector: Own::new(detector),
            delay_s,
            aligner,
            held: Block::default(),
            taken: 0,
        })
    }

    pub(super) fn push(&mut self, signal: &Block, out: &mut Vec<Beat>) -> Result<(), Error> {
        if signal.is_empty() {
            return Ok(());
        }
        let (mut found, before_s) = (Vec::new(), RATE.time_s(self.taken));
        self.detector.get_mut().push(signal, &mut found)?;
        self.taken += signal.len() as u64;
        check(&found, before_s, RATE.time_s(self.taken), self.delay_s)?;
        self.aligner.extend(&found)?;
        self.held.append(signal)?;
        let held_len = RATE.sample_at(self.delay_s + NEIGHBOUR_S) as usize;
        let due = self.held.len().saturating_sub(held_len);
        Stage::push(&mut self.aligner, &self.held.slice(0..due), out)?;
        self.held.drop_front(due);
        Ok(())
    }

    pub(super) fn finish(mut self, out: &mut Vec<Beat>) -> Result<(), Error> {
        let (mut found, end_s) = (Vec::new(), RATE.time_s(self.taken));
        self.detector.into_inner().finish(&mut found)?;
        check(&found, end_s, end_s, self.delay_s)?;
        self.aligner.extend(&found)?;
        Stage::push(&mut self.aligner, &self.held, out)?;
        Stage::finish(self.aligner, out)
    }
}

/// Refuses beats that were given while the signal went from `from_s` to `to_s`, but lie elsewhere.
fn check(beats: &[Beat], from_s: f64, to_s: f64, delay_s: f64) -> Result<(), Error> {
    let is_astray = |beat: &&Beat| !(from_s - delay_s..=to_s + AHEAD_S).contains(&beat.time_s);
    let Some(&Beat { time_s, .. }) = beats.iter().find(is_astray) else { return Ok(()) };
    Err(Error::input(format!(
        "the beat detector gave a beat at {time_s} s after {to_s} s of signal; its times must be \
         seconds, of a signal at 250 Hz, and at most its stated delay of {delay_s} s old"
    )))
}
