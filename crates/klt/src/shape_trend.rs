//! The shape features as smooth, evenly spaced series.

use std::array;

use ecg_core::{BeatSeries, Error, Series, Trend};

use crate::ShapePoint;

/// About as many beats as the 16 s average of the ST level has.
const AVERAGED_BEATS: usize = 15;
/// The smoothing of the ST level function (Jager et al., 2003, section 2.6).
const AVERAGED_POINTS: usize = 7;
/// As in the ST trend.
const MAX_GAP_S: f64 = 12.0;

/// One lead's shape features, smoothed, resampled to a point every 2 s, and smoothed again, as in
/// section 2.5 of Jager et al. (2003).
///
/// # Departures from the paper
/// The paper names no filters. Ours are centred means of 15 beats and of 7 points, and neither
/// reaches across a gap of over 12 s.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ShapeTrend {
    /// The ST segment's distance from the reference beat.
    pub st_distance: Series,
    /// The QRS complex's.
    pub qrs_distance: Series,
    /// The five coefficients of the ST segment.
    pub st_uv: Vec<Series>,
    /// The five of the QRS complex.
    pub qrs_uv: Vec<Series>,
}

impl ShapeTrend {
    /// The trend of one lead's points, from 0 to `duration_s`.
    pub fn new(points: &[ShapePoint], lead: usize, duration_s: f64) -> Result<Self, Error> {
        let own: Vec<_> = points.iter().filter(|point| point.lead == lead).collect();
        let trend = |feature: &dyn Fn(&ShapePoint) -> f32| {
            let mut beats = BeatSeries::default();
            for stretch in own.chunk_by(|a, b| b.time_s - a.time_s <= MAX_GAP_S) {
                let values: Vec<_> = stretch.iter().map(|point| feature(point)).collect();
                for (point, mean) in stretch.iter().zip(centred_means(&values, AVERAGED_BEATS)) {
                    beats.push(point.time_s, mean)?;
                }
            }
            let even = beats.resample(Trend::STEP_S, duration_s, MAX_GAP_S)?;
            let stretches = even.values().chunk_by(|a, b| a.is_finite() == b.is_finite());
            let means = stretches.flat_map(|stretch| centred_means(stretch, AVERAGED_POINTS));
            Ok(even.with_values(means.collect()))
        };
        let orders = |of: fn(&ShapePoint) -> [f32; 5]| {
            let series: [_; 5] = array::from_fn(|order| trend(&|point| of(point)[order]));
            series.into_iter().collect::<Result<_, Error>>()
        };
        Ok(Self {
            st_distance: trend(&|point| point.st_distance)?,
            qrs_distance: trend(&|point| point.qrs_distance)?,
            st_uv: orders(|point| point.shape.st_uv)?,
            qrs_uv: orders(|point| point.shape.qrs_uv)?,
        })
    }
}

fn centred_means(values: &[f32], len: usize) -> impl Iterator<Item = f32> {
    (0..values.len()).map(move |at| {
        let near = &values[at.saturating_sub(len / 2)..values.len().min(at + len / 2 + 1)];
        near.iter().sum::<f32>() / near.len() as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;

    #[test]
    fn a_ramp_stays_in_place_alternation_goes_and_a_gap_stays() {
        let point = |second: u16| {
            let uv = f32::from(second) + 100.0 * f32::from(second % 2) - 50.0;
            let shape = Shape::new([uv; 5], [0.0, 0.0, 0.0, 0.0, -uv]);
            ShapePoint { time_s: second.into(), lead: 1, shape, st_distance: uv, qrs_distance: 1.0 }
        };
        let points: Vec<_> = (0..100).chain(200..300).map(point).collect();
        let trend = ShapeTrend::new(&points, 1, 300.0).unwrap();
        let at = |series: &Series, time_s| series.values()[series.index_at(time_s)];
        assert!((at(&trend.st_uv[0], 50.0) - 50.0).abs() < 4.0);
        assert!((at(&trend.qrs_uv[4], 250.0) + 250.0).abs() < 4.0);
        assert!(at(&trend.st_distance, 150.0).is_nan() && at(&trend.st_distance, 98.0) < 100.0);
        let other_lead = ShapeTrend::new(&points, 0, 300.0).unwrap();
        assert!(other_lead.st_distance.values().iter().all(|value| value.is_nan()));
    }
}
