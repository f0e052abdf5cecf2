use std::f64::consts::TAU;
use std::ops::Range;

use ecg_core::{Error, Event, EventKind, SampleRate};

use crate::extent::{Extent, MAX_UV, check_amplitude};
use crate::random::Random;

/// Noise, or a fault of the recorder. It affects all leads all the time unless limited.
///
/// Artifacts act in the order in which they were added, but gaps act last.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Artifact {
    kind: Kind,
    extent: Extent,
    uv: f32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Muscle,
    BaselineWander,
    ElectrodeMotion,
    Mains { hz: f64 },
    Offset,
    Saturation,
    Flat,
    Gap,
}

/// Noise fades in and out, so that its ends are not steps.
const FADE_S: f64 = 0.5;

impl Artifact {
    /// Muscle noise: wide-band, and uneven in strength.
    pub fn muscle(rms_uv: f32) -> Self {
        Self::new(Kind::Muscle, rms_uv)
    }

    /// Baseline wander, mostly below 0.5 Hz.
    pub fn baseline_wander(rms_uv: f32) -> Self {
        Self::new(Kind::BaselineWander, rms_uv)
    }

    /// Electrode motion: bursts in the band of the ST segment and the QRS complex.
    pub fn electrode_motion(rms_uv: f32) -> Self {
        Self::new(Kind::ElectrodeMotion, rms_uv)
    }

    /// Mains hum: a sine wave between `-amplitude_uv` and `amplitude_uv`.
    pub fn mains(hz: f64, amplitude_uv: f32) -> Self {
        Self::new(Kind::Mains { hz }, amplitude_uv)
    }

    /// A constant offset.
    pub fn offset(offset_uv: f32) -> Self {
        Self::new(Kind::Offset, offset_uv)
    }

    /// An amplifier that clips at `-limit_uv` and `limit_uv`.
    pub fn saturation(limit_uv: f32) -> Self {
        Self::new(Kind::Saturation, limit_uv)
    }

    /// A dead lead that reads a constant.
    pub fn flat(level_uv: f32) -> Self {
        Self::new(Kind::Flat, level_uv)
    }

    /// Missing samples (`NaN`).
    pub fn gap(span_s: Range<f64>) -> Self {
        Self::new(Kind::Gap, 0.0).during(span_s)
    }

    /// Limits it to a span of time.
    #[must_use]
    pub fn during(mut self, span_s: Range<f64>) -> Self {
        (self.extent.start_s, self.extent.end_s) = (span_s.start, span_s.end);
        self
    }

    /// Limits it to one lead.
    #[must_use]
    pub fn lead(mut self, lead: usize) -> Self {
        self.extent.lead = Some(lead);
        self
    }

    fn new(kind: Kind, uv: f32) -> Self {
        Self { kind, extent: Extent::new(-FADE_S..f64::INFINITY, FADE_S), uv }
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        self.extent.check(lead_count)?;
        match self.kind {
            Kind::Mains { hz } => Error::check_range("the mains frequency", hz, 1.0..=1e3)?,
            Kind::Saturation => Error::check_range("limit_uv", self.uv, 0.0..=MAX_UV)?,
            _ => {}
        }
        check_amplitude("the amplitude of an artifact", self.uv)
    }

    pub(crate) fn is_gap(&self) -> bool {
        self.kind == Kind::Gap
    }

    /// Whether it hides the ECG completely in a lead at a time.
    pub(crate) fn hides(&self, lead: usize, time_s: f64) -> bool {
        matches!(self.kind, Kind::Flat | Kind::Gap)
            && self.extent.contains(time_s)
            && self.extent.lead.is_none_or(|only| only == lead)
    }

    pub(crate) fn events(&self, lead_count: usize) -> impl Iterator<Item = Event> {
        let kind = match self.kind {
            Kind::Muscle | Kind::ElectrodeMotion => Some(EventKind::Noise),
            Kind::Flat | Kind::Gap => Some(EventKind::Unreadable),
            _ => None,
        };
        let Extent { start_s, end_s, .. } = self.extent;
        let leads = self.extent.leads(lead_count);
        leads.filter_map(move |lead| Some(Event::new(lead, kind?, start_s, end_s)))
    }

    /// Acts on a stretch of every lead, which begins at sample `first`.
    pub(crate) fn apply(
        &self,
        leads: &mut [&mut [f32]],
        first: u64,
        rate: SampleRate,
        random: Random,
    ) {
        for lead in self.extent.leads(leads.len()) {
            let samples_uv = &mut *leads[lead];
            let index = |time_s: f64| {
                let sample = (time_s * rate.hz()).ceil() as u64;
                sample.saturating_sub(first).min(samples_uv.len() as u64) as usize
            };
            let range = index(self.extent.start_s)..index(self.extent.end_s);
            let random = random.fork(lead);
            let tables = [0, 1, 2, 3].map(|table| random.fork(table));
            for (sample, uv) in (first + range.start as u64..).zip(&mut samples_uv[range]) {
                *uv = self.distort(*uv, rate.time_s(sample), &tables);
            }
        }
    }

    /// The weights of each mixture give it a variance of 1.
    #[inline(always)]
    fn distort(&self, uv: f32, time_s: f64, tables: &[Random; 4]) -> f32 {
        let curve = |table: usize, turns_hz: f64| tables[table].smooth(time_s * turns_hz);
        let noise = match self.kind {
            Kind::Muscle => curve(0, 190.0) * (0.95 + 0.31 * curve(1, 1.5)),
            Kind::BaselineWander => 0.8 * curve(0, 0.25) + 0.6 * curve(1, 0.9),
            Kind::ElectrodeMotion => {
                let motion = 0.72 * curve(0, 2.3) + 0.6 * curve(1, 8.0) + 0.35 * curve(2, 27.0);
                motion * (0.8 + 0.6 * curve(3, 0.9))
            }
            Kind::Mains { hz } => (TAU * (hz * time_s).fract()).sin() as f32,
            Kind::Offset => return uv + self.uv,
            Kind::Saturation => return uv.clamp(-self.uv, self.uv),
            Kind::Flat => return self.uv,
            Kind::Gap => return f32::NAN,
        };
        uv + self.uv * self.extent.strength(time_s) as f32 * noise
    }
}
