//! The RMS difference detector of García et al. (2000).

mod baseline;
mod correlation;
mod meter;
mod settings;
mod smooth;

use std::ops::Range;

use ecg_core::{BeatSeries, Episode, Error, Series};

pub use meter::RmsMeter;
pub use settings::{RmsInterval, RmsMeterSettings, RmsSettings};

use crate::sliding::{episode_of, joined, largest_in, runs};

/// The series and the episodes of [`detect_rms`]. All series share one time grid.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RmsDetection {
    /// The filtered RMS difference of each lead, negative where the lead lies below its template.
    pub leads_uv: Vec<Series>,
    /// Their sizes, summed: the paper's `rms[n]`.
    pub rms_uv: Series,
    /// The adaptive baseline ξ.
    pub baseline_uv: Series,
    /// The baseline plus the threshold η.
    pub threshold_uv: Series,
    /// The correlation ρ with the largest episode, if that stage is on and there is an episode.
    pub correlation: Option<Series>,
    /// The episodes, by start time.
    pub episodes: Vec<RmsEpisode>,
}

/// An episode of the RMS detector.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RmsEpisode {
    /// An episode of all leads together. Its peak is where the sum is farthest above its
    /// baseline, and its size the signed RMS difference of `peak_lead` there.
    pub episode: Episode,
    /// The lead that contributes most at the peak.
    pub peak_lead: usize,
    /// Whether it was found by the correlation stage, and not by the threshold.
    pub recovered: bool,
}

/// Finds episodes in each lead's RMS differences, as an [`RmsMeter`] gives them.
///
/// After García, Sörnmo, Olmos and Laguna (2000), "Automatic detection of ST-T complex changes on
/// the ECG using filtered RMS difference series", IEEE Trans. Biomed. Eng. 47(9). The series is
/// median-filtered, resampled and averaged; an episode is where it exceeds, by a threshold, a
/// baseline that follows it outside episodes.
///
/// ```
/// use st_detectors::{BeatSeries, RmsInterval, RmsSettings, detect_rms};
///
/// let mut lead = BeatSeries::default();
/// for second in 0..900 {
///     lead.push(second.into(), if (400..600).contains(&second) { -180.0 } else { 10.0 })?;
/// }
/// let found = detect_rms(&[lead], 900.0, RmsInterval::St, &RmsSettings::default())?;
/// assert_eq!(found.episodes.len(), 1);
/// assert!(found.episodes[0].episode.peak_uv.is_some_and(|uv| (uv + 180.0).abs() < 1.0));
/// # Ok::<(), st_detectors::Error>(())
/// ```
///
/// # Departures from the paper
/// - The thresholds have no stated unit. That of the ST interval is taken as 4.1 µV, by the paper's
///   regression on labelled peaks, and that of the ST-T interval as an ADC unit, 5 µV.
/// - For the ST interval, the five minutes before a threshold crossing do not count as
///   non-ischemic, and stay out of the baseline. Otherwise the baseline, with its time constant
///   of two minutes, climbs the rise of an episode and hides it.
/// - Each lead is filtered and has its baseline before the sum, so that a lead can drop out
///   without a step.
/// - With one usable lead the threshold is halved. Of more than two, the two that are farthest
///   above their baselines are summed.
/// - The delay of the exponential averager is taken out.
/// - Crossings that are too short are dropped before close ones are joined.
/// - The correlation stage works on the series less its baseline, removes each stretch's mean, and
///   takes half the episode's length on either side into the template. Without that, any stretch
///   of a positive series passes. A recovered episode has the length of the largest one, up to
///   15 min, and must lie 120 s from any other.
pub fn detect_rms(
    leads: &[BeatSeries],
    duration_s: f64,
    interval: RmsInterval,
    settings: &RmsSettings,
) -> Result<RmsDetection, Error> {
    let tuning = settings.tuning(interval)?;
    Error::check_range("lead_count", leads.len(), 1..=1024)?;
    let smooth = |lead| smooth::signed_and_smooth(lead, duration_s, settings);
    let leads_uv: Vec<Series> = leads.iter().map(smooth).collect::<Result<_, _>>()?;
    let sums = baseline::track(&leads_uv, tuning, settings);

    let crossings = runs(sums.rms_uv.iter().zip(&sums.threshold_uv).map(|(uv, limit)| uv > limit));
    let lasting =
        |run: &Range<usize>| run.len() as f64 * settings.step_s >= settings.min_duration_s;
    let found =
        joined(crossings.into_iter().filter(lasting), settings.min_separation_s / settings.step_s);
    let excess_uv: Vec<f32> =
        sums.rms_uv.iter().zip(&sums.baseline_uv).map(|(a, b)| a - b).collect();
    let copies =
        settings.correlation.then(|| correlation::find_copies(&excess_uv, &found, settings));
    let (correlation, copies) = copies.flatten().unzip();

    let grid = &leads_uv[0];
    let describe = |(range, recovered): (&Range<usize>, bool)| {
        let peak = largest_in(&excess_uv, range.clone())?;
        let peak_lead = usize::from(sums.first_lead[peak]);
        let size_uv = leads_uv[peak_lead].values()[peak];
        let episode = episode_of(grid, range, duration_s).with_peak(grid.time_s(peak), size_uv);
        Some(RmsEpisode { episode, peak_lead, recovered })
    };
    let ranges = found.iter().map(|range| (range, false));
    let ranges = ranges.chain(copies.iter().flatten().map(|range| (range, true)));
    let mut episodes: Vec<_> = ranges.filter_map(describe).collect();
    episodes.sort_by(|a, b| a.episode.start_s.total_cmp(&b.episode.start_s));
    Ok(RmsDetection {
        rms_uv: grid.with_values(sums.rms_uv),
        baseline_uv: grid.with_values(sums.baseline_uv),
        threshold_uv: grid.with_values(sums.threshold_uv),
        correlation: correlation.map(|values| grid.with_values(values)),
        episodes,
        leads_uv,
    })
}
