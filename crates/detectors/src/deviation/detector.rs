use std::collections::BTreeMap;

use ecg_core::{Episode, Error, Event, Relay, Trend, threads_or_all};

use super::deleted::DeletedShifts;
use super::families::FamilyRun;
use super::kind::KindModel;
use super::knots::{self, ReferenceKnot};
use super::reference::{Guidance, Reference};
use super::series::LeadDeviation;
use super::settings::{DeviationSettings, ReferenceRule};
use super::thresholds::Thresholds;
use super::tracking::{KnownRest, ReferenceTracker};
use super::{drift, fixed, gaps, level, shifts};
use crate::cues::FamilySwitch;
use crate::protocol::{EpisodeSettings, EpisodeTracker, find_episodes};

/// What a [`DeviationDetector`] finds.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Deviations {
    /// The series of each lead.
    pub leads: Vec<LeadDeviation>,
    /// The episodes of all leads, by start time. [`KindModel::assess`] tells why each has its kind.
    pub episodes: Vec<Episode>,
    /// Shifts, changes of leads, drift, noise and unreadable stretches, by start time.
    pub events: Vec<Event>,
    /// Which family of beats was measured when, in time order.
    pub families: Vec<FamilyRun>,
}

/// Finds episodes, shifts and noise in the ST trend of a whole recording.
///
/// Each family of beats is compared with its own reference. The reference follows drift, which is
/// reported as an event, and changes that the QRS complex explains. It stays at the resting level
/// through any other rapid change, however long that lasts. The protocol is then applied to the
/// difference.
///
/// A trend of ST levels alone is enough to find episodes, but they are unclassified, because kinds
/// need the heart rate and the T wave. Without the QRS complex no shift is recognised, so an abrupt
/// change is an episode. If it lasts, the level nearer to zero is taken for the resting one, and a
/// close call has the doubt [`RestingLevel`](crate::Doubt::RestingLevel).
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
    kind_model: KindModel,
    given_knots: BTreeMap<usize, Vec<ReferenceKnot>>,
    given_shifts: Vec<Event>,
    deleted_shifts: Vec<Event>,
    global_references_s: BTreeMap<usize, f64>,
    /// For some leads, a minute just before which the level was at rest.
    given_rests: BTreeMap<usize, usize>,
    threads: usize,
}

impl DeviationDetector {
    /// A detector of episodes as `protocol` defines them.
    pub fn new(protocol: &EpisodeSettings, settings: &DeviationSettings) -> Result<Self, Error> {
        EpisodeTracker::new(protocol)?;
        settings.check()?;
        Ok(Self {
            protocol: protocol.clone(),
            settings: settings.clone(),
            kind_model: KindModel::default(),
            given_knots: BTreeMap::new(),
            given_shifts: Vec::new(),
            deleted_shifts: Vec::new(),
            global_references_s: BTreeMap::new(),
            given_rests: BTreeMap::new(),
            threads: 1,
        })
    }

    /// Classifies episodes with this model instead of the built-in one.
    #[must_use]
    pub fn with_kind_model(mut self, model: &KindModel) -> Self {
        self.kind_model = model.clone();
        self
    }

