//! One analysis of the history by the detector of whole recordings, with the times of the feed.

use ecg_core::{Episode, Event, LeadPoint, Trend};

use super::history::History;
use crate::cues::{MINUTE, MeanBeat, may_be_step};
use crate::deviation::may_be_recovery;
use crate::{Assessment, Deviations, KindModel, LeadDeviation};

/// The reference of a family that has been away for longer may have drifted.
const RECENT_POINTS: usize = 10 * MINUTE;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reanalysis<'a> {
    pub(super) history: &'a History,
    pub(super) found: &'a Deviations,
    pub(super) kind_model: &'a KindModel,
}

impl Reanalysis<'_> {
    pub(super) fn series(&self, lead: usize) -> &LeadDeviation {
        &self.found.leads[lead]
    }

    fn points(&self, lead: usize) -> &[LeadPoint] {
        self.history.trend.lead(lead).unwrap_or_default()
    }

    /// The latest reference of each family that was measured lately.
    pub(super) fn references_uv(&self, lead: usize) -> Vec<(u32, f32)> {
        let series = self.series(lead);
        let uv = series.deviation_uv.values().iter().zip(series.reference_uv.values());
        let mut references_uv = Vec::new();
        for (point, (deviation_uv, &reference_uv)) in
            self.points(lead).iter().zip(uv).rev().take(RECENT_POINTS)
        {
            if deviation_uv.is_finite() && references_uv.iter().all(|&(own, _)| own != point.family)
            {
                references_uv.push((point.family, reference_uv));
            }
        }
        references_uv
    }

    pub(super) fn deviations_uv(&self, lead: usize) -> impl Iterator<Item = (f64, f32)> {
        self.series(lead).deviation_uv.iter().map(|(s, uv)| (s + self.history.first_s, uv))
    }

    pub(super) fn reference_uv(&self, lead: usize, time_s: f64) -> f32 {
        let reference_uv = &self.series(lead).reference_uv;
        let index = reference_uv.index_at(time_s - self.history.first_s);
        reference_uv.values().get(index).copied().unwrap_or(f32::NAN)
    }

    pub(super) fn events(&self, lead: usize) -> impl Iterator<Item = Event> {
        self.found.events.iter().filter(move |event| event.lead == lead).map(|&(mut event)| {
            event.start_s += self.history.first_s;
            event.end_s += self.history.first_s;
            event
        })
    }

    pub(super) fn episodes(&self, lead: usize) -> impl Iterator<Item = Episode> {
        let own = self.found.episodes.iter().filter(move |episode| episode.lead == Some(lead));
        own.map(|episode| moved(episode, |time_s| time_s + self.history.first_s))
    }

    pub(super) fn assess(&self, episode: &Episode) -> Assessment {
        self.kind_model.assess(&self.history.trend, &self.found.leads, &self.local(episode))
    }

    /// Whether it may be the recovery from an episode that was under way at the start. It is not
    /// if the level has been there before and has come back.
    pub(super) fn may_be_recovery(&self, episode: &Episode) -> bool {
        may_be_recovery(&self.history.trend, &self.found.leads, &self.local(episode))
            && !self.earlier(episode).any(|other| sign(&other) == sign(episode))
    }

    /// The episodes of a lead that were over before this one began.
    fn earlier(&self, episode: &Episode) -> impl Iterator<Item = Episode> {
        let own = self.local(episode);
        let others = self.found.episodes.iter().copied();
        others.filter(move |other| other.lead == own.lead && other.end_s < own.start_s)
    }

    /// Whether an analysis would drop it as the normalisation of a standing deviation.
    pub(super) fn is_normalisation(&self, lead: usize, episode: &Episode) -> bool {
        let own = self.local(episode);
        let mut episodes: Vec<_> = self.earlier(episode).chain([own]).collect();
        self.series(lead).drop_normalisations(&mut episodes);
        episodes.last() != Some(&own)
    }

    /// Whether level and QRS complex have just moved together, too recently for the step finder to
    /// judge.
    pub(super) fn may_be_shifting(&self, lead: usize, min_step_uv: f32) -> bool {
        let sides = |points: &[LeadPoint]| {
            let before = points.iter().rev().skip(MINUTE).take(MINUTE);
            [MeanBeat::of(before), MeanBeat::of(points.iter().rev().take(MINUTE / 6))]
        };
        let recent_uv = self.series(lead).level_uv.values().rchunks(MINUTE).next();
        may_be_step(
            recent_uv.unwrap_or_default(),
            self.history.trend.leads().map(sides),
            min_step_uv,
        )
    }

    /// The episode on the clock of the history, and cut to it.
    fn local(&self, episode: &Episode) -> Episode {
        let last_s = self.history.trend.len().saturating_sub(1) as f64 * Trend::STEP_S;
        moved(episode, |time_s| (time_s - self.history.first_s).clamp(0.0, last_s))
    }
}

fn moved(episode: &Episode, to_s: impl Fn(f64) -> f64) -> Episode {
    let mut moved = *episode;
    (moved.start_s, moved.end_s) = (to_s(episode.start_s), to_s(episode.end_s));
    moved.peak_s = episode.peak_s.map(to_s);
    moved
}

pub(super) fn sign(episode: &Episode) -> Option<f32> {
    episode.peak_uv.map(f32::signum)
}
