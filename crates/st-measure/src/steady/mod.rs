//! Points that stay where they are for as long as the QRS complex keeps its shape.
//!
//! The constants were chosen on long records: see `docs/methods/st-level.md`.

mod limits;
mod shape;

use ecg_core::BeatWindow;

use crate::points::Points;
use limits::Limits;
use shape::Shape;

/// Averages over 16 s that lie nearer together than this are almost the same.
const REVIEW_S: f64 = 4.0;
/// An average of this many beats has full weight.
const FULL_WEIGHT_BEATS: u32 = 12;
/// An average with this much noise has half weight, and one with twice as much has hardly any.
const HALF_WEIGHT_NOISE_UV: f32 = 15.0;
/// Keeps the gain defined when every beat so far has been worthless.
const MIN_WEIGHT: f32 = 1e-4;
/// The most weight that the past can have: ten minutes of reviews.
const MAX_MEMORY: f32 = 150.0;
/// Shapes are compared from the isoelectric point up to this long before the J point, where neither
/// the P wave nor an ST change reaches.
const SHAPE_MARGIN_MS: f32 = 20.0;
/// From the first likeness down to the second, ever more of the past is forgotten.
const SAME_SHAPE: f32 = 0.95;
const OTHER_SHAPE: f32 = 0.75;
/// An ST change seldom makes the complex seem wider or narrower by more than this. Beyond it the
/// end of the complex is compared too, and under the likeness given, conduction has changed.
const PLAUSIBLE_WIDENING_MS: f32 = 24.0;
const SAME_CONDUCTION: f32 = 0.93;
/// A settled point takes any error for one of this size, and so follows the median.
const SETTLED_ERROR_MS: f32 = 1.0;
/// While the gain is high, the limit is higher by this times its cube.
const LEARNING_ERROR_MS: f32 = 3000.0;
/// The isoelectric search errs towards the P wave, so an earlier place counts only by this share.
const EARLIER_SHARE: f32 = 0.4;
/// The points of this many families of beats are remembered.
const MAX_FAMILIES: usize = 8;

/// A search for each family of beats, so that one that comes back is measured as it was before.
#[derive(Debug, Clone)]
pub(crate) struct FamilySearches {
    /// Each with the number of its family, the latest first. Never empty.
    searches: Vec<(u32, SteadySearch)>,
}

impl FamilySearches {
    pub(crate) fn new(lead_count: usize) -> Self {
        Self { searches: vec![(0, SteadySearch::new(lead_count))] }
    }

    pub(crate) fn place(&mut self, window: &BeatWindow, points: &mut Points) {
        match self.searches.iter().position(|(family, _)| *family == window.family) {
            Some(index) => self.searches[..=index].rotate_right(1),
            None => {
                // Starting from the last family's points moves them only as far as the shape asks.
                let mut search = self.searches[0].1.clone();
                search.next_review_s = f64::NEG_INFINITY;
                self.searches.truncate(MAX_FAMILIES - 1);
                self.searches.insert(0, (window.family, search));
            }
        }
        self.searches[0].1.place(window, points);
    }
}

#[derive(Debug, Clone)]
struct SteadySearch {
    shape: Shape,
    /// The points of the remembered shape.
    limits: Limits,
    /// The weight of the past, in reviews.
    memory: f32,
    /// How far the fiducial point has slipped within the complex.
    lag_ms: f32,
    next_review_s: f64,
    /// The most leads seen together. One that was never on is not absent.
    lead_count: usize,
}

impl SteadySearch {
    fn new(lead_count: usize) -> Self {
        Self {
            shape: Shape::new(lead_count),
            // Usual places, which serve only while every beat has been flat.
            limits: Limits { isoelectric_ms: -68.0, j_ms: 48.0 },
            memory: 0.0,
            lag_ms: 0.0,
            next_review_s: f64::NEG_INFINITY,
            lead_count: 1,
        }
    }

    fn place(&mut self, window: &BeatWindow, points: &mut Points) {
        if window.time_s >= self.next_review_s
            && let Some((found, trust)) = Limits::find(window)
        {
            let present = (0..window.lead_count()).filter_map(|lead| window.quality(lead));
            self.lead_count = self.lead_count.max(present.count());
            self.review(window, found, (trust * weight(window, self.lead_count)).max(MIN_WEIGHT));
            self.next_review_s = window.time_s + REVIEW_S;
        }
        points.isoelectric_ms.fill((self.limits.isoelectric_ms + self.lag_ms).clamp(-200.0, -12.0));
        points.j_ms = (self.limits.j_ms + self.lag_ms).clamp(12.0, 200.0);
    }

    fn review(&mut self, window: &BeatWindow, found: Limits, weight: f32) {
        let (lag_ms, change) = self.compare(window, found);
        // As in a Kalman filter, a change adds to the uncertainty, which is 1 / memory.
        self.memory /= 1.0 + self.memory * weight * change * change;
        let gain = weight / (self.memory + weight);
        self.memory = (self.memory + weight).min(MAX_MEMORY);

        let limit_ms = SETTLED_ERROR_MS + LEARNING_ERROR_MS * gain * gain * gain;
        let follow = |own_ms: &mut f32, found_ms: f32, earlier_share: f32| {
            let error_ms = found_ms - (*own_ms + lag_ms);
            *own_ms += gain * (lag_ms + error_ms.clamp(-earlier_share * limit_ms, limit_ms));
        };
        follow(&mut self.limits.isoelectric_ms, found.isoelectric_ms, EARLIER_SHARE);
        follow(&mut self.limits.j_ms, found.j_ms, 1.0);
        self.shape.learn(window, gain);
        self.lag_ms = (1.0 - gain) * lag_ms;
    }

    /// The lag of a beat, and how much its complex has changed, from 0 to 1.
    fn compare(&self, window: &BeatWindow, found: Limits) -> (f32, f32) {
        let Limits { isoelectric_ms, j_ms } = self.limits;
        let Some(fit) = self.shape.fit(window, isoelectric_ms..j_ms - SHAPE_MARGIN_MS) else {
            return (0.0, 1.0);
        };
        let widening_ms = (found.j_ms - found.isoelectric_ms) - (j_ms - isoelectric_ms);
        if widening_ms.abs() > PLAUSIBLE_WIDENING_MS
            && let Some(whole) = self.shape.fit(window, isoelectric_ms..j_ms.max(found.j_ms))
            && whole.likeness < SAME_CONDUCTION
        {
            return (fit.lag_ms, 1.0);
        }
        (fit.lag_ms, ((SAME_SHAPE - fit.likeness) / (SAME_SHAPE - OTHER_SHAPE)).clamp(0.0, 1.0))
    }
}

/// How much a review counts, up to 1: less if few beats were averaged, or leads are absent or noisy.
fn weight(window: &BeatWindow, lead_count: usize) -> f32 {
    let qualities = (0..window.lead_count()).filter_map(|lead| window.quality(lead));
    let noise_uv = qualities.clone().map(|lead| lead.noise_uv).fold(0.0, f32::max);
    let doubt = (noise_uv / HALF_WEIGHT_NOISE_UV).powi(4);
    let beats: u32 = qualities.map(|lead| lead.beats_averaged.clamp(1, FULL_WEIGHT_BEATS)).sum();
    beats as f32 / (FULL_WEIGHT_BEATS as f32 * lead_count as f32 * (1.0 + doubt))
}
