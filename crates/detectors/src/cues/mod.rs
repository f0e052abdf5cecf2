//! Cues: the evidence in a trend about level, noise, heart rate and QRS shape.
//!
//! Each cue is causal: it takes one point at a time, keeps bounded state, and reports after a
//! bounded delay. None makes a decision, so whole recordings and live feeds can share them.
//!
//! Here and in `deviation`, a *step* is an abrupt change of level, and a *shift* is a step that the
//! QRS complex explains.

mod leads;
mod level;
mod rate;
mod secondary;
mod shape;
mod steps;
mod switches;

pub(crate) use level::{Estimate, HARMLESS_NOISE_UV, LevelFilter, NOISY_UV, is_measured};
pub(crate) use rate::RestingRate;
pub(crate) use secondary::{SecondaryChange, qrs_area_uv};
pub(crate) use shape::{MeanBeat, early_qrs_ratio, is_qrs_change, is_widened};
pub(crate) use steps::{LevelStep, StepFinder, may_be_step};
pub(crate) use switches::{FamilySwitch, SwitchFinder};

/// The points of a trend in a minute.
pub(crate) const MINUTE: usize = (60.0 / ecg_core::Trend::STEP_S) as usize;

#[cfg(test)]
pub(crate) mod drawn {
    use ecg_core::LeadPoint;

    /// A clean beat whose QRS complex is `gain` times a usual one.
    pub(crate) fn beat(level_uv: f32, gain: f32) -> LeadPoint {
        let mut point = LeadPoint::from_level_uv(level_uv);
        point.qrs_shape_uv =
            [0.0, -60.0, 150.0, 900.0, 1100.0, 100.0, -400.0, -80.0].map(|uv| gain * uv);
        (point.qrs_uv, point.qrs_slope_uv_per_s) = (1500.0 * gain.abs(), 3e4 * gain.abs());
        (point.noise_uv, point.qrs_width_ms, point.t_wave_uv) = (4.0, 50.0, 250.0 * gain);
        point
    }
}
