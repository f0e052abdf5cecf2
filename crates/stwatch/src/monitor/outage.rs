//! A lead that cannot be measured tells no events, which must not pass for a quiet one.

use serde::{Deserialize, Serialize};
use st_detectors::LiveDeviation;

use super::MonitorEventKind;

/// Longer than the start of a clean signal takes, and than most bursts of noise.
const MIN_OUTAGE_S: f64 = 60.0;
const CAUSES: &str = "it may be missing, noisy or paced, or its unit or rate may be wrong";

/// Follows whether one lead is being judged.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Outage {
    last_measured_s: f64,
    is_told: bool,
}

impl Outage {
    /// Takes the lead's next state, and tells when an outage began or ended.
    pub(super) fn push(&mut self, state: &LiveDeviation) -> Option<(MonitorEventKind, f64)> {
        if state.deviation_uv.is_finite() {
            self.last_measured_s = state.time_s;
            let was_told = std::mem::take(&mut self.is_told);
            return was_told.then_some((MonitorEventKind::LeadRegained, state.time_s));
        }
        let is_due = !self.is_told && state.time_s - self.last_measured_s >= MIN_OUTAGE_S;
        self.is_told |= is_due;
        is_due.then_some((MonitorEventKind::LeadLost, self.last_measured_s))
    }

    pub(super) fn note(kind: MonitorEventKind, lead: usize, time_s: f64) -> String {
        match kind {
            MonitorEventKind::LeadRegained => {
                format!("lead {lead} is measured again from {time_s} s")
            }
            _ => format!("lead {lead} has had no ST level since {time_s} s: {CAUSES}"),
        }
    }
}

/// A sentence on a lead that went unjudged for much of a recording.
pub(super) fn summary<'a>(
    lead: usize,
    states: impl ExactSizeIterator<Item = &'a LiveDeviation>,
) -> Option<String> {
    let count = states.len();
    let missing = states.filter(|state| !state.deviation_uv.is_finite()).count();
    (2 * missing > count).then(|| {
        let percent = 100 * missing / count;
        format!("lead {lead} has no ST level for {percent} % of the time: {CAUSES}")
    })
}
