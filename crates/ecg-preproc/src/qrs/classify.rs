//! Gives each beat its class and its fiducial point.
//!
//! The constants were set on the MIT-BIH Arrhythmia, European ST-T and Long-Term ST databases.

use ecg_core::{Beat, BeatClass};

use super::evidence::Candidate;
use super::family::{Families, WIDER};
use super::math::{approach, larger, smaller};
use super::search::Search;
use super::template::{Fit, Template};
use super::timing::{Arrival, Timing};
use super::view::View;
use super::{MAX_LEADS, PerLead, RATE_HZ, paced_beat};

/// A beat belongs to a family if it is nearer than this.
const SAME_SHAPE: f32 = 0.1;
/// A beat nearer than this is not worth comparing by its waveform.
const PLAINLY_SAME: f32 = 0.03;
/// The weights of a difference in size and in waveform, beside that in slope.
const PER_SIZE: f32 = 0.5;
const PER_WAVE: f32 = 0.7;
/// The likeness that noise costs, for each share of the energy that its troughs have.
const PER_NOISE_SHARE: f32 = 4.0;
/// The strangeness beyond which a beat is not conducted as usual: if it is not on time, if it
/// is wider, and in any case.
const STRANGE_OFF_TIME: f32 = 0.12;
const STRANGE_IF_WIDE: f32 = 0.2;
const STRANGE: f32 = 0.5;
/// Each limit is raised by this multiple of the mean strangeness of normal beats.
const PER_SCATTER: f32 = 2.0;
/// A strange beat in leads no cleaner than this may be a normal one that noise has bent.
const TOO_NOISY: f32 = 0.2;
/// Down to this likeness, the usual template places a conducted beat.
const ALIGNABLE: f32 = 0.7;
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
    /// The running mean strangeness of normal beats.
    scatter: f32,
    timing: Timing,
}

impl Classifier {
    pub(super) fn new() -> Self {
        Self {
            families: Families::default(),
            trust: [1.0; MAX_LEADS],
            scatter: 0.05,
            timing: Timing::default(),
        }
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
            self.timing.rewind();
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
        let strangeness = strangeness(usual, &usual_fit, view, beat);
        let excess = strangeness - PER_SCATTER * self.scatter;
        let arrival = self.timing.arrival(usual_fit.sample);
        let is_suspect = arrival != Arrival::OnTime && excess > STRANGE_OFF_TIME;
        let (index, fit) = if distance(&usual_fit, beat) < SAME_SHAPE && !is_suspect {
            (0, usual_fit)
        } else {
            self.other_family(view, beat, &weights)
        };
        let family = self.families.get_mut(index);
        family.template.learn(view.at(fit.sample), &weights);
        let paced = paced_beat::paced_share(view.at(fit.sample), &beat.weights);
        approach(&mut family.paced, paced, beat.cleanness / (family.count + 1.0));

        let is_wide = family.template.mass.width > WIDER * usual_width;
        let limit = if is_wide { STRANGE_IF_WIDE } else { STRANGE };
        let class = if family.paced > PACED_SHARE {
            BeatClass::Paced
        } else if is_suspect || excess > limit {
            if beat.cleanness < TOO_NOISY { BeatClass::Unknown } else { BeatClass::Ventricular }
        } else if arrival == Arrival::First && family.count < 1.5 {
            // Its shape has been seen in no other beat.
            BeatClass::Unknown
        } else if arrival == Arrival::Premature {
            BeatClass::Supraventricular
        } else {
            BeatClass::Normal
        };
        self.families.count(index, matches!(arrival, Arrival::OnTime | Arrival::First));
        self.timing.learn(fit.sample, class);
        if class == BeatClass::Normal {
            approach(&mut self.scatter, larger(strangeness, 0.0), 1.0 / 16.0);
            self.learn_trust(&usual_fit, search.leads.len());
        }
        let is_conducted = matches!(class, BeatClass::Normal | BeatClass::Supraventricular);
        let fit = if is_conducted && usual_fit.likeness > ALIGNABLE { usual_fit } else { fit };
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

/// How far a beat is from a template in slope and size, beyond what noise explains.
fn distance(fit: &Fit, beat: &Candidate) -> f32 {
    let noise_share = beat.noise / (larger(fit.energy, fit.template_energy) + 1e-20);
    1.0 - fit.likeness + PER_SIZE * fit.size_distance() - PER_NOISE_SHARE * noise_share
}

/// That distance from the usual beat, and the distance in waveform.
fn strangeness(usual: &Template, fit: &Fit, view: View, beat: &Candidate) -> f32 {
    let is_plain = 1.0 - fit.likeness + fit.size_distance() < PLAINLY_SAME;
    let wave = if is_plain { 0.0 } else { usual.wave_distance(view.at(fit.sample)) };
    distance(fit, beat) + PER_WAVE * wave
}

/// How much each lead of a beat adds to a template: little, if it is noisier than the best lead.
fn learning_weights(beat: &Candidate) -> PerLead {
    let mut weights = beat.weights;
    weights
        .iter_mut()
        .for_each(|weight| *weight = smaller(2.0 * *weight / beat.cleanness, 1.0).powi(2));
    weights
}
