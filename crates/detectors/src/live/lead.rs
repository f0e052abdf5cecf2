//! The episodes of one lead: the protocol, applied to the latest levels less the latest reference.

use std::collections::VecDeque;
use std::ops::Range;

use ecg_core::{Episode, Error, Stage, Trend};

use super::reanalysis::{Reanalysis, sign};
use super::reported::Reported;
use super::smoother::Smoother;
use super::waiting::must_wait;
use super::{LiveDeviation, LiveFinding, LivePoint, LiveSettings};
use crate::cues::MINUTE;
use crate::deviation::Thresholds;
use crate::{DeviationSettings, Doubt, EpisodeSettings, EpisodeTracker, EpisodeUpdate};

/// An episode that was missed is reported this long after its end, when the level after it is
/// known.
const OVERLOOKED_S: Range<f64> = 480.0..1200.0;
/// A finding in hindsight is accepted once the following reanalyses have agreed for this long.
const AGREED_S: f64 = 120.0;

#[derive(Debug, Clone)]
pub(super) struct LiveLead {
    index: usize,
    settings: DeviationSettings,
    thresholds: Thresholds,
    confirm_s: f64,
    delay_s: f64,
    smoother: Smoother,
    /// The smoothed points of the last minute, the newest last. They are ahead of the trend.
    recent: VecDeque<LivePoint>,
    /// The reference of each family, from the last reanalysis.
    references_uv: Vec<(u32, f32)>,
    idle_tracker: EpisodeTracker,
    /// It compares each level with the reference that held when the level arrived.
    tracker: EpisodeTracker,
    /// When a reanalysis first agreed that the protocol is met, if the start is not yet reported.
    met_s: Option<f64>,
    /// When a reanalysis last moved the reference well away from a level that was at rest.
    revised_s: f64,
    /// Since when every reanalysis has shown an episode that was overlooked.
    overlooked_s: Option<f64>,
    /// An episode whose end is not yet reported.
    ended: Option<Episode>,
    pub(super) reported: Reported,
}

impl LiveLead {
    pub(super) fn new(
        index: usize,
        protocol: &EpisodeSettings,
        settings: &DeviationSettings,
        live: &LiveSettings,
    ) -> Result<Self, Error> {
        let max_noise_uv = live.max_noise_uv.min(settings.max_noise_uv);
        Ok(Self {
            index,
            settings: settings.clone(),
            thresholds: Thresholds::of(protocol),
            confirm_s: protocol.confirm_s,
            delay_s: live.delay_s(),
            smoother: Smoother::new(live.smoothed_points(), max_noise_uv),
            recent: VecDeque::new(),
            references_uv: Vec::new(),
            idle_tracker: EpisodeTracker::new(protocol)?,
            tracker: EpisodeTracker::new(protocol)?,
            met_s: None,
            revised_s: f64::NEG_INFINITY,
            overlooked_s: None,
            ended: None,
            reported: Reported::default(),
        })
    }

    /// Takes the next point. Returns whether an episode seems to have started or ended, which a
    /// reanalysis must then confirm.
    pub(super) fn push(&mut self, point: &LivePoint) -> Result<bool, Error> {
        if self.recent.len() == MINUTE {
            self.recent.pop_front();
        }
        let smoothed = self.smoother.push(point);
        self.recent.push_back(smoothed);
        let mut updates = Vec::new();
        self.tracker.push(&[self.timed_deviation_uv(&smoothed)], &mut updates)?;
        if let (Some(EpisodeUpdate::Ended(episode)), Some(_)) =
            (updates.last(), self.reported.episode)
        {
            self.ended = Some(*episode);
        }
        Ok(!updates.is_empty())
    }

    /// The latest smoothed point.
    pub(super) fn latest(&self) -> LivePoint {
        self.recent.back().copied().unwrap_or(LivePoint::new(0.0, f32::NAN))
    }

    pub(super) fn state(&self) -> LiveDeviation {
        let LivePoint { time_s, level_uv, family, .. } = self.latest();
        let reference_uv = match level_uv.is_finite() {
            true => self.reference_uv(family),
            false => self.references_uv.first().map(|&(_, uv)| uv),
        };
        let reference_uv = reference_uv.unwrap_or(f32::NAN);
        let (deviation_uv, in_episode) = (level_uv - reference_uv, self.reported.episode.is_some());
        LiveDeviation { time_s, level_uv, reference_uv, deviation_uv, in_episode }
    }

    pub(super) fn reference_uv(&self, family: u32) -> Option<f32> {
        self.references_uv.iter().find(|(own, _)| *own == family).map(|&(_, uv)| uv)
    }

    fn timed_deviation_uv(&self, point: &LivePoint) -> (f64, f32) {
        let reference_uv = self.reference_uv(point.family).unwrap_or(f32::NAN);
        (point.time_s - self.delay_s, point.level_uv - reference_uv)
    }

    /// Whether the level has left the reference, and no episode has been reported for that yet.
    pub(super) fn is_undecided(&self) -> bool {
        self.reported.episode.is_none() && self.tracker.excursion().is_some()
    }

