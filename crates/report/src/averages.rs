//! Average beats as the page holds them.

use serde::Serialize;
use stwatch::review::{AverageBeat, AverageLead};

use crate::pack::Packed;

#[derive(Debug, Serialize)]
pub(crate) struct Average {
    time_s: f64,
    j_ms: f32,
    st_ms: f32,
    leads: Vec<Option<Lead>>,
}

#[derive(Debug, Serialize)]
struct Lead {
    isoelectric_ms: f32,
    level_uv: f32,
    beats: u32,
    samples_uv: Packed,
}

impl Average {
    pub(crate) fn new(beat: &AverageBeat) -> Self {
        let lead = |lead: &AverageLead| Lead {
            isoelectric_ms: lead.isoelectric_ms.round(),
            level_uv: lead.level_uv.round(),
            beats: lead.beats_averaged,
            samples_uv: Packed::new(lead.samples_uv()),
        };
        Self {
            time_s: (beat.time_s * 1000.0).round() / 1000.0,
            j_ms: beat.j_ms.round(),
            st_ms: beat.st_ms.round(),
            leads: beat.leads.iter().map(|kept| kept.as_ref().map(lead)).collect(),
        }
    }
}

/// The index of the beat nearest to a time, if there is one within `reach_s`.
pub(crate) fn nearest(beats: &[AverageBeat], time_s: f64, reach_s: f64) -> Option<usize> {
    let next = beats.partition_point(|beat| beat.time_s < time_s);
    let distance_s = |index: usize| (beats[index].time_s - time_s).abs();
    (next.saturating_sub(1)..beats.len().min(next + 1))
        .filter(|&index| distance_s(index) <= reach_s)
        .min_by(|&a, &b| distance_s(a).total_cmp(&distance_s(b)))
}

/// Of each stretch of `spacing_s`, the index of the first beat with the most leads.
pub(crate) fn spaced(beats: &[AverageBeat], spacing_s: f64) -> Vec<usize> {
    let indices: Vec<_> = (0..beats.len()).collect();
    let slot = |index: usize| (beats[index].time_s / spacing_s) as u64;
    let missing = |index: &usize| beats[*index].leads.iter().filter(|lead| lead.is_none()).count();
    let slots = indices.chunk_by(|&a, &b| slot(a) == slot(b));
    slots.filter_map(|slot| slot.iter().copied().min_by_key(missing)).collect()
}
