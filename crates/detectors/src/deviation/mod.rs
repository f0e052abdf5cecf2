//! The default detector: ST level, less a reference, judged by a protocol.

mod assessment;
mod counterparts;
mod kind;
mod knots;
mod level;
mod minutes;
mod path;
mod pruning;
mod quality;
mod reference;
mod settings;
mod shifts;
mod smooth;
mod stats;
mod steps;

use std::collections::BTreeMap;

use ecg_core::{Episode, Error, Event, Series, Trend};

pub use assessment::{Assessment, assess_episode, locate_peak};
pub use kind::{KindFeatures, KindModel};
pub use knots::{ReferenceKnot, reference_from_knots};
pub use settings::{DeviationSettings, ReferenceRule};

use crate::{EpisodeSettings, EpisodeTracker, find_episodes};
use steps::Step;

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

impl LeadDeviation {
    fn new(level_uv: Series, knots: Vec<ReferenceKnot>) -> Result<Self, Error> {
        let reference_uv = reference_from_knots(&level_uv, &knots)?;
        let differences = level_uv.values().iter().zip(reference_uv.values()).map(|(a, b)| a - b);
        let deviation_uv = level_uv.with_values(differences.collect());
        Ok(Self { level_uv, reference_uv, deviation_uv, knots })
    }
}

/// What a [`DeviationDetector`] finds.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Deviations {
    /// The series of each lead.
    pub leads: Vec<LeadDeviation>,
    /// The episodes of all leads, by start time. [`assess_episode`] tells why each has its kind.
    pub episodes: Vec<Episode>,
    /// Shifts, noise and unreadable stretches, by start time.
    pub events: Vec<Event>,
}

/// Finds episodes, shifts and noise in the ST trend of a whole recording.
///
/// Each lead's level is smoothed as far as its noise asks. The reference follows drift, and jumps
/// where the level and the QRS shape step together, but stays put through episodes. The protocol
/// is then applied to the difference.
///
/// ```
/// use st_detectors::{DeviationDetector, LeadPoint, Protocol, Trend};
///
/// // An hour that drifts by 90 µV, with a dip of 200 µV from 1000 to 1300 s.
/// let mut trend = Trend::new(1);
/// for point in 0..1800 {
///     let dip_uv = if (500..650).contains(&point) { -200.0 } else { 0.0 };
///     trend.push(70.0, &[LeadPoint::from_level_uv(point as f32 / 20.0 + dip_uv)])?;
/// }
/// let found = DeviationDetector::new(&Protocol::B.into(), &Default::default())?.detect(&trend)?;
/// assert_eq!(found.episodes.len(), 1);
/// assert_eq!((found.episodes[0].start_s, found.episodes[0].end_s), (1000.0, 1300.0));
/// # Ok::<(), st_detectors::Error>(())
/// ```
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
        settings.check()?;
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

    /// Adds a shift to those that are found. A tracked reference jumps with the level there. If the
    /// level goes back for good, or had come from there, the reference follows at that edge too.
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
        let excess_rate_bpm = minutes::excess_rate_bpm(trend);
        let search = |lead, edges_s: &[f64]| self.search(trend, lead, &excess_rate_bpm, edges_s);
        let leads: Vec<_> =
            (0..trend.lead_count()).map(|lead| search(lead, &[])).collect::<Result<_, _>>()?;
        let edges_s: Vec<Vec<_>> = leads
            .iter()
            .map(|lead| pruning::unshifted_edges_s(&lead.episodes, &lead.shifts).collect())
            .collect();
        let mut found = Deviations { events: self.given_shifts.clone(), ..Deviations::default() };
        for ((lead, mut own), points) in leads.into_iter().enumerate().zip(trend.leads()) {
            let others_s = [edges_s[..lead].concat(), edges_s[lead + 1..].concat()].concat();
            if own.shifts.iter().any(|shift| pruning::comes_with(shift, &others_s)) {
                own = search(lead, &others_s)?;
            }
            found.events.extend(own.shifts);
            found.events.extend(quality::events(lead, points, self.settings.max_noise_uv));
            found.episodes.extend(own.episodes);
            found.leads.push(own.series);
        }
        for episode in &mut found.episodes {
            episode.kind = assess_episode(trend, &found.leads, episode).kind;
        }
        found.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        found.events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(found)
    }

    /// Analyses one lead, and takes no step near `edges_s` for a shift.
    fn search(
        &self,
        trend: &Trend,
        lead: usize,
        excess_rate_bpm: &[f32],
        edges_s: &[f64],
    ) -> Result<LeadFindings, Error> {
        let points = trend.lead(lead).unwrap_or_default();
        let level_uv = level::cleaned_uv(points, self.settings.max_noise_uv);
        let given = self.given_shifts.iter().filter(|shift| shift.lead == lead);
        let given = Step::all_given(given.copied().collect(), &level_uv);
        let mut steps = steps::find(trend, &level_uv, self.settings.min_shift_uv);
        steps.retain(|step| !pruning::comes_with(&step.event(lead, &level_uv), edges_s));
        let course = shifts::course(&level_uv, excess_rate_bpm, &given, &steps);
        let shifts = course.iter().flat_map(|course| &course.shifts);
        let shifts = shifts.map(|step| step.event(lead, &level_uv)).collect();
        let (knots, is_tracked) =
            match (self.given_knots.get(&lead), self.settings.reference, &course) {
                (Some(knots), ..) => (knots::sorted(knots)?, false),
                (None, ReferenceRule::Tracked, Some(course)) => {
                    (reference::tracked(&level_uv, excess_rate_bpm, course, &self.settings), true)
                }
                _ => (reference::fixed(&level_uv), false),
            };
        let series = LeadDeviation::new(trend.heart_rate_bpm().with_values(level_uv), knots)?;
        let mut episodes = find_episodes(&series.deviation_uv, &self.protocol)?;
        if is_tracked && !self.settings.keep_reliefs {
            pruning::drop_reliefs(&mut episodes, &series.reference_uv);
        }
        for episode in &mut episodes {
            let (deviation, onset_uv) = (&series.deviation_uv, self.protocol.onset_uv);
            *episode = quality::with_limits_in_gaps(*episode, deviation, onset_uv).with_lead(lead);
        }
        Ok(LeadFindings { series, episodes, shifts })
    }
}

struct LeadFindings {
    series: LeadDeviation,
    episodes: Vec<Episode>,
    shifts: Vec<Event>,
}
