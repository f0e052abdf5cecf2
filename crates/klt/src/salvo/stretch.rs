//! The search for a salvo in one stretch of the series. Times are counted in steps.

use std::ops::Range;

use super::{STEPS_PER_PERIOD, Salvo, SalvoSettings};
use crate::spectrum::Transform;

/// Enough for the direction of most variation to settle, where one stands out.
const POWER_ITERATIONS: usize = 30;
/// An episode is at least this share of the highest one in the stretch.
const MIN_HEIGHT_SHARE: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
struct Peak {
    at: usize,
    height: f64,
}

pub(super) fn salvo_in(
    series: &[Vec<f64>],
    stretch: Range<usize>,
    transform: &mut Transform,
    settings: &SalvoSettings,
) -> Option<Salvo> {
    let parts: Vec<_> = series.iter().map(|values| centered(&values[stretch.clone()])).collect();
    let main = main_component(&parts);
    let (period, autocorrelation) = period_of(&main, transform, settings)?;
    let peaks = peaks(&main, period, settings);
    let keeps_time = |a: &Peak, b: &Peak| {
        (b.at - a.at).abs_diff(period) as f64 <= settings.max_jitter_share * period as f64
    };
    let run = peaks.chunk_by(keeps_time).max_by_key(|run| run.len());
    let run = run.filter(|run| run.len() >= settings.min_episodes)?;
    let likeness = likeness(&parts, run, period);
    let episodes_s: Vec<_> =
        run.iter().map(|peak| (stretch.start + peak.at) as f64 * settings.step_s()).collect();
    (likeness >= settings.min_likeness).then(|| Salvo {
        period_s: (episodes_s[run.len() - 1] - episodes_s[0]) / (run.len() - 1) as f64,
        episodes_s,
        height_uv: median(run.iter().map(|peak| peak.height)) as f32,
        autocorrelation,
        likeness,
    })
}

/// The first principal component, turned so that its rarer and larger swings point up.
fn main_component(parts: &[Vec<f64>]) -> Vec<f64> {
    let products: Vec<Vec<f64>> =
        parts.iter().map(|a| parts.iter().map(|b| dot(a, b)).collect()).collect();
    let strongest = products.iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
    let mut weights = unit(strongest.cloned().unwrap_or_default());
    for _ in 0..POWER_ITERATIONS {
        weights = unit(products.iter().map(|row| dot(row, &weights)).collect());
    }
    let mix = |at: usize| parts.iter().zip(&weights).map(|(part, weight)| part[at] * weight).sum();
    let main: Vec<f64> = (0..parts[0].len()).map(mix).collect();
    let sign = main.iter().map(|value| value.powi(3)).sum::<f64>().signum();
    main.into_iter().map(|value| sign * value).collect()
}

/// The lag and height of the highest peak of the autocorrelation after it has first gone negative.
fn period_of(
    values: &[f64],
    transform: &mut Transform,
    settings: &SalvoSettings,
) -> Option<(usize, f64)> {
    let room = values.len() as f64 / (settings.min_episodes as f64 - 0.5);
    let longest = room.min(settings.max_period_s / settings.step_s()) as usize;
    let sums = transform.autocorrelation(values);
    // Each sum is scaled by the energy of the two parts that overlap at its lag.
    let (mut head, mut tail) = (sums[0], sums[0]);
    let correlation = |lag: usize| {
        let correlation = sums[lag] / (head * tail).sqrt();
        (head, tail) = (head - values[values.len() - 1 - lag].powi(2), tail - values[lag].powi(2));
        if correlation.is_finite() { correlation.min(1.0) } else { 0.0 }
    };
    let correlations: Vec<f64> = (0..=longest + 1).map(correlation).collect();
    let first = correlations.iter().position(|&correlation| correlation < 0.0)?;
    let lag = (first..=longest).max_by(|&a, &b| correlations[a].total_cmp(&correlations[b]))?;
    let is_peak = correlations[lag] >= correlations[lag + 1].max(settings.min_autocorrelation);
    (is_peak && lag >= STEPS_PER_PERIOD as usize).then_some((lag, correlations[lag]))
}

/// The tall maxima that have no higher value within half a period.
fn peaks(values: &[f64], period: usize, settings: &SalvoSettings) -> Vec<Peak> {
    let smooth = moving_means(&moving_means(values, period / 10), period / 10);
    let lowest = |side: &[f64]| side.iter().copied().fold(f64::INFINITY, f64::min);
    let peak = |(at, &value): (usize, &f64)| {
        let before = &smooth[at.saturating_sub(period / 2)..at];
        let after = &smooth[at..smooth.len().min(at + period / 2 + 1)];
        let highest = before.iter().all(|&v| v < value) && after.iter().all(|&v| v <= value);
        highest.then(|| Peak { at, height: value - lowest(before).max(lowest(after)) })
    };
    let mut peaks: Vec<_> = smooth.iter().enumerate().filter_map(peak).collect();
    let tallest = peaks.iter().map(|peak| peak.height).fold(0.0, f64::max);
    let min_height = (MIN_HEIGHT_SHARE * tallest).max(settings.min_height_uv.into());
    peaks.retain(|peak| peak.height >= min_height);
    peaks
}

fn likeness(parts: &[Vec<f64>], peaks: &[Peak], period: usize) -> f64 {
    let around = |part: &[f64], at: usize| {
        let value = |index: usize| part[index.saturating_sub(period / 2).min(part.len() - 1)];
        centered(&(at..=at + period).map(value).collect::<Vec<_>>())
    };
    let course = |peak: &Peak| unit(parts.iter().flat_map(|part| around(part, peak.at)).collect());
    let courses: Vec<_> = peaks.iter().map(course).collect();
    let total: Vec<f64> =
        (0..courses[0].len()).map(|at| courses.iter().map(|course| course[at]).sum()).collect();
    let with_others = |own: &Vec<f64>| {
        dot(own, &unit(total.iter().zip(own).map(|(all, own)| all - own).collect()))
    };
    median(courses.iter().map(with_others))
}

/// `NaN` if there is no value.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    values[last / 2].midpoint(values[values.len() / 2])
}

fn moving_means(values: &[f64], reach: usize) -> Vec<f64> {
    let near = |at: usize| &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)];
    (0..values.len()).map(|at| mean(near(at))).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn centered(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

pub(super) fn unit(mut values: Vec<f64>) -> Vec<f64> {
    let length = dot(&values, &values).sqrt().max(f64::MIN_POSITIVE);
    values.iter_mut().for_each(|value| *value /= length);
    values
}

pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}
