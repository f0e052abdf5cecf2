mod heart_rate;
mod track;

use ecg_core::{Beat, Error, LeadPoint, Stage, Trend, TrendPoint};

use crate::{MAX_LEADS, StMeasurement};
use heart_rate::HeartRate;
use track::{Reading, Track};

/// The quantities in a [`LeadPoint`].
const FIELDS: usize = 16;
/// The heart rate is that of the beats within this time of a point, if smoothing reaches less far.
const MIN_RATE_REACH_S: f64 = 4.0;
/// A longer step in time is a wrong clock, and filling it with points would exhaust memory.
const MAX_JUMP_DAYS: f64 = 31.0;

/// The settings of a [`TrendBuilder`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct TrendSettings {
    /// The length of the moving average; odd. Default: 7 (Jager et al., 2003).
    pub smoothing_points: usize,
    /// Measurements at most this far apart are joined by a straight line. Default: 12 s.
    pub max_gap_s: f64,
}

impl Default for TrendSettings {
    fn default() -> Self {
        Self { smoothing_points: 7, max_gap_s: 12.0 }
    }
}

/// Turns the measurements of beats into a point every 2 s, from time 0.
///
/// This is the ST level function of Jager et al. (2003), for every field of a [`LeadPoint`]:
/// linear interpolation at 0.5 Hz, then a centred moving average.
///
/// A point is given out with the first measurement 6 s after it (half the moving average). When a
/// lead drops out, points wait until `max_gap_s` has passed. When all leads do, only
/// [`advance_to`](Self::advance_to) keeps them coming.
///
/// # Departures from the paper
/// - Long gaps are not bridged: a point in one is missing, unless a measurement lies within 1 s.
/// - Beside a gap and at the ends, the moving average is over the points that there are.
/// - Neither step joins measurements of different [families](StMeasurement::family).
#[derive(Debug, Clone)]
pub struct TrendBuilder {
    reach: u64,
    leads: Vec<Track<FIELDS>>,
    measured_rate: Track<1>,
    beat_rate: HeartRate,
    /// No measurement or beat will come before this time.
    now_s: f64,
    last_measured_s: f64,
    last_beat_s: f64,
    next_point: u64,
}

impl TrendBuilder {
    /// A builder for measurements of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &TrendSettings) -> Result<Self, Error> {
        let &TrendSettings { smoothing_points, max_gap_s } = settings;
        Error::check_range("lead_count", lead_count, 1..=MAX_LEADS)?;
        Error::check_range("max_gap_s", max_gap_s, 0.0..=3600.0)?;
        if smoothing_points.is_multiple_of(2) || smoothing_points > 301 {
            return Err(Error::setting("smoothing_points", smoothing_points, "odd, up to 301"));
        }
        Ok(Self {
            reach: smoothing_points as u64 / 2,
            leads: vec![Track::new(max_gap_s); lead_count],
            measured_rate: Track::new(max_gap_s),
            beat_rate: HeartRate::default(),
            now_s: f64::NEG_INFINITY,
            last_measured_s: f64::NEG_INFINITY,
            last_beat_s: f64::NEG_INFINITY,
            next_point: 0,
        })
    }

    /// Takes beats of every class, in time order, to tell the heart rate from.
    ///
    /// Give each beat before any later measurement, and before advancing beyond it. Where there
    /// are no beats, the heart rate is that of the measurements.
    pub fn push_beats(&mut self, beats: &[Beat]) -> Result<(), Error> {
        for beat in beats {
            self.check_time(beat.time_s)?;
            if beat.time_s < self.last_beat_s.max(self.now_s) {
                return Err(out_of_order("beat", beat.time_s));
            }
            self.last_beat_s = beat.time_s;
            self.beat_rate.push(beat.time_s);
        }
        Ok(())
    }

    /// Says that no measurement or beat before `time_s` will come, and appends the points that
    /// this makes final. It changes no value, and an earlier time than before does nothing.
    ///
    /// Advance to the end of the recording before [`finish`](Stage::finish), or the trend ends at
    /// the last beat.
    pub fn advance_to(&mut self, time_s: f64, out: &mut Vec<TrendPoint>) -> Result<(), Error> {
        if time_s <= self.now_s {
            return Ok(());
        }
        self.check_time(time_s)?;
        self.now_s = time_s;
        let known = self.settle(time_s, time_s);
        while self.next_point + self.reach < known && self.next_s() + self.rate_reach_s() <= time_s
        {
            out.push(self.take_point());
        }
        Ok(())
    }

    fn check_time(&self, time_s: f64) -> Result<(), Error> {
        let latest_s = self.now_s.max(self.last_beat_s).max(0.0);
        if time_s.is_finite() && time_s - latest_s <= MAX_JUMP_DAYS * 86_400.0 {
            return Ok(());
        }
        Err(Error::input(format!(
            "the time {time_s} s is not within {MAX_JUMP_DAYS} days of the last, {latest_s} s"
        )))
    }

    /// Returns the number of points that every track has resampled.
    fn settle(&mut self, earliest_s: f64, until_s: f64) -> u64 {
        self.measured_rate.settle(earliest_s, until_s);
        self.leads.iter_mut().for_each(|track| track.settle(earliest_s, until_s));
        self.leads.iter().map(Track::known).fold(self.measured_rate.known(), u64::min)
    }

    fn next_s(&self) -> f64 {
        self.next_point as f64 * Trend::STEP_S
    }

    fn rate_reach_s(&self) -> f64 {
        (self.reach as f64 * Trend::STEP_S).max(MIN_RATE_REACH_S)
    }

    fn take_point(&mut self) -> TrendPoint {
        let (index, reach, time_s) = (self.next_point, self.reach, self.next_s());
        self.next_point += 1;
        let reach_s = self.rate_reach_s();
        let measured_bpm = self.measured_rate.take_smoothed(index, reach).map(|(_, [bpm])| bpm);
        let bpm = self.beat_rate.take_bpm(time_s - reach_s, time_s + reach_s).or(measured_bpm);
        let leads = self
            .leads
            .iter_mut()
            .map(|track| track.take_smoothed(index, reach).map_or(LeadPoint::MISSING, from_fields));
        TrendPoint::new(time_s, bpm.unwrap_or(f32::NAN), leads.collect())
    }
}

