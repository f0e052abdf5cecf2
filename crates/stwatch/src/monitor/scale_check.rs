//! A wrong amplitude scale gives plausible events, so the size of the QRS is checked once.

use ecg_core::{Block, SampleRate};
use st_detectors::LiveDeviation;

use crate::recorder::scale::{QrsGauge, implausible_size};

const GAUGED_S: f64 = 30.0;

/// Gauges the first half minute in which a lead is measured, so not the noise before it.
#[derive(Debug, Clone)]
pub(super) struct ScaleCheck {
    gauge: QrsGauge,
    samples_left: u64,
    is_measured: bool,
}

impl ScaleCheck {
    pub(super) fn new(rate: SampleRate, lead_count: usize) -> Self {
        let (gauge, samples_left) = (QrsGauge::new(rate, lead_count), rate.sample_at(GAUGED_S));
        Self { gauge, samples_left, is_measured: false }
    }

    /// Takes samples and the monitor's deviations for them, and gives a sentence at most once.
    pub(super) fn push(
        &mut self,
        block: &Block,
        deviations: &[Vec<LiveDeviation>],
        file_lead: impl Fn(usize) -> usize,
    ) -> Option<String> {
        if let Some(states) = deviations.last() {
            self.is_measured = states.iter().any(|state| state.deviation_uv.is_finite());
        }
        if self.samples_left == 0 || !self.is_measured {
            return None;
        }
        self.gauge.push(block);
        self.samples_left = self.samples_left.saturating_sub(block.len() as u64);
        let sizes_uv = (self.samples_left == 0).then(|| self.gauge.all_sizes_uv())?;
        implausible_size(&sizes_uv, |lead| format!("the QRS of lead {}", file_lead(lead)))
    }
}
