use std::array;

use ecg_core::LeadPoint;

/// The least noise that a point is assumed to have, also if it states none.
const MIN_NOISE_UV: f32 = 1.0;
/// The size of a usual complex from peak to peak, over the norm of its samples at 250 Hz.
const SIZE_TO_NORM: f32 = 0.6;
/// The RMS slope of a usual complex over its size from peak to peak.
const STEEPNESS_PER_S: f32 = 25.0;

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
    /// The QRS complex in an orthonormal basis, such as its first KL coefficients. Without it or
    /// [`qrs_shape_uv`](Self::qrs_shape_uv), a [`LiveDetector`](crate::LiveDetector) recognises no shift.
    pub qrs_uv: [f32; 5],
    /// The QRS complex as in a [`LeadPoint`].
    pub qrs_shape_uv: [f32; 8],
    /// The slope of the ST segment; positive when it rises.
    pub slope_uv_per_s: f32,
    /// The mean amplitude of the T wave.
    pub t_wave_uv: f32,
    /// The [family](ecg_core::BeatWindow::family) of the beats.
    pub family: u32,
}

impl LivePoint {
    /// A point of which only the ST level is known; `NaN` if not even that.
    pub const fn new(time_s: f64, level_uv: f32) -> Self {
        Self {
            time_s,
            level_uv,
            noise_uv: f32::NAN,
            heart_rate_bpm: f32::NAN,
            qrs_uv: [f32::NAN; 5],
            qrs_shape_uv: [f32::NAN; 8],
            slope_uv_per_s: f32::NAN,
            t_wave_uv: f32::NAN,
            family: 0,
        }
    }

    /// The mean of points, weighted by the inverse of their noise variance. It has the time and
    /// family of the first point that has a level, and is `None` if none has.
    ///
    /// This also makes the point of 2 s from its single beats.
    pub fn mean<'a>(points: impl Iterator<Item = &'a Self> + Clone) -> Option<Self> {
        let used = points.filter(|point| point.weight() > 0.0);
        let (first, total) = (used.clone().next()?, used.clone().map(Self::weight).sum::<f32>());
        let mean = |value: &dyn Fn(&Self) -> f32| {
            used.clone().map(|point| point.weight() / total * value(point)).sum()
        };
        Some(Self {
            level_uv: mean(&|point| point.level_uv),
            noise_uv: total.sqrt().recip(),
            heart_rate_bpm: mean(&|point| point.heart_rate_bpm),
            qrs_uv: array::from_fn(|order| mean(&|point| point.qrs_uv[order])),
            qrs_shape_uv: array::from_fn(|i| mean(&|point| point.qrs_shape_uv[i])),
            slope_uv_per_s: mean(&|point| point.slope_uv_per_s),
            t_wave_uv: mean(&|point| point.t_wave_uv),
            ..*first
        })
    }

    /// The inverse of the variance of its level, in 1/µV²; 0 if it has no level.
    pub(super) fn weight(&self) -> f32 {
        if self.level_uv.is_finite() { self.noise_uv.max(MIN_NOISE_UV).powi(-2) } else { 0.0 }
    }

    /// The same as a point of a trend. KL coefficients give the size of the complex, but not its
    /// early shape.
    pub(super) fn lead_point(&self) -> LeadPoint {
        let norm_uv = |values_uv: &[f32]| values_uv.iter().map(|uv| uv * uv).sum::<f32>().sqrt();
        let mut point = LeadPoint::from_level_uv(self.level_uv);
        (point.noise_uv, point.family) = (self.noise_uv, self.family);
        (point.slope_uv_per_s, point.t_wave_uv) = (self.slope_uv_per_s, self.t_wave_uv);
        point.qrs_shape_uv = self.qrs_shape_uv;
        // `max` takes whichever is known.
        point.qrs_uv = norm_uv(&self.qrs_shape_uv).max(SIZE_TO_NORM * norm_uv(&self.qrs_uv));
        point.qrs_slope_uv_per_s = STEEPNESS_PER_S * point.qrs_uv;
        point
    }
}
