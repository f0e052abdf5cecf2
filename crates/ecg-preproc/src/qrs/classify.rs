//! Gives each beat its class and its fiducial point.
//!
//! The constants were set on the MIT-BIH Arrhythmia, European ST-T and Long-Term ST databases.

use ecg_core::{Beat, BeatClass};

use super::evidence::Candidate;
use super::family::{Families, WIDER};
use super::math::{approach, larger, smaller};
use super::search::Search;
use super::template::{Fit, Template};
use super::view::View;
use super::{MAX_LEADS, PerLead, RATE_HZ, pacing, seconds_between};

/// A clean beat belongs to a family if its likeness falls short of 1 by less than this.
const SAME_SHAPE: f32 = 0.1;
/// An early beat has to be nearer than this to count as conducted.
const SAME_SHAPE_EARLY: f32 = 0.12;
/// A beat on time has to be farther than this, and wider, to count as ventricular.
const OTHER_SHAPE: f32 = 0.15;
/// Beyond this a beat on time is not normal, even if it is no wider.
const FOREIGN_SHAPE: f32 = 0.5;
/// The likeness that noise costs, for each share of the energy that its troughs have.
const PER_NOISE_SHARE: f32 = 4.0;
/// The weight of a difference in size, beside that in shape.
const PER_SIZE: f32 = 0.5;
/// An interval below this share of the expected one is early.
const EARLY: f32 = 0.88;
/// A beat of the usual shape is premature below this share, less a multiple of the rhythm's
/// unsteadiness, so that none is in atrial fibrillation.
const PREMATURE: f32 = 0.88;
const PER_UNSTEADINESS: f32 = 2.5;
/// Longer intervals are gaps or pauses.
const LONGEST_INTERVAL_S: f32 = 2.5;
/// A family is paced if more than this share of its beats and leads show a spike.
const PACED_SHARE: f32 = 0.3;
/// No lead is trusted less, so that it can earn trust again.
const LEAST_TRUST: f32 = 0.25;

/// Learns the shapes and the timing of a patient's beats.
#[derive(Debug, Clone)]
pub(super) struct Classifier {
    families: Families,
    /// For each lead, the running likeness of normal beats to their template. It exposes a lead
    /// whose noise has peaks like a QRS complex.
    trust: PerLead,
    timing: Timing,
}

impl Classifier {
    pub(super) fn new() -> Self {
        Self { families: Families::default(), trust: [1.0; MAX_LEADS], timing: Timing::default() }
    }

    pub(super) fn usual(&self) -> Option<&Template> {
        self.families.usual().map(|family| &family.template)
    }

    pub(super) fn trust(&self) -> &PerLead {
        &self.trust
    }

    /// Learns from the first beats before any is classified, as the very first may be ectopic.
    pub(super) fn prime<'a>(
        &mut self,
        search: &Search,
        beats: impl IntoIterator<Item = &'a Candidate>,
    ) {
        if self.usual().is_none() {
            for beat in beats {
                self.classify(search, beat);
            }
            self.timing.last = None;
        }
    }

    pub(super) fn classify(&mut self, search: &Search, beat: &Candidate) -> Beat {
        let view = beat.view(search).centred();
        let weights = learning_weights(beat);
        if self.usual().is_none() {
            self.families.found(view, &weights);
        }
        let usual = &self.families.get_mut(0).template;
        let (usual_fit, usual_width) = (usual.fit(view), usual.mass.width);
        let distance = distance(&usual_fit, beat);
        let (index, fit) = if distance < SAME_SHAPE {
            (0, usual_fit)
        } else {
            self.other_family(view, beat, &weights)
        };
        let earliness = self.timing.earliness(fit.sample);
        let family = self.families.get_mut(index);
        family.template.learn(view.at(fit.sample), &weights);
        let paced = pacing::paced_share(view.at(fit.sample), &beat.weights);

        approach(&mut family.paced, paced, beat.cleanness / (family.count + 1.0));
        let is_wide = family.template.mass.width > WIDER * usual_width;
        let class = if family.paced > PACED_SHARE {
            BeatClass::Paced
        } else {
            self.timing.class(distance, is_wide, earliness)
        };
        self.families.count(index, earliness > EARLY);
        self.timing.learn(fit.sample, class);
        if class == BeatClass::Normal {
            self.learn_trust(&usual_fit, search.leads.len());
        }
        let is_conducted = matches!(class, BeatClass::Normal | BeatClass::Supraventricular);
        let fit = if is_conducted && usual_fit.likeness > 0.7 { usual_fit } else { fit };
        Beat::new((fit.sample as f64 + f64::from(fit.offset)) / RATE_HZ, class)
    }

    fn other_family(&mut self, view: View, beat: &Candidate, weights: &PerLead) -> (usize, Fit) {
        let known =
            self.families.best_other(view).filter(|(_, fit)| distance(fit, beat) < SAME_SHAPE);
        known.unwrap_or_else(|| {
            let index = self.families.found(view, weights);
            (index, self.families.get_mut(index).template.fit(view))
        })
    }

    fn learn_trust(&mut self, fit: &Fit, lead_count: usize) {
        let likeness = &fit.lead_likeness[..lead_count];
        let best = likeness.iter().copied().fold(0.1, larger);
        for (trust, likeness) in self.trust.iter_mut().zip(likeness) {
            approach(trust, larger(likeness / best, LEAST_TRUST), 0.2);
        }
    }
}

