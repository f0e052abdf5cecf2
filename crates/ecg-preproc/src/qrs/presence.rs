//! Tells an ECG from noise, which has peaks too.
//!
//! This is a hidden Markov model with two states. The peaks of an ECG stand out from the signal
//! between them, resemble each other and come regularly. Each peak raises or lowers the odds of an
//! ECG.

use std::collections::VecDeque;

use super::evidence::Candidate;
use super::math::{approach, larger, octaves, smaller};
use super::search::Search;
use super::seconds_between;
use super::template::Template;
use super::track::Chosen;

/// The log odds against a change of state from one peak to the next.
const STATE_CHANGE_COST: f32 = 10.0;
/// The log odds of an ECG before anything has been seen.
const AT_START: f32 = -3.0;
/// From these log odds on, a beat need not wait for the following ones.
const SURE: f32 = 7.0;
/// At this contrast, in octaves, a beat and a peak of noise are equally likely. This and the
/// weights were tuned on labelled beats in noise, against the MIT-BIH noise records alone.
const EVEN_CONTRAST: f32 = 2.7;
const PER_CONTRAST: f32 = 3.5;
const PER_TIMING: f32 = 1.5;
const PER_SHARPNESS: f32 = 3.0;
/// Electrode motion leaves the level changed by more than this share of its movement.
const USUAL_NET_SHARE: f32 = 0.12;
const PER_NET_SHARE: f32 = 8.0;
/// So does a small complex with a large ST shift. The patient's own share is therefore learnt from
/// certain beats, as a running mean with this gain.
const NET_SHARE_GAIN: f32 = 0.03;
/// Contrast, timing and sharpness together add at most this, because clicks score well on them too.
const MOST_WITHOUT_SHAPE: f32 = 2.5;
/// A peak with more than this lasting share is a step of the baseline, however clean and regular.
const STEP_SHARE: f32 = 0.55;
const STEP_COST: f32 = 3.0;
/// A step with more than this net share cannot be hiding a beat, and is dropped even within an ECG.
const PURE_STEP_SHARE: f32 = 0.75;
/// Similarity to an earlier peak is scored as -log2(1 - correlation). Noise reaches the first of
/// these by chance, and the second limits the score either way.
const EVEN_REPETITION: f32 = 3.5;
const MOST_FOR_REPETITION: f32 = 2.5;
/// Walking makes regular artefacts of one shape. So until a clean beat has been learnt, these costs
/// are taken off a peak's outline evidence and off its similarity to earlier peaks.
const UNLEARNT_OUTLINE_COST: f32 = 2.5;
const UNLEARNT_REPETITION_COST: f32 = 1.2;
/// Similarity to the patient's clean beat, in shape and size: what noise reaches by chance, the
/// evidence per unit above that, and the most that a lower value can cost.
const EVEN_SIMILARITY: f32 = 0.8;
const PER_SIMILARITY: f32 = 15.0;
const MOST_AGAINST_SIMILARITY: f32 = 0.5;
/// In noise, the shape of a peak is not examined if its outline evidence is below this.
const MIN_SCORE: f32 = -2.5;
/// After this many clear beats in a row, the usual shape is stored as the patient's clean beat. The
/// first time, odds of `SURE` are enough.
const LEARNING_BEATS: u32 = 12;
/// After this long without a peak, the odds of an ECG fall by 1 each second.
const LONGEST_INTERVAL_S: f32 = 3.0;

#[derive(Debug, Clone, Copy)]
struct Waiting {
    candidate: Candidate,
    /// What it adds to the odds.
    evidence: f32,
    /// The log odds from it and all before it.
    odds: f32,
    is_artefact: bool,
}

/// Holds beats back while it is uncertain whether the signal is an ECG.
#[derive(Debug, Clone)]
pub(super) struct EcgPresence {
    waiting: VecDeque<Waiting>,
    odds: f32,
    /// The samples of the last two peaks, newest first.
    earlier: [Option<i64>; 2],
    /// The patient's beat as it was when the signal was last clean. It is never updated in noise.
    clean_beat: Option<Template>,
    clean_count: u32,
    own_net_share: f32,
}

impl EcgPresence {
    pub(super) fn new() -> Self {
        Self {
            waiting: VecDeque::new(),
            odds: AT_START,
            earlier: [None; 2],
            clean_beat: None,
            clean_count: 0,
            own_net_share: 0.0,
        }
    }

    /// The sample of the oldest beat held back.
    pub(super) fn oldest(&self) -> Option<i64> {
        self.waiting.front().map(|waiting| waiting.candidate.sample)
    }