    /// The episode that is under way, as known so far.
    pub(super) fn episode(&self) -> Option<Episode> {
        self.reported.episode?;
        self.ended.or(self.tracker.excursion()).map(|episode| episode.with_lead(self.index))
    }

    /// Goes on from what an earlier detector had reported.
    pub(super) fn resume(&mut self, reported: Reported) {
        reported.episode.iter().for_each(|&episode| self.tracker.resume(episode));
        self.reported = reported;
    }

    pub(super) fn update(
        &mut self,
        reanalysis: &Reanalysis,
        out: &mut Vec<LiveFinding>,
    ) -> Result<(), Error> {
        let size_uv = self.state().deviation_uv.abs();
        self.references_uv = reanalysis.references_uv(self.index);
        if self.state().deviation_uv.abs() - size_uv > self.thresholds.onset_uv
            && self.tracker.excursion().is_none()
        {
            self.revised_s = self.latest().time_s;
        }
        self.reported.new_findings(reanalysis, self.index, self.thresholds, out);
        if self.ended.is_some() {
            self.end(reanalysis, out);
        }
        if self.reported.episode.is_some() {
            return Ok(());
        }
        let (overlooked, now_s) = (self.overlooked(reanalysis), self.latest().time_s);
        self.overlooked_s = overlooked.and(self.overlooked_s.or(Some(now_s)));
        if let Some(episode) = overlooked
            && self.overlooked_s.take_if(|since_s| now_s - *since_s >= AGREED_S).is_some()
        {
            self.report_late(reanalysis, episode, out);
        }
        let Some(seen) = self.tracker.excursion() else {
            self.met_s = None;
            return Ok(());
        };
        let tracker = self.reapplied_protocol(reanalysis)?;
        // Require that the level has moved, and not merely that a reanalysis has moved the
        // reference.
        let open = tracker.excursion().filter(|own| {
            tracker.in_episode()
                && sign(own) == sign(&seen)
                && seen.duration_s() >= self.confirm_s - Trend::STEP_S
        });
        self.met_s = open.and(self.met_s.or(Some(now_s)));
        if let Some((episode, met_s)) = open.map(|own| own.with_lead(self.index)).zip(self.met_s)
            && now_s - self.revised_s >= AGREED_S
            && !must_wait(reanalysis, &episode, now_s - met_s, &self.settings, self.thresholds)
        {
            if let Some(earlier) = overlooked.filter(|_| self.overlooked_s.take().is_some()) {
                self.report_late(reanalysis, earlier, out);
            }
            self.tracker = tracker;
            self.start(reanalysis, episode, out);
        }
        Ok(())
    }

    /// An episode that was never reported, is long over, and is clear in this reanalysis.
    fn overlooked(&self, reanalysis: &Reanalysis) -> Option<Episode> {
        reanalysis.episodes(self.index).find(|episode| {
            self.reported.is_after_episodes(episode.start_s)
                && OVERLOOKED_S.contains(&(reanalysis.history.end_s() - episode.end_s))
                && matches!(reanalysis.assess(episode).doubt, None | Some(Doubt::Kind))
        })
    }

    /// Applies the protocol again, with the new reference, to everything since the last reported
    /// episode.
    fn reapplied_protocol(&self, reanalysis: &Reanalysis) -> Result<EpisodeTracker, Error> {
        let ahead = self.recent.iter().map(|point| self.timed_deviation_uv(point));
        let ahead = ahead.filter(|&(time_s, _)| time_s >= reanalysis.history.end_s());
        let now_s = self.latest().time_s - self.delay_s;
        let deviations_uv: Vec<_> = (reanalysis.deviations_uv(self.index).chain(ahead))
            .filter(|&(time_s, _)| time_s <= now_s && self.reported.is_after_episodes(time_s))
            .collect();
        let mut tracker = self.idle_tracker.clone();
        tracker.push(&deviations_uv, &mut Vec::new())?;
        Ok(tracker)
    }

    fn report_late(
        &mut self,
        reanalysis: &Reanalysis,
        episode: Episode,
        out: &mut Vec<LiveFinding>,
    ) {
        self.start(reanalysis, episode, out);
        self.ended = Some(episode);
        self.end(reanalysis, out);
    }

    fn start(&mut self, reanalysis: &Reanalysis, episode: Episode, out: &mut Vec<LiveFinding>) {
        let assessment = reanalysis.assess(&episode);
        self.reported.start(episode);
        self.met_s = None;
        out.push(LiveFinding::Started(episode.with_kind(assessment.kind), assessment));
    }

    /// Ends the episode that is under way, if there is one.
    pub(super) fn end(&mut self, reanalysis: &Reanalysis, out: &mut Vec<LiveFinding>) {
        let Some(episode) = self.episode() else { return };
        let assessment = reanalysis.assess(&episode);
        (self.reported.episode, self.reported.last_episode, self.ended) =
            (None, Some(episode), None);
        out.push(LiveFinding::Ended(episode.with_kind(assessment.kind), assessment));
    }
}
