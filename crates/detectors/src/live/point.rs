use std::array;
use std::collections::VecDeque;

/// The noise of a point that states none, and the least that any is credited with.
const MIN_NOISE_UV: f32 = 1.0;
/// Smoothing reaches further back until the standard error is under this...
const TARGET_NOISE_UV: f32 = 8.0;
/// ...but at most this many times as far.
const MAX_STRETCH: usize = 3;
/// After 12 s without a measurement the level is missing, as in the trend.
const MAX_GAP_POINTS: usize = 6;

/// What the beats of 2 s look like in one lead, with no smoothing. Unknown values are `NaN`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LivePoint {
    /// The middle of the 2 s.
    pub time_s: f64,
    /// The ST level.
    pub level_uv: f32,
    /// The standard error of the ST level. Points that state none count as clean.
    pub noise_uv: f32,
    /// The heart rate.
    pub heart_rate_bpm: f32,
    /// The QRS complex in an orthonormal basis, such as its first KL coefficients. Without it, no
    /// shift is recognised.
    pub qrs_uv: [f32; 5],
}

impl LivePoint {
    /// A point of which only the ST level is known; `NaN` if not even that.
    pub const fn new(time_s: f64, level_uv: f32) -> Self {
        let unknown = f32::NAN;
        Self { time_s, level_uv, noise_uv: unknown, heart_rate_bpm: unknown, qrs_uv: [unknown; 5] }
    }

    /// The inverse of the variance of its level, in 1/µV²; 0 if it has no level.
    fn weight(&self) -> f32 {
        if self.level_uv.is_finite() { self.noise_uv.max(MIN_NOISE_UV).powi(-2) } else { 0.0 }
    }
}

/// A trailing mean that weighs points by their noise, and grows longer where all are noisy.
#[derive(Debug, Clone)]
pub(super) struct Smoother {
    len: usize,
    max_noise_uv: f32,
    /// The newest first.
    points: VecDeque<LivePoint>,
}

impl Smoother {
    pub(super) fn new(len: usize, max_noise_uv: f32) -> Self {
        Self { len, max_noise_uv, points: VecDeque::new() }
    }

    /// The mean up to this point, at this point's time.
    pub(super) fn push(&mut self, point: &LivePoint) -> LivePoint {
        self.points.truncate(MAX_STRETCH * self.len - 1);
        self.points.push_front(*point);
        let (mut count, mut total) = (0, 0.0);
        for point in &self.points {
            if count >= self.len && total >= TARGET_NOISE_UV.powi(-2) {
                break;
            }
            (count, total) = (count + 1, total + point.weight());
        }
        let noise_uv = total.sqrt().recip();
        let fresh = self.points.iter().take(MAX_GAP_POINTS).any(|point| point.weight() > 0.0);
        if !fresh || count < self.len || noise_uv > self.max_noise_uv {
            return LivePoint::new(point.time_s, f32::NAN);
        }
        let used = self.points.range(..count).filter(|point| point.weight() > 0.0);
        let mean = |value: &dyn Fn(&LivePoint) -> f32| {
            used.clone().map(|point| point.weight() / total * value(point)).sum()
        };
        LivePoint {
            time_s: point.time_s,
            level_uv: mean(&|point| point.level_uv),
            noise_uv,
            heart_rate_bpm: mean(&|point| point.heart_rate_bpm),
            qrs_uv: array::from_fn(|order| mean(&|point| point.qrs_uv[order])),
        }
    }
}
