//! Second thoughts on episodes and shifts, once the others of the recording are known.

use ecg_core::{Episode, Event, Series};

/// A level this near to the isoelectric line is normal: the protocols' onset threshold.
const NORMAL_UV: f32 = 50.0;
/// A shift this near to the start or end of an episode comes with it.
const SAME_TIME_S: f64 = 60.0;

/// Drops the episodes that only relieve a standing ST deviation, in a lead whose episodes otherwise
/// deepen it. Of 1245 labelled in 54 Long-Term ST records, 31 go against their lead's usual sign.
pub(super) fn drop_reliefs(episodes: &mut Vec<Episode>, reference_uv: &Series) {
    let peak_uv = |episode: &Episode| episode.peak_uv.unwrap_or(0.0);
    let balance_uv_s: f64 =
        episodes.iter().map(|e| f64::from(peak_uv(e)) * (e.end_s - e.start_s)).sum();
    episodes.retain(|episode| {
        let peak_uv = peak_uv(episode);
        let standing_uv = episode.peak_s.and_then(|time_s| reference_uv.value_at(time_s));
        let stays_short =
            standing_uv.is_some_and(|uv| (uv + peak_uv) * peak_uv.signum() < NORMAL_UV);
        !(stays_short && balance_uv_s * f64::from(peak_uv) < 0.0)
    });
}

/// The starts and ends of one lead's episodes that have no shift beside them. Ischemia changes the
/// QRS complex too, so such an edge explains a step in another lead better than posture does.
pub(super) fn unshifted_edges_s(
    episodes: &[Episode],
    shifts: &[Event],
) -> impl Iterator<Item = f64> {
    let edges_s = episodes.iter().flat_map(|episode| [episode.start_s, episode.end_s]);
    edges_s.filter(|&edge_s| !shifts.iter().any(|shift| comes_with(shift, &[edge_s])))
}

pub(super) fn comes_with(shift: &Event, edges_s: &[f64]) -> bool {
    let middle_s = shift.start_s.midpoint(shift.end_s);
    edges_s.iter().any(|edge_s| (edge_s - middle_s).abs() <= SAME_TIME_S)
}
