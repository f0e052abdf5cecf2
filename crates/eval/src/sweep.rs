use ecg_core::{Episode, Error};

use crate::{EpisodeScore, EpisodeScoreSettings, EpisodeStatistics, score_episodes};

/// A record made ready for a [`Sweep`]: whatever the detector reads, computed once.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SweepRecord<S> {
    /// The detector's input, of any type.
    pub series: S,
    /// The labelled episodes.
    pub reference: Vec<Episode>,
    /// The length of the record.
    pub duration_s: f64,
}

impl<S> SweepRecord<S> {
    /// A record to sweep over.
    pub fn new(series: S, reference: Vec<Episode>, duration_s: f64) -> Self {
        Self { series, reference, duration_s }
    }
}

/// The scores of a detector at one value of its parameters.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SweepPoint<P> {
    /// The value tried.
    pub parameter: P,
    /// One score for each record.
    pub scores: Vec<EpisodeScore>,
    /// The gross statistics.
    pub gross: EpisodeStatistics,
    /// The average statistics.
    pub average: EpisodeStatistics,
}

/// The scores of a detector over a range of parameters, after García et al. (2000).
///
/// The best point is fitted to these records: measure it on others before quoting it.
///
/// ```
/// use st_eval::{Episode, EpisodeScoreSettings, Error, Sweep, SweepRecord};
///
/// // A deviation for each minute, and a detector that compares it with a threshold.
/// let deviation_uv = vec![10.0, 60.0, 0.0, 120.0, 0.0];
/// let records = [SweepRecord::new(deviation_uv, vec![Episode::new(180.0, 240.0)], 300.0)];
/// let detect = |minutes: &Vec<f32>, threshold_uv: &f32| {
///     let above = (0..).zip(minutes).filter(|(_, uv)| *uv > threshold_uv);
///     let starts_s = above.map(|(minute, _)| 60.0 * f64::from(minute));
///     Ok::<_, Error>(starts_s.map(|start_s| Episode::new(start_s, start_s + 60.0)).collect())
/// };
/// let sweep = Sweep::run(&records, [50.0, 100.0, 150.0], detect, &EpisodeScoreSettings::starting_at(0.0))?;
/// assert_eq!(sweep.best_gross().map(|point| point.parameter), Some(100.0));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sweep<P> {
    /// One point for each parameter, in the order given.
    pub points: Vec<SweepPoint<P>>,
}

impl<P> Sweep<P> {
    /// Runs `detect` on every record with every parameter, and scores what it finds.
    pub fn run<S, E: From<Error>>(
        records: &[SweepRecord<S>],
        parameters: impl IntoIterator<Item = P>,
        mut detect: impl FnMut(&S, &P) -> Result<Vec<Episode>, E>,
        settings: &EpisodeScoreSettings,
    ) -> Result<Self, E> {
        let mut points = Vec::new();
        for parameter in parameters {
            let mut scores = Vec::with_capacity(records.len());
            for record in records {
                let found = detect(&record.series, &parameter)?;
                scores.push(score_episodes(
                    &record.reference,
                    &found,
                    record.duration_s,
                    settings,
                )?);
            }
            let (gross, average) =
                (EpisodeStatistics::gross(&scores), EpisodeStatistics::average(&scores));
            points.push(SweepPoint { parameter, scores, gross, average });
        }
        Ok(Self { points })
    }

    /// The same scores under other names for the parameters.
    pub fn map<Q>(self, mut rename: impl FnMut(P) -> Q) -> Sweep<Q> {
        let renamed = |SweepPoint { parameter, scores, gross, average }| SweepPoint {
            parameter: rename(parameter),
            scores,
            gross,
            average,
        };
        Sweep { points: self.points.into_iter().map(renamed).collect() }
    }

    /// The point with the greatest geometric mean of the four average statistics, which is the
    /// paper's choice. The first wins a tie.
    pub fn best_average(&self) -> Option<&SweepPoint<P>> {
        self.best(|point| point.average.geometric_mean())
    }

    /// The same choice by the gross statistics.
    pub fn best_gross(&self) -> Option<&SweepPoint<P>> {
        self.best(|point| point.gross.geometric_mean())
    }

    /// The ROC curve: the points that no other beats in gross episode sensitivity without losing
    /// positive predictivity, or the reverse. They are sorted by rising sensitivity.
    pub fn roc(&self) -> Vec<&SweepPoint<P>> {
        let mut points: Vec<_> = self
            .points
            .iter()
            .filter_map(|p| Some((p.gross.episode_se?, p.gross.episode_pp?, p)))
            .collect();
        points.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
        points.dedup_by(|next, kept| next.1 <= kept.1 && (next.0, next.1) != (kept.0, kept.1));
        points.into_iter().rev().map(|(.., point)| point).collect()
    }

    fn best(&self, merit: impl Fn(&SweepPoint<P>) -> Option<f64>) -> Option<&SweepPoint<P>> {
        let rated = self.points.iter().filter_map(|point| Some((merit(point)?, point)));
        rated.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, point)| point)
    }
}
