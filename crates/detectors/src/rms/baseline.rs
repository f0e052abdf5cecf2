//! The adaptive baseline and threshold: equations 3 and 4 of the paper.

use std::collections::VecDeque;

use ecg_core::Series;

use super::RmsSettings;
use super::settings::Tuning;

/// The paper's thresholds are for a sum of this many leads.
const PAPER_LEADS: f32 = 2.0;
/// A baseline starts at its lead's mean over this time, about that of the template's beats.
const START_S: f64 = 60.0;

/// Sums over the leads at each time; `NaN` where no lead is known.
#[derive(Debug, Default)]
pub(super) struct Sums {
    pub(super) rms_uv: Vec<f32>,
    pub(super) baseline_uv: Vec<f32>,
    pub(super) threshold_uv: Vec<f32>,
    /// The lead that is farthest above its baseline.
    pub(super) first_lead: Vec<u16>,
}

struct Baseline {
    level_uv: f32,
    /// Values that enter the baseline unless an episode comes first.
    waiting_uv: VecDeque<f32>,
}

/// Follows each lead's baseline through equally long series.
pub(super) fn track(leads: &[Series], tuning: Tuning, settings: &RmsSettings) -> Sums {
    let gain = (1.0 - (1.0 - tuning.baseline_rate).powf(settings.step_s)) as f32;
    let lag = (tuning.baseline_lag_s / settings.step_s).round() as usize;
    let mut baselines: Vec<_> = leads.iter().map(Baseline::at_start_of).collect();
    let (mut sums, mut known) = (Sums::default(), Vec::new());
    for index in 0..leads.first().map_or(0, Series::len) {
        known.clear();
        let sizes_uv = leads.iter().map(|lead| lead.values()[index].abs());
        known.extend(sizes_uv.enumerate().filter(|(_, uv)| uv.is_finite()));
        let excess_uv = |&(lead, uv): &(usize, f32)| uv - baselines[lead].level_uv;
        known.sort_by(|a, b| excess_uv(b).total_cmp(&excess_uv(a)));

        let summed = &known[..known.len().min(settings.summed_leads)];
        let sum =
            |term: &dyn Fn(&(usize, f32)) -> f32| summed.iter().map(term).reduce(|a, b| a + b);
        let rms_uv = sum(&|&(_, uv)| uv).unwrap_or(f32::NAN);
        let baseline_uv = sum(&|&(lead, _)| baselines[lead].level_uv).unwrap_or(f32::NAN);
        let threshold_uv = baseline_uv + tuning.threshold_uv * summed.len() as f32 / PAPER_LEADS;
        sums.rms_uv.push(rms_uv);
        sums.baseline_uv.push(baseline_uv);
        sums.threshold_uv.push(threshold_uv);
        sums.first_lead.push(summed.first().map_or(0, |&(lead, _)| lead as u16));

        if rms_uv > threshold_uv {
            baselines.iter_mut().for_each(|baseline| baseline.waiting_uv.clear());
        } else {
            known.iter().for_each(|&(lead, uv)| baselines[lead].offer(uv, gain, lag));
        }
    }
    sums
}

impl Baseline {
    fn at_start_of(lead: &Series) -> Self {
        let known = lead.values().iter().filter(|uv| uv.is_finite());
        let first: Vec<f32> =
            known.take((START_S / lead.step_s()).ceil() as usize).map(|uv| uv.abs()).collect();
        Self {
            level_uv: first.iter().sum::<f32>() / first.len() as f32,
            waiting_uv: VecDeque::new(),
        }
    }

    fn offer(&mut self, uv: f32, gain: f32, lag: usize) {
        self.waiting_uv.push_back(uv);
        if self.waiting_uv.len() > lag
            && let Some(quiet_uv) = self.waiting_uv.pop_front()
        {
            self.level_uv += gain * (quiet_uv - self.level_uv);
        }
    }
}
