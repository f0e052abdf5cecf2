//! What a list of many recordings shows of each, besides its figures.

use serde::{Deserialize, Serialize};

use crate::Analysis;

/// Enough for a trend as wide as a table's cell.
const PARTS: usize = 60;

/// The extremes of the ST deviation, over all leads, in equal parts of a recording. A part in
/// which nothing was measured has `None`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// The lowest deviation in each part.
    pub lowest_uv: Vec<Option<i32>>,
    /// The highest deviation in each part.
    pub highest_uv: Vec<Option<i32>>,
}

impl Outline {
    pub(super) fn of(analysis: &Analysis) -> Self {
        let (len, parts) = (analysis.trend.len(), PARTS.min(analysis.trend.len()));
        let extremes = |pick: fn(f32, f32) -> f32| {
            let of_part = |part: usize| {
                let points = part * len / parts..(part + 1) * len / parts;
                let leads = analysis.leads.iter().map(|lead| lead.deviation_uv.values());
                let values_uv = leads.filter_map(|all_uv| all_uv.get(points.clone())).flatten();
                let extreme_uv = values_uv.copied().filter(|uv| uv.is_finite()).reduce(pick);
                extreme_uv.map(|uv| uv.round() as i32)
            };
            (0..parts).map(of_part).collect()
        };
        Self { lowest_uv: extremes(f32::min), highest_uv: extremes(f32::max) }
    }
}

/// How far a review has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReviewProgress {
    /// The episodes that were detected or added, rejected ones included.
    pub episodes: usize,
    /// Those that the reviewer has accepted, rejected, reclassified or added.
    pub decided: usize,
    /// Whether the reviewer has marked the review as finished.
    pub finished: bool,
}
