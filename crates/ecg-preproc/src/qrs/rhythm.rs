//! The odds of an interval between two beats.

use super::math::{approach, larger, octaves, smaller, sorted};

/// The score of a beat that comes on time in a steady rhythm.
pub(super) const ON_TIME: f32 = 1.5;
/// The cost of an early beat, and of each octave that it is earlier than half the interval.
const EARLY: f32 = 1.2;
const PER_OCTAVE_EARLY: f32 = 2.0;
/// The cost of a pause.
const LATE: f32 = 1.0;
/// The extra cost of a pause that is this many octaves over the usual interval, and so may hide a
/// beat.
const DROPPED: f32 = 1.0;
const DROPPED_OCTAVES: f32 = 0.7;
/// The cost of repeating one of the last two intervals instead of the usual one, as in a run or in
/// bigeminy.
const NEW_RHYTHM: f32 = 1.1;
/// The spread of intervals in the steadiest rhythm, in octaves.
const LEAST_SPREAD: f32 = 0.12;
/// A T wave's last slope lies within this time of its beat at 60 beats/min, and scales with the
/// root of the interval.
const T_WAVE_S: f32 = 0.4;
/// A P wave lies within this time of its beat.
const P_WAVE_S: f32 = 0.36;
/// A peak this many octaves smaller than its neighbour may be that beat's P or T wave.
const WAVE_OCTAVES: f32 = 0.4;
const PER_OCTAVE_WAVE: f32 = 5.0;

/// The usual interval between beats, and how steady it is.
#[derive(Debug, Clone)]
pub(super) struct Rhythm {
    /// The last intervals, in seconds.
    recent_s: [f32; 5],
    /// Their median in octaves above one second.
    usual: f32,
    pub(super) usual_s: f32,
    /// The mean distance of an interval from the usual one, in octaves.
    spread: f32,
}

impl Rhythm {
    /// Longer intervals are gaps, and say nothing of the rhythm.
    const LONGEST_S: f32 = 3.0;

    pub(super) fn new() -> Self {
        Self { recent_s: [0.8; 5], usual: octaves(0.8), usual_s: 0.8, spread: 0.3 }
    }

    pub(super) fn learn(&mut self, interval: f32, interval_s: f32) {
        if interval_s < Self::LONGEST_S {
            approach(&mut self.spread, smaller((interval - self.usual).abs(), 0.4), 0.1);
            self.recent_s.copy_within(1.., 0);
            self.recent_s[4] = interval_s;
            self.usual_s = sorted(self.recent_s)[2];
            self.usual = octaves(self.usual_s);
        }
    }

    /// The log odds of an interval that follows the two given.
    pub(super) fn timing(&self, interval: f32, before: [f32; 2]) -> f32 {
        let spread = larger(1.5 * self.spread, LEAST_SPREAD);
        let peak = ON_TIME * (LEAST_SPREAD / spread).sqrt();
        let near = |expected: f32, spread: f32| {
            let distance = (interval - expected) / spread;
            -0.5 * distance * distance
        };
        let early = self.usual - interval;
        let off_time = if early > 0.0 {
            EARLY + PER_OCTAVE_EARLY * larger(early - 1.0, 0.0)
        } else {
            LATE + DROPPED * f32::from(-early > DROPPED_OCTAVES)
        };
        let repeated = larger(near(before[0], LEAST_SPREAD), near(before[1], LEAST_SPREAD));
        larger(larger(peak + near(self.usual, spread), peak - NEW_RHYTHM + repeated), -off_time)
    }

    /// The time after a beat within which its T wave lies.
    pub(super) fn t_wave_s(&self) -> f32 {
        T_WAVE_S * self.usual_s.sqrt()
    }

    /// The cost of two beats of which one may be the other's P or T wave.
    pub(super) fn wave_cost(&self, interval_s: f32, growth: f32) -> f32 {
        let reach_s = if growth > 0.0 { P_WAVE_S } else { self.t_wave_s() };
        let nearness = ((reach_s - interval_s) / 0.08 + 0.5).clamp(0.0, 1.0);
        nearness * PER_OCTAVE_WAVE * larger(growth.abs() - WAVE_OCTAVES, 0.0)
    }

    /// The cost of a sequence whose last beat was `silence_s` ago.
    pub(super) fn overdue(&self, silence_s: f32) -> f32 {
        if silence_s > 1.3 * self.usual_s { LATE + ON_TIME } else { 0.0 }
    }
}