/// How far a beat is from a template in shape and size, beyond what noise explains.
fn distance(fit: &Fit, beat: &Candidate) -> f32 {
    let (own, expected) = (fit.energy + 1e-20, fit.template_energy + 1e-20);
    let size = 1.0 - 2.0 * own.sqrt() * expected.sqrt() / (own + expected);
    1.0 - fit.likeness + PER_SIZE * size - PER_NOISE_SHARE * beat.noise / larger(own, expected)
}

/// How much each lead of a beat adds to a template: little, if it is noisier than the best lead.
fn learning_weights(beat: &Candidate) -> PerLead {
    let mut weights = beat.weights;
    weights
        .iter_mut()
        .for_each(|weight| *weight = smaller(2.0 * *weight / beat.cleanness, 1.0).powi(2));
    weights
}

/// When the next beat is expected.
#[derive(Debug, Clone, Default)]
struct Timing {
    last: Option<(i64, BeatClass)>,
    /// The running mean of all intervals, which a premature beat and its pause leave unchanged.
    mean_s: Option<f32>,
    /// The running mean of how far intervals between conducted beats are from that, as a share.
    unsteadiness: f32,
}

impl Timing {
    fn interval_s(&self, sample: i64) -> Option<f32> {
        let interval_s = seconds_between(self.last?.0, sample);
        (0.1..LONGEST_INTERVAL_S).contains(&interval_s).then_some(interval_s)
    }

    /// The interval before a beat, as a share of the expected one.
    fn earliness(&self, sample: i64) -> f32 {
        self.interval_s(sample)
            .zip(self.mean_s)
            .map_or(1.0, |(interval_s, mean_s)| interval_s / mean_s)
    }

    fn class(&self, distance: f32, is_wide: bool, earliness: f32) -> BeatClass {
        let is_premature = earliness < PREMATURE - PER_UNSTEADINESS * self.unsteadiness;
        let limit = match (earliness < EARLY, is_wide) {
            (true, true) => SAME_SHAPE_EARLY,
            (true, false) if is_premature => SAME_SHAPE_EARLY,
            (false, true) => OTHER_SHAPE,
            _ => FOREIGN_SHAPE,
        };
        if distance > limit {
            BeatClass::Ventricular
        } else if is_premature {
            BeatClass::Supraventricular
        } else {
            BeatClass::Normal
        }
    }

    fn learn(&mut self, sample: i64, class: BeatClass) {
        if let Some(interval_s) = self.interval_s(sample) {
            let mean_s = self.mean_s.get_or_insert(interval_s);
            let after_normal = self.last.is_some_and(|(_, class)| class == BeatClass::Normal);
            if after_normal && class != BeatClass::Ventricular {
                let deviation = smaller((interval_s / *mean_s - 1.0).abs(), 0.2);
                approach(&mut self.unsteadiness, deviation, 1.0 / 16.0);
            }
            approach(mean_s, interval_s, 1.0 / 8.0);
        }
        self.last = Some((sample, class));
    }
}
