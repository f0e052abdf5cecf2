use ecg_core::{Error, LeadPoint, Trend, TrendPoint};

use super::history::{History, check_due};
use super::lead::LiveLead;
use super::reanalysis::Reanalysis;
use super::{LiveFinding, LivePoint, LiveSettings, LiveState, LiveUpdate};
use crate::cues::is_measured;
use crate::{
    DeviationDetector, DeviationSettings, Deviations, EpisodeSettings, KindModel, ReferenceKnot,
    ReferenceRule,
};

/// The time between reanalyses. The reference is tracked in minutes, so one a minute is enough...
const REANALYSIS_S: f64 = 60.0;
/// ...except while a level is away from its reference, and in the first minutes.
const URGENT_REANALYSIS_S: f64 = 10.0;
const FIRST_MINUTES_S: f64 = 180.0;

/// The [`DeviationDetector`] for a live feed of any number of leads.
///
/// It keeps the last hours of a trend, and reanalyses them with that detector every minute. In
/// between, it applies the protocol to [`LivePoint`]s, which are available sooner than the trend. A
/// start is reported once a reanalysis confirms it. Memory is bounded.
///
/// ```
/// use st_detectors::{LeadPoint, LiveDeviationDetector, LiveFinding, LivePoint, Protocol, TrendPoint};
///
/// let (protocol, settings, live) = (Protocol::B.into(), Default::default(), Default::default());
/// let mut detector = LiveDeviationDetector::new(1, &protocol, &settings, &live)?;
/// let mut starts_s = Vec::new();
/// for index in 0..500 {
///     let (time_s, level_uv) = (2.0 * f64::from(index), if index < 300 { 20.0 } else { 320.0 });
///     detector.push_trend(&TrendPoint::new(time_s, 70.0, vec![LeadPoint::from_level_uv(level_uv)]))?;
///     for finding in detector.push(&[LivePoint::new(time_s, level_uv)])?.findings {
///         if let LiveFinding::Started(episode, _) = finding {
///             starts_s.push(episode.start_s);
///         }
///     }
/// }
/// assert_eq!(starts_s, [600.0]);
/// # Ok::<(), st_detectors::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LiveDeviationDetector {
    detector: DeviationDetector,
    rule: ReferenceRule,
    history: History,
    leads: Vec<LiveLead>,
    /// Each lead's fixed reference, once the minutes that gave it are forgotten.
    fixed_uv: Vec<Option<f32>>,
    last_s: Option<f64>,
    reanalysed_s: f64,
}

impl LiveDeviationDetector {
    /// A detector of episodes as `protocol` defines them.
    pub fn new(
        lead_count: usize,
        protocol: &EpisodeSettings,
        settings: &DeviationSettings,
        live: &LiveSettings,
    ) -> Result<Self, Error> {
        Error::check_range("lead_count", lead_count, 1..=usize::from(u8::MAX))?;
        live.check()?;
        let leads = (0..lead_count).map(|lead| LiveLead::new(lead, protocol, settings, live));
        Ok(Self {
            detector: DeviationDetector::new(protocol, settings)?,
            rule: settings.reference,
            history: History::new(lead_count, live.history_minutes()),
            leads: leads.collect::<Result<_, _>>()?,
            fixed_uv: vec![None; lead_count],
            last_s: None,
            reanalysed_s: f64::NEG_INFINITY,
        })
    }

    /// Classifies episodes with this model instead of the built-in one. A [`LiveState`] does not
    /// hold the model, so give it again to a detector that resumes.
    #[must_use]
    pub fn with_kind_model(mut self, model: &KindModel) -> Self {
        self.detector = self.detector.with_kind_model(model);
        self
    }

    /// Takes the next point of the trend, which may lag behind the live points by up to a minute.
    pub fn push_trend(&mut self, point: &TrendPoint) -> Result<(), Error> {
        self.history.push(point.time_s, point.heart_rate_bpm, &point.leads)?;
        if self.history.is_full() {
            let found = self.detect()?;
            for (fixed_uv, lead) in self.fixed_uv.iter_mut().zip(&found.leads) {
                let knot = lead.knots.first().filter(|_| self.rule == ReferenceRule::Fixed);
                *fixed_uv = knot.map(|knot| knot.level_uv);
            }
            self.history.forget(&found)?;
        }
        Ok(())
    }

