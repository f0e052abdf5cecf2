use ecg_core::{BeatSeries, BeatWindow, Error, Stage};

use super::{RmsInterval, RmsMeterSettings, RmsSettings};

const SAMPLE_MS: f64 = BeatWindow::SAMPLE_MS as f64;
/// A pause does not move the ST segment: longer intervals count as this long (30 beats/min).
const MAX_RR_MS: f64 = 2000.0;

/// The RMS difference of García et al. (2000) between each beat and a template, in microvolts.
///
/// The output has one series for each lead. A value is negative where the beat lies, on average,
/// below the template. A lead's beats are held back until its template is complete.
///
/// # Departures from the paper
/// The interval's start is interpolated between samples, so that a slowly changing heart rate
/// makes no steps in the series.
#[derive(Debug, Clone)]
pub struct RmsMeter {
    onset_ms: f64,
    onset_rr_factor: f64,
    template_beats: usize,
    leads: Vec<Lead>,
    segment_uv: Vec<f32>,
}

#[derive(Debug, Clone, Default)]
struct Lead {
    /// Empty until enough beats have come.
    template_uv: Vec<f32>,
    held: Vec<(f64, Vec<f32>)>,
}

impl RmsMeter {
    /// A meter for windows of `lead_count` leads.
    pub fn new(
        lead_count: usize,
        interval: RmsInterval,
        settings: &RmsSettings,
    ) -> Result<Self, Error> {
        Self::with_settings(lead_count, &settings.for_meter(interval)?)
    }

    /// The same, from [`RmsSettings::for_meter`].
    pub fn with_settings(lead_count: usize, settings: &RmsMeterSettings) -> Result<Self, Error> {
        Error::check_range("lead_count", lead_count, 1..=1024)?;
        let len = (settings.length_ms / SAMPLE_MS).round() as usize;
        Ok(Self {
            onset_ms: settings.onset_ms,
            onset_rr_factor: settings.onset_rr_factor,
            template_beats: settings.template_beats,
            leads: vec![Lead::default(); lead_count],
            segment_uv: vec![0.0; len],
        })
    }

    /// Fills `segment_uv`, and tells whether the window has the lead.
    fn cut(&mut self, window: &BeatWindow, lead: usize) -> Result<bool, Error> {
        let rr_ms = 1000.0 * f64::from(window.rr_s);
        if window.lead(lead).is_none() || rr_ms.is_nan() {
            return Ok(false);
        }
        let onset_ms = self.onset_ms + self.onset_rr_factor * rr_ms.clamp(0.0, MAX_RR_MS).sqrt();
        let onset = onset_ms / SAMPLE_MS;
        let end = onset as isize + self.segment_uv.len() as isize + 1;
        let samples_uv = window.span(lead, onset as isize..end).ok_or_else(|| {
            Error::input(format!(
                "the RMS interval needs {} ms after the fiducial point, but the beats hold {} ms",
                end as f64 * SAMPLE_MS,
                (window.sample_count() - window.fiducial_index()) as f64 * SAMPLE_MS
            ))
        })?;
        let share = onset.fract() as f32;
        for ((value, from), to) in self.segment_uv.iter_mut().zip(samples_uv).zip(&samples_uv[1..])
        {
            *value = from + share * (to - from);
        }
        Ok(true)
    }

    fn prepare(&self, out: &mut Vec<BeatSeries>) -> Result<(), Error> {
        if out.is_empty() {
            out.resize_with(self.leads.len(), BeatSeries::default);
        }
        Error::check_lead_count(self.leads.len(), out.len())
    }
}

impl Stage for RmsMeter {
    type Input = [BeatWindow];
    type Output = Vec<BeatSeries>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<BeatSeries>) -> Result<(), Error> {
        self.prepare(out)?;
        for window in input {
            Error::check_lead_count(self.leads.len(), window.lead_count())?;
            for (index, series) in out.iter_mut().enumerate() {
                if !self.cut(window, index)? {
                    continue;
                }
                let lead = &mut self.leads[index];
                if lead.template_uv.is_empty() {
                    lead.held.push((window.time_s, self.segment_uv.clone()));
                    if lead.held.len() == self.template_beats {
                        lead.release(series)?;
                    }
                } else {
                    series
                        .push(window.time_s, signed_rms_uv(&self.segment_uv, &lead.template_uv))?;
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Vec<BeatSeries>) -> Result<(), Error> {
        self.prepare(out)?;
        self.leads.iter_mut().zip(out).try_for_each(|(lead, series)| lead.release(series))
    }
}

impl Lead {
    /// Makes the template of the beats that were held back, and measures them.
    fn release(&mut self, series: &mut BeatSeries) -> Result<(), Error> {
        let held = std::mem::take(&mut self.held);
        let Some((_, first_uv)) = held.first() else { return Ok(()) };
        let sum_uv = |at: usize| held.iter().map(|(_, uv)| f64::from(uv[at])).sum::<f64>();
        self.template_uv =
            (0..first_uv.len()).map(|at| (sum_uv(at) / held.len() as f64) as f32).collect();
        held.iter()
            .try_for_each(|(time_s, uv)| series.push(*time_s, signed_rms_uv(uv, &self.template_uv)))
    }
}

fn signed_rms_uv(segment_uv: &[f32], template_uv: &[f32]) -> f32 {
    let differences = segment_uv.iter().zip(template_uv).map(|(own, usual)| own - usual);
    let (sum, squares) =
        differences.fold((0.0, 0.0), |(sum, squares), uv| (sum + uv, squares + uv * uv));
    (squares / segment_uv.len() as f32).sqrt().copysign(sum)
}
