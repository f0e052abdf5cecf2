use ecg_core::{BeatWindow, LeadPoint, LeadQuality};
use multiversion::multiversion;

use crate::StPoint;
use crate::points::Points;
use crate::qrs_shape::QrsShape;
use crate::wave::Wave;

/// The slope starts this long after the J point, clear of the end of the QRS complex.
const SLOPE_START_MS: f32 = 20.0;
/// The T window at 60 beats a minute. It scales with √RR, as Bazett's QT interval does.
const T_WINDOW_MS: [f32; 2] = [180.0, 340.0];
/// The intervals over which the T window follows the rate; at the longest it ends at 408 ms.
const T_WINDOW_RR_S: [f32; 2] = [0.3, 1.44];

/// The ST measurements of one beat. Offsets count from its fiducial point.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct StMeasurement {
    /// The time of the fiducial point.
    pub time_s: f64,
    /// The heart rate of the beats averaged; `NaN` if unknown.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub heart_rate_bpm: f32,
    /// The offset of the J point, which all leads share.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub j_ms: f32,
    /// The offset of the point at which the ST level is read.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub st_ms: f32,
    /// The [family](BeatWindow::family) of the beats averaged.
    pub family: u32,
    /// One entry for each lead; `None` where the lead was missing or noisy.
    pub leads: Vec<Option<LeadMeasurement>>,
}

/// The ST measurements of one beat in one lead.
///
/// All amplitudes but `isoelectric_uv` are relative to the isoelectric level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LeadMeasurement {
    /// The offset of the isoelectric point from the fiducial point; negative.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub isoelectric_ms: f32,
    /// The isoelectric level: the mean of the 20 ms around that point.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub isoelectric_uv: f32,
    /// The ST level: the mean around the [`StPoint`].
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub level_uv: f32,
    /// The standard error of the ST level; `NaN` if the window gave none.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub noise_uv: f32,
    /// The slope from J + 20 ms to J + 80 ms (72, 64 or 60 at high rates); positive when rising.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub slope_uv_per_s: f32,
    /// The amplitudes at the J point and 20, 40 ... 120 ms after it.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub amplitudes_uv: [f32; 7],
    /// The mean from 180·√RR to 340·√RR ms after the fiducial point, with RR in seconds.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub t_wave_uv: f32,
    /// The peak-to-peak size of the QRS complex.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_uv: f32,
    /// Its steepness: the RMS slope within 64 ms of the fiducial point.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_slope_uv_per_s: f32,
    /// The time for which it is steep. This follows the QRS duration, but is shorter.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_width_ms: f32,
    /// The QRS complex as means over 12 ms, from 48 ms before the fiducial point to 36 ms after it.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_shape_uv: [f32; 8],
    /// The number of beats in the average.
    pub beats_averaged: u32,
}

impl LeadMeasurement {
    /// A measurement of one beat of which only the ST level is known. Set any other field after.
    pub const fn from_level_uv(level_uv: f32) -> Self {
        Self {
            isoelectric_ms: f32::NAN,
            isoelectric_uv: f32::NAN,
            level_uv,
            noise_uv: f32::NAN,
            slope_uv_per_s: f32::NAN,
            amplitudes_uv: [f32::NAN; 7],
            t_wave_uv: f32::NAN,
            qrs_uv: f32::NAN,
            qrs_slope_uv_per_s: f32::NAN,
            qrs_width_ms: f32::NAN,
            qrs_shape_uv: [f32::NAN; 8],
            beats_averaged: 1,
        }
    }
}

impl StMeasurement {
    /// A measurement of your own, for a [`TrendBuilder`](crate::TrendBuilder). Its points are unknown.
    pub fn new(time_s: f64, heart_rate_bpm: f32, leads: Vec<Option<LeadMeasurement>>) -> Self {
        Self { time_s, heart_rate_bpm, j_ms: f32::NAN, st_ms: f32::NAN, family: 0, leads }
    }

    /// The measurements of a lead, if it has any.
    pub fn lead(&self, lead: usize) -> Option<&LeadMeasurement> {
        self.leads.get(lead)?.as_ref()
    }

    /// The time of the isoelectric point in the first lead that was measured.
    pub fn isoelectric_s(&self) -> Option<f64> {
        self.leads.iter().flatten().next().map(|lead| self.time_at(lead.isoelectric_ms))
    }