    /// Takes a point for each lead, 2 s after the last.
    pub fn push(&mut self, points: &[LivePoint]) -> Result<LiveUpdate, Error> {
        Error::check_lead_count(self.leads.len(), points.len())?;
        let time_s = self.last_s.map_or(points[0].time_s, |last_s| last_s + Trend::STEP_S);
        points.iter().try_for_each(|point| check_due(point.time_s, time_s))?;
        self.last_s = Some(points[0].time_s);
        let mut has_changed = false;
        for (lead, point) in self.leads.iter_mut().zip(points) {
            has_changed |= lead.push(point)?;
        }
        let mut findings = Vec::new();
        if has_changed || time_s - self.reanalysed_s >= self.reanalysis_interval_s() {
            let (found, kind_model) = (&self.detect()?, self.detector.kind_model());
            let reanalysis = Reanalysis { history: &self.history, found, kind_model };
            self.leads.iter_mut().try_for_each(|lead| lead.update(&reanalysis, &mut findings))?;
            self.reanalysed_s = time_s;
        }
        Ok(LiveUpdate { deviations: self.leads.iter().map(LiveLead::state).collect(), findings })
    }

    /// Ends the feed, and with it each episode that is under way.
    pub fn finish(mut self) -> Result<Vec<LiveFinding>, Error> {
        let (found, kind_model) = (&self.detect()?, self.detector.kind_model());
        let reanalysis = Reanalysis { history: &self.history, found, kind_model };
        let mut findings = Vec::new();
        self.leads.iter_mut().for_each(|lead| lead.end(&reanalysis, &mut findings));
        Ok(findings)
    }

    /// What a later detector needs to go on from here.
    pub fn state(&self) -> LiveState {
        let reported = self.leads.iter().map(|lead| {
            let mut reported = lead.reported.clone();
            reported.episode = lead.episode();
            reported
        });
        let next_s = self.last_s.map_or(0.0, |last_s| last_s + Trend::STEP_S);
        LiveState::new(&self.history, next_s, reported.collect(), self.fixed_uv.clone())
    }

    /// Makes a new detector go on from a state. Its trend and its points must both begin at
    /// [`LiveState::next_s`].
    pub fn resume(mut self, state: &LiveState) -> Result<Self, Error> {
        Error::check_lead_count(self.leads.len(), state.lead_count())?;
        state.check()?;
        let missing = vec![LeadPoint::MISSING; self.leads.len()];
        self.history.trend = Trend::new(self.leads.len());
        for point in state.points() {
            self.history.push(point.time_s, point.heart_rate_bpm, &point.leads)?;
        }
        self.history.rested_s = state.rested_s;
        while !self.history.trend.is_empty() && self.history.end_s() < state.next_s() {
            self.history.push(self.history.end_s(), f32::NAN, &missing)?;
        }
        self.leads
            .iter_mut()
            .zip(&state.reported)
            .for_each(|(lead, reported)| lead.resume(reported.clone()));
        if self.rule == ReferenceRule::Fixed {
            self.fixed_uv.clone_from(&state.fixed_uv);
        }
        self.last_s = Some(state.next_s() - Trend::STEP_S);
        Ok(self)
    }

    fn reanalysis_interval_s(&self) -> f64 {
        let is_new_family = |(lead, points): (&LiveLead, &[LeadPoint])| {
            let is_live = lead.latest().level_uv.is_finite();
            let last = points.last().filter(|point| is_live && is_measured(point));
            last.is_some_and(|point| lead.reference_uv(point.family).is_none())
        };
        if self.leads.iter().zip(self.history.trend.leads()).any(is_new_family) {
            2.0 * Trend::STEP_S
        } else if self.history.end_s() - self.history.first_s < FIRST_MINUTES_S
            || self.leads.iter().any(LiveLead::is_undecided)
        {
            URGENT_REANALYSIS_S
        } else {
            REANALYSIS_S
        }
    }

    fn detect(&self) -> Result<Deviations, Error> {
        let mut detector = self.detector.clone();
        for (index, (lead, fixed_uv)) in self.leads.iter().zip(&self.fixed_uv).enumerate() {
            if let Some(start_s) = lead.reported.rest_before_s(&self.history) {
                detector = detector.with_rest_before(index, start_s - self.history.first_s);
            }
            if let Some(level_uv) = *fixed_uv {
                detector = detector.with_reference(index, &[ReferenceKnot::new(0.0, level_uv)]);
            }
        }
        detector.detect(&self.history.trend)
    }
}
