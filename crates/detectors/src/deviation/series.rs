use std::ops::Range;

use ecg_core::{Episode, Error, Series};

use super::knots::{ReferenceKnot, reference_from_knots};
use super::thresholds::Thresholds;
use crate::stats::median;

/// One lead's ST level, its reference and their difference, on the grid of the trend.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LeadDeviation {
    /// The trend's level, smoothed further where it is noisy and missing where it is unusable.
    pub level_uv: Series,
    /// The level that there would be without episodes.
    pub reference_uv: Series,
    /// The level less the reference.
    pub deviation_uv: Series,
    /// The corners of the reference, which is straight between them.
    pub knots: Vec<ReferenceKnot>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) thresholds: Thresholds,
    /// The times at which the lead is not connected as it was at the start.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) altered_s: Vec<Range<f64>>,
}

impl LeadDeviation {
    pub(super) fn new(
        level_uv: Series,
        knots: Vec<ReferenceKnot>,
        thresholds: Thresholds,
        altered_s: Vec<Range<f64>>,
    ) -> Result<Self, Error> {
        let reference_uv = reference_from_knots(&level_uv, &knots)?;
        let differences = level_uv.values().iter().zip(reference_uv.values()).map(|(a, b)| a - b);
        let deviation_uv = level_uv.with_values(differences.collect());
        Ok(Self { level_uv, reference_uv, deviation_uv, knots, thresholds, altered_s })
    }

    /// The resting ST level: the median where the level is at its reference, and the lead is
    /// connected as it was at the start. `None` if nothing was measured.
    pub fn resting_level_uv(&self) -> Option<f32> {
        let points = self.level_uv.iter().zip(self.deviation_uv.values());
        let resting = points.filter(|((time_s, _), uv)| {
            uv.abs() < self.thresholds.onset_uv && !self.is_altered(*time_s)
        });
        median(resting.map(|((_, uv), _)| uv))
            .or_else(|| median(self.level_uv.values().iter().copied()))
    }

    pub(super) fn is_altered(&self, time_s: f64) -> bool {
        self.altered_s.iter().any(|span_s| span_s.contains(&time_s))
    }

    /// The measured deviations during an episode, with their times.
    pub(super) fn during(&self, episode: &Episode) -> impl Iterator<Item = (f64, f32)> {
        let series = &self.deviation_uv;
        let (start_s, end_s) = (episode.start_s, episode.end_s);
        let indices = series.index_at(start_s)..(series.index_at(end_s) + 1).min(series.len());
        let values = indices.map(|index| (series.time_s(index), series.values()[index]));
        values.filter(move |(time_s, uv)| uv.is_finite() && (start_s..=end_s).contains(time_s))
    }

    /// Drops the normalisations: episodes that only bring a standing ST deviation back to about
    /// zero, in a lead whose other episodes deepen it. Of 1245 episodes labelled in 54 Long-Term ST
    /// records, 31 go against their lead's usual sign.
    pub(crate) fn drop_normalisations(&self, episodes: &mut Vec<Episode>) {
        let peak_uv = |episode: &Episode| episode.peak_uv.unwrap_or(0.0);
        let balance_uv_s: f64 =
            episodes.iter().map(|e| f64::from(peak_uv(e)) * e.duration_s()).sum();
        episodes.retain(|episode| {
            let peak_uv = peak_uv(episode);
            let standing_uv = episode.peak_s.and_then(|time_s| self.reference_uv.value_at(time_s));
            let stays_short = standing_uv
                .is_some_and(|uv| (uv + peak_uv) * peak_uv.signum() < self.thresholds.onset_uv);
            !(stays_short
                && peak_uv.abs() < self.thresholds.marked_uv()
                && balance_uv_s * f64::from(peak_uv) < 0.0)
        });
    }
}
