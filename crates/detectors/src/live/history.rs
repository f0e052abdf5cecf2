//! The last hours of a trend.

use ecg_core::{Error, LeadPoint, Trend};

use crate::Deviations;
use crate::cues::{MINUTE, is_measured};

/// The history divided by this is dropped at a time: 10 min of three hours.
const FORGOTTEN_SHARE: usize = 18;
/// In the oldest part of the history, the level during an episode is replaced by the reference. An
/// episode that outlasts the history then still has a rest to be compared with. That part is the
/// history divided by this: 30 min of three hours.
const RESTING_SHARE: usize = 6;

#[derive(Debug, Clone)]
pub(super) struct History {
    /// The time of the first point, which the trend itself calls 0.
    pub(super) first_s: f64,
    /// Before this time, the level during episodes has been replaced by the reference.
    pub(super) rested_s: f64,
    pub(super) trend: Trend,
    minutes: usize,
}

impl History {
    pub(super) fn new(lead_count: usize, minutes: usize) -> Self {
        Self { first_s: 0.0, rested_s: 0.0, trend: Trend::new(lead_count), minutes }
    }

    /// The time at which the next point is due.
    pub(super) fn end_s(&self) -> f64 {
        self.first_s + self.trend.len() as f64 * Trend::STEP_S
    }

    pub(super) fn push(&mut self, time_s: f64, bpm: f32, leads: &[LeadPoint]) -> Result<(), Error> {
        if self.trend.is_empty() && time_s.is_finite() {
            (self.first_s, self.rested_s) = (time_s, time_s);
        }
        check_due(time_s, self.end_s())?;
        self.trend.push(bpm, leads)
    }

    /// Whether it is time to [`forget`](Self::forget).
    pub(super) fn is_full(&self) -> bool {
        self.trend.len() >= (self.minutes + self.forgotten_minutes()) * MINUTE
    }

    fn forgotten_minutes(&self) -> usize {
        self.minutes.div_ceil(FORGOTTEN_SHARE)
    }

    /// Replacing levels leaves a step where the replaced part ends. Near a switch of family, that
    /// step would be mistaken for the difference between the two families.
    fn has_switch_near(&self, point: usize) -> bool {
        self.trend.leads().any(|points| {
            let near = points.iter().skip(point - 2 * MINUTE).take(4 * MINUTE);
            let mut families = near.filter(|own| is_measured(own)).map(|own| own.family);
            families.next().is_some_and(|first| families.any(|other| other != first))
        })
    }

    /// Drops the oldest minutes. `found` must be the analysis of the history before this call.
    pub(super) fn forget(&mut self, found: &Deviations) -> Result<(), Error> {
        let first = (self.trend.len() / MINUTE - self.minutes) * MINUTE;
        let least = self.minutes.div_ceil(RESTING_SHARE).max(2);
        let mut ends = (least..2 * least).map(|minutes| first + minutes * MINUTE);
        let resting =
            ends.find(|&end| !self.has_switch_near(end)).unwrap_or(first + least * MINUTE);
        let (mut kept, mut row) = (Trend::new(self.trend.lead_count()), Vec::new());
        for (index, (time_s, bpm)) in self.trend.heart_rate_bpm().iter().enumerate().skip(first) {
            row.clear();
            row.extend(self.trend.leads().map(|points| points[index]));
            let episodes = found.episodes.iter().filter(|_| index < resting);
            let under_way = episodes.filter(|own| (own.start_s..=own.end_s).contains(&time_s));
            for lead in under_way.filter_map(|episode| episode.lead) {
                row[lead].level_uv -= found.leads[lead].deviation_uv.values()[index];
            }
            kept.push(bpm, &row)?;
        }
        [self.first_s, self.rested_s] =
            [first, resting].map(|index| self.first_s + index as f64 * Trend::STEP_S);
        self.trend = kept;
        Ok(())
    }
}

pub(super) fn check_due(time_s: f64, due_s: f64) -> Result<(), Error> {
    if (time_s - due_s).abs() <= 1e-3 {
        return Ok(());
    }
    Err(Error::input(format!("the point at {time_s} s is not 2 s after the last")))
}
