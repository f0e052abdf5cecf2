use ecg_core::{Episode, EpisodeKind, Error};

use crate::time::check_episode;

/// Joins episodes that overlap, whatever their leads: a logical OR with the widest limits.
///
/// This gives the combined episodes of Jager et al. (2003), and, from ST and T-wave episodes
/// together, the ST-T reference of García et al. (2000). The result is in time order and names no
/// lead. Each episode has the largest peak of its parts. It is ischemic if any part is, and else
/// rate-related if any part is. Episodes that only touch stay apart.
///
/// ```
/// use st_eval::{Episode, merge_episodes};
///
/// let st = [Episode::new(100.0, 200.0).with_lead(0)];
/// let t_wave = [Episode::new(150.0, 260.0).with_lead(1)];
/// assert_eq!(merge_episodes(st.iter().chain(&t_wave))?, [Episode::new(100.0, 260.0)]);
/// # Ok::<(), st_eval::Error>(())
/// ```
pub fn merge_episodes<'a>(
    episodes: impl IntoIterator<Item = &'a Episode>,
) -> Result<Vec<Episode>, Error> {
    let mut merged: Vec<Episode> = episodes.into_iter().copied().collect();
    merged.iter().try_for_each(check_episode)?;
    merged.sort_by(|a, b| a.start_s.total_cmp(&b.start_s).then(a.end_s.total_cmp(&b.end_s)));
    merged.dedup_by(|part, whole| {
        let overlaps = part.start_s < whole.end_s;
        if overlaps {
            absorb(whole, part);
        }
        overlaps
    });
    merged.iter_mut().for_each(|episode| episode.lead = None);
    Ok(merged)
}

fn absorb(whole: &mut Episode, part: &Episode) {
    whole.end_s = whole.end_s.max(part.end_s);
    if part.kind == EpisodeKind::Ischemic || whole.kind == EpisodeKind::Unclassified {
        whole.kind = part.kind;
    }
    let size = |episode: &Episode| (episode.peak_uv.map(f32::abs), episode.peak_s.is_some());
    if size(part) > size(whole) {
        (whole.peak_s, whole.peak_uv) = (part.peak_s, part.peak_uv);
    }
}
