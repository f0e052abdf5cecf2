//! A reference that knows only the past. Its constants were chosen on the Long-Term ST excerpts.

use ecg_core::Trend;

use super::LivePoint;
use super::shift::ShiftFinder;
use crate::ReferenceRule;

const STEP_S: f32 = Trend::STEP_S as f32;
/// The first minute is averaged whatever it holds, as there is nothing to judge it by.
const FIRST_POINTS: u64 = 30;
/// A fixed reference is that of the first three minutes.
const FIXED_POINTS: u64 = 90;
/// A point this far below the reference has half the weight, and one twice as far next to none.
const DEPRESSION_UV: f32 = 20.0;
/// The same for a point above it.
const ELEVATION_UV: f32 = 30.0;
/// Most episodes are depressions, so higher levels are likelier to be the resting one.
const ELEVATION_WEIGHT: f32 = 4.0;
/// No point is ignored altogether, so that a change that lasts for hours is followed in the end.
const MIN_WEIGHT: f32 = 0.03;
/// A point with this standard error has half the weight.
const NOISE_UV: f32 = 15.0;
/// The usual heart rate is the mean of about this time.
const USUAL_RATE_S: f32 = 7200.0;
/// Each such step above the usual rate divides the weight by e, for up to three steps.
const RATE_STEP_BPM: f32 = 4.0;
/// A level that rises while the rate is this far under the reference's own is a recovery...
const RECOVERY_BPM: f32 = 8.0;
/// ...which is followed with this time constant.
const RECOVERY_S: f32 = 120.0;
/// At rest, the reference also creeps towards the level at up to 1.5 µV a minute...
const CREEP_UV_PER_S: f32 = 1.5 / 60.0;
/// ...gaining speed up to the first of these distances, and at half of it by the second.
const CREEP_REACH_UV: [f32; 2] = [20.0, 40.0];
/// This far above the usual rate the creep is halved, and a few times as far it has stopped.
const CREEP_RATE_BPM: f32 = 2.0;

/// A running mean of the level, in which points that may belong to an episode count for little.
#[derive(Debug, Clone)]
pub(super) struct LiveReference {
    rule: ReferenceRule,
    /// The share of the past that is kept at each point.
    retention: f32,
    points: u64,
    weight: f32,
    level_uv: f32,
    /// The heart rate, weighted like the level.
    own_rate_bpm: f32,
    usual_rate_bpm: f32,
    shifts: ShiftFinder,
}

impl LiveReference {
    pub(super) fn new(rule: ReferenceRule, memory_s: f64) -> Self {
        Self {
            rule,
            retention: 1.0 - STEP_S / memory_s as f32,
            points: 0,
            weight: 0.0,
            level_uv: f32::NAN,
            own_rate_bpm: f32::NAN,
            usual_rate_bpm: f32::NAN,
            shifts: ShiftFinder::default(),
        }
    }

    /// Takes a smoothed point and returns the reference; `NaN` until there has been a level.
    pub(super) fn push(&mut self, point: &LivePoint) -> f32 {
        let tracked = self.rule == ReferenceRule::Tracked;
        if tracked {
            self.level_uv += self.shifts.jump_uv(point, self.level_uv, self.own_rate_bpm);
        }
        if point.level_uv.is_finite() && (tracked || self.points < FIXED_POINTS) {
            self.learn(point);
        }
        self.level_uv
    }

    fn learn(&mut self, point: &LivePoint) {
        self.points += 1;
        let usual_share = (self.points as f32).recip().max(STEP_S / USUAL_RATE_S);
        approach(&mut self.usual_rate_bpm, point.heart_rate_bpm, usual_share);
        let weight = if self.points <= FIRST_POINTS { 1.0 } else { self.trust(point) };
        self.weight = self.retention * self.weight + weight;
        let recovering = point.level_uv > self.level_uv
            && point.heart_rate_bpm < self.own_rate_bpm - RECOVERY_BPM;
        let share = (weight / self.weight).max(if recovering { STEP_S / RECOVERY_S } else { 0.0 });
        approach(&mut self.level_uv, point.level_uv, share);
        approach(&mut self.own_rate_bpm, point.heart_rate_bpm, share);
        if self.rule == ReferenceRule::Tracked && self.points > FIRST_POINTS {
            self.level_uv += self.creep_uv(point);
        }
    }

    /// A mean lags behind steady drift, and trusts the level less the more it lags. The creep
    /// keeps it up, and is too slow to follow an episode.
    fn creep_uv(&self, point: &LivePoint) -> f32 {
        let [full_uv, half_uv] = CREEP_REACH_UV;
        let deviation_uv = point.level_uv - self.level_uv;
        let pull =
            (deviation_uv / full_uv).clamp(-1.0, 1.0) / (1.0 + (deviation_uv / half_uv).powi(4));
        let calm = (1.0 + (self.excess_rate_bpm(point) / CREEP_RATE_BPM - 1.0).exp()).recip();
        CREEP_UV_PER_S * STEP_S * pull * calm
    }

    /// The heart rate less the usual one; 0 if unknown.
    fn excess_rate_bpm(&self, point: &LivePoint) -> f32 {
        let excess_bpm = point.heart_rate_bpm - self.usual_rate_bpm;
        if excess_bpm.is_nan() { 0.0 } else { excess_bpm }
    }

    /// How far a point is to be believed to show the resting level.
    fn trust(&self, point: &LivePoint) -> f32 {
        let deviation_uv = point.level_uv - self.level_uv;
        let (reach_uv, side) = if deviation_uv > 0.0 {
            (ELEVATION_UV, ELEVATION_WEIGHT)
        } else {
            (DEPRESSION_UV, 1.0)
        };
        let near = (1.0 + (deviation_uv / reach_uv).powi(4)).recip() + MIN_WEIGHT;
        let clean = (1.0 + (point.noise_uv / NOISE_UV).powi(2)).recip();
        let calm = (-(self.excess_rate_bpm(point) / RATE_STEP_BPM).clamp(-1.0, 3.0)).exp();
        side * near * clean * calm
    }
}

/// Moves a mean by a share of the way to a value. A first value is taken whole.
fn approach(mean: &mut f32, value: f32, share: f32) {
    if value.is_finite() {
        *mean = if mean.is_finite() { *mean + share * (value - *mean) } else { value };
    }
}
