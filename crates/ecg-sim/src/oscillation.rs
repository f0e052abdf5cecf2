use std::f64::consts::TAU;
use std::ops::Range;

use ecg_core::Error;

use crate::extent::{Extent, check_amplitude};

/// A periodic swing of the ST level, as seen during angioplasty. It makes no true episode.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Oscillation {
    pub(crate) extent: Extent,
    pub(crate) amplitude_uv: f32,
    pub(crate) heart_rate_swing_bpm: f64,
    period_s: f64,
    decay_from_s: f64,
    time_constant_s: f64,
}

impl Oscillation {
    /// A sine wave between `-amplitude_uv` and `amplitude_uv` in all leads, during `span_s`.
    pub fn new(span_s: Range<f64>, period_s: f64, amplitude_uv: f32) -> Self {
        Self {
            extent: Extent::new(span_s, 0.0),
            amplitude_uv,
            heart_rate_swing_bpm: 0.0,
            period_s,
            decay_from_s: 0.0,
            time_constant_s: f64::INFINITY,
        }
    }

    /// Limits it to one lead.
    #[must_use]
    pub fn lead(mut self, lead: usize) -> Self {
        self.extent.lead = Some(lead);
        self
    }

    /// Lets it die away exponentially after `from_s`.
    #[must_use]
    pub fn decay(self, from_s: f64, time_constant_s: f64) -> Self {
        Self { decay_from_s: from_s, time_constant_s, ..self }
    }

    /// Swings the heart rate in phase with it, by this much either way.
    #[must_use]
    pub fn heart_rate_swing_bpm(self, heart_rate_swing_bpm: f64) -> Self {
        Self { heart_rate_swing_bpm, ..self }
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        self.extent.check(lead_count)?;
        check_amplitude("amplitude_uv", self.amplitude_uv)?;
        Error::check_range("period_s", self.period_s, 1e-3..=1e12)?;
        Error::check_range("from_s", self.decay_from_s, -1e12..=1e12)?;
        Error::check_range("time_constant_s", self.time_constant_s, 1e-3..=f64::INFINITY)?;
        Error::check_range("heart_rate_swing_bpm", self.heart_rate_swing_bpm, -300.0..=300.0)
    }

    /// The swing at a time, from -1 to 1.
    pub(crate) fn swing(&self, time_s: f64) -> f64 {
        if !self.extent.contains(time_s) {
            return 0.0;
        }
        let decay = (-(time_s - self.decay_from_s).max(0.0) / self.time_constant_s).exp();
        decay * (TAU * (time_s - self.extent.start_s) / self.period_s).sin()
    }
}
