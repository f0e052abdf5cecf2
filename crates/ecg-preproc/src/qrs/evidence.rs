//! How much one peak of the envelopes looks like a beat.
//!
//! Scores are on the scale of log odds. Their constants were set on the MIT-BIH Arrhythmia,
//! European ST-T and Long-Term ST databases, with and without added noise.

use super::channel::SILENCE_UV;
use super::math::{larger, octaves, smaller};
use super::search::{LEAST_WEIGHT, Level, Search};
use super::template::Template;
use super::view::View;
use super::{MAX_LEADS, PerLead};

/// In a clean channel, a peak of this share of the usual height is as likely a beat as not.
const BEAT_SHARE: f32 = 0.18;
/// Noise peaks at about this multiple of its troughs.
const NOISE_CREST: f32 = 3.2;
/// Noise raises the threshold up to this share of the usual height...
const NOISY_BEAT_SHARE: f32 = 0.7;
/// ... and further only as far as this multiple of its troughs.
const LEAST_CREST: f32 = 2.0;
/// The threshold also clears the waves between beats by this factor, up to this share of the
/// usual height.
const OVER_CLUTTER: f32 = 1.3;
const CLUTTERED_BEAT_SHARE: f32 = 0.45;
/// The score for twice the threshold.
const PER_OCTAVE: f32 = 4.0;
/// Octaves that one channel can count for or against.
const MOST_FOR: f32 = 2.0;
const MOST_AGAINST: f32 = 2.0;
/// The share that is made up to a wide complex of what it lacks in the sharp band.
const WIDE_PARDON: f32 = 0.5;
/// Scores below the first cannot be saved, and those above the second need no closer look.
const HOPELESS: f32 = -4.5;
const CERTAIN: f32 = 4.0;
/// Likeness to the usual beat counts from here up.
const CHANCE_LIKENESS: f32 = 0.75;
const PER_LIKENESS: f32 = 10.0;
/// What an unusual shape costs in noise.
const UNLIKE_COST: f32 = 0.25;
const NOISY_UNLIKE_COST: f32 = 1.0;
/// A QRS complex comes back to its level. Beyond this share of net movement, a peak is a step.
const STEP_SHARE: f32 = 0.5;
const PER_STEP_SHARE: f32 = 12.0;

/// A peak that may be a beat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub(super) sample: i64,
    /// The log odds of a beat, rhythm aside.
    pub(super) score: f32,
    /// Its height over a usual beat's in the sharp band, in octaves.
    pub(super) size: f32,
    /// Its height over the noise, in octaves.
    pub(super) contrast: f32,
    /// Its height in the sharp band over that in the broad band, in octaves.
    pub(super) sharpness: f32,
    /// The say of each lead, 0 to 1.
    pub(super) weights: PerLead,
    /// The factor that makes each lead's squared slope comparable, times its weight.
    pub(super) scales: PerLead,
    /// The squared slope of the noise, summed over the leads with those scales.
    pub(super) noise: f32,
    /// The largest of the weights.
    pub(super) cleanness: f32,
    /// Its [`View::net_share`], once it has been examined.
    pub(super) net_share: f32,
}

impl Candidate {
    /// Rates a cell by its height in every channel.
    pub(super) fn at(search: &Search, cell: i64) -> Self {
        let mut candidate = Self {
            sample: search.sample_of(cell),
            score: 0.0,
            size: 0.0,
            contrast: 0.0,
            sharpness: 0.0,
            weights: [0.0; MAX_LEADS],
            scales: [0.0; MAX_LEADS],
            noise: 0.0,
            cleanness: 0.0,
            net_share: 0.0,
        };
        let (mut total, mut sharp_total) = (0.0, 0.0);
        for (index, (lead, levels)) in search.leads.iter().zip(&search.levels).enumerate() {
            let mut broad_height = 0.0;
            let mut excesses = [(0.0f32, 0.0f32); 2];
            for (band, channel) in [&lead.broad, &lead.sharp].into_iter().enumerate() {
                let (level, noise) = (levels[band], channel.noise_around(cell));
                let height = channel.height_at(cell);
                let weight = if height > SILENCE_UV { level.weight(noise) } else { LEAST_WEIGHT };
                let height = octaves(height);
                let excess =
                    (height - octaves(threshold(level, noise))).clamp(-MOST_AGAINST, MOST_FOR);
                candidate.score += weight * excess;
                excesses[band] = (weight, excess);
                candidate.contrast += weight * (height - octaves(noise));
                total += weight;
                if band == 0 {
                    candidate.weights[index] = weight;
                    candidate.cleanness = larger(candidate.cleanness, weight);
                    broad_height = height;
                    candidate.scales[index] = weight / (level.beat * level.beat);
                    candidate.noise += candidate.scales[index] * noise * noise;
                } else {
                    candidate.size += weight * (height - octaves(level.beat));
                    candidate.sharpness += weight * (height - broad_height);
                    sharp_total += weight;
                }
            }
            let [(broad_weight, broad), (sharp_weight, sharp)] = excesses;
            candidate.score +=
                WIDE_PARDON * smaller(broad_weight, sharp_weight) * larger(broad - sharp, 0.0);
        }
        candidate.score *= PER_OCTAVE / total;
        candidate.contrast /= total;
        candidate.size /= sharp_total;
        candidate.sharpness /= sharp_total;
        candidate
    }

    /// The slopes around it.
    pub(super) fn view<'a>(&'a self, search: &'a Search) -> View<'a> {
        View { leads: &search.leads, scales: &self.scales, sample: self.sample }
    }

    /// Adds what the waveform tells, and drops a candidate that has no chance.
    pub(super) fn examined(mut self, search: &Search, usual: Option<&Template>) -> Option<Self> {
        if self.score < HOPELESS {
            return None;
        }
        self.net_share = self.view(search).net_share();
        let mut score = self.score - PER_STEP_SHARE * larger(self.net_share - STEP_SHARE, 0.0);
        if let Some(usual) = usual.filter(|_| (HOPELESS..CERTAIN).contains(&score)) {
            let likeness = usual.fit(self.view(search).centred()).likeness;
            score += larger(
                PER_LIKENESS * (likeness - CHANCE_LIKENESS),
                -UNLIKE_COST - NOISY_UNLIKE_COST * (1.0 - self.cleanness),
            );
        }
        self.score = score;
        (score >= HOPELESS).then_some(self)
    }
}

/// The height at which a peak is as likely a beat as not.
fn threshold(level: Level, noise: f32) -> f32 {
    let ceiling = larger(NOISY_BEAT_SHARE * level.beat, LEAST_CREST * noise);
    let clutter = smaller(OVER_CLUTTER * level.clutter, CLUTTERED_BEAT_SHARE * level.beat);
    larger(larger(BEAT_SHARE * level.beat, clutter), smaller(NOISE_CREST * noise, ceiling))
}