    /// The time of the J point.
    pub fn j_s(&self) -> f64 {
        self.time_at(self.j_ms)
    }

    /// The time at which the ST level is read.
    pub fn st_s(&self) -> f64 {
        self.time_at(self.st_ms)
    }

    fn time_at(&self, offset_ms: f32) -> f64 {
        self.time_s + f64::from(offset_ms) / 1000.0
    }

    pub(crate) fn read(window: &BeatWindow, points: &Points, st_point: StPoint) -> Self {
        let rr_s =
            if window.rr_s.is_normal() && window.rr_s > 0.0 { window.rr_s } else { f32::NAN };
        let (heart_rate_bpm, j_ms) = (60.0 / rr_s, points.j_ms);
        let t_scale =
            if rr_s.is_nan() { 1.0 } else { rr_s.clamp(T_WINDOW_RR_S[0], T_WINDOW_RR_S[1]).sqrt() };
        let places = Places {
            j_ms,
            st_ms: st_point.offset_ms(j_ms, heart_rate_bpm),
            st_point,
            slope_ms: [j_ms + SLOPE_START_MS, StPoint::AfterJ.offset_ms(j_ms, heart_rate_bpm)],
            t_wave_ms: T_WINDOW_MS.map(|ms| ms * t_scale),
        };
        Self {
            time_s: window.time_s,
            heart_rate_bpm,
            j_ms,
            st_ms: places.st_ms,
            family: window.family,
            leads: read_leads(window, &places, &points.isoelectric_ms),
        }
    }
}

/// The offsets at which every lead of a beat is read.
struct Places {
    j_ms: f32,
    st_ms: f32,
    st_point: StPoint,
    slope_ms: [f32; 2],
    t_wave_ms: [f32; 2],
}

#[multiversion(targets("x86_64+avx2"))]
fn read_leads(
    window: &BeatWindow,
    places: &Places,
    isoelectric_ms: &[f32],
) -> Vec<Option<LeadMeasurement>> {
    let mut leads = vec![None; isoelectric_ms.len()];
    for (lead, (read, &isoelectric_ms)) in leads.iter_mut().zip(isoelectric_ms).enumerate() {
        if let Some((wave, quality)) = Wave::of(window, lead).zip(window.quality(lead)) {
            *read = Some(places.read(wave, isoelectric_ms, quality));
        }
    }
    leads
}

impl Places {
    #[inline(always)]
    fn read(&self, wave: Wave, isoelectric_ms: f32, quality: LeadQuality) -> LeadMeasurement {
        let zero_uv = wave.level_at_ms(isoelectric_ms);
        let st_uv = self.st_point.level_uv(wave, self.st_ms);
        let [from_ms, to_ms] = self.slope_ms;
        let rise_uv = wave.level_at_ms(to_ms) - wave.level_at_ms(from_ms);
        let qrs = QrsShape::of(wave);
        LeadMeasurement {
            isoelectric_ms,
            isoelectric_uv: zero_uv,
            level_uv: st_uv - zero_uv,
            noise_uv: quality.noise_uv,
            slope_uv_per_s: 1000.0 * rise_uv / (to_ms - from_ms),
            amplitudes_uv: wave.every_20_ms(self.j_ms).map(|uv| uv - zero_uv),
            t_wave_uv: wave.mean_ms(self.t_wave_ms[0], self.t_wave_ms[1]) - zero_uv,
            qrs_uv: qrs.size_uv,
            qrs_slope_uv_per_s: qrs.slope_uv_per_s,
            qrs_width_ms: qrs.width_ms,
            qrs_shape_uv: qrs.samples_uv.map(|uv| uv - zero_uv),
            beats_averaged: quality.beats_averaged,
        }
    }
}

impl From<&LeadMeasurement> for LeadPoint {
    fn from(lead: &LeadMeasurement) -> Self {
        let mut point = Self::from_level_uv(lead.level_uv);
        point.noise_uv = lead.noise_uv;
        point.slope_uv_per_s = lead.slope_uv_per_s;
        point.j_level_uv = lead.amplitudes_uv[0];
        point.t_wave_uv = lead.t_wave_uv;
        point.qrs_uv = lead.qrs_uv;
        point.qrs_slope_uv_per_s = lead.qrs_slope_uv_per_s;
        point.qrs_width_ms = lead.qrs_width_ms;
        point.qrs_shape_uv = lead.qrs_shape_uv;
        point
    }
}
