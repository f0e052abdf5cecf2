//! The episodes that the page lists.

use serde::Serialize;
use stwatch::detectors::{Doubt, locate_peak};
use stwatch::review::Review;
use stwatch::{Analysis, Episode};

use crate::Error;
use crate::labels::{Labels, matches};

/// Whose episode it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Origin {
    /// The detector's, before any decision on it.
    Detected,
    /// The reviewer's: added, or with other limits.
    Edited,
    /// That of the reference annotations.
    Label,
}

#[derive(Debug, Serialize)]
pub(crate) struct Listed {
    #[serde(flatten)]
    pub(crate) episode: Episode,
    pub(crate) origin: Origin,
    pub(crate) area_uv_min: f32,
    confidence: Option<f32>,
    /// Why the deviation detector gave it no kind, by name and in words.
    doubt: Option<Doubt>,
    reason: Option<&'static str>,
    onset_heart_rate_bpm: Option<f32>,
    peak_heart_rate_bpm: Option<f32>,
    /// Whether the other side of a comparison has it; `None` if it takes no part in one.
    pub(crate) matched: Option<bool>,
    /// The page's strips before it, at its peak and after it.
    pub(crate) strips: [Option<usize>; 3],
}

impl Listed {
    fn new(analysis: &Analysis, episode: &Episode, origin: Origin, matched: Option<bool>) -> Self {
        let assessment = analysis.assess(episode);
        let peak_s = episode.peak_s.or_else(|| locate_peak(&analysis.leads, episode)?.peak_s);
        let mut episode = *episode;
        episode.peak_s = peak_s;
        let own_kind = origin != Origin::Label && assessment.kind == episode.kind;
        let doubt = assessment.doubt.filter(|_| own_kind && analysis.classifies());
        Self {
            episode,
            origin,
            area_uv_min: assessment.area_uv_min.round(),
            confidence: assessment.confidence.filter(|_| own_kind),
            doubt,
            reason: doubt.map(Doubt::reason),
            onset_heart_rate_bpm: assessment.onset_heart_rate_bpm,
            peak_heart_rate_bpm: assessment.peak_heart_rate_bpm,
            matched,
            strips: [None; 3],
        }
    }

    /// Its start, its peak (or else its middle) and its end.
    pub(crate) fn moments_s(&self) -> [f64; 3] {
        let Episode { start_s, peak_s, end_s, .. } = self.episode;
        [start_s, peak_s.unwrap_or(start_s.midpoint(end_s)), end_s]
    }
}

pub(crate) fn list(
    analysis: &Analysis,
    review: &Review,
    labels: Option<&Labels>,
) -> Result<Vec<Listed>, Error> {
    let (ours, duration_s) = (&analysis.episodes, analysis.duration_s);
    let right = labels.map(|labels| matches(ours, &labels.episodes, duration_s)).transpose()?;
    let place = |episode: &Episode| (episode.lead, episode.start_s, episode.end_s);
    let matched = |episode: &Episode| {
        Some(right.as_ref()?[ours.iter().position(|kept| place(kept) == place(episode))?])
    };
    let is_detected = |episode| review.detected.iter().any(|found| place(found) == place(episode));
    let detected = review.detected.iter().map(|episode| (episode, Origin::Detected));
    let edited = ours.iter().filter(|e| !is_detected(e)).map(|episode| (episode, Origin::Edited));
    let mut listed: Vec<_> = (detected.chain(edited))
        .map(|(episode, origin)| Listed::new(analysis, episode, origin, matched(episode)))
        .collect();
    if let Some(Labels { episodes, .. }) = labels {
        let theirs = episodes.iter().zip(matches(episodes, ours, duration_s)?);
        listed
            .extend(theirs.map(|(e, found)| Listed::new(analysis, e, Origin::Label, Some(found))));
    }
    Ok(listed)
}
