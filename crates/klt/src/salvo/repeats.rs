//! Episodes of the same shape that come back without a period. Times are counted in steps.

use ecg_core::Error;

use super::stretch::{dot, median, unit};
use super::{Salvo, find_salvos, levels};
use crate::{Coefficients, SalvoSettings};

/// An episode is followed this far to either side. Those of the databases last 8 min on average.
const REACH_S: f64 = 360.0;
/// The outer part of that reach that gives the level at rest.
const FLANK_SHARE: f64 = 1.0 / 3.0;
/// Peaks closer than this are of one episode, as in García et al. (2000).
const SEPARATION_S: f64 = 120.0;
/// An episode stands this many times above the recording's usual swing.
const MIN_PROMINENCE: f64 = 3.0;

/// Episodes that resemble each other, at irregular intervals.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Repeats {
    /// The peak of each episode, in time order.
    pub episodes_s: Vec<f64>,
    /// Their median distance from rest, over all searched coefficients.
    pub height_uv: f32,
    /// The median correlation of the others' courses, in all series, with the highest one's.
    pub likeness: f64,
}

#[derive(Debug)]
struct Excursion {
    at: usize,
    height_uv: f64,
    /// Each series around the peak, less its level at rest.
    courses_uv: Vec<Vec<f64>>,
}

impl Excursion {
    /// The number of steps in which it is above half its height.
    fn width(&self) -> usize {
        let size_uv =
            |at: usize| self.courses_uv.iter().map(|own| own[at].powi(2)).sum::<f64>().sqrt();
        (0..self.courses_uv[0].len()).filter(|&at| size_uv(at) > self.height_uv / 2.0).count()
    }

    /// All series within `reach` of the peak, as one vector of unit length.
    fn course(&self, reach: usize) -> Vec<f64> {
        let near = self.courses_uv.iter().flat_map(|own| {
            let middle = own.len() / 2;
            &own[middle - reach.min(middle)..=middle + reach.min(middle)]
        });
        unit(near.copied().collect())
    }
}

/// The groups of two or more like episodes that are in no salvo, the group of the highest first.
///
/// After Laguna et al. (1996), sections 2.2 and 5. The coefficients may be direct or adaptive.
///
/// ```
/// use ecg_klt::{Coefficients, SalvoSettings, find_repeats};
///
/// let mut coefficients = Coefficients::new(1, 1);
/// for second in 0..7200 {
///     let depth = |peak: i32| (1.0 - (second - peak).abs() as f32 / 120.0).max(0.0);
///     coefficients.push(second.into(), &[-900.0 * (depth(900) + depth(2000) + depth(6100))])?;
/// }
/// let repeats = find_repeats(&coefficients, &SalvoSettings::default())?;
/// assert_eq!(repeats[0].episodes_s.len(), 3);
/// # Ok::<(), ecg_klt::Error>(())
/// ```
///
/// # Departures from the paper
/// The paper judges by eye. Here an episode leaves the level at rest and returns to it within 4 min
/// of its peak, so that a step is none. It joins a group if it resembles the group's highest episode.
/// Posture and heart rate change the ST-T complex too, so an episode need not be ischemic.
pub fn find_repeats(
    coefficients: &Coefficients,
    settings: &SalvoSettings,
) -> Result<Vec<Repeats>, Error> {
    let salvos = find_salvos(coefficients, settings)?;
    let time_s = |excursion: &Excursion| excursion.at as f64 * settings.step_s();
    let mut left = excursions(&levels(coefficients, settings)?, settings);
    left.retain(|own| !salvos.iter().any(|salvo| salvo.covers(time_s(own))));
    left.sort_by(|a, b| a.height_uv.total_cmp(&b.height_uv));
    let mut groups = Vec::new();
    while let Some(highest) = left.pop() {
        // Beyond the episode's own width, noise and other episodes would decide.
        let reach = highest.width().max((SEPARATION_S / 2.0 / settings.step_s()) as usize);
        let course = highest.course(reach);
        let likeness = |other: &Excursion| dot(&course, &other.course(reach));
        let like: Vec<_> =
            left.extract_if(.., |own| likeness(own) >= settings.min_likeness).collect();
        if !like.is_empty() {
            let all = || like.iter().chain([&highest]);
            let mut episodes_s: Vec<_> = all().map(time_s).collect();
            episodes_s.sort_by(f64::total_cmp);
            let height_uv = median(all().map(|own| own.height_uv)) as f32;
            groups.push(Repeats {
                episodes_s,
                height_uv,
                likeness: median(like.iter().map(likeness)),
            });
        }
    }
    Ok(groups)
}

impl Salvo {
    fn covers(&self, time_s: f64) -> bool {
        self.episodes_s.iter().any(|own_s| (own_s - time_s).abs() <= self.period_s / 2.0)
    }
}

fn excursions(series: &[Vec<f64>], settings: &SalvoSettings) -> Vec<Excursion> {
    let reach = ((REACH_S / settings.step_s()) as usize).max(3);
    let flank = (reach as f64 * FLANK_SHARE) as usize;
    let len = series.first().map_or(0, Vec::len);
    // Each series' level before and after a time. A series that lacks either is left out there.
    let rests = |at: usize| {
        let level = |part: &[f64]| median(part.iter().copied().filter(|uv| uv.is_finite()));
        let sides = move |own: &Vec<f64>| {
            (level(&own[at - reach..][..flank]), level(&own[at + reach + 1 - flank..][..flank]))
        };
        series.iter().map(sides)
    };
    let norm = |parts: &mut dyn Iterator<Item = f64>| {
        parts.filter(|uv| uv.is_finite()).map(|uv| uv * uv).sum::<f64>().sqrt()
    };
    let inner = reach..len.saturating_sub(reach);
    let height_uv = |at: usize| {
        norm(
            &mut rests(at)
                .zip(series)
                .map(|((before, after), own)| own[at] - before.midpoint(after)),
        )
    };
    let heights_uv: Vec<_> = inner.clone().map(height_uv).collect();
    let usual_uv = median(heights_uv.iter().copied().filter(|&uv| uv > 0.0));
    // Without noise, the episodes are all that swings.
    let swings = heights_uv.iter().filter(|&&uv| uv > 0.0).count() > heights_uv.len() / 2;
    let floor_uv = if swings { MIN_PROMINENCE * usual_uv } else { 0.0 };
    let apart = (SEPARATION_S / settings.step_s()).ceil() as usize;
    let excursion = |(index, &height_uv): (usize, &f64)| {
        let is_tall = height_uv >= floor_uv.max(settings.min_repeat_height_uv.into());
        let mut before = heights_uv[index.saturating_sub(apart)..index].iter();
        let mut after = heights_uv[index..].iter().take(apart + 1);
        let at = inner.start + index;
        let is_peak =
            is_tall && before.all(|&uv| uv < height_uv) && after.all(|&uv| uv <= height_uv);
        if !is_peak || norm(&mut rests(at).map(|(before, after)| after - before)) > height_uv / 2.0
        {
            return None;
        }
        let off_rest = |((before, after), own): ((f64, f64), &Vec<f64>)| {
            let course = own[at - reach..=at + reach].iter().map(|uv| uv - before.midpoint(after));
            course.map(|uv| if uv.is_finite() { uv } else { 0.0 }).collect()
        };
        Some(Excursion { at, height_uv, courses_uv: rests(at).zip(series).map(off_rest).collect() })
    };
    heights_uv.iter().enumerate().filter_map(excursion).collect()
}
