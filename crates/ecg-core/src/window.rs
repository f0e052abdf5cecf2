use std::mem::take;
use std::ops::Range;

use crate::{Error, SampleRate};

/// The waveform around one clean beat, or the average of its neighbourhood, at 250 Hz.
///
/// Each lead is either whole or absent: a lead that is noisy or has a gap gives `None`.
/// Positions are offsets in samples (4 ms each) from the fiducial point.
#[derive(Debug, PartialEq)]
pub struct BeatWindow {
    /// The time of the fiducial point.
    pub time_s: f64,
    /// The interval since the beat before; for an average, the mean of its beats' intervals.
    pub rr_s: f32,
    /// The interval until the next beat; for an average, the mean of its beats' intervals.
    pub next_rr_s: f32,
    /// The number that it shares with the beats of like QRS shape; 0 until beats are sorted.
    pub family: u32,
    before: usize,
    len: usize,
    samples_uv: Vec<f32>,
    quality: Vec<Option<LeadQuality>>,
}

/// How far one lead of a [`BeatWindow`] can be trusted.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LeadQuality {
    /// The number of beats averaged: 1 for a single beat.
    pub beats_averaged: u32,
    /// The standard error of an ST level read from this waveform; `NaN` if not estimated.
    pub noise_uv: f32,
}

impl LeadQuality {
    /// One beat, with no noise estimate.
    pub const SINGLE: Self = Self::new(1, f32::NAN);

    /// The quality of an average of `beats_averaged` beats.
    pub const fn new(beats_averaged: u32, noise_uv: f32) -> Self {
        Self { beats_averaged, noise_uv }
    }
}

impl Clone for BeatWindow {
    fn clone(&self) -> Self {
        Self { samples_uv: self.samples_uv.clone(), quality: self.quality.clone(), ..*self }
    }

    /// Reuses the memory, which a derived `Clone` would not.
    fn clone_from(&mut self, source: &Self) {
        let (samples_uv, quality) = (take(&mut self.samples_uv), take(&mut self.quality));
        *self = Self { samples_uv, quality, ..*source };
        self.samples_uv.clone_from(&source.samples_uv);
        self.quality.clone_from(&source.quality);
    }
}

impl BeatWindow {
    /// The time between two samples.
    pub const SAMPLE_MS: f32 = (1000.0 / SampleRate::ANALYSIS.hz()) as f32;

    /// A window of `before` samples ahead of the fiducial point and `after` samples from it on,
    /// with every lead absent. Both intervals start as `rr_s`.
    pub fn new(time_s: f64, rr_s: f32, lead_count: usize, before: usize, after: usize) -> Self {
        let len = before + after;
        let (samples_uv, quality) = (vec![0.0; len * lead_count], vec![None; lead_count]);
        Self { time_s, rr_s, next_rr_s: rr_s, family: 0, before, len, samples_uv, quality }
    }

    /// The number of leads, absent ones included.
    pub fn lead_count(&self) -> usize {
        self.quality.len()
    }

    /// The index of the fiducial point in each lead's samples.
    pub fn fiducial_index(&self) -> usize {
        self.before
    }

    /// The number of samples in each lead.
    pub fn sample_count(&self) -> usize {
        self.len
    }

    /// The samples of a lead in microvolts, unless it is absent.
    #[inline]
    pub fn lead(&self, lead: usize) -> Option<&[f32]> {
        self.quality(lead).map(|_| &self.samples_uv[lead * self.len..][..self.len])
    }

    /// The samples at `offsets` from the fiducial point, if the lead has them all.
    #[inline]
    pub fn span(&self, lead: usize, offsets: Range<isize>) -> Option<&[f32]> {
        let start = self.before.checked_add_signed(offsets.start)?;
        let end = self.before.checked_add_signed(offsets.end)?;
        self.lead(lead)?.get(start..end)
    }

    /// The quality of a lead, unless it is absent.
    #[inline]
    pub fn quality(&self, lead: usize) -> Option<LeadQuality> {
        self.quality.get(lead).copied().flatten()
    }

    /// Whether at least one lead is present.
    pub fn has_any_lead(&self) -> bool {
        self.quality.iter().any(Option::is_some)
    }

    /// Sets a lead's samples and quality. A lead with a missing sample becomes absent.
    #[inline]
    pub fn set_lead(
        &mut self,
        lead: usize,
        samples_uv: &[f32],
        quality: LeadQuality,
    ) -> Result<(), Error> {
        self.set_lead_from(lead, samples_uv.iter().copied(), quality)
    }

    /// The same as [`set_lead`](Self::set_lead) for samples that are still to be worked out, which
    /// saves a copy.
    #[inline(always)]
    pub fn set_lead_from(
        &mut self,
        lead: usize,
        samples_uv: impl ExactSizeIterator<Item = f32>,
        quality: LeadQuality,
    ) -> Result<(), Error> {
        if lead >= self.lead_count() || samples_uv.len() != self.len {
            return Err(self.misfit(lead, samples_uv.len()));
        }
        let mut largest_bits = 0;
        for (own_uv, uv) in
            self.samples_uv[lead * self.len..][..self.len].iter_mut().zip(samples_uv)
        {
            *own_uv = uv;
            // A loop without an early exit vectorises.
            largest_bits = largest_bits.max(uv.abs().to_bits());
        }
        if f32::from_bits(largest_bits).is_finite() {
            self.quality[lead] = Some(quality);
        } else {
            self.reject_lead(lead);
        }
        Ok(())
    }

    #[cold]
    fn misfit(&self, lead: usize, sample_count: usize) -> Error {
        Error::input(format!(
            "lead {lead} of {sample_count} samples does not fit a window of {} leads and {} samples",
            self.lead_count(),
            self.len
        ))
    }

    /// Changes the quality of a lead that is present.
    pub fn set_quality(&mut self, lead: usize, quality: LeadQuality) {
        if let Some(Some(present)) = self.quality.get_mut(lead) {
            *present = quality;
        }
    }

    /// Makes a lead absent.
    pub fn reject_lead(&mut self, lead: usize) {
        if let Some(quality) = self.quality.get_mut(lead) {
            *quality = None;
            self.samples_uv[lead * self.len..][..self.len].fill(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_is_whole_or_absent() {
        let mut window = BeatWindow::new(1.0, 0.8, 2, 1, 2);
        window.set_lead(0, &[1.0, 2.0, 3.0], LeadQuality::SINGLE).unwrap();
        window.set_lead(1, &[1.0, f32::NAN, 3.0], LeadQuality::SINGLE).unwrap();
        assert_eq!(window.span(0, -1..1), Some(&[1.0, 2.0][..]));
        assert_eq!(window.span(0, -2..1), None);
        assert_eq!(window.lead(1), None);
        assert!(window.set_lead(2, &[0.0; 3], LeadQuality::SINGLE).is_err());
    }
}
