use ecg_core::{Episode, EpisodeKind, Error, Event, EventKind};

use crate::merge_episodes;
use crate::pooling::{ratio, summable};
use crate::time::{check_episode, check_event};

/// A number of episodes or events, and their total length.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tally {
    /// How many there are.
    pub count: usize,
    /// Their total length.
    pub duration_s: f64,
}

summable!(Tally: count, duration_s);

impl Tally {
    /// The mean length.
    pub fn mean_duration_s(&self) -> Option<f64> {
        ratio(self.duration_s, self.count as f64)
    }
}

/// Episodes and events by kind, as in the tables of Jager et al. (2003) and the `.cnt` files of
/// the Long-Term ST Database. Counts of leads or records add up with [`Iterator::sum`].
///
/// ```
/// use st_eval::{Counts, Episode, EpisodeKind};
///
/// let episode = Episode::new(100.0, 200.0).with_kind(EpisodeKind::Ischemic);
/// let episodes = [episode.with_lead(0), episode.with_lead(1)];
/// assert_eq!(Counts::of_lead(&episodes, &[], 1)?.ischemic.count, 1);
/// assert_eq!(Counts::total(&episodes, &[])?.ischemic.duration_s, 200.0);
/// assert_eq!(Counts::combined(&episodes, &[])?.ischemic.duration_s, 100.0);
/// # Ok::<(), st_eval::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Counts {
    /// Episodes of any kind.
    pub episodes: Tally,
    /// Ischemic episodes.
    pub ischemic: Tally,
    /// Rate-related episodes.
    pub rate_related: Tally,
    /// Episodes of no stated kind.
    pub unclassified: Tally,
    /// Axis shifts.
    pub axis_shift: Tally,
    /// Conduction changes.
    pub conduction_change: Tally,
    /// Noise events.
    pub noise: Tally,
    /// Unreadable stretches.
    pub unreadable: Tally,
}

summable!(Counts: episodes, ischemic, rate_related, unclassified, axis_shift, conduction_change, noise, unreadable);

impl Counts {
    /// Counts what one lead shows.
    pub fn of_lead(episodes: &[Episode], events: &[Event], lead: usize) -> Result<Self, Error> {
        let episodes: Vec<_> = episodes.iter().filter(|e| e.lead == Some(lead)).copied().collect();
        let events: Vec<_> = events.iter().filter(|e| e.lead == lead).copied().collect();
        Self::total(&episodes, &events)
    }

    /// Counts everything, once for each lead that shows it.
    pub fn total(episodes: &[Episode], events: &[Event]) -> Result<Self, Error> {
        Self::count(episodes, events, Ok)
    }

    /// Counts with leads combined: in each field, whatever overlaps is one.
    pub fn combined(episodes: &[Episode], events: &[Event]) -> Result<Self, Error> {
        Self::count(episodes, events, |spans| {
            let mut merged = merge_episodes(&spans)?;
            // Instants have no overlap, but one that is marked in several leads is still one.
            merged.dedup_by_key(|span| (span.start_s, span.end_s));
            Ok(merged)
        })
    }

    fn count(
        episodes: &[Episode],
        events: &[Event],
        join: impl Fn(Vec<Episode>) -> Result<Vec<Episode>, Error>,
    ) -> Result<Self, Error> {
        episodes.iter().try_for_each(check_episode)?;
        events.iter().try_for_each(check_event)?;
        let tally = |spans| -> Result<Tally, Error> {
            Ok(join(spans)?
                .iter()
                .map(|span| Tally { count: 1, duration_s: span.duration_s() })
                .sum())
        };
        let of_kind = |kind| tally(episodes.iter().filter(|e| e.kind == kind).copied().collect());
        let of_events = |kind| {
            let events = events.iter().filter(|event| event.kind == kind);
            tally(events.map(|event| Episode::new(event.start_s, event.end_s)).collect())
        };
        Ok(Self {
            episodes: tally(episodes.to_vec())?,
            ischemic: of_kind(EpisodeKind::Ischemic)?,
            rate_related: of_kind(EpisodeKind::RateRelated)?,
            unclassified: of_kind(EpisodeKind::Unclassified)?,
            axis_shift: of_events(EventKind::AxisShift)?,
            conduction_change: of_events(EventKind::ConductionChange)?,
            noise: of_events(EventKind::Noise)?,
            unreadable: of_events(EventKind::Unreadable)?,
        })
    }
}
