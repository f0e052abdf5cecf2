//! Steps of the ST level that come from a change of posture or conduction.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::LivePoint;

/// A step is measured over 70 s...
const STEP_POINTS: usize = 35;
/// ...follows a minute of steady QRS shape...
const BEFORE_POINTS: usize = 30;
/// ...and has been over for 14 s. A longer wait would let the protocol be met first.
const PLATEAU_POINTS: usize = 7;
/// Smaller steps are left to the running mean, and larger ones to become episodes.
const STEP_UV: RangeInclusive<f32> = 40.0..=200.0;
/// A larger rise may be the spasm of an artery, which also is sudden and alters the QRS complex.
const MAX_RISE_UV: f32 = 120.0;
/// A step starts within this distance of the reference.
const START_UV: f32 = 35.0;
/// The level on the plateau, and for as long before the step, varies by less than this share of the step.
const FLATNESS: f32 = 0.15;
/// This share of the step is made within 32 s, half of which is the smoothing. Ischemia also
/// alters the QRS complex, but takes longer.
const SUDDEN_SHARE: f32 = 0.8;
const SUDDEN_POINTS: usize = 16;
/// The QRS complex changes by at least this share of its size.
const QRS_CHANGE: f32 = 0.15;
/// With a larger rise in heart rate, the step may be ischemic.
const RATE_RISE_BPM: f32 = 6.0;
/// A jump is on trial for this long. After that, only another step takes it back.
const UNDO_S: f64 = 300.0;

/// Tells when the reference should jump.
#[derive(Debug, Clone, Default)]
pub(super) struct ShiftFinder {
    /// Smoothed points since the last jump, the newest first.
    points: VecDeque<LivePoint>,
    /// The time and size of the last jump.
    last: Option<(f64, f32)>,
}

impl ShiftFinder {
    /// Takes a smoothed point, and returns what to add to the reference: mostly 0.
    pub(super) fn jump_uv(&mut self, now: &LivePoint, reference_uv: f32, rest_bpm: f32) -> f32 {
        self.points.truncate(STEP_POINTS + BEFORE_POINTS);
        self.points.push_front(*now);
        let deviation_uv = now.level_uv - reference_uv;
        // A level that goes back must not become an episode of the opposite sign.
        let undone = self.last.take_if(|&mut (time_s, step_uv)| {
            now.time_s - time_s < UNDO_S && (deviation_uv + step_uv).abs() < deviation_uv.abs()
        });
        if let Some((_, step_uv)) = undone {
            return -step_uv;
        }
        let Some(step_uv) = self.step_uv(reference_uv, rest_bpm) else { return 0.0 };
        self.last = Some((now.time_s, step_uv));
        self.points.clear();
        step_uv
    }

    /// The size of a step that has just ended in both level and QRS shape.
    fn step_uv(&self, reference_uv: f32, rest_bpm: f32) -> Option<f32> {
        let earliest = self.points.get(STEP_POINTS + BEFORE_POINTS)?;
        let [now, settled, before] = [0, PLATEAU_POINTS, STEP_POINTS].map(|age| &self.points[age]);
        let step_uv = now.level_uv - before.level_uv;
        let alike = |a: &LivePoint, b: &LivePoint| {
            (a.level_uv - b.level_uv).abs() < FLATNESS * step_uv.abs()
        };
        let sudden = |age: usize| {
            let change_uv = self.points[age].level_uv - self.points[age + SUDDEN_POINTS].level_uv;
            change_uv / step_uv >= SUDDEN_SHARE
        };
        let returns = self.last.is_some_and(|(_, last_uv)| (step_uv + last_uv).abs() < START_UV);
        let level_stepped = STEP_UV.contains(&step_uv.abs())
            && (step_uv <= MAX_RISE_UV || returns)
            && (before.level_uv - reference_uv).abs() < START_UV
            && self.points.range(..=PLATEAU_POINTS).all(|point| alike(point, now))
            && alike(before, &self.points[STEP_POINTS + PLATEAU_POINTS])
            && (0..=STEP_POINTS - SUDDEN_POINTS).any(sudden);
        let change_uv = distance_uv(&now.qrs_uv, &before.qrs_uv);
        let shape_stepped = change_uv > QRS_CHANGE * distance_uv(&before.qrs_uv, &[0.0; 5])
            && distance_uv(&now.qrs_uv, &settled.qrs_uv) < change_uv / 3.0
            && distance_uv(&before.qrs_uv, &earliest.qrs_uv) < change_uv / 2.0;
        let calm = now.heart_rate_bpm - before.heart_rate_bpm.min(rest_bpm) < RATE_RISE_BPM;
        (level_stepped && shape_stepped && calm).then_some(step_uv)
    }
}

fn distance_uv(a: &[f32; 5], b: &[f32; 5]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt()
}
