//! Beats from the user's own detector or files.

use std::sync::Arc;

use ecg_core::{Beat, Block, SampleRate, Stage};
use ecg_io::{Reader, RecordInfo};

use super::{OwnBeats, OwnStages, Shared, installer, role};
use crate::{Error, StageError};

/// A mark may lie a little beyond the last sample, but not a beat's interval.
const SLACK_S: f64 = 1.0;

impl OwnStages {
    /// Finds the beats with a function of the whole signal and its rate, which is the input's own.
    ///
    /// Give the beats in time order, with times in seconds. A mark may lie anywhere in its QRS
    /// complex. A file is read into memory for this, at four bytes a sample.
    #[must_use]
    pub fn with_beat_finder(
        self,
        name: &str,
        find: impl Fn(&Block, SampleRate) -> Result<Vec<Beat>, Error> + Send + Sync + 'static,
    ) -> Self {
        self.with_beats(name, OwnBeats::Finder(Shared::new(Arc::new(find))))
    }

    /// Finds the beats with a streaming detector, which gets the signal at 250 Hz: see
    /// [`FrontEnd::with_beat_detector`](ecg_preproc::FrontEnd::with_beat_detector).
    #[must_use]
    pub fn with_beat_detector(
        self,
        name: &str,
        detector: impl Stage<Input = Block, Output = Vec<Beat>> + Clone + Send + Sync + 'static,
        delay_s: f64,
    ) -> Self {
        let install = installer(move |front| front.with_beat_detector(detector.clone(), delay_s));
        self.with_beats(name, OwnBeats::Detector(install))
    }

    /// Takes each file's beats from a function of that file's description, such as one that calls
    /// [`read_beats`](crate::read_beats) on a file beside it. They keep their classes.
    #[must_use]
    pub fn with_beat_reader(
        self,
        name: &str,
        read: impl Fn(&RecordInfo) -> Result<Vec<Beat>, Error> + Send + Sync + 'static,
    ) -> Self {
        self.with_beats(name, OwnBeats::Reader(Shared::new(Arc::new(read))))
    }

    /// Takes one recording's beats from their times, in order, and classifies them. Unlike a
    /// [finder](Self::with_beat_finder), this does not have the file read into memory.
    #[must_use]
    pub fn with_beat_times(self, name: &str, times_s: &[f64]) -> Self {
        self.with_beats(name, OwnBeats::Times(times_s.to_vec()))
    }

    /// Trusts your detector's classes. Otherwise each beat that it calls normal is classified anew,
    /// because an ectopic beat in an average would falsify the ST level.
    #[must_use]
    pub fn with_own_beat_classes(self) -> Self {
        Self { keeps_beat_classes: true, ..self }
    }

    fn with_beats(self, name: &str, beats: OwnBeats) -> Self {
        Self { beats: Some(beats), ..self }.named(role::BEATS, name)
    }

    /// The beats of a file, if they are found before its analysis.
    pub(crate) fn beats_of_file(&self, reader: &mut Reader) -> Result<Option<Vec<Beat>>, Error> {
        let (rate, duration_s) = (reader.info().rate, reader.info().duration_s());
        match &self.beats {
            Some(OwnBeats::Finder(_)) => self.beats_of_signal(&reader.read_whole()?, rate),
            Some(OwnBeats::Reader(read)) => read(reader.info()).map(Some),
            Some(OwnBeats::Times(times_s)) => {
                within(normal_beats(times_s), duration_s.unwrap_or(f64::INFINITY), rate)
            }
            _ => Ok(None),
        }
    }

    /// The same for a signal in memory.
    pub(crate) fn beats_of_signal(
        &self,
        signal: &Block,
        rate: SampleRate,
    ) -> Result<Option<Vec<Beat>>, Error> {
        let beats = match &self.beats {
            Some(OwnBeats::Finder(find)) => find(signal, rate)?,
            Some(OwnBeats::Times(times_s)) => normal_beats(times_s),
            _ => return Ok(None),
        };
        within(beats, rate.time_s(signal.len() as u64), rate)
    }

    /// Refuses to go on if beats that must be found first are lacking.
    pub(super) fn check_beats(&self, has_beats: bool) -> Result<(), StageError> {
        let needed = match &self.beats {
            Some(OwnBeats::Finder(_) | OwnBeats::Times(_)) if !has_beats => {
                "a file or a whole signal"
            }
            Some(OwnBeats::Reader(_)) if !has_beats => "a file",
            _ => return Ok(()),
        };
        let name = &self.names[role::BEATS];
        Err(StageError::input(format!("the beats stage {name:?} needs {needed}")))
    }
}

fn normal_beats(times_s: &[f64]) -> Vec<Beat> {
    times_s.iter().copied().map(Beat::normal).collect()
}

/// Refuses beats after the end of the signal, which are most often counted in samples.
fn within(beats: Vec<Beat>, duration_s: f64, rate: SampleRate) -> Result<Option<Vec<Beat>>, Error> {
    match beats.iter().find(|beat| beat.time_s > duration_s + SLACK_S) {
        None => Ok(Some(beats)),
        Some(late) => Err(StageError::input(format!(
            "the beat finder gave a beat at {} s, but the signal lasts {duration_s} s; its times \
             must be seconds, of a signal at {} Hz",
            late.time_s,
            rate.hz()
        ))
        .into()),
    }
}
