//! What has been reported of one lead. Reanalyses overlap, and each must report only what is new.

use ecg_core::{Episode, Event, EventKind, Trend};

use super::LiveFinding;
use super::history::History;
use super::reanalysis::Reanalysis;
use crate::cues::{LevelStep, MINUTE};
use crate::deviation::Thresholds;

/// A shift is reported once the step finder has seen a flat minute after it.
const SETTLED_S: f64 = (LevelStep::HALF + MINUTE) as f64 * Trend::STEP_S;
/// A shift that is first found later than this is too old to report.
const STALE_S: f64 = 1200.0;
/// A lead that was measured for less may have shown only noise.
const RESTING_POINTS: usize = MINUTE / 2;
/// Between episodes that follow each other sooner, the level has seldom come back to rest.
const RECOVERY_S: f64 = 300.0;

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Reported {
    /// The episode that has started and not ended, as it was at its start.
    pub(super) episode: Option<Episode>,
    /// The last one that has ended.
    pub(super) last_episode: Option<Episode>,
    /// The start of the latest episode that came after a rest.
    left_rest_s: f64,
    /// Where the last shift and drift ended.
    shift_end_s: Option<f64>,
    drift_end_s: Option<f64>,
    has_resting_level: bool,
}

impl Reported {
    /// Whether a time is later than all episodes that have ended.
    pub(super) fn is_after_episodes(&self, time_s: f64) -> bool {
        self.last_episode.is_none_or(|last| time_s > last.end_s)
    }

    pub(super) fn start(&mut self, episode: Episode) {
        if self.last_episode.is_none_or(|last| episode.start_s - last.end_s >= RECOVERY_S) {
            self.left_rest_s = episode.start_s;
        }
        self.episode = Some(episode);
    }

    /// If an episode in the history was reported, a time just before which the level was at rest.
    /// It keeps a later reanalysis from taking the episode for rest, and the rest for an episode.
    pub(super) fn rest_before_s(&self, history: &History) -> Option<f64> {
        self.episode.or(self.last_episode.filter(|last| last.end_s > history.rested_s))?;
        Some(self.left_rest_s.max(history.rested_s))
    }

    /// Appends the resting level, shifts and drift that are new in a reanalysis.
    pub(super) fn new_findings(
        &mut self,
        reanalysis: &Reanalysis,
        lead: usize,
        thresholds: Thresholds,
        out: &mut Vec<LiveFinding>,
    ) {
        let mut measured = reanalysis.deviations_uv(lead).filter(|(_, uv)| uv.is_finite());
        if !self.has_resting_level
            && let Some((since_s, _)) = measured.next()
            && measured.nth(RESTING_POINTS - 2).is_some()
        {
            let level_uv = reanalysis.series(lead).resting_level_uv();
            out.extend(level_uv.map(|level_uv| LiveFinding::RestingLevel {
                lead,
                since_s,
                level_uv,
            }));
            self.has_resting_level = true;
        }
        for event in reanalysis.events(lead) {
            let new = match event.kind {
                EventKind::Noise | EventKind::Unreadable => None,
                EventKind::Drift => self.new_drift(reanalysis, event, thresholds),
                _ => self.new_shift(reanalysis, event),
            };
            out.extend(new.map(LiveFinding::Event));
        }
    }

    fn new_shift(&mut self, reanalysis: &Reanalysis, shift: Event) -> Option<Event> {
        let age_s = reanalysis.history.end_s() - shift.end_s;
        let is_new = (SETTLED_S..STALE_S).contains(&age_s)
            && self.shift_end_s.is_none_or(|end_s| shift.start_s >= end_s);
        is_new.then(|| self.shift_end_s = Some(shift.end_s)).map(|()| shift)
    }

    /// A drift that goes on is reported again for each further stretch of the least size.
    fn new_drift(
        &mut self,
        reanalysis: &Reanalysis,
        drift: Event,
        thresholds: Thresholds,
    ) -> Option<Event> {
        let uv = |time_s| reanalysis.reference_uv(drift.lead, time_s);
        let new = match self.drift_end_s.filter(|&reported_s| reported_s > drift.start_s) {
            Some(reported_s) => Event::new(drift.lead, drift.kind, reported_s, drift.end_s)
                .with_size_uv(uv(drift.end_s) - uv(reported_s)),
            None => drift,
        };
        let is_new = new.end_s > new.start_s && new.size_uv?.abs() >= thresholds.drift_uv();
        is_new.then(|| self.drift_end_s = Some(new.end_s)).map(|()| new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_known_rest_is_before_the_first_of_episodes_that_follow_each_other_closely() {
        let (mut reported, history) = (Reported::default(), History::new(1, 180));
        assert_eq!(reported.rest_before_s(&history), None);
        for (start_s, rest_s) in [(600.0, 600.0), (800.0, 600.0), (1000.0, 600.0), (1500.0, 1500.0)]
        {
            reported.start(Episode::new(start_s, start_s + 100.0));
            assert_eq!(reported.rest_before_s(&history), Some(rest_s));
            reported.last_episode = reported.episode.take();
        }
    }
}
