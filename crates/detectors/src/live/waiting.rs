//! Why a start is not yet told, although the protocol is met. An analysis has the next minutes to
//! settle each of these doubts by, and a live feed must wait for them.

use ecg_core::Episode;

use super::review::Review;
use crate::deviation::Thresholds;
use crate::{DeviationSettings, Doubt, ReferenceRule};

/// By then the step cue has 20 s after a step to go by.
const SHIFT_WAIT_S: f64 = 40.0;
/// A shift is abrupt: this share of the deviation comes within half a minute.
const ABRUPT_SHARE: f32 = 0.6;
/// A change that the QRS complex makes doubtful is told in the end, as an analysis tells it. A
/// marked one waits only until the step cue has spoken in full.
const QRS_CHANGE_WAIT_S: f64 = 600.0;
const MARKED_WAIT_S: f64 = 120.0;

/// `waited_s` is the time since the protocol was met.
pub(super) fn must_wait(
    review: &Review,
    episode: &Episode,
    waited_s: f64,
    settings: &DeviationSettings,
    thresholds: Thresholds,
) -> bool {
    let (Some(lead), Some(peak_uv)) = (episode.lead, episode.peak_uv) else { return false };
    let min_step_uv = settings.min_shift_uv.max(ABRUPT_SHARE * peak_uv.abs());
    let is_marked = peak_uv.abs() >= thresholds.marked_uv();
    let qrs_wait_s = if is_marked { MARKED_WAIT_S } else { QRS_CHANGE_WAIT_S };
    settings.reference == ReferenceRule::Tracked
        && (waited_s < SHIFT_WAIT_S && review.may_be_shifting(lead, min_step_uv)
            || waited_s < qrs_wait_s && review.assess(episode).doubt == Some(Doubt::QrsChange)
            || !settings.keep_reliefs && review.is_relief(lead, episode)
            || review.may_be_recovery(episode))
}
