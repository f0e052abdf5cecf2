use st_detectors::{LiveDeviation, LivePoint};

/// All that prediction knows of one lead at one time. There is one every 2 s.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// The ST level and heart rate of those 2 s.
    pub point: LivePoint,
    /// The first two KL coefficients of their ST segment; `NaN` if unknown.
    pub st_kl_uv: [f32; 2],
    /// The reference, and whether an episode is under way.
    pub state: LiveDeviation,
}

impl Observation {
    /// Joins a point to what a [`LiveDetector`](st_detectors::LiveDetector) made of it.
    pub const fn new(point: LivePoint, st_kl_uv: [f32; 2], state: LiveDeviation) -> Self {
        Self { point, st_kl_uv, state }
    }

    /// The point's level less the reference, with no smoothing.
    pub fn deviation_uv(&self) -> f32 {
        self.point.level_uv - self.state.reference_uv
    }
}
