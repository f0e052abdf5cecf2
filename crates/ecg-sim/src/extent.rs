//! Where and when something happens.

use std::ops::Range;

use ecg_core::Error;

/// The largest amplitude that a setting may have: 1 V.
pub(crate) const MAX_UV: f32 = 1e6;

pub(crate) fn check_amplitude(name: &'static str, uv: f32) -> Result<(), Error> {
    Error::check_range(name, uv, -MAX_UV..=MAX_UV)
}

/// A span of time in one lead or in all, entered and left by linear ramps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
    pub(crate) ramp_s: f64,
    pub(crate) lead: Option<usize>,
}

impl Extent {
    pub(crate) fn new(span_s: Range<f64>, ramp_s: f64) -> Self {
        Self { start_s: span_s.start, end_s: span_s.end, ramp_s, lead: None }
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        Error::check_range("the start of a span", self.start_s, -1e12..=1e12)?;
        Error::check_range("the end of a span", self.end_s, self.start_s..=f64::INFINITY)?;
        Error::check_range("ramp_s", self.ramp_s, 0.0..=1e12)?;
        Error::check_range("lead", self.lead.unwrap_or(0), 0..=lead_count - 1)
    }

    #[inline]
    pub(crate) fn contains(&self, time_s: f64) -> bool {
        self.start_s <= time_s && time_s < self.end_s
    }

    pub(crate) fn leads(&self, lead_count: usize) -> Range<usize> {
        self.lead.map_or(0..lead_count, |lead| lead..lead + 1)
    }

    /// The length of each ramp, shortened if the span is too short for two.
    pub(crate) fn fitted_ramp_s(&self) -> f64 {
        self.ramp_s.min((self.end_s - self.start_s) / 2.0)
    }

    /// The trapezoid: 0 outside the span, 1 between the ramps.
    #[inline]
    pub(crate) fn strength(&self, time_s: f64) -> f64 {
        if !self.contains(time_s) {
            return 0.0;
        }
        let inside_s = (time_s - self.start_s).min(self.end_s - time_s);
        let ramp_s = self.fitted_ramp_s();
        if inside_s >= ramp_s { 1.0 } else { inside_s / ramp_s }
    }
}
