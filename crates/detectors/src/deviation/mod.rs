//! The default detector: ST level, less a reference, judged by a protocol.

mod assessment;
mod knots;
mod quality;
mod reference;
mod stats;

use std::collections::BTreeMap;

use ecg_core::{Episode, Error, Event, LeadPoint, Series, Trend};

pub use assessment::{Assessment, assess_episode, locate_peak};
pub use knots::{ReferenceKnot, reference_from_knots};

use crate::{EpisodeSettings, EpisodeTracker, find_episodes};

/// How the reference level is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ReferenceRule {
    /// It follows drift and jumps at shifts, as in the Long-Term ST Database.
    #[default]
    Tracked,
    /// It is the level of the first stable minutes, as in the European ST-T Database.
    Fixed,
}

/// Settings of a [`DeviationDetector`].
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct DeviationSettings {
    /// How the reference level is found. Default: tracked.
    pub reference: ReferenceRule,
}

/// One lead's ST level, its reference and their difference, on the grid of the trend.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LeadDeviation {
    /// The trend's level, smoothed further where it is noisy and missing where it is unusable.
    pub level_uv: Series,
    /// The level that there would be without episodes.
    pub reference_uv: Series,
    /// The level less the reference.
    pub deviation_uv: Series,
    /// The corners of the reference, which is straight between them.
    pub knots: Vec<ReferenceKnot>,
}

/// What a [`DeviationDetector`] finds.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Deviations {
    /// The series of each lead.
    pub leads: Vec<LeadDeviation>,
    /// The episodes of all leads, by start time.
    pub episodes: Vec<Episode>,
    /// Shifts, noise and unreadable stretches, by start time.
    pub events: Vec<Event>,
}

/// Finds episodes in the ST trend of a whole recording.
#[derive(Debug, Clone)]
pub struct DeviationDetector {
    protocol: EpisodeSettings,
    settings: DeviationSettings,
    given_knots: BTreeMap<usize, Vec<ReferenceKnot>>,
    given_shifts: Vec<Event>,
}

impl DeviationDetector {
    /// A detector of episodes as `protocol` defines them.
    pub fn new(protocol: &EpisodeSettings, settings: &DeviationSettings) -> Result<Self, Error> {
        EpisodeTracker::new(protocol)?;
        Ok(Self {
            protocol: protocol.clone(),
            settings: settings.clone(),
            given_knots: BTreeMap::new(),
            given_shifts: Vec::new(),
        })
    }

    /// Takes one lead's reference from knots, in any order, instead of finding it.
    #[must_use]
    pub fn with_reference(mut self, lead: usize, knots: &[ReferenceKnot]) -> Self {
        self.given_knots.insert(lead, knots.to_vec());
        self
    }

    /// Adds a shift to those that are found. A tracked reference jumps with the level there.
    #[must_use]
    pub fn with_shift(mut self, shift: Event) -> Self {
        self.given_shifts.push(shift);
        self
    }

    /// Analyses a trend.
    pub fn detect(&self, trend: &Trend) -> Result<Deviations, Error> {
        let given_leads = self.given_shifts.iter().map(|shift| &shift.lead);
        if let Some(lead) =
            given_leads.chain(self.given_knots.keys()).find(|&&lead| lead >= trend.lead_count())
        {
            return Err(Error::input(format!(
                "there is no lead {lead} among {}",
                trend.lead_count()
            )));
        }
        let mut found = Deviations { events: self.given_shifts.clone(), ..Deviations::default() };
        for (lead, points) in trend.leads().enumerate() {
            let deviation = self.deviation(lead, points)?;
            found.events.extend(quality::events(lead, deviation.level_uv.values()));
            let episodes = find_episodes(&deviation.deviation_uv, &self.protocol)?;
            found.episodes.extend(episodes.into_iter().map(|episode| episode.with_lead(lead)));
            found.leads.push(deviation);
        }
        found.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        found.events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(found)
    }

    fn deviation(&self, lead: usize, points: &[LeadPoint]) -> Result<LeadDeviation, Error> {
        let level_uv =
            Series::new(0.0, Trend::STEP_S, points.iter().map(|p| p.level_uv).collect())?;
        let knots = match (self.given_knots.get(&lead), self.settings.reference) {
            (Some(knots), _) => knots::sorted(knots)?,
            (None, ReferenceRule::Fixed) => reference::fixed(&level_uv),
            (None, ReferenceRule::Tracked) => reference::tracked(&level_uv),
        };
        let reference_uv = reference_from_knots(&level_uv, &knots)?;
        let differences = level_uv.values().iter().zip(reference_uv.values()).map(|(a, b)| a - b);
        let deviation_uv = level_uv.with_values(differences.collect());
        Ok(LeadDeviation { level_uv, reference_uv, deviation_uv, knots })
    }
}
