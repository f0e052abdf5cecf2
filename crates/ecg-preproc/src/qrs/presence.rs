//! Tells an ECG from noise, which has peaks too.
//!
//! This is a hidden Markov model with two states. The peaks of an ECG stand out from what lies
//! between them, resemble each other and keep time; each peak adds to the odds or takes from them.

use std::collections::VecDeque;

use super::evidence::Candidate;
use super::math::{larger, smaller};
use super::search::Search;
use super::seconds_between;
use super::template::{Template, View};
use super::track::Chosen;

/// The log odds against a change of state from one peak to the next.
const STEADINESS: f32 = 8.0;
/// The log odds of an ECG before anything has been seen.
const AT_START: f32 = -3.0;
/// From these log odds on, a beat need not wait for the following ones.
const SURE: f32 = 6.0;
/// The contrast, in octaves, that is as likely of a beat as of a peak of noise.
const EVEN_CONTRAST: f32 = 2.0;
const PER_OCTAVE: f32 = 3.0;
/// Contrast alone counts no more than this, because a click has it too.
const MOST_FOR_CONTRAST: f32 = 2.0;
/// The likeness to an earlier peak that noise reaches by chance.
const EVEN_LIKENESS: f32 = 0.85;
const PER_LIKENESS: f32 = 25.0;
const MOST_AGAINST_LIKENESS: f32 = 1.5;
const PER_TIMING: f32 = 0.7;
/// After this long without a peak, the odds of an ECG fall by 1 each second.
const LONGEST_INTERVAL_S: f32 = 3.0;

#[derive(Debug, Clone, Copy)]
struct Waiting {
    candidate: Candidate,
    /// What it adds to the odds.
    evidence: f32,
    /// The log odds from it and all before it.
    odds: f32,
}

/// Holds beats back while it is in doubt.
#[derive(Debug, Clone)]
pub(super) struct Presence {
    waiting: VecDeque<Waiting>,
    odds: f32,
    /// The samples of the last two peaks, newest first.
    earlier: [Option<i64>; 2],
}

impl Presence {
    pub(super) fn new() -> Self {
        Self { waiting: VecDeque::new(), odds: AT_START, earlier: [None; 2] }
    }

    /// The sample of the oldest beat held back.
    pub(super) fn oldest(&self) -> Option<i64> {
        self.waiting.front().map(|waiting| waiting.candidate.sample)
    }

    pub(super) fn offer(&mut self, chosen: &Chosen, search: &Search, usual: Option<&Template>) {
        let candidate = chosen.candidate;
        let silence_s = self.earlier[0].map_or(0.0, |last| seconds_between(last, candidate.sample));
        let fading = larger(silence_s - LONGEST_INTERVAL_S, 0.0);
        let before = larger(self.odds - fading, smaller(self.odds, AT_START));
        let contrast = PER_OCTAVE * (candidate.contrast - EVEN_CONTRAST);
        let mut evidence = smaller(contrast, MOST_FOR_CONTRAST) + PER_TIMING * chosen.timing;
        if before + evidence < STEADINESS + MOST_AGAINST_LIKENESS {
            let likeness = self.likeness(&candidate, search, usual);
            evidence += larger(PER_LIKENESS * (likeness - EVEN_LIKENESS), -MOST_AGAINST_LIKENESS);
        }
        self.odds = (before + evidence).clamp(-STEADINESS, STEADINESS);
        self.waiting.push_back(Waiting { candidate, evidence, odds: before + evidence });
        self.earlier = [Some(candidate.sample), self.earlier[0]];
    }

    /// The best likeness to the usual beat or to one of the last two peaks, as in bigeminy.
    fn likeness(&self, candidate: &Candidate, search: &Search, usual: Option<&Template>) -> f32 {
        let view = View::new(search, candidate).centred();
        let mut best = usual.map_or(0.0, |usual| usual.fit(view).likeness);
        for &sample in self.earlier.iter().flatten() {
            if best < 0.95 && seconds_between(sample, candidate.sample) < 1.5 * LONGEST_INTERVAL_S {
                let earlier = Template::new(view.at(sample).centred(), &candidate.weights);
                best = larger(best, earlier.fit(view).likeness);
            }
        }
        best
    }

    /// Passes on the beats that are sure, and decides on all before the sample `due`.
    pub(super) fn release(&mut self, due: i64, beats: &mut Vec<Candidate>) {
        while let Some(first) = self.waiting.front() {
            let later = self.waiting.iter().skip(1).rev();
            let hindsight = later
                .fold(0.0, |odds: f32, next| (odds + next.evidence).clamp(-STEADINESS, STEADINESS));
            let odds = first.odds + hindsight;
            if odds < SURE && first.candidate.sample >= due {
                break;
            }
            if odds > 0.0 {
                beats.push(first.candidate);
            }
            self.waiting.pop_front();
        }
    }
}
