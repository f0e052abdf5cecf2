use ecg_core::Error;

use crate::points::Points;

/// Where a reviewer puts the isoelectric point, the J point or both at one time, for all leads.
///
/// See [`StMeter::with_points`](crate::StMeter::with_points).
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct PointKnot {
    /// The time in the recording.
    pub time_s: f64,
    /// The offset of the isoelectric point from the fiducial point, from -240 to 0 ms.
    pub isoelectric_ms: Option<f32>,
    /// The offset of the J point from the fiducial point, from 0 to 240 ms.
    pub j_ms: Option<f32>,
}

impl PointKnot {
    /// A knot for either point or for both.
    pub const fn new(time_s: f64, isoelectric_ms: Option<f32>, j_ms: Option<f32>) -> Self {
        Self { time_s, isoelectric_ms, j_ms }
    }
}

/// The offsets that replace the search.
#[derive(Debug, Clone)]
pub(crate) struct GivenPoints {
    isoelectric: Course,
    j: Course,
}

impl GivenPoints {
    pub(crate) fn new(knots: &[PointKnot]) -> Result<Self, Error> {
        for knot in knots {
            Error::check_range("time_s", knot.time_s, -1e12..=1e12)?;
            Error::check_range("isoelectric_ms", knot.isoelectric_ms.unwrap_or(0.0), -240.0..=0.0)?;
            Error::check_range("j_ms", knot.j_ms.unwrap_or(0.0), 0.0..=240.0)?;
        }
        let isoelectric = Course::new(knots, |knot| knot.isoelectric_ms);
        Ok(Self { isoelectric, j: Course::new(knots, |knot| knot.j_ms) })
    }

    pub(crate) fn apply(&self, time_s: f64, points: &mut Points) {
        if let Some(offset_ms) = self.isoelectric.at(time_s) {
            points.isoelectric_ms.fill(offset_ms);
        }
        if let Some(offset_ms) = self.j.at(time_s) {
            points.j_ms = offset_ms;
        }
    }
}

/// One point's offsets, with their times, in time order.
#[derive(Debug, Clone)]
struct Course(Vec<(f64, f32)>);

impl Course {
    fn new(knots: &[PointKnot], offset_ms: fn(&PointKnot) -> Option<f32>) -> Self {
        let mut course: Vec<_> =
            knots.iter().filter_map(|knot| Some((knot.time_s, offset_ms(knot)?))).collect();
        course.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(course)
    }

    fn at(&self, time_s: f64) -> Option<f32> {
        let (earlier, later) = self.0.split_at(self.0.partition_point(|knot| knot.0 <= time_s));
        match (earlier.last(), later.first()) {
            (Some(&(from_s, from_ms)), Some(&(to_s, to_ms))) => {
                Some(from_ms + ((time_s - from_s) / (to_s - from_s)) as f32 * (to_ms - from_ms))
            }
            (last, first) => last.or(first).map(|knot| knot.1),
        }
    }
}
