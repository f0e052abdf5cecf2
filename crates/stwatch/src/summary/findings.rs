use std::collections::BTreeMap;

use ecg_core::{Episode, EpisodeKind, Event, EventKind};
use serde::{Deserialize, Serialize};
use st_detectors::{Assessment, Doubt};
use st_eval::merge_episodes;

use super::rounded;
use crate::Analysis;

const NO_CLASSIFIER: &str = "This detector finds episodes, but does not judge their cause.";
const GIVEN_WITHOUT: &str = "It was given without a kind.";
const LEFT_BY_CLASSIFIER: &str = "The classifier in use gave it no kind.";
const LEFT_BY_REVIEWER: &str = "A reviewer added or changed it, and left it without a kind.";

/// The episodes of a recording. The figures are `None`, never zero, when there was too little
/// signal for [a result](crate::summary::Status::has_result).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// The numbers of episodes.
    pub episode_counts: Option<EpisodeCounts>,
    /// The burden of the ischemic episodes; `None` also if there are episodes, but none has a kind.
    pub ischemic_burden: Option<Burden>,
    /// The burden of the episodes of every kind.
    pub total_burden: Option<Burden>,
    /// The episode that lasts longest.
    pub longest_episode: Option<EpisodeSummary>,
    /// The episode with the largest deviation, depression or elevation.
    pub deepest_episode: Option<EpisodeSummary>,
    /// Every episode, by start time.
    pub episodes: Vec<EpisodeSummary>,
}

/// The numbers of episodes. One that shows in two leads counts twice, except in `merged`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpisodeCounts {
    /// All episodes.
    pub total: usize,
    /// Ischemic episodes.
    pub ischemic: usize,
    /// Rate-related episodes.
    pub rate_related: usize,
    /// Episodes of no stated kind.
    pub unclassified: usize,
    /// All episodes, with those that overlap counted as one.
    pub merged: usize,
}

/// How much of a recording is in episodes, with leads merged.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Burden {
    /// The time in which any lead is in an episode.
    pub duration_min: f64,
    /// The area under the size of the deviation; where episodes overlap, under the largest.
    pub area_uv_min: f64,
}

/// One episode in a [`Summary`](crate::Summary).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpisodeSummary {
    /// Its lead in the file, kind, times and peak.
    #[serde(flatten)]
    pub episode: Episode,
    /// The estimated probability that the kind is right, if it has one.
    pub confidence: Option<f32>,
    /// The doubt that keeps the deviation detector from giving it a kind.
    #[serde(default)]
    pub doubt: Option<Doubt>,
    /// Why it is unclassified, in a sentence: the doubt, another detector or a reviewer.
    #[serde(default)]
    pub reason: Option<String>,
    /// A reviewer's remark on it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The area under the size of the deviation.
    pub area_uv_min: f32,
    /// The heart rate at the start.
    pub onset_heart_rate_bpm: Option<f32>,
    /// The heart rate at the peak.
    pub peak_heart_rate_bpm: Option<f32>,
    /// The known features behind the kind, by name; each name ends in its unit.
    pub features: BTreeMap<String, f64>,
}

/// The numbers of events, once for each lead that shows one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EventCounts {
    /// Axis shifts.
    pub axis_shift: usize,
    /// Conduction changes.
    pub conduction_change: usize,
    /// Noisy stretches.
    pub noise: usize,
    /// Unreadable stretches.
    pub unreadable: usize,
    /// Changes of leads: inversions, exchanges and steps in gain.
    #[serde(default)]
    pub lead_change: usize,
    /// Drifts.
    #[serde(default)]
    pub drift: usize,
}

impl Findings {
    pub(super) fn of(analysis: &Analysis) -> Self {
        let all = &analysis.episodes;
        let of_kind = |kind| all.iter().filter(move |episode| episode.kind == kind).copied();
        let assessed = all.iter().zip(&analysis.assessments);
        let episodes: Vec<_> = assessed.map(|(e, a)| EpisodeSummary::of(analysis, *e, a)).collect();
        let largest = |size: fn(&Episode) -> Option<f64>| {
            let sized = episodes.iter().rev().filter_map(|e| Some((size(&e.episode)?, e)));
            sized.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, episode)| episode.clone())
        };
        let ischemic: Vec<_> = of_kind(EpisodeKind::Ischemic).collect();
        let unclassified = of_kind(EpisodeKind::Unclassified).count();
        let knows_kinds = all.is_empty() || unclassified < all.len();
        Self {
            episode_counts: Some(EpisodeCounts {
                total: all.len(),
                ischemic: ischemic.len(),
                rate_related: of_kind(EpisodeKind::RateRelated).count(),
                unclassified,
                merged: merge_episodes(all).map_or(all.len(), |merged| merged.len()),
            }),
            ischemic_burden: Burden::of(analysis, &ischemic).filter(|_| knows_kinds),
            total_burden: Burden::of(analysis, all),
            longest_episode: largest(|episode| Some(episode.duration_s())),
            deepest_episode: largest(|episode| Some(episode.peak_uv?.abs().into())),
            episodes,
        }
    }
}

