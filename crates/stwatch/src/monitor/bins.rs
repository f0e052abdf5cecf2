//! Single beats gathered into steps of 2 s, which are ready 14 s sooner than the trend's points.

use std::array;
use std::collections::VecDeque;

use ecg_core::Trend;
use ecg_klt::Shape;
use st_detectors::LivePoint;
use st_measure::LeadMeasurement;

/// No beat counts as cleaner than this, so that none takes all the weight.
const MIN_NOISE_UV: f32 = 5.0;
/// ST level, heart rate, two ST coefficients and five of the QRS complex.
const FIELDS: usize = 9;

/// The beats of one lead that have not yet become a point.
#[derive(Debug, Clone, Default)]
pub(super) struct BeatBins {
    beats: VecDeque<Reading>,
}

#[derive(Debug, Clone, Copy)]
struct Reading {
    time_s: f64,
    weight: f32,
    values: [f32; FIELDS],
}

/// The time at which the step around `time_s` ends.
pub(super) fn end_s(time_s: f64) -> f64 {
    time_s + Trend::STEP_S / 2.0
}

impl BeatBins {
    pub(super) fn push(&mut self, time_s: f64, rate_bpm: f32, st: &LeadMeasurement, shape: &Shape) {
        let first = [st.level_uv, rate_bpm, shape.st_uv[0], shape.st_uv[1]];
        let values =
            array::from_fn(|i| first.get(i).copied().unwrap_or_else(|| shape.qrs_uv[i - 4]));
        let weight = st.noise_uv.max(MIN_NOISE_UV).powi(-2);
        self.beats.push_back(Reading { time_s, weight, values });
    }

    /// The point at `time_s` and its ST coefficients: means by noise, or missing without a beat.
    pub(super) fn take(&mut self, time_s: f64) -> (LivePoint, [f32; 2]) {
        let (mut sums, mut total) = ([0.0; FIELDS], 0.0);
        while let Some(beat) = self.beats.pop_front_if(|beat| beat.time_s < end_s(time_s)) {
            sums = array::from_fn(|i| sums[i] + beat.weight * beat.values[i]);
            total += beat.weight;
        }
        let [level_uv, rate_bpm, first_uv, second_uv, qrs_uv @ ..] = sums.map(|sum| sum / total);
        let mut point = LivePoint::new(time_s, level_uv);
        if level_uv.is_finite() {
            (point.noise_uv, point.heart_rate_bpm) = (total.sqrt().recip(), rate_bpm);
            point.qrs_uv = qrs_uv;
        }
        (point, [first_uv, second_uv])
    }
}
