//! The episodes of one lead: the protocol on the latest levels, against the last review's reference.

use std::collections::VecDeque;
use std::ops::Range;

use ecg_core::{Episode, Error, Stage, Trend};

use super::review::{Review, sign};
use super::smoother::Smoother;
use super::told::Told;
use super::waiting::must_wait;
use super::{LiveDeviation, LiveFinding, LivePoint, LiveSettings};
use crate::cues::MINUTE;
use crate::deviation::Thresholds;
use crate::{DeviationSettings, Doubt, EpisodeSettings, EpisodeTracker, EpisodeUpdate};

/// An episode that was not told in time is told at this age, when the level after it is known.
const OVERLOOKED_S: Range<f64> = 480.0..1200.0;
/// What a review finds in hindsight is believed once the next ones have agreed for this long.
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
    /// That of each family, from the last review.
    references_uv: Vec<(u32, f32)>,
    idle_tracker: EpisodeTracker,
    /// It sees each level against the reference of its time.
    tracker: EpisodeTracker,
    /// When a review first agreed that the protocol is met, if the start is not yet told.
    met_s: Option<f64>,
    /// When a review last moved the reference well away from a level that was at rest.
    revised_s: f64,
    /// Since when every review has shown an episode that was overlooked.
    overlooked_s: Option<f64>,
    /// An episode whose end is not yet told.
    ended: Option<Episode>,
    pub(super) told: Told,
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
            told: Told::default(),
        })
    }

    /// Takes the next point. Returns whether an episode seems to have started or ended, which a
    /// review must then confirm.
    pub(super) fn push(&mut self, point: &LivePoint) -> Result<bool, Error> {
        if self.recent.len() == MINUTE {
            self.recent.pop_front();
        }
        let smoothed = self.smoother.push(point);
        self.recent.push_back(smoothed);
        let mut updates = Vec::new();
        self.tracker.push(&[self.timed_deviation_uv(&smoothed)], &mut updates)?;
        if let (Some(EpisodeUpdate::Ended(episode)), Some(_)) = (updates.last(), self.told.episode)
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
        let (deviation_uv, in_episode) = (level_uv - reference_uv, self.told.episode.is_some());
        LiveDeviation { time_s, level_uv, reference_uv, deviation_uv, in_episode }
    }

    pub(super) fn reference_uv(&self, family: u32) -> Option<f32> {
        self.references_uv.iter().find(|(own, _)| *own == family).map(|&(_, uv)| uv)
    }

    fn timed_deviation_uv(&self, point: &LivePoint) -> (f64, f32) {
        let reference_uv = self.reference_uv(point.family).unwrap_or(f32::NAN);
        (point.time_s - self.delay_s, point.level_uv - reference_uv)
    }

    /// Whether the level has left the reference, and it is not yet known what for.
    pub(super) fn is_undecided(&self) -> bool {
        self.told.episode.is_none() && self.tracker.excursion().is_some()
    }

    /// The episode that is under way, as known so far.
    pub(super) fn episode(&self) -> Option<Episode> {
        self.told.episode?;
        self.ended.or(self.tracker.excursion()).map(|episode| episode.with_lead(self.index))
    }

    /// Goes on from what an earlier detector had told.
    pub(super) fn resume(&mut self, told: Told) {
        told.episode.iter().for_each(|&episode| self.tracker.resume(episode));
        self.told = told;
    }

    pub(super) fn review(
        &mut self,
        review: &Review,
        out: &mut Vec<LiveFinding>,
    ) -> Result<(), Error> {
        let size_uv = self.state().deviation_uv.abs();
        self.references_uv = review.references_uv(self.index);
        if self.state().deviation_uv.abs() - size_uv > self.thresholds.onset_uv
            && self.tracker.excursion().is_none()
        {
            self.revised_s = self.latest().time_s;
        }
        self.told.news(review, self.index, self.thresholds, out);
        if self.ended.is_some() {
            self.end(review, out);
        }
        if self.told.episode.is_some() {
            return Ok(());
        }
        let (overlooked, now_s) = (self.overlooked(review), self.latest().time_s);
        self.overlooked_s = overlooked.and(self.overlooked_s.or(Some(now_s)));
        if let Some(episode) = overlooked
            && self.overlooked_s.take_if(|since_s| now_s - *since_s >= AGREED_S).is_some()
        {
            self.tell_late(review, episode, out);
        }
        let Some(seen) = self.tracker.excursion() else {
            self.met_s = None;
            return Ok(());
        };
        let tracker = self.retraced(review)?;
        // The level must have left the reference, and not a revised reference the level.
        let open = tracker.excursion().filter(|own| {
            tracker.in_episode()
                && sign(own) == sign(&seen)
                && seen.duration_s() >= self.confirm_s - Trend::STEP_S
        });
        self.met_s = open.and(self.met_s.or(Some(now_s)));
        if let Some((episode, met_s)) = open.map(|own| own.with_lead(self.index)).zip(self.met_s)
            && now_s - self.revised_s >= AGREED_S
            && !must_wait(review, &episode, now_s - met_s, &self.settings, self.thresholds)
        {
            if let Some(earlier) = overlooked.filter(|_| self.overlooked_s.take().is_some()) {
                self.tell_late(review, earlier, out);
            }
            self.tracker = tracker;
            self.start(review, episode, out);
        }
        Ok(())
    }

    /// An episode that was not told, and that the review is sure of now that it is long over.
    fn overlooked(&self, review: &Review) -> Option<Episode> {
        review.episodes(self.index).find(|episode| {
            self.told.is_after_episodes(episode.start_s)
                && OVERLOOKED_S.contains(&(review.history.end_s() - episode.end_s))
                && matches!(review.assess(episode).doubt, None | Some(Doubt::Kind))
        })
    }

    /// The protocol, applied anew to all since the last episode that was told.
    fn retraced(&self, review: &Review) -> Result<EpisodeTracker, Error> {
        let ahead = self.recent.iter().map(|point| self.timed_deviation_uv(point));
        let ahead = ahead.filter(|&(time_s, _)| time_s >= review.history.end_s());
        let now_s = self.latest().time_s - self.delay_s;
        let deviations_uv: Vec<_> = (review.deviations_uv(self.index).chain(ahead))
            .filter(|&(time_s, _)| time_s <= now_s && self.told.is_after_episodes(time_s))
            .collect();
        let mut tracker = self.idle_tracker.clone();
        tracker.push(&deviations_uv, &mut Vec::new())?;
        Ok(tracker)
    }

    fn tell_late(&mut self, review: &Review, episode: Episode, out: &mut Vec<LiveFinding>) {
        self.start(review, episode, out);
        self.ended = Some(episode);
        self.end(review, out);
    }

    fn start(&mut self, review: &Review, episode: Episode, out: &mut Vec<LiveFinding>) {
        let assessment = review.assess(&episode);
        self.told.start(episode);
        self.met_s = None;
        out.push(LiveFinding::Started(episode.with_kind(assessment.kind), assessment));
    }

    /// Ends the episode that is under way, if there is one.
    pub(super) fn end(&mut self, review: &Review, out: &mut Vec<LiveFinding>) {
        let Some(episode) = self.episode() else { return };
        let assessment = review.assess(&episode);
        (self.told.episode, self.told.last_episode, self.ended) = (None, Some(episode), None);
        out.push(LiveFinding::Ended(episode.with_kind(assessment.kind), assessment));
    }
}