impl Stage for TrendBuilder {
    type Input = [StMeasurement];
    type Output = Vec<TrendPoint>;

    fn push(&mut self, input: &[StMeasurement], out: &mut Self::Output) -> Result<(), Error> {
        for beat in input {
            let time_s = beat.time_s;
            Error::check_lead_count(self.leads.len(), beat.leads.len())?;
            self.check_time(time_s)?;
            if time_s < self.now_s || time_s == self.last_measured_s {
                return Err(out_of_order("measurement", time_s));
            }
            self.last_measured_s = time_s;
            if beat.heart_rate_bpm.is_finite() {
                self.measured_rate.push(time_s, (0, [beat.heart_rate_bpm]));
            }
            for (track, lead) in self.leads.iter_mut().zip(&beat.leads) {
                if let Some(lead) = lead {
                    track.push(time_s, (beat.family, to_fields(lead.into())));
                }
            }
            self.advance_to(time_s, out)?;
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Self::Output) -> Result<(), Error> {
        let end_s = self.now_s.max(self.last_beat_s);
        self.settle(f64::INFINITY, end_s);
        while self.next_s() < end_s {
            out.push(self.take_point());
        }
        Ok(())
    }
}

fn out_of_order(what: &str, time_s: f64) -> Error {
    Error::input(format!("the {what} at {time_s} s is out of time order"))
}

fn fields(point: &mut LeadPoint) -> [&mut f32; FIELDS] {
    let [a, b, c, d, e, f, g, h] = point.qrs_shape_uv.each_mut();
    [
        &mut point.level_uv,
        &mut point.noise_uv,
        &mut point.slope_uv_per_s,
        &mut point.j_level_uv,
        &mut point.t_wave_uv,
        &mut point.qrs_uv,
        &mut point.qrs_slope_uv_per_s,
        &mut point.qrs_width_ms,
        a,
        b,
        c,
        d,
        e,
        f,
        g,
        h,
    ]
}

fn to_fields(mut point: LeadPoint) -> [f32; FIELDS] {
    fields(&mut point).map(|field| *field)
}

fn from_fields((family, values): Reading<FIELDS>) -> LeadPoint {
    let mut point = LeadPoint::MISSING;
    point.family = family;
    fields(&mut point).into_iter().zip(values).for_each(|(field, value)| *field = value);
    point
}
