//! Keeping an analysis's assessments, summary and page in step with its episodes.

use std::borrow::Cow;

use ecg_core::{Episode, Error};
use st_detectors::{Assessment, LeadDeviation, locate_peak};

use super::Analysis;
use crate::detect::Detection;
use crate::stages::role;

/// An episode may end after the recording by one step of its detector's series, at most this.
const LONGEST_STEP_S: f64 = 60.0;

impl Analysis {
    /// The same analysis with your episodes in place of its own, measured and in order.
    ///
    /// Leads are numbered [as analysed](Self::lead_of). The episodes keep their kinds, and one
    /// without a peak gets that of the ST deviation. One outside the recording or its leads is refused.
    pub fn with_episodes(mut self, episodes: &[Episode]) -> Result<Self, crate::Error> {
        let mut episodes = episodes.to_vec();
        complete_episodes(&mut episodes, &self.leads, self.duration_s)?;
        self.take_given(episodes);
        Ok(self)
    }

    /// This analysis or, if its [`episodes`](Self::episodes) were changed in place, a copy whose
    /// assessments and review agree with them again. The summary and the page are made from that.
    pub fn reconciled(&self) -> Cow<'_, Self> {
        let assessed = self.origin.assessed.iter().map(|(episode, _)| episode);
        if self.episodes.iter().eq(assessed) && self.assessments.len() == self.episodes.len() {
            return Cow::Borrowed(self);
        }
        let mut copy = self.clone();
        if self.episodes.iter().eq(self.origin.assessed.iter().map(|(episode, _)| episode)) {
            copy.assessments = self.origin.assessed.iter().map(|own| own.1.clone()).collect();
        } else {
            copy.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
            let episodes = std::mem::take(&mut copy.episodes);
            copy.take_given(episodes);
        }
        Cow::Owned(copy)
    }

    /// Measures any episode, and says which kind the kind model of this analysis would give it.
    ///
    /// There is no confidence or doubt where that model does not give the kinds: for the episodes of
    /// your own detector that are not [classified](Detection::classified), and for a list of yours.
    pub fn assess(&self, episode: &Episode) -> Assessment {
        let origin = &self.origin;
        let mut assessment = origin.stages.assess(&self.trend, &self.leads, episode);
        let is_given = self.has_given_episodes() && !origin.detected.contains(episode);
        if is_given || (origin.stages.detector.is_some() && !origin.classifies) {
            (assessment.confidence, assessment.doubt) = (None, None);
        }
        assessment
    }

    /// Whether a kind model judges the detector's episodes, so that an unclassified one has a doubt.
    pub fn classifies(&self) -> bool {
        self.origin.classifies
    }

    /// Whether its episodes are those of all leads together, and name none.
    pub fn joins_leads(&self) -> bool {
        self.origin.joins_leads
    }

    pub(crate) fn has_given_episodes(&self) -> bool {
        self.own_stages.contains_key(role::EPISODES)
    }

    /// `None` if the detector was left out.
    pub(crate) fn take_detection(&mut self, detection: Option<Detection>) {
        self.origin.was_searched = detection.is_some();
        let Detection { episodes, needs_kinds, joins_leads, function } =
            detection.unwrap_or_default();
        self.origin.classifies = needs_kinds && !self.origin.stages.has_classifier();
        (self.origin.joins_leads, self.origin.function) = (joins_leads, function);
        self.set_assessed(episodes.iter().map(|own| (*own, self.assess(own))).collect());
        self.origin.detected = episodes;
    }

    /// The one place where the episodes and their assessments change.
    pub(crate) fn set_assessed(&mut self, assessed: Vec<(Episode, Assessment)>) {
        (self.episodes, self.assessments) = assessed.iter().cloned().unzip();
        self.origin.assessed = assessed;
    }

    fn take_given(&mut self, episodes: Vec<Episode>) {
        self.own_stages.insert(role::EPISODES.to_owned(), "a given list".to_owned());
        self.origin.was_searched = true;
        if !episodes.is_empty() {
            self.origin.joins_leads = episodes.iter().all(|episode| episode.lead.is_none());
        }
        let assessed = episodes.iter().map(|episode| {
            let known = self.origin.assessed.iter().find(|(own, _)| own == episode).cloned();
            known.unwrap_or_else(|| (*episode, self.assess(episode)))
        });
        self.set_assessed(assessed.collect());
        if let Some(review) = &mut self.review {
            // The reviewer's decisions were on the episodes that are now gone.
            review.edits.episodes.clear();
            review.detected = episodes;
        }
    }

    /// Refuses episodes that were put in with a lead that was not analysed.
    pub(crate) fn check_episode_leads(&self) -> Result<(), Error> {
        self.episodes.iter().try_for_each(|episode| check_lead(episode, self.leads.len()))
    }
}

/// Sorts episodes and fills in their peaks. One that cannot be of this recording is refused.
pub(crate) fn complete_episodes(
    episodes: &mut [Episode],
    leads: &[LeadDeviation],
    duration_s: f64,
) -> Result<(), Error> {
    let within_s = -LONGEST_STEP_S..=duration_s + LONGEST_STEP_S;
    for episode in episodes.iter_mut() {
        check_lead(episode, leads.len())?;
        let Episode { start_s, end_s, .. } = *episode;
        if !(within_s.contains(&start_s) && within_s.contains(&end_s) && start_s <= end_s) {
            return Err(Error::input(format!(
                "an episode from {start_s} to {end_s} s does not fit a recording of {duration_s} s"
            )));
        }
        if let Some(located) = locate_peak(leads, episode).filter(|_| episode.peak_s.is_none()) {
            (episode.peak_s, episode.peak_uv) =
                (located.peak_s, episode.peak_uv.or(located.peak_uv));
        }
    }
    episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    Ok(())
}

fn check_lead(episode: &Episode, lead_count: usize) -> Result<(), Error> {
    match episode.lead {
        Some(lead) if lead >= lead_count => Err(Error::input(format!(
            "an episode is in lead {lead}, but the analysis has no lead {lead}: it numbers the \
             leads that it read from 0, whatever their indices in the file"
        ))),
        _ => Ok(()),
    }
}
