use std::collections::VecDeque;

use super::LivePoint;
use crate::cues::HARMLESS_NOISE_UV;

/// In noise, smoothing reaches at most this many times as far back.
const MAX_STRETCH: usize = 3;
/// After 12 s without a measurement the level is missing, as in the trend.
const MAX_GAP_POINTS: usize = 6;

/// A trailing mean of one family's points, which grows longer where all are noisy.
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
        let mean = self.mean().filter(|mean| mean.noise_uv <= self.max_noise_uv);
        LivePoint { time_s: point.time_s, ..mean.unwrap_or(LivePoint::new(0.0, f32::NAN)) }
    }

    fn mean(&self) -> Option<LivePoint> {
        let latest = self.points.iter().take(MAX_GAP_POINTS).find(|point| point.weight() > 0.0)?;
        let is_same_family = |point: &&LivePoint| point.family == latest.family;
        let (mut count, mut total) = (0, 0.0);
        for point in &self.points {
            if count >= self.len && total >= HARMLESS_NOISE_UV.powi(-2) {
                break;
            }
            (count, total) =
                (count + 1, total + if is_same_family(&point) { point.weight() } else { 0.0 });
        }
        LivePoint::mean(self.points.range(..count).filter(is_same_family))
            .filter(|_| count >= self.len)
    }
}
