//! The reasons to delay a start although the protocol is met. An analysis settles each of these
//! doubts by looking at the next minutes, and a live feed must wait for those.

use ecg_core::Episode;

use super::reanalysis::Reanalysis;
use crate::deviation::Thresholds;
use crate::{DeviationSettings, Doubt, ReferenceRule};

/// By then the step finder has seen 20 s of signal after the step.
const SHIFT_WAIT_S: f64 = 40.0;
/// A shift is abrupt: this share of the deviation comes within half a minute.
const ABRUPT_SHARE: f32 = 0.6;
/// A change with a doubt about the QRS complex is reported after this wait, as an analysis reports
/// it too. A marked one waits only until the step finder has judged it.
const QRS_CHANGE_WAIT_S: f64 = 600.0;
const MARKED_WAIT_S: f64 = 120.0;

/// `waited_s` is the time since the protocol was met.
pub(super) fn must_wait(
    reanalysis: &Reanalysis,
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
        && (waited_s < SHIFT_WAIT_S && reanalysis.may_be_shifting(lead, min_step_uv)
            || waited_s < qrs_wait_s && reanalysis.assess(episode).doubt == Some(Doubt::QrsChange)
            || !settings.keep_reliefs && reanalysis.is_normalisation(lead, episode)
            || reanalysis.may_be_recovery(episode))
}
