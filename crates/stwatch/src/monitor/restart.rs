//! Stopping a monitor, and going on with a new one.

use ecg_core::{Block, LeadPoint, Trend, TrendPoint};

use super::{Monitor, MonitorState};
use crate::Error;
use crate::pipeline::measurer::Measured;

impl Monitor {
    /// What a later monitor needs to [`resume`](Self::resume). To leave an episode open for that
    /// one, drop this monitor instead of finishing it.
    pub fn state(&self) -> MonitorState {
        let read_s = self.at_s() + self.hop.len() as f64 / self.feed.rate_hz;
        let outages = self.teller.outages.clone();
        MonitorState::new(self.feed.clone(), read_s, outages, self.detector.state())
    }

    /// Makes a monitor that has taken no samples go on from a state. It keeps each reference, and
    /// ends an episode that was under way without starting it again.
    ///
    /// The clock goes on from [`MonitorState::read_s`], so time without a monitor is not counted.
    /// About half a minute around the restart is not judged. The state must be of the same rate,
    /// leads, high-pass filter and own stages.
    pub fn resume(mut self, state: &MonitorState) -> Result<Self, Error> {
        if self.at_s() > 0.0 || !self.hop.is_empty() {
            return Err(Error::content(None, "a monitor that has taken samples cannot resume"));
        }
        if self.own.has_detector() {
            let reason = "a monitor with a detector of your own cannot resume: no state holds that";
            return Err(Error::content(None, reason));
        }
        state.check(&self.feed)?;
        self.detector = self.detector.resume(&state.detector)?;
        self.teller.outages.clone_from(&state.outages);
        self.first_family = state.detector.unused_family();
        self.steps = (state.detector.next_s() / Trend::STEP_S).round() as u64;
        self.begin_at(state.read_s())
    }

    /// Makes a monitor that has taken no samples go on from one that has had only missing ones.
    pub(super) fn succeed(mut self, state: &MonitorState) -> Result<Self, Error> {
        for (lead, outage) in self.feed.leads.iter().zip(&mut self.teller.outages) {
            let told = state.feed.leads.iter().zip(&state.outages).find(|(own, _)| *own == lead);
            *outage = told.map(|(_, outage)| outage.clone()).unwrap_or_default();
        }
        self.steps = (state.read_s() / Trend::STEP_S) as u64;
        self.begin_at(state.read_s())
    }

    fn begin_at(mut self, read_s: f64) -> Result<Self, Error> {
        let first = ((read_s / Trend::STEP_S) as u64).max(self.steps);
        self.origin_s = first as f64 * Trend::STEP_S;
        self.notes.origin_s = self.origin_s;
        for step in self.steps..first {
            let missing = vec![LeadPoint::MISSING; self.leads.len()];
            let time_s = step as f64 * Trend::STEP_S;
            self.detector.push_trend(&TrendPoint::new(time_s, f32::NAN, missing))?;
        }
        // Missing samples fill the step that was begun, which keeps the trend on its grid.
        let len = ((read_s - self.origin_s).max(0.0) * self.feed.rate_hz).round() as usize;
        self.hop = Block::from_leads(vec![vec![f32::NAN; len]; self.leads.len()])?;
        Ok(self)
    }
}

/// Puts a measurer's beats and trend on the monitor's clock, and its families after earlier ones.
pub(super) fn move_on(step: &mut Measured, origin_s: f64, first_family: u32) {
    step.front.beats.iter_mut().for_each(|beat| beat.time_s += origin_s);
    for point in &mut step.trend {
        point.time_s += origin_s;
        point
            .leads
            .iter_mut()
            .for_each(|lead| lead.family = lead.family.wrapping_add(first_family));
    }
}
