//! Making only the decision again.

use ecg_core::Episode;

use super::plan::Plan;
use crate::detect::Measurements;
use crate::{Analysis, Error, Settings};

impl Analysis {
    /// The episodes that other settings would give without edits, from the series at hand.
    ///
    /// That takes a small part of the time of an analysis. It gives `None` if the settings name
    /// another detector or would change its series, as another filter would.
    pub fn episodes_with(&self, settings: &Settings) -> Result<Option<Vec<Episode>>, Error> {
        let plan_of = |settings: &Settings| Plan {
            settings: settings.clone(),
            stages: self.origin.stages.clone(),
            ..Plan::default()
        };
        let (made, wanted) = (plan_of(&self.settings), plan_of(settings));
        let locate = |error| settings.locate(error);
        let lacks_beats = self.origin.whole_trend.is_some() && self.series != Default::default();
        if lacks_beats || !can_share_series(&made, &wanted).map_err(locate)? {
            return Ok(None);
        }
        let trend = self.origin.whole_trend.as_deref().unwrap_or(&self.trend);
        let has_reference = !self.edited
            && settings.episode_settings() == self.settings.episode_settings()
            && settings.deviation == self.settings.deviation;
        let anew = (!has_reference).then(|| wanted.deviation_detector()?.detect(trend));
        let anew = anew.transpose().map_err(locate)?;
        let measured = anew.as_ref().map_or(self.measurements(), |found| Measurements {
            trend,
            leads: &found.leads,
            events: &found.events,
            protocol_episodes: &found.episodes,
            ..self.measurements()
        });
        Ok(Some(wanted.detect(&measured, &[]).map_err(locate)?.unwrap_or_default().episodes))
    }
}

fn can_share_series(made: &Plan, wanted: &Plan) -> Result<bool, ecg_core::Error> {
    let (old, new) = (&made.settings, &wanted.settings);
    // A user's detector may read the built-in decisions that come with the RMS and KL series.
    let is_stale = made.stages.detector.is_some()
        && (&old.rms, &old.kl, &old.klt) != (&new.rms, &new.kl, &new.klt);
    Ok(old.detector == new.detector && !is_stale && made.measurement()? == wanted.measurement()?)
}
