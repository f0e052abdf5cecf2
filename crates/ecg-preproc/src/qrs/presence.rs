//! Tells an ECG from noise, which has peaks too.
//!
//! This is a hidden Markov model with two states. The peaks of an ECG stand out from what lies
//! between them, resemble each other and keep time; each peak adds to the odds or takes from them.

use std::collections::VecDeque;

use super::evidence::Candidate;
use super::math::{approach, larger, octaves, smaller};
use super::search::Search;
use super::seconds_between;
use super::template::Template;
use super::track::Chosen;

/// The log odds against a change of state from one peak to the next.
const STEADINESS: f32 = 10.0;
/// The log odds of an ECG before anything has been seen.
const AT_START: f32 = -3.0;
/// From these log odds on, a beat need not wait for the following ones.
const SURE: f32 = 7.0;
/// The contrast, in octaves, that is as likely of a beat as of a peak of noise. This and the
/// weights were set on labelled beats in noise, against the MIT-BIH noise records alone.
const EVEN_CONTRAST: f32 = 2.7;
const PER_CONTRAST: f32 = 3.5;
const PER_TIMING: f32 = 1.5;
const PER_SHARPNESS: f32 = 3.0;
/// Electrode motion leaves the level changed by more than this share of its movement.
const USUAL_NET_SHARE: f32 = 0.12;
const PER_NET_SHARE: f32 = 8.0;
/// So does a small complex with a large ST shift. Each sure beat moves the patient's own share by
/// this part of the way.
const NET_SHARE_GAIN: f32 = 0.03;
/// These count for no more than this together, because clicks have them too.
const MOST_WITHOUT_SHAPE: f32 = 2.5;
/// A peak with more than this lasting share is a step of the baseline, however clean and regular.
const STEP_SHARE: f32 = 0.55;
const STEP_COST: f32 = 3.0;
/// With more than this net share it hides no beat either, and is dropped even amid an ECG.
const PURE_STEP_SHARE: f32 = 0.75;
/// The octaves by which noise comes near a likeness of 1 to an earlier peak, and the most that
/// this likeness counts either way.
const EVEN_NEARNESS: f32 = 3.5;
const MOST_FOR_NEARNESS: f32 = 2.5;
/// Walking makes regular artefacts of one shape. So until an ECG has been proven, this much more
/// is asked of a peak's outline and of its nearness.
const UNPROVEN_OUTLINE_COST: f32 = 2.5;
const UNPROVEN_NEARNESS_COST: f32 = 1.2;
/// The likeness to the patient's clean beat, in shape and size, that noise reaches by chance, and
/// what more or less of it counts for.
const EVEN_LIKENESS: f32 = 0.8;
const PER_LIKENESS: f32 = 15.0;
const MOST_AGAINST_LIKENESS: f32 = 0.5;
/// In noise, a peak that scores less than this before its shape is not looked at further.
const HOPELESS: f32 = -2.5;
/// After this many clear beats in a row, the usual shape is taken for the patient's clean beat.
/// The first time, it is enough that they are sure.
const PROVING_BEATS: u32 = 12;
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

/// Holds beats back while it is in doubt.
#[derive(Debug, Clone)]
pub(super) struct Presence {
    waiting: VecDeque<Waiting>,
    odds: f32,
    /// The samples of the last two peaks, newest first.
    earlier: [Option<i64>; 2],
    /// The patient's beat as it was when the signal was last clean. Noise cannot teach it.
    proven: Option<Template>,
    proof_count: u32,
    own_net_share: f32,
}

impl Presence {
    pub(super) fn new() -> Self {
        Self {
            waiting: VecDeque::new(),
            odds: AT_START,
            earlier: [None; 2],
            proven: None,
            proof_count: 0,
            own_net_share: 0.0,
        }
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
        let outline = self.outline_evidence(chosen);
        let (view, is_one_sided) = (candidate.view(search), candidate.net_share > STEP_SHARE);
        let is_pulse =
            (is_one_sided || (before < SURE && outline > 0.0)) && view.is_calibration_pulse();
        let is_step = is_pulse || (is_one_sided && view.lasting_share() > STEP_SHARE);
        let is_clear = outline >= MOST_WITHOUT_SHAPE && before >= STEADINESS && !is_step;
        let evidence = if is_clear {
            MOST_WITHOUT_SHAPE
        } else if is_step {
            -STEP_COST
        } else if outline < HOPELESS && before <= -STEADINESS {
            outline
        } else {
            smaller(outline, MOST_WITHOUT_SHAPE) + self.shape_evidence(&candidate, search)
        };
        let odds = before + evidence;
        let is_proof = is_clear || (self.proven.is_none() && odds >= SURE);
        self.proof_count = if is_proof { self.proof_count + 1 } else { 0 };
        if self.proof_count == PROVING_BEATS {
            (self.proven, self.proof_count) = (usual.cloned(), 0);
        }
        if odds >= SURE && !is_step {
            approach(&mut self.own_net_share, candidate.net_share, NET_SHARE_GAIN);
        }
        self.odds = odds.clamp(-STEADINESS, STEADINESS);
        let is_artefact =
            is_pulse || (is_step && (before < SURE || candidate.net_share > PURE_STEP_SHARE));
        self.waiting.push_back(Waiting { candidate, evidence, odds, is_artefact });
        self.earlier = [Some(candidate.sample), self.earlier[0]];
    }

    /// What a peak counts for without a comparison of shapes.
    fn outline_evidence(&self, Chosen { candidate, timing }: &Chosen) -> f32 {
        let usual_net_share = larger(USUAL_NET_SHARE, self.own_net_share);
        PER_CONTRAST * (candidate.contrast - EVEN_CONTRAST)
            + PER_TIMING * timing
            + PER_SHARPNESS * smaller(candidate.sharpness, 1.0)
            - PER_NET_SHARE * larger(candidate.net_share - usual_net_share, 0.0)
            - UNPROVEN_OUTLINE_COST * f32::from(self.proven.is_none())
    }

    /// What a peak's likeness to the clean beat counts for, and that to the better of the last
    /// two peaks, as in bigeminy.
    fn shape_evidence(&self, candidate: &Candidate, search: &Search) -> f32 {
        let view = candidate.view(search).centred();
        let proven = self.proven.as_ref().map(|proven| proven.fit(view));
        let proven = proven.map(|fit| fit.likeness - fit.size_distance());
        let mut best = proven.unwrap_or(0.0);
        for &sample in self.earlier.iter().flatten() {
            if best < 0.95 && seconds_between(sample, candidate.sample) < 1.5 * LONGEST_INTERVAL_S {
                let earlier = Template::new(view.at(sample).centred(), &candidate.weights);
                best = larger(best, earlier.fit(view).likeness);
            }
        }
        let nearness = -octaves(1.002 - best)
            - EVEN_NEARNESS
            - UNPROVEN_NEARNESS_COST * f32::from(proven.is_none());
        let familiarity = proven.map_or(0.0, |likeness| PER_LIKENESS * (likeness - EVEN_LIKENESS));
        nearness.clamp(-MOST_FOR_NEARNESS, MOST_FOR_NEARNESS)
            + larger(familiarity, -MOST_AGAINST_LIKENESS)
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
            if odds > 0.0 && !first.is_artefact {
                beats.push(first.candidate);
            }
            self.waiting.pop_front();
        }
    }
}
