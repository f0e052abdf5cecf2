use crate::pooling::{average, hit_rate, ratio, summable};

/// How the episodes of a record, or of several added up, match their reference.
///
/// One episode can match several, so each side has its own count of true positives.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct EpisodeScore {
    /// Reference episodes that were found.
    pub se_tp: usize,
    /// Reference episodes that were missed.
    #[cfg_attr(feature = "serde", serde(rename = "fn"))]
    pub fn_: usize,
    /// Test episodes that are right.
    pub pp_tp: usize,
    /// Test episodes that are false.
    pub fp: usize,
    /// The time in reference episodes.
    pub ref_duration_s: f64,
    /// The time in test episodes.
    pub test_duration_s: f64,
    /// The time in both.
    pub overlap_s: f64,
}

summable!(EpisodeScore: se_tp, fn_, pp_tp, fp, ref_duration_s, test_duration_s, overlap_s);

impl EpisodeScore {
    /// The share of reference episodes that were found.
    pub fn episode_se(&self) -> Option<f64> {
        hit_rate(self.se_tp, self.fn_)
    }

    /// The share of test episodes that are right.
    pub fn episode_pp(&self) -> Option<f64> {
        hit_rate(self.pp_tp, self.fp)
    }

    /// The share of the time in reference episodes that was found.
    pub fn duration_se(&self) -> Option<f64> {
        ratio(self.overlap_s, self.ref_duration_s)
    }

    /// The share of the time in test episodes that is right.
    pub fn duration_pp(&self) -> Option<f64> {
        ratio(self.overlap_s, self.test_duration_s)
    }
}

/// The four standard statistics of episodes over several records, as shares from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct EpisodeStatistics {
    /// Episode sensitivity.
    pub episode_se: Option<f64>,
    /// Episode positive predictivity.
    pub episode_pp: Option<f64>,
    /// Duration sensitivity.
    pub duration_se: Option<f64>,
    /// Duration positive predictivity.
    pub duration_pp: Option<f64>,
}

impl EpisodeStatistics {
    /// Adds up the records, then divides: each episode weighs the same.
    pub fn gross(scores: &[EpisodeScore]) -> Self {
        Self::average(&[scores.iter().sum()])
    }

    /// The means of the records' own statistics: each record weighs the same.
    pub fn average(scores: &[EpisodeScore]) -> Self {
        Self {
            episode_se: average(scores, EpisodeScore::episode_se),
            episode_pp: average(scores, EpisodeScore::episode_pp),
            duration_se: average(scores, EpisodeScore::duration_se),
            duration_pp: average(scores, EpisodeScore::duration_pp),
        }
    }

    /// The geometric mean of the four, by which García et al. (2000) choose an operating point.
    pub fn geometric_mean(&self) -> Option<f64> {
        Some(
            (self.episode_se? * self.episode_pp? * self.duration_se? * self.duration_pp?)
                .powf(0.25),
        )
    }
}
