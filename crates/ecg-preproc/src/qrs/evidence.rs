//! How much one peak of the envelopes looks like a beat.
//!
//! Scores are on the scale of log odds. Their constants were set on the MIT-BIH Arrhythmia,
//! European ST-T and Long-Term ST databases, with and without added noise.

use super::channel::SILENCE_UV;
use super::math::{larger, octaves, smaller};
use super::search::{Heights, LEAST_WEIGHT, Search};
use super::slope_window::SlopeWindow;
use super::template::Template;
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
/// A wide complex is weak in the sharp band, so it is credited with this share of its shortfall
/// there.
const WIDE_QRS_CREDIT: f32 = 0.5;
/// The waveform is compared with the usual beat only between these scores. Outside them it could
/// not change the outcome.
const MIN_SCORE: f32 = -4.5;
const CERTAIN: f32 = 4.0;
/// Correlation with the usual beat raises the score from this value up.
const CHANCE_SIMILARITY: f32 = 0.75;
const PER_SIMILARITY: f32 = 10.0;
/// The most that an unusual shape lowers the score in a clean signal, and how much more in noise.
const DISSIMILAR_COST: f32 = 0.25;
const NOISY_DISSIMILAR_COST: f32 = 1.0;
/// A QRS complex returns to the level where it began. A peak whose net movement is over this share
/// of its total movement is a step of the baseline.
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
    /// The weight of each lead, 0 to 1.
    pub(super) weights: PerLead,
    /// The factor that makes each lead's squared slope comparable, times its weight.
    pub(super) scales: PerLead,
    /// The squared slope of the noise, summed over the leads with those scales.
    pub(super) noise: f32,
    /// The largest of the weights.
    pub(super) cleanness: f32,
    /// Its [`SlopeWindow::net_share`], once it has been examined.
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
        for (index, (lead, heights)) in search.leads.iter().zip(&search.heights).enumerate() {
            let mut broad_height = 0.0;
            let mut excesses = [(0.0f32, 0.0f32); 2];
            for (band, channel) in [&lead.broad, &lead.sharp].into_iter().enumerate() {
                let (usual, noise) = (heights[band], channel.noise_around(cell));
                let height = channel.height_at(cell);
                let weight = if height > SILENCE_UV { usual.weight(noise) } else { LEAST_WEIGHT };
                let height = octaves(height);
                let excess =
                    (height - octaves(threshold(usual, noise))).clamp(-MOST_AGAINST, MOST_FOR);
                candidate.score += weight * excess;
                excesses[band] = (weight, excess);
                candidate.contrast += weight * (height - octaves(noise));
                total += weight;
                if band == 0 {
                    candidate.weights[index] = weight;
                    candidate.cleanness = larger(candidate.cleanness, weight);
                    broad_height = height;
                    candidate.scales[index] = weight / (usual.beat * usual.beat);
                    candidate.noise += candidate.scales[index] * noise * noise;
                } else {
                    candidate.size += weight * (height - octaves(usual.beat));
                    candidate.sharpness += weight * (height - broad_height);
                    sharp_total += weight;
                }
            }
            let [(broad_weight, broad), (sharp_weight, sharp)] = excesses;
            candidate.score +=
                WIDE_QRS_CREDIT * smaller(broad_weight, sharp_weight) * larger(broad - sharp, 0.0);
        }
        candidate.score *= PER_OCTAVE / total;
        candidate.contrast /= total;
        candidate.size /= sharp_total;
        candidate.sharpness /= sharp_total;
        candidate
    }

    /// The slopes around it.
    pub(super) fn slope_window<'a>(&'a self, search: &'a Search) -> SlopeWindow<'a> {
        SlopeWindow { leads: &search.leads, scales: &self.scales, sample: self.sample }
    }

    /// Adjusts the score by the waveform, and drops a candidate that has no chance.
    pub(super) fn examined(mut self, search: &Search, usual: Option<&Template>) -> Option<Self> {
        if self.score < MIN_SCORE {
            return None;
        }
        self.net_share = self.slope_window(search).net_share();
        let mut score = self.score - PER_STEP_SHARE * larger(self.net_share - STEP_SHARE, 0.0);
        if let Some(usual) = usual.filter(|_| (MIN_SCORE..CERTAIN).contains(&score)) {
            let similarity = usual.fit(self.slope_window(search).centred()).similarity;
            score += larger(
                PER_SIMILARITY * (similarity - CHANCE_SIMILARITY),
                -DISSIMILAR_COST - NOISY_DISSIMILAR_COST * (1.0 - self.cleanness),
            );
        }
        self.score = score;
        (score >= MIN_SCORE).then_some(self)
    }
}

/// The height at which a peak is as likely a beat as not.
fn threshold(usual: Heights, noise: f32) -> f32 {
    let ceiling = larger(NOISY_BEAT_SHARE * usual.beat, LEAST_CREST * noise);
    let clutter = smaller(OVER_CLUTTER * usual.clutter, CLUTTERED_BEAT_SHARE * usual.beat);
    larger(larger(BEAT_SHARE * usual.beat, clutter), smaller(NOISE_CREST * noise, ceiling))
}
