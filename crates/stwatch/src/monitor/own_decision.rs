//! Lets the user's detector and classifier overrule the live detector's findings.

use ecg_core::{Episode, Error, Stage};
use st_detectors::{EpisodeUpdate, LiveDeviation, LiveFinding};

use crate::detect::Tracker;
use crate::stages::{OwnDetector, OwnStages};

#[derive(Debug, Clone)]
pub(super) struct OwnDecision {
    stages: OwnStages,
    /// For each lead, if the user has a detector.
    leads: Vec<LeadTracker>,
}

#[derive(Debug, Clone)]
struct LeadTracker {
    tracker: Tracker,
    in_episode: bool,
}

impl OwnDecision {
    pub(super) fn new(stages: &OwnStages, lead_count: usize) -> Result<Self, Error> {
        stages.check_causal()?;
        let leads = match &stages.detector {
            Some(OwnDetector::Causal(_)) if stages.kinds.is_some() => {
                return Err(Error::input(
                    "a monitor does not classify the episodes of your own detector; let that give \
                     the kinds",
                ));
            }
            Some(OwnDetector::Causal(tracker)) => {
                vec![
                    LeadTracker { tracker: Tracker::clone(tracker), in_episode: false };
                    lead_count
                ]
            }
            _ => Vec::new(),
        };
        Ok(Self { stages: stages.clone(), leads })
    }

    /// Whether it has a state that a restart would lose.
    pub(super) fn has_detector(&self) -> bool {
        !self.leads.is_empty()
    }

    /// Changes the findings of one step, and gives the starts and ends that replace any of them.
    pub(super) fn push(
        &mut self,
        deviations: &mut [LiveDeviation],
        findings: &mut Vec<LiveFinding>,
    ) -> Result<Vec<EpisodeUpdate>, Error> {
        self.overrule(findings);
        if self.stages.detector.is_some() {
            deviations.iter_mut().for_each(|state| state.in_episode = false);
        }
        let mut all = Vec::new();
        for (lead, (own, state)) in self.leads.iter_mut().zip(deviations).enumerate() {
            let mut updates = Vec::new();
            own.tracker.push(&[(state.time_s, state.deviation_uv)], &mut updates)?;
            if let Some(last) = updates.last() {
                own.in_episode = matches!(last, EpisodeUpdate::Started(_));
            }
            state.in_episode = own.in_episode;
            all.extend(updates.into_iter().map(|update| in_lead(update, lead)));
        }
        Ok(all)
    }

    /// The same for the end of the signal.
    pub(super) fn finish(
        self,
        findings: &mut Vec<LiveFinding>,
    ) -> Result<Vec<EpisodeUpdate>, Error> {
        self.overrule(findings);
        let mut all = Vec::new();
        for (lead, own) in self.leads.into_iter().enumerate() {
            all.extend(own.tracker.run(&[])?.into_iter().map(|update| in_lead(update, lead)));
        }
        Ok(all)
    }

    fn overrule(&self, findings: &mut Vec<LiveFinding>) {
        findings.retain_mut(|finding| match finding {
            LiveFinding::Started(episode, assessment) | LiveFinding::Ended(episode, assessment) => {
                if self.stages.has_classifier() {
                    self.stages.reclassify(episode, assessment);
                    episode.kind = assessment.kind;
                }
                self.stages.detector.is_none()
            }
            _ => true,
        });
    }
}

fn in_lead(update: EpisodeUpdate, lead: usize) -> EpisodeUpdate {
    let own = |episode: Episode| episode.with_lead(lead);
    match update {
        EpisodeUpdate::Started(episode) => EpisodeUpdate::Started(own(episode)),
        EpisodeUpdate::Ended(episode) => EpisodeUpdate::Ended(own(episode)),
        other => other,
    }
}
