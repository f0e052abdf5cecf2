use ecg_core::{Episode, Error};

use crate::merge_episodes;
use crate::pooling::{hit_rate, mean, quantile, ratio, summable};
use crate::time::{check_length, check_time};

/// When a warning belongs to an episode, and which episodes are to be predicted.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WarningScoreSettings {
    /// Scoring begins here. Default: 0.
    pub from_s: f64,
    /// How long before the onset a warning may come. Default: 300 s.
    pub early_s: f64,
    /// How long after the onset an episode still counts as warned of. Default: 30 s.
    pub late_s: f64,
    /// An episode that begins within this time of the last one's end is left out. The default is
    /// the paper's 600 s.
    pub separation_s: f64,
}

impl Default for WarningScoreSettings {
    fn default() -> Self {
        Self { from_s: 0.0, early_s: 300.0, late_s: 30.0, separation_s: 600.0 }
    }
}

/// How well the warnings of a record, or of several added up, foretold its episodes.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct WarningScore {
    /// Episodes that were warned of in time.
    pub se_tp: usize,
    /// Episodes that were not.
    #[cfg_attr(feature = "serde", serde(rename = "fn"))]
    pub fn_: usize,
    /// Right warnings, at most one for each episode.
    pub pp_tp: usize,
    /// False warnings.
    pub fp: usize,
    /// Episodes that were not to be predicted, nested ones aside.
    pub left_out: usize,
    /// The time scored.
    pub duration_s: f64,
    /// For each episode warned of, its onset minus its first warning: negative if that came late.
    pub lead_times_s: Vec<f64>,
}

summable!(WarningScore: se_tp, fn_, pp_tp, fp, left_out, duration_s; lead_times_s);

impl WarningScore {
    /// The share of episodes that were warned of in time.
    pub fn se(&self) -> Option<f64> {
        hit_rate(self.se_tp, self.fn_)
    }

    /// The share of warnings that are right. The paper calls this specificity.
    pub fn pp(&self) -> Option<f64> {
        hit_rate(self.pp_tp, self.fp)
    }

    /// False warnings in an hour of recording.
    pub fn false_per_hour(&self) -> Option<f64> {
        ratio(self.fp as f64, self.duration_s / 3600.0)
    }

    /// The mean of the signed lead times.
    pub fn mean_lead_time_s(&self) -> Option<f64> {
        mean(self.lead_times_s.iter().copied())
    }

    /// The paper's "average prediction time", in which a late warning counts like an early one.
    pub fn mean_absolute_lead_time_s(&self) -> Option<f64> {
        mean(self.lead_times_s.iter().map(|lead_s| lead_s.abs()))
    }

    /// The median of the signed lead times.
    pub fn median_lead_time_s(&self) -> Option<f64> {
        quantile(&mut self.lead_times_s.clone(), 0.5)
    }

    /// The share of all scored episodes, missed ones included, that were warned of before onset.
    pub fn before_onset(&self) -> Option<f64> {
        let early = self.lead_times_s.iter().filter(|&&lead_s| lead_s > 0.0).count();
        ratio(early as f64, (self.se_tp + self.fn_) as f64)
    }
}

/// Scores the times at which warnings were given, in any order, after Choi and Mark (2004).
///
/// Leads are merged, which absorbs nested episodes. An episode that follows another within
/// `separation_s` is left out, and so is one under way when scoring begins.
///
/// # Departures from the paper
/// The paper gives no matching rule, so this one is ours:
/// - An episode is warned of by a warning from `early_s` before its onset to `late_s` after.
/// - A warning is right from `early_s` before an onset to that episode's end. Several count once.
/// - A warning that belongs only to an episode left out is neither right nor false.
///
/// ```
/// use st_eval::{Episode, WarningScoreSettings, score_warnings};
///
/// let episodes = [Episode::new(1000.0, 1200.0)];
/// let score = score_warnings(&episodes, &[960.0, 3000.0], 7200.0, &WarningScoreSettings::default())?;
/// assert_eq!((score.se(), score.pp()), (Some(1.0), Some(0.5)));
/// assert_eq!((score.median_lead_time_s(), score.false_per_hour()), (Some(40.0), Some(0.5)));
/// # Ok::<(), st_eval::Error>(())
/// ```
pub fn score_warnings(
    reference: &[Episode],
    warnings_s: &[f64],
    duration_s: f64,
    settings: &WarningScoreSettings,
) -> Result<WarningScore, Error> {
    let WarningScoreSettings { from_s, early_s, late_s, separation_s } = *settings;
    check_length("from_s", from_s)?;
    check_length("early_s", early_s)?;
    check_length("late_s", late_s)?;
    check_length("separation_s", separation_s)?;
    check_length("duration_s", duration_s)?;
    warnings_s.iter().try_for_each(|&time_s| check_time("a warning", time_s))?;
    let mut warnings_s = warnings_s.to_vec();
    warnings_s.retain(|time_s| (from_s..=duration_s).contains(time_s));
    warnings_s.sort_by(f64::total_cmp);

    let mut score =
        WarningScore { duration_s: (duration_s - from_s).max(0.0), ..Default::default() };
    let mut is_false = vec![true; warnings_s.len()];
    let mut last_end_s = f64::NEG_INFINITY;
    for Episode { start_s, end_s, .. } in merge_episodes(reference)? {
        let first = warnings_s.partition_point(|&time_s| time_s < start_s - early_s);
        let end = warnings_s.partition_point(|&time_s| time_s <= end_s.max(start_s + late_s));
        is_false[first..end].fill(false);
        if start_s > from_s && start_s < duration_s && start_s - last_end_s > separation_s {
            score
                .add_episode(warnings_s[first..end].first().map(|time_s| start_s - time_s), late_s);
        } else if end_s >= from_s && start_s < duration_s {
            score.left_out += 1;
        }
        last_end_s = end_s;
    }
    score.fp = is_false.into_iter().filter(|&is_false| is_false).count();
    Ok(score)
}

impl WarningScore {
    /// Counts an episode by the lead time of its first right warning.
    fn add_episode(&mut self, lead_s: Option<f64>, late_s: f64) {
        self.pp_tp += usize::from(lead_s.is_some());
        match lead_s.filter(|&lead_s| lead_s >= -late_s) {
            Some(lead_s) => {
                self.se_tp += 1;
                self.lead_times_s.push(lead_s);
            }
            None => self.fn_ += 1,
        }
    }
}
