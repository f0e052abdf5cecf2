//! The KL differentiator detector of Laguna et al. (1996).

mod limits;
mod settings;
mod steps;

use ecg_core::{BeatSeries, Episode, Error, Series};

pub use settings::{KlLimits, KlSettings};
pub use steps::KlSteps;

use crate::sliding::{episode_of, joined, runs};

/// The result of [`detect_kl`]. [`KlSteps`] gives the intermediate series of any one input.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct KlDetection {
    /// At each time, the largest threshold at which enough series would vote. With four series and
    /// three votes, that is the third largest integral.
    pub decisive_uv: Series,
    /// The episodes, of all leads together and by start time. They have no peak.
    pub episodes: Vec<Episode>,
}

/// Finds episodes where several KL coefficient series change fast at the same time.
///
/// After Laguna, García, Roncal, Wagner and Mark (1996), "Model-based estimation of
/// cardiovascular repolarization features: ischaemia detection and PTCA monitoring". `leads` has
/// the series of each lead: in the paper, the adaptive `kl0` and `kl1` of two leads.
///
/// ```
/// use st_detectors::{BeatSeries, KlSettings, detect_kl};
///
/// let mut series = BeatSeries::default();
/// for second in 0..1200 {
///     series.push(second.into(), if (500..700).contains(&second) { -900.0 } else { 0.0 })?;
/// }
/// let found = detect_kl(&[vec![series.clone(), series]], 1200.0, &KlSettings::default())?;
/// assert_eq!(found.episodes.len(), 1);
/// # Ok::<(), st_detectors::Error>(())
/// ```
///
/// # Departures from the paper
/// - The paper states no threshold, no shortest episode and no rule for joining. Ours are in
///   [`KlSettings`].
/// - While only one lead is usable, both of its series must vote. Of more than two leads, any two
///   may give the three votes, so that a change seen in few leads is not outvoted.
/// - The differentiator is the ideal one under a Hamming window; the paper names no design.
pub fn detect_kl(
    leads: &[Vec<BeatSeries>],
    duration_s: f64,
    settings: &KlSettings,
) -> Result<KlDetection, Error> {
    settings.check()?;
    let integral = |series| Ok(KlSteps::new(series, duration_s, settings)?.integral_uv);
    let integrals = leads.iter().map(|lead| lead.iter().map(integral).collect());
    let integrals: Vec<Vec<Series>> = integrals.collect::<Result<_, Error>>()?;
    let grid =
        integrals.iter().flatten().next().ok_or_else(|| Error::input("there is no series"))?;

    let mut ballot = Ballot::default();
    let decisive = (0..grid.len()).map(|index| ballot.decisive_uv(&integrals, index, settings));
    let decisive_uv = grid.with_values(decisive.collect());
    let carried = runs(decisive_uv.values().iter().map(|&uv| uv > settings.threshold_uv));
    let mut found = joined(carried.into_iter(), settings.min_separation_s / settings.step_s);
    found.retain(|run| run.len() as f64 * settings.step_s >= settings.min_duration_s);
    if settings.limits == KlLimits::HalfHeight {
        let even = |own: &BeatSeries| own.resample(settings.step_s, duration_s, settings.max_gap_s);
        let even = leads.iter().flatten().map(even).collect::<Result<Vec<_>, _>>()?;
        found = found
            .into_iter()
            .flat_map(|run| limits::at_half_height(&even, run, settings))
            .collect();
    }
    let episodes = found.iter().map(|run| episode_of(grid, run, duration_s)).collect();
    Ok(KlDetection { decisive_uv, episodes })
}

/// Working memory for the vote at one time.
#[derive(Default)]
struct Ballot {
    /// Each known integral with its lead.
    known: Vec<(f32, usize)>,
    votes_by_lead: Vec<usize>,
}

impl Ballot {
    fn decisive_uv(&mut self, leads: &[Vec<Series>], index: usize, settings: &KlSettings) -> f32 {
        self.known.clear();
        for (lead, integrals) in leads.iter().enumerate() {
            let known =
                integrals.iter().map(|series| series.values()[index]).filter(|uv| !uv.is_nan());
            self.known.extend(known.map(|uv| (uv, lead)));
        }
        self.known.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        if leads.len() <= settings.voting_leads {
            let deciding = self.known.get(settings.votes - 1).or(self.known.last());
            return deciding.map_or(f32::NAN, |&(uv, _)| uv);
        }
        // Lowers the threshold past one integral after another, until there are enough votes.
        let needed = settings.votes.min(self.votes_of(self.known.len(), leads.len(), settings));
        let mut counts = needed.max(1)..=self.known.len();
        let count = counts.find(|&count| self.votes_of(count, leads.len(), settings) >= needed);
        count.map_or(f32::NAN, |count| self.known[count - 1].0)
    }

    /// The votes that the `count` largest integrals give in the leads that have most of them.
    fn votes_of(&mut self, count: usize, lead_count: usize, settings: &KlSettings) -> usize {
        self.votes_by_lead.clear();
        self.votes_by_lead.resize(lead_count, 0);
        self.known[..count].iter().for_each(|&(_, lead)| self.votes_by_lead[lead] += 1);
        self.votes_by_lead.sort_unstable();
        self.votes_by_lead.iter().rev().take(settings.voting_leads).sum()
    }
}