    /// Shares the leads among up to this many threads; 0 means one for each processor. Default: 1.
    /// Results do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: threads_or_all(threads), ..self }
    }

    /// The model that classifies its episodes.
    pub fn kind_model(&self) -> &KindModel {
        &self.kind_model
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

    /// Deletes a shift that was found. A tracked reference does not jump there, so the step may
    /// become the edge of an episode.
    #[must_use]
    pub fn without_shift(mut self, shift: Event) -> Self {
        self.deleted_shifts.push(shift);
        self
    }

    /// Takes one lead's level at a time for its resting level: the global reference of Jager et al.
    /// (2003), section 2.7. A fixed reference is that level, and a tracked one passes through it.
    /// It has no effect if nothing was measured within a minute of that time.
    #[must_use]
    pub fn with_global_reference(mut self, lead: usize, time_s: f64) -> Self {
        self.global_references_s.insert(lead, time_s);
        self
    }

    /// Treats the level just before a time as the resting level, or the first level if there is
    /// none before it.
    pub(crate) fn with_rest_before(mut self, lead: usize, time_s: f64) -> Self {
        self.given_rests.insert(lead, (time_s / 60.0) as usize);
        self
    }

    /// Analyses a trend.
    pub fn detect(&self, trend: &Trend) -> Result<Deviations, Error> {
        let given_leads = self.given_shifts.iter().chain(&self.deleted_shifts).map(|own| &own.lead);
        let given_leads = given_leads.chain(self.global_references_s.keys());
        if let Some(lead) =
            given_leads.chain(self.given_knots.keys()).find(|&&lead| lead >= trend.lead_count())
        {
            return Err(Error::input(format!(
                "there is no lead {lead} among {}",
                trend.lead_count()
            )));
        }
        let tracker = ReferenceTracker::new(trend, &self.settings, Thresholds::of(&self.protocol));
        let switches = shifts::switches(trend);
        let search = |lead, edges_s: &[f64]| {
            let own = self.deleted_shifts.iter().filter(|shift| shift.lead == lead);
            let deleted = DeletedShifts::new(own, trend.len());
            let Some(joined) = deleted.join_families(trend, &switches) else {
                return self.search(&tracker, &switches, lead, edges_s, &deleted);
            };
            let tracker = ReferenceTracker::new(&joined, &self.settings, tracker.thresholds);
            self.search(&tracker, &shifts::switches(&joined), lead, edges_s, &deleted)
        };
        let leads = self.each(trend.lead_count(), |lead| search(lead, &[]))?;
        let edges_s = |(lead, own): (usize, &LeadFindings)| {
            // Deleting a shift in one lead must not take away those of the others.
            let deleted = self.deleted_shifts.iter().filter(|shift| shift.lead == lead);
            let known: Vec<_> = own.shifts.iter().chain(deleted).copied().collect();
            shifts::unshifted_edges_s(&own.episodes, &known)
        };
        let edges_s: Vec<_> = leads.iter().enumerate().map(edges_s).collect();
        let (events, families) = (self.given_shifts.clone(), FamilyRun::all(trend));
        let mut found = Deviations { events, families, ..Deviations::default() };
        let searched_again = self.each(leads.len(), |lead| {
            let others_s = [edges_s[..lead].concat(), edges_s[lead + 1..].concat()].concat();
            let coincides = |shift| shifts::coincides_with(shift, &others_s);
            leads[lead].shifts.iter().any(coincides).then(|| search(lead, &others_s)).transpose()
        })?;
        let leads =
            searched_again.into_iter().zip(leads).map(|(again, first)| again.unwrap_or(first));
        for ((lead, own), points) in leads.enumerate().zip(trend.leads()) {
            found.events.extend(own.shifts.into_iter().chain(own.drift));
            found.events.extend(gaps::events(lead, points, self.settings.max_noise_uv));
            found.episodes.extend(own.episodes);
            found.leads.push(own.series);
        }
        found.episodes = self.each(found.episodes.len(), |index| {
            let episode = &found.episodes[index];
            Ok(episode.with_kind(self.kind_model.assess(trend, &found.leads, episode).kind))
        })?;
        found.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        found.events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(found)
    }

    /// What `work` gives for each index below `count`, in order.
    fn each<T: Send>(
        &self,
        count: usize,
        work: impl Fn(usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let (mut indices, mut all) = (0..count, Vec::with_capacity(count));
        Relay::new(|(index, _): &mut (usize, Option<T>)| {
            Ok(indices.next().map(|next| *index = next).is_some())
        })
        .then_in_any_order(|(index, done)| work(*index).map(|own| *done = Some(own)))
        .then(|(_, done)| {
            all.extend(done.take());
            Ok(())
        })
        .run(
            self.threads.min(count),
            &mut Vec::from_iter((0..count.min(4 * self.threads)).map(|_| (0, None))),
        )?;
        Ok(all)
    }

    /// Analyses one lead. A step near one of `edges_s` is not treated as a shift.
    fn search(
        &self,
        tracker: &ReferenceTracker,
        switches: &[FamilySwitch],
        lead: usize,
        edges_s: &[f64],
        deleted: &DeletedShifts,
    ) -> Result<LeadFindings, Error> {
        let (trend, thresholds, min_shift_uv) =
            (tracker.trend, tracker.thresholds, self.settings.min_shift_uv);
        let points = trend.lead(lead).unwrap_or_default();
        let level_uv = level::smoothed_uv(points, self.settings.max_noise_uv);
        let mut steps = shifts::steps(trend, lead, &level_uv, switches, min_shift_uv);
        steps.retain(|step| !shifts::coincides_with(&step.event(lead, &level_uv), edges_s));
        let marked = self.given_shifts.iter().filter(|shift| shift.lead == lead).copied().collect();
        steps.retain(|step| !deleted.cover(&step.points));
        let global = self.global_references_s.get(&lead).and_then(|&time_s| {
            Some(ReferenceKnot::new(time_s, fixed::level_around_uv(&level_uv, time_s)?))
        });
        let rest = (global.map(|knot| KnownRest::chosen_at(knot.time_s))).or(self
            .given_rests
            .get(&lead)
            .copied()
            .map(KnownRest::before));
        let guidance = Guidance { marked, deleted, rest };
        let reference = Reference::track(tracker, points, &level_uv, &steps, guidance);
        let mut shifts = shifts::of_steps(lead, &steps, &level_uv, &reference, thresholds);
        let unmarked = switches
            .iter()
            .filter(|switch| !reference.marks.cover(&(switch.points[0]..switch.points[1] + 1)));
        let switched = unmarked.flat_map(|switch| shifts::of_switch(switch, min_shift_uv));
        shifts.extend(switched.filter(|shift| shift.lead == lead));

        let given = self.given_knots.get(&lead);
        let is_tracked = given.is_none() && self.settings.reference == ReferenceRule::Tracked;
        let (knots, drift) = match given {
            Some(knots) => (knots::sorted(knots)?, Vec::new()),
            None if is_tracked => {
                (reference.knots(), drift::events(lead, &reference, &shifts, thresholds.drift_uv()))
            }
            None => {
                let knot =
                    fixed::level_uv(&level_uv, thresholds).map(|uv| ReferenceKnot::new(0.0, uv));
                (global.or(knot).into_iter().collect(), Vec::new())
            }
        };
        let level_uv = trend.heart_rate_bpm().with_values(level_uv);
        let series =
            LeadDeviation::new(level_uv, knots, thresholds, shifts::altered_s(lead, switches))?;
        let mut episodes = find_episodes(&series.deviation_uv, &self.protocol)?;
        if is_tracked && !self.settings.keep_reliefs {
            series.drop_normalisations(&mut episodes);
        }
        for episode in &mut episodes {
            *episode =
                gaps::with_limits_in_gaps(*episode, &series.deviation_uv, thresholds.onset_uv)
                    .with_lead(lead);
        }
        Ok(LeadFindings { series, episodes, shifts, drift })
    }
}

struct LeadFindings {
    series: LeadDeviation,
    episodes: Vec<Episode>,
    shifts: Vec<Event>,
    drift: Vec<Event>,
}