impl Burden {
    fn of(analysis: &Analysis, episodes: &[Episode]) -> Option<Self> {
        let duration_s: f64 = merge_episodes(episodes).ok()?.iter().map(Episode::duration_s).sum();
        let grid = analysis.trend.heart_rate_bpm();
        let mut largest_uv = vec![0.0_f32; grid.len()];
        for episode in episodes {
            let during =
                |&index: &usize| (episode.start_s..=episode.end_s).contains(&grid.time_s(index));
            let indices =
                (grid.index_at(episode.start_s)..=grid.index_at(episode.end_s)).filter(during);
            let leads = analysis.leads.iter().enumerate();
            for (_, st) in leads.filter(|(lead, _)| episode.lead.is_none_or(|own| own == *lead)) {
                for index in indices.clone() {
                    if let (Some(largest), Some(uv)) =
                        (largest_uv.get_mut(index), st.deviation_uv.values().get(index))
                    {
                        *largest = largest.max(uv.abs());
                    }
                }
            }
        }
        let area_uv_s = largest_uv.into_iter().map(f64::from).sum::<f64>() * grid.step_s();
        Some(Self {
            duration_min: rounded(duration_s / 60.0, 2),
            area_uv_min: rounded(area_uv_s / 60.0, 1),
        })
    }
}

impl EpisodeSummary {
    fn of(analysis: &Analysis, mut episode: Episode, assessment: &Assessment) -> Self {
        let note = analysis.origin.notes.iter().find(|own| own.0 == episode);
        let tenths = |value: f32| rounded(value.into(), 1) as f32;
        episode.lead = episode.lead.map(|lead| analysis.file_lead(lead));
        (episode.start_s, episode.end_s) = (rounded(episode.start_s, 3), rounded(episode.end_s, 3));
        episode.peak_s = episode.peak_s.map(|peak_s| rounded(peak_s, 3));
        episode.peak_uv = episode.peak_uv.map(tenths);
        // The assessment's confidence is in its own kind, which another detector or an edit overrules.
        let confidence = assessment.confidence.filter(|_| assessment.kind == episode.kind);
        let is_unclassified = episode.kind == EpisodeKind::Unclassified;
        let doubt = assessment.doubt.filter(|_| is_unclassified && analysis.classifies());
        let reason = is_unclassified.then(|| doubt.map_or(why_no_kind(analysis), Doubt::reason));
        Self {
            episode,
            confidence: confidence.map(|share| rounded(share.into(), 3) as f32),
            doubt,
            reason: reason.map(str::to_owned),
            note: note.map(|own| own.1.clone()),
            area_uv_min: tenths(assessment.area_uv_min),
            onset_heart_rate_bpm: assessment.onset_heart_rate_bpm.map(tenths),
            peak_heart_rate_bpm: assessment.peak_heart_rate_bpm.map(tenths),
            features: features(assessment),
        }
    }
}

/// Why an episode without a doubt is unclassified.
fn why_no_kind(analysis: &Analysis) -> &'static str {
    if analysis.has_given_episodes() {
        GIVEN_WITHOUT
    } else if analysis.classifies() {
        LEFT_BY_REVIEWER
    } else if analysis.origin.stages.has_classifier() {
        LEFT_BY_CLASSIFIER
    } else {
        NO_CLASSIFIER
    }
}

/// By name, so that a stored summary still loads when the classifier's features change.
fn features(assessment: &Assessment) -> BTreeMap<String, f64> {
    let fields = serde_json::to_value(assessment).unwrap_or_default();
    let features = fields["features"].as_object().into_iter().flatten();
    features.filter_map(|(name, value)| Some((name.clone(), rounded(value.as_f64()?, 3)))).collect()
}

impl EventCounts {
    pub(super) fn of(events: &[Event]) -> Self {
        let count = |kind| events.iter().filter(|event| event.kind == kind).count();
        Self {
            axis_shift: count(EventKind::AxisShift),
            conduction_change: count(EventKind::ConductionChange),
            noise: count(EventKind::Noise),
            unreadable: count(EventKind::Unreadable),
            lead_change: count(EventKind::LeadChange),
            drift: count(EventKind::Drift),
        }
    }
}
