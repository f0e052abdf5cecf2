//! Real signals with something known done to them.

use std::f64::consts::PI;
use std::ops::Range;

use anyhow::{Context, Result};
use ecg_core::{Beat, BeatClass, Block, SampleRate};
use stwatch::{Analysis, Analyzer};

use super::Record;

/// An added ST change rises and falls in these times after the beat's mark.
const RISE_S: Range<f64> = 0.03..0.06;
const FALL_S: Range<f64> = 0.2..0.32;
/// The QRS complex lies within this time of the mark.
const QRS_REACH_S: f64 = 0.06;

/// A record in memory, with its reference beats.
#[derive(Clone)]
pub struct Altered {
    pub signal: Block,
    pub rate: SampleRate,
    beats: Vec<Beat>,
}

/// A change that takes `ramp_s` to arrive at the start of `span_s`, and to leave before its end.
#[derive(Clone)]
pub struct Course {
    pub span_s: Range<f64>,
    pub ramp_s: f64,
}

impl Course {
    pub fn share_at(&self, time_s: f64) -> f32 {
        let inside_s = (time_s - self.span_s.start).min(self.span_s.end - time_s);
        (inside_s / self.ramp_s).clamp(0.0, 1.0) as f32
    }
}

impl Altered {
    pub fn read(record: &Record) -> Result<Self> {
        let recording = record.read()?;
        Ok(Self { signal: recording.signal, rate: recording.info.rate, beats: record.beats()? })
    }

    /// The record, so many times in a row.
    pub fn repeated(&self, times: usize) -> Result<Self> {
        let mut all = Self { signal: Block::default(), rate: self.rate, beats: Vec::new() };
        for _ in 0..times {
            let start_s = self.rate.time_s(all.signal.len() as u64);
            all.beats
                .extend(self.beats.iter().map(|beat| Beat::new(start_s + beat.time_s, beat.class)));
            all.signal.append(&self.signal)?;
        }
        Ok(all)
    }

    /// The analysis with default settings.
    pub fn analyze(&self) -> Result<Analysis> {
        Ok(Analyzer::default().signal(&self.signal, self.rate)?)
    }

    /// Moves the ST segment of every beat in one lead.
    pub fn add_st(&mut self, lead: usize, course: &Course, size_uv: f32) -> Result<()> {
        let ease = |span: Range<f64>, at_s: f64| {
            let share = ((at_s - span.start) / (span.end - span.start)).clamp(0.0, 1.0);
            (0.5 - 0.5 * (PI * share).cos()) as f32
        };
        let samples_uv = self.signal.leads_mut().nth(lead).context("no such lead")?;
        for beat in &self.beats {
            let beat_uv = size_uv * course.share_at(beat.time_s);
            let [first, last] = [0.0, FALL_S.end].map(|s| self.rate.sample_at(beat.time_s + s));
            for (sample, uv) in (first..last).zip(samples_uv.iter_mut().skip(first as usize)) {
                let after_s = self.rate.time_s(sample) - beat.time_s;
                *uv += beat_uv * ease(RISE_S, after_s) * (1.0 - ease(FALL_S, after_s));
            }
        }
        Ok(())
    }

    /// Mixes the first two leads, so that the QRS complex of the first grows by `gain`.
    pub fn mix_leads(&mut self, course: &Course, gain: f32) -> Result<()> {
        const CROSS_TALK: f32 = 0.15;
        let mut mixed = self.clone();
        mixed.apply(|_| 1.0, [[1.0, CROSS_TALK], [-CROSS_TALK, 1.0]])?;
        let scale = gain * self.qrs_uv(0)? / mixed.qrs_uv(0)?;
        self.apply(
            |time_s| course.share_at(time_s),
            [[scale, scale * CROSS_TALK], [-CROSS_TALK, 1.0]],
        )
    }

    /// Mixes the first two leads, as far as `share_at` says for each time.
    pub fn apply(&mut self, share_at: impl Fn(f64) -> f32, mix: [[f32; 2]; 2]) -> Result<()> {
        let mut leads = self.signal.leads_mut();
        let (first, second) = leads.next().zip(leads.next()).context("mixing takes two leads")?;
        for (sample, (a, b)) in (0..).zip(first.iter_mut().zip(second)) {
            let share = share_at(self.rate.time_s(sample));
            let [mixed_a, mixed_b] = mix.map(|row| row[0] * *a + row[1] * *b);
            (*a, *b) = (*a + share * (mixed_a - *a), *b + share * (mixed_b - *b));
        }
        Ok(())
    }

    /// Adds recorded noise wherever `is_noisy`. Signal power is the QRS peak-to-peak squared over 8.
    pub fn add_noise(
        &mut self,
        noise: &Block,
        snr_db: f32,
        is_noisy: impl Fn(f64) -> bool,
    ) -> Result<()> {
        let qrs_uv: Vec<_> =
            (0..self.signal.lead_count()).map(|lead| self.qrs_uv(lead)).collect::<Result<_>>()?;
        for ((samples_uv, noise), qrs_uv) in self.signal.leads_mut().zip(noise.leads()).zip(qrs_uv)
        {
            let mean = |values: &mut dyn Iterator<Item = f32>| {
                (values.map(f64::from).sum::<f64>() / noise.len() as f64) as f32
            };
            let centre = mean(&mut noise.iter().copied());
            let power = mean(&mut noise.iter().map(|value| (value - centre).powi(2)));
            let gain = (qrs_uv.powi(2) / 8.0 / power / 10f32.powf(snr_db / 10.0)).sqrt();
            for (sample, (uv, value)) in (0..).zip(samples_uv.iter_mut().zip(noise)) {
                if is_noisy(self.rate.time_s(sample)) {
                    *uv += gain * (value - centre);
                }
            }
        }
        Ok(())
    }

    /// The median peak-to-peak amplitude of the normal beats.
    fn qrs_uv(&self, lead: usize) -> Result<f32> {
        let samples_uv = self.signal.lead(lead).context("no such lead")?;
        let normal = self.beats.iter().filter(|beat| beat.class == BeatClass::Normal);
        let sizes_uv = normal.filter_map(|beat| {
            let [first, last] =
                [-QRS_REACH_S, QRS_REACH_S].map(|s| self.rate.sample_at(beat.time_s + s) as usize);
            let qrs_uv = samples_uv.get(first..last)?.iter().copied();
            Some(qrs_uv.clone().reduce(f32::max)? - qrs_uv.reduce(f32::min)?)
        });
        let mut sizes_uv: Vec<_> = sizes_uv.collect();
        sizes_uv.sort_by(f32::total_cmp);
        sizes_uv.get(sizes_uv.len() / 2).copied().context("no normal beat")
    }
}
