//! Slow changes of the ST level, which the reference follows.

use ecg_core::EventKind;
use serde::{Deserialize, Serialize};

use super::words::listed;
use super::{Summary, duration_text, rounded};
use crate::Analysis;

/// The statement tells drift of this many onset thresholds: 200 µV in protocols A to C, which is
/// twice the least drift that is an event.
const LARGE_ONSETS: f32 = 4.0;

/// A slow change of one lead's ST level. The reference follows it, so it is not an episode.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drift {
    /// The lead's index in the file.
    pub lead: usize,
    /// When it begins.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
    /// How far the level moves; negative for a fall.
    pub size_uv: f32,
}

impl Drift {
    pub(super) fn all(analysis: &Analysis) -> Vec<Self> {
        let events = analysis.events.iter().filter(|event| event.kind == EventKind::Drift);
        let drifts = events.filter_map(|event| {
            Some(Self {
                lead: analysis.file_lead(event.lead),
                start_s: rounded(event.start_s, 3),
                end_s: rounded(event.end_s, 3),
                size_uv: rounded(event.size_uv?.into(), 1) as f32,
            })
        });
        drifts.collect()
    }
}

/// Whether two drifts are parts of one. After a pause longer than one of them, a shift may have undone
/// the first, and their sum would be a change that the level never made.
fn continues(first: &Drift, next: &Drift) -> bool {
    let shorter_s = (first.end_s - first.start_s).min(next.end_s - next.start_s);
    first.size_uv * next.size_uv > 0.0 && next.start_s - first.end_s <= shorter_s
}

/// Each lead's largest sum of drifts that continue each other, the largest first.
pub(super) fn largest_by_lead(drifts: &[Drift]) -> Vec<Drift> {
    let mut drifts = drifts.to_vec();
    drifts.sort_by(|a, b| a.lead.cmp(&b.lead).then(a.start_s.total_cmp(&b.start_s)));
    let add = |sum: Drift, next: Drift| Drift {
        end_s: sum.end_s.max(next.end_s),
        size_uv: rounded((sum.size_uv + next.size_uv).into(), 1) as f32,
        ..sum
    };
    let by_size = |a: &Drift, b: &Drift| a.size_uv.abs().total_cmp(&b.size_uv.abs());
    let largest = drifts.chunk_by(|a, b| a.lead == b.lead).filter_map(|own| {
        let runs = own.chunk_by(continues);
        runs.filter_map(|run| run.iter().copied().reduce(add)).max_by(by_size)
    });
    let mut largest: Vec<_> = largest.collect();
    largest.sort_by(|a, b| by_size(b, a));
    largest
}

pub(super) fn sentence(summary: &Summary) -> Option<String> {
    let limit_uv = LARGE_ONSETS * summary.settings.episode_settings().onset_uv;
    let mut large = largest_by_lead(&summary.drifts);
    large.retain(|drift| drift.size_uv.abs() >= limit_uv);
    let told = large.iter().map(|drift| {
        let [start, end] = [drift.start_s, drift.end_s].map(duration_text);
        format!(
            "by {:+.0} µV in {} from {start} to {end}",
            drift.size_uv,
            summary.label(drift.lead)
        )
    });
    (!large.is_empty()).then(|| format!("The ST level drifts {}.", listed(told)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drifts_add_up_within_a_lead_until_a_pause_or_one_goes_the_other_way() {
        let drift = |lead, start_s, end_s, size_uv| Drift { lead, start_s, end_s, size_uv };
        let drifts = [
            drift(0, 0.0, 10.0, 150.0),
            drift(1, 5.0, 15.0, -110.0),
            drift(0, 20.0, 30.0, -100.0),
            drift(1, 20.0, 45.0, -120.0),
            drift(0, 40.0, 50.0, 140.0),
            drift(1, 60.0, 70.0, -130.0),
        ];
        assert_eq!(largest_by_lead(&drifts), [drift(1, 5.0, 45.0, -230.0), drifts[0]]);
    }
}
