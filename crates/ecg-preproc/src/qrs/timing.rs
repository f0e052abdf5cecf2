//! When the next beat is expected.

use ecg_core::BeatClass;

use super::math::{approach, smaller};
use super::seconds_between;

/// An interval below this share of the expected one is early.
const EARLY: f32 = 0.88;
/// A premature beat must be earlier still, by this multiple of the rhythm's irregularity. That
/// keeps the beats of atrial fibrillation from counting as premature.
const PER_IRREGULARITY: f32 = 2.5;
/// Longer intervals are gaps or pauses.
const LONGEST_INTERVAL_S: f32 = 2.5;

/// How a beat's time fits the rhythm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    OnTime,
    /// Early, but no more so than beats often are in this rhythm.
    Early,
    Premature,
    /// First in the recording, or after a gap or a pause.
    First,
}

/// The running measures of the rhythm.
#[derive(Debug, Clone, Default)]
pub(super) struct Timing {
    last: Option<(i64, BeatClass)>,
    /// The running mean of all intervals, which a premature beat and its pause leave unchanged.
    mean_s: Option<f32>,
    /// The running mean of the relative difference between that and each interval of conducted
    /// beats.
    irregularity: f32,
}

impl Timing {
    pub(super) fn arrival(&self, sample: i64) -> Arrival {
        let Some(interval_s) = self.interval_s(sample) else { return Arrival::First };
        let share = interval_s / self.mean_s.unwrap_or(interval_s);
        // The sinus beat after an interpolated ectopic one only seems premature.
        if share < EARLY - PER_IRREGULARITY * self.irregularity
            && !self.follows(BeatClass::Ventricular)
        {
            Arrival::Premature
        } else if share < EARLY {
            Arrival::Early
        } else {
            Arrival::OnTime
        }
    }

    /// Whether the last beat was of this class.
    fn follows(&self, class: BeatClass) -> bool {
        self.last.is_some_and(|(_, last)| last == class)
    }

    pub(super) fn learn(&mut self, sample: i64, class: BeatClass) {
        if let Some(interval_s) = self.interval_s(sample) {
            let is_conducted = self.follows(BeatClass::Normal) && class != BeatClass::Ventricular;
            let mean_s = self.mean_s.get_or_insert(interval_s);
            if is_conducted {
                let deviation = smaller((interval_s / *mean_s - 1.0).abs(), 0.2);
                approach(&mut self.irregularity, deviation, 1.0 / 16.0);
            }
            approach(mean_s, interval_s, 1.0 / 8.0);
        }
        self.last = Some((sample, class));
    }

    /// Keeps the measures, and forgets when the last beat was.
    pub(super) fn rewind(&mut self) {
        self.last = None;
    }

    fn interval_s(&self, sample: i64) -> Option<f32> {
        let interval_s = seconds_between(self.last?.0, sample);
        (0.1..LONGEST_INTERVAL_S).contains(&interval_s).then_some(interval_s)
    }
}
