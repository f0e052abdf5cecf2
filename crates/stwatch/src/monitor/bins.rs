//! Single beats gathered into steps of 2 s, which are ready 14 s sooner than the trend's points.

use std::array;
use std::collections::VecDeque;

use ecg_core::Trend;
use ecg_klt::Shape;
use st_detectors::LivePoint;
use st_measure::{LeadMeasurement, StMeasurement};

/// No beat counts as cleaner than this, so that none takes all the weight.
const MIN_NOISE_UV: f32 = 5.0;

/// The beats of one lead that have not yet become a point.
#[derive(Debug, Clone, Default)]
pub(super) struct BeatBins {
    beats: VecDeque<Reading>,
}

#[derive(Debug, Clone, Copy)]
struct Reading {
    point: LivePoint,
    st_kl_uv: [f32; 2],
}

/// The time at which the step around `time_s` ends.
pub(super) fn end_s(time_s: f64) -> f64 {
    time_s + Trend::STEP_S / 2.0
}

impl BeatBins {
    pub(super) fn push(&mut self, beat: &StMeasurement, st: &LeadMeasurement, shape: &Shape) {
        let mut point = LivePoint::new(beat.time_s, st.level_uv);
        (point.heart_rate_bpm, point.family) = (beat.heart_rate_bpm, beat.family);
        (point.slope_uv_per_s, point.t_wave_uv) = (st.slope_uv_per_s, st.t_wave_uv);
        (point.noise_uv, point.qrs_shape_uv) = (st.noise_uv.max(MIN_NOISE_UV), st.qrs_shape_uv);
        point.qrs_uv = array::from_fn(|order| shape.qrs_uv[order]);
        self.beats.push_back(Reading { point, st_kl_uv: [shape.st_uv[0], shape.st_uv[1]] });
    }

    /// The point at `time_s` and its ST coefficients: means by noise, or missing without a beat.
    pub(super) fn take(&mut self, time_s: f64) -> (LivePoint, [f32; 2]) {
        let count = self.beats.partition_point(|beat| beat.point.time_s < end_s(time_s));
        let family = count.checked_sub(1).map(|last| self.beats[last].point.family);
        let kin = self.beats.range(..count).filter(|beat| Some(beat.point.family) == family);
        let mean = LivePoint::mean(kin.clone().map(|beat| &beat.point));
        let mut point = mean.unwrap_or(LivePoint::new(time_s, f32::NAN));
        point.time_s = time_s;
        let st_kl_uv = array::from_fn(|order| {
            let weighted = |beat: &Reading| beat.st_kl_uv[order] / beat.point.noise_uv.powi(2);
            kin.clone().map(weighted).sum::<f32>() * point.noise_uv.powi(2)
        });
        self.beats.drain(..count);
        (point, st_kl_uv)
    }
}
