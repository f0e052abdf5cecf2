//! How the times of a table's first rows advance, in the column's own unit.

/// A time that differs from the one before it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stamp {
    pub(super) row: u64,
    pub(super) time: f64,
}

impl Stamp {
    /// By how much this stamp is later than `earlier` leads one to expect.
    pub(super) fn lateness(self, earlier: Self, period: f64) -> f64 {
        self.time - earlier.time - (self.row - earlier.row) as f64 * period
    }

    pub(super) fn period_since(self, earlier: Self) -> f64 {
        (self.time - earlier.time) / (self.row - earlier.row) as f64
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Cadence {
    /// The time from row to row, roughly.
    pub(super) period: f64,
    /// The most lateness that rounding or jitter explains.
    pub(super) tolerance: f64,
    /// Whether nearly every row is one period after the last.
    pub(super) is_even: bool,
}

impl Cadence {
    /// The cadence of `times`, if they rise. `NaN` is a row without a time.
    pub(super) fn of(times: &[f64]) -> Option<Self> {
        let stamps = times.iter().zip(0..).map(|(&time, row)| Stamp { row, time });
        let mut stamps: Vec<_> = stamps.filter(|stamp| stamp.time.is_finite()).collect();
        stamps.dedup_by_key(|stamp| stamp.time);
        let rounding = 1.05 * resolution(&stamps);
        let pairs = || stamps.iter().zip(stamps.iter().skip(1));
        let sorted_lateness = |period| sorted(pairs().map(|(&a, &b)| b.lateness(a, period)));

        let usual = median(pairs().map(|(&a, &b)| b.period_since(a)))?;
        let is_near = |late: &&f64| late.abs() <= rounding.max(0.3 * usual);
        let is_steady =
            4 * sorted_lateness(usual).iter().filter(is_near).count() >= 3 * pairs().count();
        // Times of arrival come in bursts, and show the period only over many rows.
        let span = (stamps.len() / 8).max(1);
        let over_spans = stamps.iter().zip(&stamps[span..]).map(|(&a, &b)| b.period_since(a));
        let slow = median(over_spans)?;
        let is_bursty = !is_steady || slow > 3.0 * usual;
        let rough = if is_bursty { slow } else { usual };

        // A lost sample makes a row late, never early: earliness measures the jitter.
        let late = sorted_lateness(rough);
        let outliers = (late.len() / 500).max(2).min(late.len() / 2);
        let latest = if is_bursty { late[late.len() - 1 - outliers] } else { 0.0 };
        let jitter = latest.max(-late[outliers]);
        let jitter = if jitter > rounding { jitter } else { 0.0 };
        let tolerance = rounding.max(2.0 * jitter).max(0.6 * rough);

        let on_time = pairs().filter(|&(&a, &b)| b.lateness(a, rough).abs() <= tolerance);
        let add =
            |(time, rows), (a, b): (&Stamp, &Stamp)| (time + b.time - a.time, rows + b.row - a.row);
        let (time, rows) = on_time.fold((0.0, 0), add);
        let period = time / rows as f64;
        let rising = pairs().filter(|(a, b)| b.time > a.time).count();
        let is_even = !is_bursty && jitter < period && 100 * rising >= 98 * (times.len() - 1);
        (period > 0.0 && period.is_finite()).then_some(Self { period, tolerance, is_even })
    }
}

/// The largest power of ten of which every interval is a multiple, or else the precision of a float.
fn resolution(stamps: &[Stamp]) -> f64 {
    let precision = 4.0 * f64::EPSILON * stamps.iter().fold(0.0, |max, s| s.time.abs().max(max));
    let divides = |unit: &f64| {
        stamps.windows(2).map(|pair| pair[1].time - pair[0].time).all(|interval| {
            interval.abs() > unit / 2.0
                && (interval - (interval / unit).round() * unit).abs() <= precision
        })
    };
    (-12..=9).rev().map(|power| 10.0_f64.powi(power)).find(divides).unwrap_or(precision)
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values = sorted(values);
    values.get(values.len().checked_sub(1)? / 2).copied()
}
