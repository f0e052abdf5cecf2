//! The streaming beat detector.

use ecg_core::{Beat, BeatClass, Block, Error, SampleRate, Stage};

use super::classify::Classifier;
use super::evidence::Candidate;
use super::presence::EcgPresence;
use super::search::Search;
use super::track::{Chosen, Tracker};
use super::{FRAME, RATE_HZ};

/// A beat is chosen only after this many later samples have been searched for candidates.
const TRACKING_DELAY: i64 = FRAME as i64;
/// Samples that a beat may wait beyond that, while it is in doubt whether there is an ECG.
const DOUBT_DELAY: i64 = 3 * FRAME as i64;
/// A fiducial point is kept within this many samples of its peak, so beats stay in order.
const FIDUCIAL_REACH: i64 = 24;

/// Settings of a [`BeatDetector`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct BeatDetectorSettings {
    /// Whether to give no beats where the signal does not look like an ECG. With `false`, the
    /// likeliest peaks are given even in pure noise. Default: `true`.
    pub reject_noise: bool,
}

impl Default for BeatDetectorSettings {
    fn default() -> Self {
        Self { reject_noise: true }
    }
}

/// Finds and classifies the beats in 1 to 16 leads sampled at 250 Hz.
///
/// Each lead is weighted by how clean it is at the time, so a dead or noisy one does no harm. Gaps,
/// flat lines and noise give no beats. Offset, gain and polarity do not matter.
///
/// A beat's time is its fiducial point: the centre of mass of the squared slope, summed over the
/// leads. It is computed on a running mean of similar beats, which is then aligned with the beat,
/// so it stays in place when a lead is lost.
///
/// The patient's usual beat is [`Normal`](BeatClass::Normal), whatever its width,
/// unless it is paced. A lasting new shape becomes the usual one within about 20 beats.
///
/// # Delay
/// No beat is output in the first 8.3 s. After that, each is output 2.2 to 3.5 s after its time, or
/// up to 6.7 s after it where an ECG begins or is buried in noise.
#[derive(Debug, Clone)]
pub struct BeatDetector {
    reject_noise: bool,
    search: Search,
    tracker: Tracker,
    presence: EcgPresence,
    classifier: Classifier,
    chosen: Vec<Chosen>,
    last_chosen: Option<i64>,
    accepted: Vec<Candidate>,
    settled: i64,
}

impl BeatDetector {
    /// The same as [`at_rate`](Self::at_rate) for 250 Hz.
    #[deprecated(note = "use `at_rate`, which refuses a signal that is not at 250 Hz")]
    pub fn new(lead_count: usize, settings: &BeatDetectorSettings) -> Result<Self, Error> {
        Self::at_rate(SampleRate::ANALYSIS, lead_count, settings)
    }

    /// A detector for `lead_count` leads.
    ///
    /// Any `rate` but 250 Hz is refused: a [`Resampler`](crate::Resampler) must come first.
    pub fn at_rate(
        rate: SampleRate,
        lead_count: usize,
        settings: &BeatDetectorSettings,
    ) -> Result<Self, Error> {
        crate::check_analysis_rate(rate)?;
        Ok(Self {
            reject_noise: settings.reject_noise,
            search: Search::new(lead_count)?,
            tracker: Tracker::new(),
            presence: EcgPresence::new(),
            classifier: Classifier::new(),
            chosen: Vec::new(),
            last_chosen: None,
            accepted: Vec::new(),
            settled: 0,
        })
    }

    /// Every beat earlier than this has been given. It advances in gaps and silence too.
    pub fn settled_s(&self) -> f64 {
        self.settled as f64 / RATE_HZ
    }

    /// Works through the frames that are ready.
    fn search_frames(&mut self) {
        while self.search.advance(self.classifier.trust()) {
            for cell in self.search.peaks() {
                let candidate = Candidate::at(&self.search, cell);
                if self.tracker.could_choose(&candidate)
                    && let Some(candidate) =
                        candidate.examined(&self.search, self.classifier.usual())
                {
                    self.tracker.push(candidate);
                }
            }
            let until = self.search.horizon() - TRACKING_DELAY;
            self.decide(until, until - DOUBT_DELAY);
        }
    }

    /// Chooses the beats before the sample `until`. Those before `due` are accepted or dropped for
    /// good.
    fn decide(&mut self, until: i64, due: i64) {
        let horizon = self.search.horizon().min(self.search.taken());
        self.tracker.decide(until, horizon, &mut self.chosen);
        for chosen in self.chosen.drain(..) {
            if let Some(last) = self.last_chosen.replace(chosen.candidate.sample) {
                self.search.learn_clutter(last, chosen.candidate.sample);
            }
            if self.reject_noise {
                self.presence.push(&chosen, &self.search, self.classifier.usual());
            } else {
                self.accepted.push(chosen.candidate);
            }
        }
        self.presence.release(due, &mut self.accepted);
        let undecided = self.presence.oldest().unwrap_or(until);
        self.settled = self.settled.max(undecided - FIDUCIAL_REACH);
    }

    fn output_beats(&mut self, out: &mut Vec<Beat>) {
        self.classifier.prime(&self.search, &self.accepted);
        for candidate in self.accepted.drain(..) {
            let mut beat = self.classifier.classify(&self.search, &candidate);
            let [earliest_s, latest_s] = [-FIDUCIAL_REACH, FIDUCIAL_REACH].map(|reach| {
                (candidate.sample + reach).min(self.search.taken() - 1).max(0) as f64 / RATE_HZ
            });
            beat.time_s = beat.time_s.max(earliest_s).min(latest_s);
            if beat.class == BeatClass::Normal {
                self.search.learn_height(candidate.sample);
            }
            out.push(beat);
        }
    }
}

impl Stage for BeatDetector {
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
        self.decide(i64::MAX, i64::MAX);
        self.output_beats(out);
        Ok(())
    }
}
