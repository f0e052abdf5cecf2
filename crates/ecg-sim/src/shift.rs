use std::ops::Range;

use ecg_core::{Error, Event, EventKind};

use crate::extent::{Extent, check_amplitude};

/// A step in ST level that is not ischemic, because the QRS complex changes with it.
///
/// It holds for a span and is then undone. Each of the two steps is a true event.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shift {
    pub(crate) extent: Extent,
    pub(crate) st_step_uv: f32,
    pub(crate) qrs_gain: f32,
    pub(crate) qrs_widening_s: f64,
    kind: EventKind,
}

impl Shift {
    /// A change of posture: within 10 s the ST level of all leads steps and the QRS grows by 30 %.
    pub fn axis(span_s: Range<f64>, st_step_uv: f32) -> Self {
        let (extent, kind) = (Extent::new(span_s, 10.0), EventKind::AxisShift);
        Self { extent, st_step_uv, qrs_gain: 1.3, qrs_widening_s: 0.0, kind }
    }

    /// A bundle branch block: from one beat to the next the ST level of all leads steps and the
    /// QRS widens by 45 ms.
    pub fn conduction(span_s: Range<f64>, st_step_uv: f32) -> Self {
        let (extent, kind) = (Extent::new(span_s, 0.0), EventKind::ConductionChange);
        Self { extent, st_step_uv, qrs_gain: 0.85, qrs_widening_s: 0.045, kind }
    }

    /// Limits the changes of ST level and QRS size to one lead. QRS width is common to all leads.
    #[must_use]
    pub fn lead(mut self, lead: usize) -> Self {
        self.extent.lead = Some(lead);
        self
    }

    /// Sets the time that each step takes.
    #[must_use]
    pub fn ramp_s(mut self, ramp_s: f64) -> Self {
        self.extent.ramp_s = ramp_s;
        self
    }

    /// Sets the factor by which the size of the QRS complex changes.
    #[must_use]
    pub fn qrs_gain(self, qrs_gain: f32) -> Self {
        Self { qrs_gain, ..self }
    }

    pub(crate) fn check(&self, lead_count: usize) -> Result<(), Error> {
        self.extent.check(lead_count)?;
        check_amplitude("st_step_uv", self.st_step_uv)?;
        Error::check_range("qrs_gain", self.qrs_gain, -10.0..=10.0)
    }

    /// Both steps in each lead, wherever they lie in time.
    pub(crate) fn events(&self, lead_count: usize) -> impl Iterator<Item = Event> {
        let ramp_s = self.extent.fitted_ramp_s();
        let steps_s = [self.extent.start_s, self.extent.end_s - ramp_s];
        self.extent.leads(lead_count).flat_map(move |lead| {
            steps_s.map(|start_s| Event::new(lead, self.kind, start_s, start_s + ramp_s))
        })
    }
}
