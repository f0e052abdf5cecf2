use std::borrow::Cow;

use ecg_core::{Error, Stage};

use super::MarkedSignal;
use super::own_beats::OwnBeats;
use crate::{BeatAligner, BeatDetector};

/// The second half of a [`BeatMarker`](crate::BeatMarker): it adds the beats to what a
/// [`SignalConditioner`](crate::SignalConditioner) gives. See [`BeatMarker::split`](crate::BeatMarker::split).
#[derive(Debug, Clone)]
pub struct BeatFinder(pub(super) BeatSource);

#[derive(Debug, Clone)]
pub(super) enum BeatSource {
    Detected(Box<BeatDetector>),
    Given(Box<BeatAligner>),
    Own(Box<OwnBeats>),
}

impl BeatFinder {
    /// Takes the samples of `marked` that it has not had yet, and adds the beats that are now final.
    pub fn mark(&mut self, marked: &mut MarkedSignal) -> Result<(), Error> {
        let MarkedSignal { signal, searched_len, beats, settled_s, .. } = marked;
        let new = match std::mem::replace(searched_len, signal.len()) {
            start if start == signal.len() => return Ok(()),
            0 => Cow::Borrowed(&*signal),
            start => Cow::Owned(signal.slice(start..signal.len())),
        };
        *settled_s = match &mut self.0 {
            BeatSource::Detected(own) => own.push(&new, beats).map(|()| own.settled_s()),
            BeatSource::Given(own) => own.push(&new, beats).map(|()| own.settled_s()),
            BeatSource::Own(own) => own.push(&new, beats).map(|()| own.aligner.settled_s()),
        }?;
        Ok(())
    }

    /// Like [`mark`](Self::mark) for the end of the recording. It also adds the beats held back.
    pub fn finish(mut self, marked: &mut MarkedSignal) -> Result<(), Error> {
        self.mark(marked)?;
        match self.0 {
            BeatSource::Detected(detector) => detector.finish(&mut marked.beats),
            BeatSource::Given(aligner) => aligner.finish(&mut marked.beats),
            BeatSource::Own(own) => own.finish(&mut marked.beats),
        }
    }

    pub(super) fn find_classes(&mut self) {
        match &mut self.0 {
            BeatSource::Detected(_) => {}
            BeatSource::Given(aligner) => **aligner = aligner.clone().with_classes_found(),
            BeatSource::Own(own) => own.aligner = own.aligner.clone().with_classes_found(),
        }
    }
}
