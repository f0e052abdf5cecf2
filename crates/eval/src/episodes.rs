use ecg_core::{Episode, EpisodeMark, Error, SampleRate};

use crate::EpisodeScore;
use crate::spans::{Outcome, Period, marks_of, outcomes, spans_of};
use crate::time::{LEARNING_PERIOD_S, check_length, sample};

/// Which part of a record's episodes is scored.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct EpisodeScoreSettings {
    /// Scoring begins here. Default: the standard's 300 s.
    pub from_s: f64,
    /// Score only the episodes of this lead. The default, `None`, merges all leads.
    pub lead: Option<usize>,
}

impl Default for EpisodeScoreSettings {
    fn default() -> Self {
        Self::starting_at(LEARNING_PERIOD_S)
    }
}

impl EpisodeScoreSettings {
    /// Scores from `from_s`, with leads merged.
    pub const fn starting_at(from_s: f64) -> Self {
        Self { from_s, lead: None }
    }
}

/// Scores episode marks in file order, as WFDB's `epicmp -S` does for ANSI/AAMI EC38 and EC57.
///
/// An episode is matched if the other side covers half of it, or its extremum. Sign, size and kind
/// play no part. Times are rounded to samples at `rate`, and an episode that is never closed ends
/// at `duration_s`. Marks whose times go backwards are refused.
///
/// As in `epicmp`, a merged episode keeps only its last extremum in lead 0 and its last in lead 1,
/// and an episode of no length is always an error.
pub fn score_marks(
    reference: &[EpisodeMark],
    test: &[EpisodeMark],
    rate: SampleRate,
    duration_s: f64,
    settings: &EpisodeScoreSettings,
) -> Result<EpisodeScore, Error> {
    Ok(Comparison::of_marks(reference, test, rate, duration_s, settings)?.score())
}

/// Scores episodes, in any order, by the rules of [`score_marks`] and to the microsecond.
///
/// Episodes that overlap count as one, so ST and T-wave episodes can be given together. When one
/// lead is scored, episodes that name no lead are left out.
pub fn score_episodes(
    reference: &[Episode],
    test: &[Episode],
    duration_s: f64,
    settings: &EpisodeScoreSettings,
) -> Result<EpisodeScore, Error> {
    Ok(Comparison::of_episodes(reference, test, duration_s, settings)?.score())
}

/// Each side of a record, judged by the other.
pub(crate) struct Comparison {
    rate: SampleRate,
    reference: Vec<Outcome>,
    test: Vec<Outcome>,
}

impl Comparison {
    fn of_marks(
        reference: &[EpisodeMark],
        test: &[EpisodeMark],
        rate: SampleRate,
        duration_s: f64,
        settings: &EpisodeScoreSettings,
    ) -> Result<Self, Error> {
        check_length("from_s", settings.from_s)?;
        check_length("duration_s", duration_s)?;
        let period = Period { start: sample(settings.from_s, rate), end: sample(duration_s, rate) };
        let reference = spans_of(reference, settings.lead, rate, period)?;
        let test = spans_of(test, settings.lead, rate, period)?;
        Ok(Self {
            rate,
            reference: outcomes(&reference, &test, period),
            test: outcomes(&test, &reference, period),
        })
    }

    pub(crate) fn of_episodes(
        reference: &[Episode],
        test: &[Episode],
        duration_s: f64,
        settings: &EpisodeScoreSettings,
    ) -> Result<Self, Error> {
        check_length("duration_s", duration_s)?;
        let reference = marks_of(reference, settings.lead, duration_s)?;
        let test = marks_of(test, settings.lead, duration_s)?;
        let merged = EpisodeScoreSettings::starting_at(settings.from_s);
        Self::of_marks(&reference, &test, SampleRate::from_hz(1e6)?, duration_s, &merged)
    }

    /// The reference episodes that were found, merged and cut to the scored time.
    pub(crate) fn found(&self) -> impl Iterator<Item = Episode> {
        let found = self.reference.iter().filter(|outcome| outcome.matched);
        found.map(|Outcome { span, .. }| {
            Episode::new(self.seconds(span.start), self.seconds(span.end))
        })
    }

    fn score(&self) -> EpisodeScore {
        let matched = |side: &[Outcome]| side.iter().filter(|outcome| outcome.matched).count();
        let length = |side: &[Outcome]| side.iter().map(|o| o.span.end - o.span.start).sum();
        let (se_tp, pp_tp) = (matched(&self.reference), matched(&self.test));
        EpisodeScore {
            se_tp,
            fn_: self.reference.len() - se_tp,
            pp_tp,
            fp: self.test.len() - pp_tp,
            ref_duration_s: self.seconds(length(&self.reference)),
            test_duration_s: self.seconds(length(&self.test)),
            overlap_s: self.seconds(self.reference.iter().map(|outcome| outcome.overlap).sum()),
        }
    }

    fn seconds(&self, samples: i64) -> f64 {
        samples as f64 / self.rate.hz()
    }
}
