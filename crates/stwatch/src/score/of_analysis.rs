//! Scoring an analysis that is in memory.

use ecg_core::Episode;
use ecg_io::Annotations;
use st_eval::{EpisodeScore, EpisodeScoreSettings, score_episodes};

use crate::files::names::record_file;
use crate::{Analysis, Error, StageError};

impl Analysis {
    /// Reads the labelled episodes from the annotation file with this extension, such as `atr`,
    /// beside the analysed file. Leads have their index in the file.
    pub fn read_labels(&self, extension: &str) -> Result<Vec<Episode>, Error> {
        let Some((path, rate)) = &self.origin.annotated else {
            return Err(
                StageError::input("no labels lie beside a signal that is not a file").into()
            );
        };
        Ok(Annotations::read(record_file(path, extension))?.episodes(*rate, self.duration_s))
    }

    /// Scores the episodes against labelled ones, as [`score_episodes`] does.
    ///
    /// In `labels` and in `settings`, a lead is its index in the file. Labels of leads that were not
    /// analysed are left out, and asking for the score of such a lead is an error.
    pub fn score(
        &self,
        labels: &[Episode],
        settings: &EpisodeScoreSettings,
    ) -> Result<EpisodeScore, Error> {
        self.check_episode_leads()?;
        let is_analysed = |lead: Option<usize>| lead.is_none_or(|own| self.lead_of(own).is_some());
        if let Some(lead) = settings.lead.filter(|_| !is_analysed(settings.lead)) {
            let leads: Vec<_> = (0..self.leads.len()).map(|own| self.file_lead(own)).collect();
            let reason = format!("lead {lead} cannot be scored: the leads analysed are {leads:?}");
            return Err(StageError::input(reason).into());
        }
        let labels: Vec<_> = labels.iter().copied().filter(|own| is_analysed(own.lead)).collect();
        Ok(score_episodes(&labels, &self.episodes_by_file_lead(), self.duration_s, settings)?)
    }
}
