//! Gives each beat its class and its fiducial point.
//!
//! The constants were set on the MIT-BIH Arrhythmia, European ST-T and Long-Term ST databases.

use ecg_core::{Beat, BeatClass};

use super::evidence::Candidate;
use super::family::{Families, WIDER};
use super::math::{approach, larger, smaller};
use super::search::Search;
use super::slope_window::SlopeWindow;
use super::template::{Fit, Template};
use super::timing::{Arrival, Timing};
use super::{MAX_LEADS, PerLead, RATE_HZ, paced_beat};

/// A beat belongs to a family if its [`distance`] is below this.
const SAME_SHAPE: f32 = 0.1;
/// Below this distance, the waveforms need not be compared.
const PLAINLY_SAME: f32 = 0.03;
/// The weights of a difference in size and in waveform, beside that in slope.
const PER_SIZE: f32 = 0.5;
const PER_WAVE: f32 = 0.7;
/// The correlation that noise takes away, per unit of the ratio of noise energy to beat energy.
const PER_NOISE_SHARE: f32 = 4.0;
/// A beat is abnormally conducted if its dissimilarity exceeds the limit that applies: for a beat
/// that is not on time, for a wide one, and for any other.
const ABNORMAL_OFF_TIME: f32 = 0.12;
const ABNORMAL_IF_WIDE: f32 = 0.2;
const ABNORMAL: f32 = 0.5;
/// Each limit is raised by this multiple of the mean dissimilarity of normal beats.
const PER_SCATTER: f32 = 2.0;
/// If no lead has this weight, an unusual beat may be a normal one that noise has distorted.
const TOO_NOISY: f32 = 0.2;
/// A conducted beat takes its fiducial point from the usual template if they correlate this well.
const ALIGNABLE: f32 = 0.7;
/// A family is paced if more than this share of its beats and leads show a spike.
const PACED_SHARE: f32 = 0.3;
/// The least trust in a lead. It is above 0 so that the lead can recover.
const LEAST_TRUST: f32 = 0.25;

/// Learns the shapes and the timing of a patient's beats.
#[derive(Debug, Clone)]
pub(super) struct Classifier {
    families: Families,
    /// For each lead, the running correlation of normal beats with their template, relative to the
    /// best lead. It exposes a lead whose noise has peaks like a QRS complex.
    trust: PerLead,
    /// The running mean dissimilarity of normal beats.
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
        let window = beat.slope_window(search).centred();
        let weights = learning_weights(beat);
        if self.usual().is_none() {
            self.families.add(window, &weights);
        }
        let usual = &self.families.get_mut(0).template;
        let (usual_fit, usual_width) = (usual.fit(window), usual.mass.width);
        let dissimilarity = dissimilarity(usual, &usual_fit, window, beat);
        let excess = dissimilarity - PER_SCATTER * self.scatter;
        let arrival = self.timing.arrival(usual_fit.sample);
        let is_suspect = arrival != Arrival::OnTime && excess > ABNORMAL_OFF_TIME;
        let (index, fit) = if distance(&usual_fit, beat) < SAME_SHAPE && !is_suspect {
            (0, usual_fit)
        } else {
            self.other_family(window, beat, &weights)
        };
        let family = self.families.get_mut(index);
        family.template.learn(window.at(fit.sample), &weights);
        let paced = paced_beat::paced_share(window.at(fit.sample), &beat.weights);
        approach(&mut family.paced, paced, beat.cleanness / (family.count + 1.0));

        let is_wide = family.template.mass.width > WIDER * usual_width;
        let limit = if is_wide { ABNORMAL_IF_WIDE } else { ABNORMAL };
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
            approach(&mut self.scatter, larger(dissimilarity, 0.0), 1.0 / 16.0);
            self.learn_trust(&usual_fit, search.leads.len());
        }
        let is_conducted = matches!(class, BeatClass::Normal | BeatClass::Supraventricular);
        let fit = if is_conducted && usual_fit.similarity > ALIGNABLE { usual_fit } else { fit };
        Beat::new((fit.sample as f64 + f64::from(fit.offset)) / RATE_HZ, class)
    }

    fn other_family(
        &mut self,
        window: SlopeWindow,
        beat: &Candidate,
        weights: &PerLead,
    ) -> (usize, Fit) {
        let known =
            self.families.best_other(window).filter(|(_, fit)| distance(fit, beat) < SAME_SHAPE);
        known.unwrap_or_else(|| {
            let index = self.families.add(window, weights);
            (index, self.families.get_mut(index).template.fit(window))
        })
    }

    fn learn_trust(&mut self, fit: &Fit, lead_count: usize) {
        let similarity = &fit.lead_similarity[..lead_count];
        let best = similarity.iter().copied().fold(0.1, larger);
        for (trust, similarity) in self.trust.iter_mut().zip(similarity) {
            approach(trust, larger(similarity / best, LEAST_TRUST), 0.2);
        }
    }
}

/// How far a beat is from a template in slope and size, beyond what noise explains.
fn distance(fit: &Fit, beat: &Candidate) -> f32 {
    let noise_share = beat.noise / (larger(fit.energy, fit.template_energy) + 1e-20);
    1.0 - fit.similarity + PER_SIZE * fit.size_distance() - PER_NOISE_SHARE * noise_share
}

/// The [`distance`] from the usual beat, plus the weighted difference in waveform.
fn dissimilarity(usual: &Template, fit: &Fit, window: SlopeWindow, beat: &Candidate) -> f32 {
    let is_plain = 1.0 - fit.similarity + fit.size_distance() < PLAINLY_SAME;
    let wave = if is_plain { 0.0 } else { usual.wave_distance(window.at(fit.sample)) };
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
