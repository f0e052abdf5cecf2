//! Fiducial points for beats that were found elsewhere.

use ecg_core::{Beat, BeatClass, Block, Error, SampleRate, Stage};

use super::RATE_HZ;
use super::classify::Classifier;
use super::evidence::Candidate;
use super::search::Search;

/// A complex peaks within this many samples before or after its mark. Annotators put marks anywhere
/// from the onset of a wide complex to a late R wave.
const BEFORE: i64 = 12;
const AFTER: i64 = 24;
/// No mark moves farther than this.
const FARTHEST_S: f64 = 0.14;
/// A complex lower than this many octaves over the noise is a gap or a flat line.
const LEAST_CONTRAST: f32 = 0.0;

/// Moves given beats to the fiducial point that a [`BeatDetector`](crate::BeatDetector) would
/// give them, in 1 to 16 leads sampled at 250 Hz.
///
/// A mark may lie anywhere from the onset of its QRS complex to the R wave. Every beat is given
/// back, in order and with its class. One keeps its time if it lies in a gap, in a flat line or
/// outside the recording. Marks move by 140 ms at most, and never past half way to a neighbour.
///
/// # Delay
/// No beat is output in the first 8.3 s. After that, each is output at most 2.7 s after its time.
#[derive(Debug, Clone)]
pub struct BeatAligner {
    marks: Vec<Beat>,
    given: usize,
    classifies: bool,
    search: Search,
    classifier: Classifier,
    /// The complexes at the marks that follow those given.
    found: Vec<Candidate>,
    settled_s: f64,
}

impl BeatAligner {
    /// The same as [`at_rate`](Self::at_rate) for 250 Hz.
    #[deprecated(note = "use `at_rate`, which refuses a signal that is not at 250 Hz")]
    pub fn new(lead_count: usize, beats: &[Beat]) -> Result<Self, Error> {
        Self::at_rate(SampleRate::ANALYSIS, lead_count, beats)
    }

    /// An aligner for `lead_count` leads. The beats must be in time order.
    ///
    /// Any `rate` but 250 Hz is refused: a [`Resampler`](crate::Resampler) must come first.
    pub fn at_rate(rate: SampleRate, lead_count: usize, beats: &[Beat]) -> Result<Self, Error> {
        crate::check_analysis_rate(rate)?;
        crate::check_time_order(beats, f64::NEG_INFINITY)?;
        Ok(Self {
            marks: beats.to_vec(),
            given: 0,
            classifies: false,
            search: Search::new(lead_count)?,
            classifier: Classifier::new(),
            found: Vec::new(),
            settled_s: 0.0,
        })
    }

    /// Gives each beat that is marked as normal the class that a detector would give it. That suits
    /// the marks of a QRS detector that has no classes.
    #[must_use]
    pub fn with_classes_found(self) -> Self {
        Self { classifies: true, ..self }
    }

    /// Takes later marks, which must lie ahead of the signal, and forgets those that are done with.
    pub(crate) fn extend(&mut self, beats: &[Beat]) -> Result<(), Error> {
        let last_s = self.marks.last().map_or(f64::NEG_INFINITY, |last| last.time_s);
        crate::check_time_order(beats, last_s)?;
        // The last one that was given still limits how far the next may move.
        self.given -= self.marks.drain(..self.given.saturating_sub(1)).count();
        self.marks.extend_from_slice(beats);
        Ok(())
    }

    /// Every beat from 0 s up to this time has been given. It advances in gaps and silence too.
    pub fn settled_s(&self) -> f64 {
        self.settled_s
    }

    /// Finds the complexes in the frames that are ready.
    fn search_frames(&mut self) {
        while self.search.advance(self.classifier.trust()) {
            let until_s = (self.search.horizon() - 2 * AFTER) as f64 / RATE_HZ;
            let marks = &self.marks[self.given + self.found.len()..];
            for mark in marks.iter().take_while(|mark| mark.time_s < until_s) {
                let sample = SampleRate::ANALYSIS.sample_at(mark.time_s) as i64;
                let cell = self.search.highest_cell(sample - BEFORE..sample + AFTER);
                self.found.push(Candidate::at(&self.search, cell));
            }
            self.settled_s = self.settled_s.max(until_s - FARTHEST_S);
        }
    }

    fn output_beats(&mut self, out: &mut Vec<Beat>) {
        let is_visible = |complex: &&Candidate| complex.contrast > LEAST_CONTRAST;
        self.classifier.prime(&self.search, self.found.iter().filter(is_visible));
        let end_s = (self.search.taken() - 1) as f64 / RATE_HZ;
        for complex in &self.found {
            let mut beat = self.marks[self.given];
            if is_visible(&complex) && (0.0..=end_s).contains(&beat.time_s) {
                let Beat { time_s, class, .. } = self.classifier.classify(&self.search, complex);
                if self.classifies && beat.class == BeatClass::Normal {
                    beat.class = class;
                }
                let earliest_s = beat.time_s - self.room_s(self.given.checked_sub(1));
                let latest_s = beat.time_s + self.room_s(Some(self.given + 1));
                beat.time_s = time_s.max(earliest_s.max(0.0)).min(latest_s.min(end_s));
            }
            out.push(beat);
            self.given += 1;
        }
        self.found.clear();
    }

    /// How far the next mark to be given may move towards a neighbour.
    fn room_s(&self, neighbour: Option<usize>) -> f64 {
        let own_s = self.marks[self.given].time_s;
        let neighbour = neighbour.and_then(|index| self.marks.get(index));
        neighbour.map_or(FARTHEST_S, |other| (0.49 * (other.time_s - own_s).abs()).min(FARTHEST_S))
    }
}

impl Stage for BeatAligner {
    type Input = Block;
    type Output = Vec<Beat>;

    fn push(&mut self, input: &Block, out: &mut Vec<Beat>) -> Result<(), Error> {
        input.check_rate(ecg_core::SampleRate::ANALYSIS)?;
        let mut start = 0;
        while start < input.len() {
            start += self.search.take(input, start)?;
            self.search_frames();
            self.output_beats(out);
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Vec<Beat>) -> Result<(), Error> {
        self.search.end_input();
        self.search_frames();
        self.output_beats(out);
        out.extend_from_slice(&self.marks[self.given..]);
        Ok(())
    }
}
