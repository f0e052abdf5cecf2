//! Transient changes of the ST segment and of the T wave.

use std::ops::Range;

use ecg_core::{Episode, EpisodeKind, Error};

use crate::extent::{Extent, check_amplitude};

pub(crate) const DEFAULT_RAMP_S: f64 = 30.0;

/// An episode begins and ends at this deviation in the Long-Term ST Database (Jager et al. 2003).
const EPISODE_LIMIT_UV: f32 = 50.0;

/// A deviation of the ST segment that grows, holds and returns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StEpisode {
    pub(crate) extent: Extent,
    pub(crate) peak_uv: f32,
    pub(crate) shape: StShape,
    pub(crate) heart_rate_rise_bpm: f64,
}

/// The shape of a depressed ST segment. An elevation is its mirror image.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StShape {
    /// Horizontal: ischemic.
    Flat,
    /// Growing from the J point into the T wave: ischemic.
    DownSloping,
    /// Largest at the J point, and gone by the peak of the T wave: rate-related.
    UpSloping,
}

impl StShape {
    /// How much the deviation grows along 80 ms of the segment, as a share of its level.
    pub(crate) fn tilt(self) -> f32 {
        match self {
            Self::Flat => 0.0,
            Self::DownSloping => 0.3,
            Self::UpSloping => -0.7,
        }
    }
}

impl StEpisode {
    /// A flat deviation in all leads that leaves zero at the start of `span_s`, reaches `peak_uv`
    /// 30 s later, and is back at zero at the end.
    ///
    /// `peak_uv` is negative for a depression. It holds 80 ms after the J point; from 100, 110 and
    /// 120 beats/min, 72, 64 and 60 ms after it.
    pub fn new(span_s: Range<f64>, peak_uv: f32) -> Self {
        let extent = Extent::new(span_s, DEFAULT_RAMP_S);
        Self { extent, peak_uv, shape: StShape::Flat, heart_rate_rise_bpm: 0.0 }
    }

    /// Limits it to one lead.
    #[must_use]
    pub fn lead(mut self, lead: usize) -> Self {
        self.extent.lead = Some(lead);
        self
    }

    /// Sets the time that it takes to grow, and to return. At most half the span is used.
    #[must_use]
    pub fn ramp_s(mut self, ramp_s: f64) -> Self {
        self.extent.ramp_s = ramp_s;
        self
    }

    /// Sets the shape of the segment, and with it the true kind of the episode.
    #[must_use]
    pub fn shape(self, shape: StShape) -> Self {
        Self { shape, ..self }
    }

    /// Raises the heart rate in step with the deviation.
    #[must_use]
    pub fn heart_rate_rise_bpm(self, heart_rate_rise_bpm: f64) -> Self {
        Self { heart_rate_rise_bpm, ..self }
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        self.extent.check(lead_count)?;
        check_amplitude("peak_uv", self.peak_uv)?;
        Error::check_range("heart_rate_rise_bpm", self.heart_rate_rise_bpm, -300.0..=300.0)
    }

    pub(crate) fn truth(&self, duration_s: f64) -> Option<Episode> {
        let kind = match self.shape {
            StShape::Flat | StShape::DownSloping => EpisodeKind::Ischemic,
            StShape::UpSloping => EpisodeKind::RateRelated,
        };
        Some(true_episode(&self.extent, self.peak_uv, duration_s)?.with_kind(kind))
    }
}

/// A change in the height of the T wave that grows, holds and returns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TWaveEpisode {
    pub(crate) extent: Extent,
    pub(crate) peak_uv: f32,
}

impl TWaveEpisode {
    /// Adds up to `peak_uv` to the T wave of all leads during `span_s`, with ramps of 30 s.
    pub fn new(span_s: Range<f64>, peak_uv: f32) -> Self {
        Self { extent: Extent::new(span_s, DEFAULT_RAMP_S), peak_uv }
    }

    /// Limits it to one lead.
    #[must_use]
    pub fn lead(mut self, lead: usize) -> Self {
        self.extent.lead = Some(lead);
        self
    }

    /// Sets the time that it takes to grow, and to return. At most half the span is used.
    #[must_use]
    pub fn ramp_s(mut self, ramp_s: f64) -> Self {
        self.extent.ramp_s = ramp_s;
        self
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        self.extent.check(lead_count)?;
        check_amplitude("peak_uv", self.peak_uv)
    }

    pub(crate) fn truth(&self, duration_s: f64) -> Option<Episode> {
        true_episode(&self.extent, self.peak_uv, duration_s)
    }
}

/// The part of a trapezoid that is beyond the episode limit and within the recording.
fn true_episode(extent: &Extent, peak_uv: f32, duration_s: f64) -> Option<Episode> {
    if peak_uv.abs() <= EPISODE_LIMIT_UV {
        return None;
    }
    let ramp_s = extent.fitted_ramp_s();
    let below_limit_s = ramp_s * f64::from(EPISODE_LIMIT_UV) / f64::from(peak_uv.abs());
    let start_s = (extent.start_s + below_limit_s).max(0.0);
    let end_s = (extent.end_s - below_limit_s).min(duration_s);
    let on_plateau_s = ((start_s + end_s) / 2.0).max(extent.start_s + ramp_s);
    let peak_s = on_plateau_s.min(extent.end_s - ramp_s).max(start_s).min(end_s);
    let reached_uv = peak_uv * extent.strength(peak_s) as f32;
    (start_s < end_s).then(|| Episode::new(start_s, end_s).with_peak(peak_s, reached_uv))
}
