use ecg_core::{Episode, EpisodeKind, Error};

use crate::EpisodeScoreSettings;
use crate::episodes::Comparison;
use crate::pooling::{hit_rate, summable};

/// What the reference episodes that were found have been called.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct KindScore {
    /// The calls on episodes labelled ischemic.
    pub ischemic: KindCalls,
    /// The calls on episodes labelled rate-related.
    pub rate_related: KindCalls,
}

/// How many episodes were called each kind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct KindCalls {
    /// Called ischemic.
    pub ischemic: usize,
    /// Called rate-related.
    pub rate_related: usize,
    /// Not judged.
    pub unclassified: usize,
}

summable!(KindScore: ischemic, rate_related);
summable!(KindCalls: ischemic, rate_related, unclassified);

impl KindScore {
    /// The share of ischemic episodes that were called so. Not judging one counts as wrong.
    pub fn ischemic_right(&self) -> Option<f64> {
        let calls = self.ischemic;
        hit_rate(calls.ischemic, calls.rate_related + calls.unclassified)
    }

    /// The share of rate-related episodes that were called so. Not judging one counts as wrong.
    pub fn rate_related_right(&self) -> Option<f64> {
        let calls = self.rate_related;
        hit_rate(calls.rate_related, calls.ischemic + calls.unclassified)
    }
}

/// Compares kinds on the reference episodes that [`score_episodes`](crate::score_episodes) counts
/// as found.
///
/// Where several episodes share such a span, each side's kind is the one with the most time in it,
/// ischemic on a tie. Reference episodes without a kind are left out.
pub fn score_kinds(
    reference: &[Episode],
    test: &[Episode],
    duration_s: f64,
    settings: &EpisodeScoreSettings,
) -> Result<KindScore, Error> {
    let mut score = KindScore::default();
    for found in Comparison::of_episodes(reference, test, duration_s, settings)?.found() {
        let calls = match main_kind(reference, &found, settings.lead) {
            EpisodeKind::Ischemic => &mut score.ischemic,
            EpisodeKind::RateRelated => &mut score.rate_related,
            _ => continue,
        };
        match main_kind(test, &found, settings.lead) {
            EpisodeKind::Ischemic => calls.ischemic += 1,
            EpisodeKind::RateRelated => calls.rate_related += 1,
            _ => calls.unclassified += 1,
        }
    }
    Ok(score)
}

fn main_kind(episodes: &[Episode], span: &Episode, lead: Option<usize>) -> EpisodeKind {
    let time_s = |kind| -> f64 {
        let parts =
            episodes.iter().filter(|e| e.kind == kind && (lead.is_none() || e.lead == lead));
        parts.map(|episode| episode.overlap_s(span)).sum()
    };
    [EpisodeKind::RateRelated, EpisodeKind::Ischemic].into_iter().fold(
        EpisodeKind::Unclassified,
        |best, kind| if time_s(kind) >= time_s(best) { kind } else { best },
    )
}
