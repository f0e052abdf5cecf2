//! Sliding sums and stretches of time, which the papers' detectors share.

use std::ops::Range;

use ecg_core::{Episode, Series};

/// The sum of `taps[k] * values[i + k]` for each `i` at which the taps fit.
pub(crate) fn sliding_products(values: &[f32], taps: &[f32]) -> Vec<f32> {
    /// This many sums stay in registers while the taps go by.
    const LANES: usize = 32;
    let len = (values.len() + 1).saturating_sub(taps.len().max(1));
    let mut out = Vec::with_capacity(len);
    for start in (0..len / LANES).map(|group| group * LANES) {
        let mut sums = [0.0_f32; LANES];
        for (window, tap) in values[start..].windows(LANES).zip(taps) {
            sums.iter_mut().zip(window).for_each(|(sum, value)| *sum += tap * value);
        }
        out.extend(sums);
    }
    let plain = |start| taps.iter().zip(&values[start..]).fold(0.0, |sum, (a, b)| sum + a * b);
    out.extend((out.len()..len).map(plain));
    out
}

/// The sum of each `len` consecutive values.
pub(crate) fn sliding_sums(values: impl Iterator<Item = f64>, len: usize) -> Vec<f64> {
    let mut totals = vec![0.0];
    totals.extend(values.scan(0.0, |total, value| {
        *total += value;
        Some(*total)
    }));
    totals.iter().zip(totals.iter().skip(len)).map(|(before, after)| after - before).collect()
}

/// The ranges of indices at which `flags` hold.
pub(crate) fn runs(flags: impl Iterator<Item = bool>) -> Vec<Range<usize>> {
    let flagged = flags.enumerate().filter(|&(_, flag)| flag);
    joined(flagged.map(|(index, _)| index..index + 1), 1.0)
}

/// Joins ranges, given in order, that are less than `min_gap` apart.
pub(crate) fn joined(
    ranges: impl Iterator<Item = Range<usize>>,
    min_gap: f64,
) -> Vec<Range<usize>> {
    let mut joined: Vec<Range<usize>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if ((range.start - last.end) as f64) < min_gap => last.end = range.end,
            _ => joined.push(range),
        }
    }
    joined
}

/// The index of the largest value in `range` that is not missing; the first on a tie.
pub(crate) fn largest_in(values: &[f32], range: Range<usize>) -> Option<usize> {
    let known = range.filter(|&index| !values[index].is_nan());
    known.min_by(|&a, &b| values[b].total_cmp(&values[a]))
}

/// The episode that a range of a series' values makes, within a recording of `duration_s`.
pub(crate) fn episode_of(series: &Series, range: &Range<usize>, duration_s: f64) -> Episode {
    Episode::new(series.time_s(range.start), series.time_s(range.end).min(duration_s))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_give_exactly_the_plain_sums() {
        let values: Vec<f32> = (0..200).map(|index| (index as f32 * 1.7).sin() * 900.0).collect();
        let taps = [0.3, -1.1, 0.7, 2.0, 0.01];
        for len in [0, 4, 5, 35, 36, 37, 200] {
            let plain = values[..len].windows(taps.len()).map(|window| {
                window.iter().zip(taps).fold(0.0, |sum, (value, tap)| sum + tap * value)
            });
            assert_eq!(sliding_products(&values[..len], &taps), plain.collect::<Vec<f32>>());
        }
        assert_eq!(sliding_sums([1.0, 2.0, 4.0].into_iter(), 2), [3.0, 6.0]);
    }

    #[test]
    fn runs_join_only_across_short_gaps() {
        let runs = runs("##..#...#".chars().map(|mark| mark == '#'));
        assert_eq!(runs, [0..2, 4..5, 8..9]);
        assert_eq!(joined(runs.into_iter(), 3.0), [0..5, 8..9]);
    }
}
