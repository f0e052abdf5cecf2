//! The sizes that follow from a protocol. The comments give their values for protocol B.

use crate::EpisodeSettings;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Thresholds {
    /// 50 µV: a level this far from the reference has left it.
    pub(crate) onset_uv: f32,
    /// 100 µV: one this far from it is in an episode.
    pub(crate) confirm_uv: f32,
}

impl Thresholds {
    pub(crate) fn of(protocol: &EpisodeSettings) -> Self {
        Self { onset_uv: protocol.onset_uv, confirm_uv: protocol.confirm_uv }
    }

    /// 25 µV: two levels this close are the same one.
    pub(crate) fn same_level_uv(self) -> f32 {
        self.onset_uv / 2.0
    }

    /// 30 µV: a level this close to the reference is at rest.
    pub(crate) fn rest_uv(self) -> f32 {
        0.6 * self.onset_uv
    }

    /// 100 µV: if the reference moves this far, that is reported as drift.
    pub(crate) fn drift_uv(self) -> f32 {
        (2.0 * self.onset_uv).max(self.confirm_uv)
    }

    /// 200 µV: the clinical limit of a marked change.
    pub(crate) fn marked_uv(self) -> f32 {
        (4.0 * self.onset_uv).max(self.confirm_uv)
    }
}
