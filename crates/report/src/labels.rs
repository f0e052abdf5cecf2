//! Reference annotations, and how the episodes compare with them.

use stwatch::eval::{EpisodeScore, EpisodeScoreSettings, merge_episodes, score_episodes};
use stwatch::{Analysis, Episode, Event};

use crate::Error;

/// The page shows the whole recording, so the standard's first five minutes count too.
const WHOLE: EpisodeScoreSettings = EpisodeScoreSettings::starting_at(0.0);

/// Someone else's episodes and events, to show beside those of an analysis.
///
/// Misses and false detections are judged as by [`score_episodes`], from 0 s with leads merged.
/// Leads have their index in the file, as in annotation files. Labels of leads that were not
/// analysed, and those beyond the end of the recording, are left out.
#[derive(Debug, Clone, PartialEq)]
pub struct Labels {
    pub(crate) name: String,
    pub(crate) episodes: Vec<Episode>,
    pub(crate) events: Vec<Event>,
}

impl Labels {
    /// Labels that the page calls `name`.
    pub fn new(name: impl Into<String>, episodes: Vec<Episode>, events: Vec<Event>) -> Self {
        Self { name: name.into(), episodes, events }
    }

    /// Reads the annotation file with this extension, such as `atr`, beside an analysed file.
    pub fn read(analysis: &Analysis, extension: &str) -> Result<Self, Error> {
        let review = analysis.review.as_ref().ok_or(Error::NoReview)?;
        let file = review.file.as_ref().ok_or(Error::NoFile)?;
        let (annotations, rate) = (file.annotations(extension)?, file.annotation_rate());
        Ok(Self::new(
            format!(".{}", extension.trim_start_matches('.')),
            annotations.episodes(rate, analysis.duration_s),
            annotations.events(rate, analysis.duration_s),
        ))
    }

    /// The labels that bear on an analysis, with its numbers for the leads.
    pub(crate) fn for_analysis(&self, analysis: &Analysis) -> Self {
        let own_lead = |signal| analysis.lead_of(signal);
        let within = |start_s: f64| start_s < analysis.duration_s;
        let episodes = self.episodes.iter().filter(|e| within(e.start_s)).filter_map(|&episode| {
            let mut episode = match episode.lead {
                Some(signal) => episode.with_lead(own_lead(signal)?),
                None => episode,
            };
            episode.end_s = episode.end_s.min(analysis.duration_s);
            Some(episode)
        });
        let events = self.events.iter().filter(|event| within(event.start_s));
        let events =
            events.filter_map(|e| Some(Event::new(own_lead(e.lead)?, e.kind, e.start_s, e.end_s)));
        Self::new(&self.name, episodes.collect(), events.collect())
    }

    pub(crate) fn score(&self, analysis: &Analysis) -> Result<EpisodeScore, Error> {
        Ok(score_episodes(&self.episodes, &analysis.episodes, analysis.duration_s, &WHOLE)?)
    }
}

/// Whether `others` match each of `subjects`. Those that overlap are judged together, as one.
pub(crate) fn matches(
    subjects: &[Episode],
    others: &[Episode],
    duration_s: f64,
) -> Result<Vec<bool>, Error> {
    let mut matched = vec![false; subjects.len()];
    for whole in merge_episodes(subjects)? {
        let inside = |episode: &Episode| episode.overlap_s(&whole) > 0.0;
        let [parts, near] =
            [subjects, others].map(|all| all.iter().copied().filter(inside).collect::<Vec<_>>());
        if score_episodes(&parts, &near, duration_s, &WHOLE)?.se_tp > 0 {
            matched.iter_mut().zip(subjects).for_each(|(flag, part)| *flag |= inside(part));
        }
    }
    Ok(matched)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_episode_is_matched_by_half_its_time_or_its_peak_in_any_lead() {
        let episode = |lead, start_s, end_s| Episode::new(start_s, end_s).with_lead(lead);
        let subjects = [
            episode(0, 0.0, 100.0),
            episode(1, 90.0, 120.0),
            episode(0, 200.0, 300.0).with_peak(290.0, -150.0),
            episode(0, 400.0, 500.0).with_peak(410.0, -150.0),
        ];
        let others = [episode(1, 0.0, 70.0), episode(0, 280.0, 300.0), episode(0, 480.0, 500.0)];
        assert_eq!(matches(&subjects, &others, 600.0).unwrap(), [true, true, true, false]);
    }
}