    pub(super) fn push(&mut self, chosen: &Chosen, search: &Search, usual: Option<&Template>) {
        let candidate = chosen.candidate;
        let silence_s = self.earlier[0].map_or(0.0, |last| seconds_between(last, candidate.sample));
        let fading = larger(silence_s - LONGEST_INTERVAL_S, 0.0);
        let before = larger(self.odds - fading, smaller(self.odds, AT_START));
        let outline = self.outline_evidence(chosen);
        let (window, is_one_sided) =
            (candidate.slope_window(search), candidate.net_share > STEP_SHARE);
        let is_pulse =
            (is_one_sided || (before < SURE && outline > 0.0)) && window.is_calibration_pulse();
        let is_step = is_pulse || (is_one_sided && window.lasting_share() > STEP_SHARE);
        let is_clear = outline >= MOST_WITHOUT_SHAPE && before >= STATE_CHANGE_COST && !is_step;
        let evidence = if is_clear {
            MOST_WITHOUT_SHAPE
        } else if is_step {
            -STEP_COST
        } else if outline < MIN_SCORE && before <= -STATE_CHANGE_COST {
            outline
        } else {
            smaller(outline, MOST_WITHOUT_SHAPE) + self.shape_evidence(&candidate, search)
        };
        let odds = before + evidence;
        let is_clean = is_clear || (self.clean_beat.is_none() && odds >= SURE);
        self.clean_count = if is_clean { self.clean_count + 1 } else { 0 };
        if self.clean_count == LEARNING_BEATS {
            (self.clean_beat, self.clean_count) = (usual.cloned(), 0);
        }
        if odds >= SURE && !is_step {
            approach(&mut self.own_net_share, candidate.net_share, NET_SHARE_GAIN);
        }
        self.odds = odds.clamp(-STATE_CHANGE_COST, STATE_CHANGE_COST);
        let is_artefact =
            is_pulse || (is_step && (before < SURE || candidate.net_share > PURE_STEP_SHARE));
        self.waiting.push_back(Waiting { candidate, evidence, odds, is_artefact });
        self.earlier = [Some(candidate.sample), self.earlier[0]];
    }

    /// The evidence from a peak's contrast, timing, sharpness and net movement, without comparing
    /// shapes.
    fn outline_evidence(&self, Chosen { candidate, timing }: &Chosen) -> f32 {
        let usual_net_share = larger(USUAL_NET_SHARE, self.own_net_share);
        PER_CONTRAST * (candidate.contrast - EVEN_CONTRAST)
            + PER_TIMING * timing
            + PER_SHARPNESS * smaller(candidate.sharpness, 1.0)
            - PER_NET_SHARE * larger(candidate.net_share - usual_net_share, 0.0)
            - UNLEARNT_OUTLINE_COST * f32::from(self.clean_beat.is_none())
    }

    /// The evidence from a peak's similarity to the clean beat, and to the last two peaks. The
    /// better of those two counts, because shapes alternate in bigeminy.
    fn shape_evidence(&self, candidate: &Candidate, search: &Search) -> f32 {
        let window = candidate.slope_window(search).centred();
        let clean_beat = self.clean_beat.as_ref().map(|clean_beat| clean_beat.fit(window));
        let clean_beat = clean_beat.map(|fit| fit.similarity - fit.size_distance());
        let mut best = clean_beat.unwrap_or(0.0);
        for &sample in self.earlier.iter().flatten() {
            if best < 0.95 && seconds_between(sample, candidate.sample) < 1.5 * LONGEST_INTERVAL_S {
                let earlier = Template::new(window.at(sample).centred(), &candidate.weights);
                best = larger(best, earlier.fit(window).similarity);
            }
        }
        let repetition = -octaves(1.002 - best)
            - EVEN_REPETITION
            - UNLEARNT_REPETITION_COST * f32::from(clean_beat.is_none());
        let familiarity =
            clean_beat.map_or(0.0, |similarity| PER_SIMILARITY * (similarity - EVEN_SIMILARITY));
        repetition.clamp(-MOST_FOR_REPETITION, MOST_FOR_REPETITION)
            + larger(familiarity, -MOST_AGAINST_SIMILARITY)
    }

    /// Passes on the beats that are sure, and decides on all before the sample `due`.
    pub(super) fn release(&mut self, due: i64, beats: &mut Vec<Candidate>) {
        while let Some(first) = self.waiting.front() {
            let later = self.waiting.iter().skip(1).rev();
            let hindsight = later.fold(0.0, |odds: f32, next| {
                (odds + next.evidence).clamp(-STATE_CHANGE_COST, STATE_CHANGE_COST)
            });
            let odds = first.odds + hindsight;
            if odds < SURE && first.candidate.sample >= due {
                break;
            }
            if odds > 0.0 && !first.is_artefact {
                beats.push(first.candidate);
            }
            self.waiting.pop_front();
        }
    }
}
