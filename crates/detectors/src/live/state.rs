//! What a live detector needs to go on after a restart.

use ecg_core::{Episode, Error, LeadPoint, Trend, TrendPoint};

use super::history::History;
use super::reported::Reported;
use crate::cues::is_measured;

/// A clock that is further on than a century, or further ahead of its trend than a day, is damaged.
const MAX_TIME_S: f64 = 3.2e9;
const MAX_LAG_S: f64 = 86_400.0;

/// The last hours of a [`LiveDeviationDetector`](crate::LiveDeviationDetector)'s trend, and what
/// it has reported. It holds no `NaN`, so any format can store it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LiveState {
    next_s: f64,
    #[cfg_attr(feature = "serde", serde(rename = "told"))]
    pub(super) reported: Vec<Reported>,
    pub(super) fixed_uv: Vec<Option<f32>>,
    pub(super) rested_s: f64,
    first_s: f64,
    /// The heart rate and the leads, every 2 s from `first_s`.
    trend: Vec<(Option<f32>, Vec<Option<StoredPoint>>)>,
}

/// The family, and the [`fields`] of a point.
type StoredPoint = (u32, [Option<f32>; 16]);

impl LiveState {
    pub(super) fn new(
        history: &History,
        next_s: f64,
        reported: Vec<Reported>,
        fixed_uv: Vec<Option<f32>>,
    ) -> Self {
        let known = |value: f32| Some((10.0 * value).round() / 10.0).filter(|v| v.is_finite());
        let stored = |mut point: LeadPoint| {
            is_measured(&point).then(|| (point.family, fields(&mut point).map(|v| known(*v))))
        };
        let rows = history.trend.heart_rate_bpm().values().iter().enumerate().map(|(i, &bpm)| {
            (known(bpm), history.trend.leads().map(|points| stored(points[i])).collect())
        });
        let (first_s, next_s) = (history.first_s, next_s.max(history.end_s()));
        Self {
            next_s,
            reported,
            fixed_uv,
            rested_s: history.rested_s,
            first_s,
            trend: rows.collect(),
        }
    }

    /// The time at which the feed goes on.
    pub fn next_s(&self) -> f64 {
        self.next_s
    }

    /// The number of leads.
    pub fn lead_count(&self) -> usize {
        self.reported.len()
    }

    /// The episodes that have started and not ended.
    pub fn episodes(&self) -> impl Iterator<Item = Episode> {
        self.reported.iter().filter_map(|reported| reported.episode)
    }

    /// A number above that of every family in it. A front end that starts anew must number its
    /// families from here, as its first need not be the first that was known.
    pub fn unused_family(&self) -> u32 {
        let points = self.trend.iter().flat_map(|(_, leads)| leads).flatten();
        points.map(|(family, _)| family.wrapping_add(1)).max().unwrap_or(0)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        Error::check_lead_count(self.lead_count(), self.fixed_uv.len())?;
        Error::check_range("first_s", self.first_s, -MAX_TIME_S..=MAX_TIME_S)?;
        let end_s = self.first_s + self.trend.len() as f64 * Trend::STEP_S;
        Error::check_range("next_s", self.next_s, end_s..=end_s + MAX_LAG_S)?;
        self.episodes().try_for_each(|episode| {
            Error::check_range("start_s", episode.start_s, -MAX_TIME_S..=episode.end_s)?;
            Error::check_range("end_s", episode.end_s, -MAX_TIME_S..=self.next_s)
        })
    }

    pub(super) fn points(&self) -> impl Iterator<Item = TrendPoint> {
        let restored = |&(family, values): &StoredPoint| {
            let mut point = LeadPoint::MISSING;
            point.family = family;
            let fields = fields(&mut point).into_iter().zip(values);
            fields.for_each(|(field, value)| *field = value.unwrap_or(f32::NAN));
            point
        };
        self.trend.iter().enumerate().map(move |(index, (bpm, leads))| {
            let leads = leads.iter().map(|own| own.as_ref().map_or(LeadPoint::MISSING, restored));
            let time_s = self.first_s + index as f64 * Trend::STEP_S;
            TrendPoint::new(time_s, bpm.unwrap_or(f32::NAN), leads.collect())
        })
    }
}

/// Stored states depend on this order.
fn fields(point: &mut LeadPoint) -> [&mut f32; 16] {
    let LeadPoint { level_uv, noise_uv, slope_uv_per_s, j_level_uv, t_wave_uv, .. } = point;
    let LeadPoint { qrs_uv, qrs_slope_uv_per_s, qrs_width_ms, .. } = point;
    let [a, b, c, d, e, f, g, h] = point.qrs_shape_uv.each_mut();
    [
        level_uv,
        noise_uv,
        slope_uv_per_s,
        j_level_uv,
        t_wave_uv,
        qrs_uv,
        qrs_slope_uv_per_s,
        qrs_width_ms,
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
