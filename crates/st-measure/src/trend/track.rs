use std::array;
use std::collections::VecDeque;

use ecg_core::Trend;

/// Beside a gap, a point takes the value of a beat that lies within its own step.
const NEAR_S: f64 = Trend::STEP_S / 2.0;

/// A family of beats, and `N` quantities that were measured on it.
pub(super) type Reading<const N: usize> = (u32, [f32; N]);

/// `N` quantities that are measured together, resampled to the times of the trend.
#[derive(Debug, Clone)]
pub(super) struct Track<const N: usize> {
    max_gap_s: f64,
    last: Option<(f64, Reading<N>)>,
    /// The resampled values that are still needed; the first belongs to point `first`.
    values: VecDeque<Option<Reading<N>>>,
    first: u64,
}

impl<const N: usize> Track<N> {
    pub(super) fn new(max_gap_s: f64) -> Self {
        Self { max_gap_s, last: None, values: VecDeque::new(), first: 0 }
    }

    /// The number of points whose resampled value is final.
    pub(super) fn known(&self) -> u64 {
        self.first + self.values.len() as u64
    }

    fn next_s(&self) -> f64 {
        self.known() as f64 * Trend::STEP_S
    }

    pub(super) fn push(&mut self, time_s: f64, reading: Reading<N>) {
        let (family, values) = reading;
        while self.next_s() <= time_s {
            let point_s = self.next_s();
            let value = match self.last {
                Some((last_s, (last_family, last))) if time_s <= last_s + self.max_gap_s => {
                    let share = ((point_s - last_s) / (time_s - last_s)) as f32;
                    Some(match last_family == family {
                        true => {
                            (family, array::from_fn(|i| last[i] + share * (values[i] - last[i])))
                        }
                        false if share < 0.5 => (last_family, last),
                        false => reading,
                    })
                }
                _ => self.last_if_near().or((time_s <= point_s + NEAR_S).then_some(reading)),
            };
            self.values.push_back(value);
        }
        self.last = Some((time_s, reading));
    }

    /// Settles the points before `until_s` that no value at `earliest_s` or later can change.
    pub(super) fn settle(&mut self, earliest_s: f64, until_s: f64) {
        if self.last.is_some_and(|(last_s, _)| earliest_s <= last_s + self.max_gap_s) {
            return;
        }
        while self.next_s() + NEAR_S < earliest_s && self.next_s() < until_s {
            self.values.push_back(self.last_if_near());
        }
    }

    fn last_if_near(&self) -> Option<Reading<N>> {
        self.last.filter(|last| self.next_s() <= last.0 + NEAR_S).map(|last| last.1)
    }

    /// The mean of the values within `reach` points of point `index` that are of its family, unless
    /// it is missing. Points are taken in order.
    pub(super) fn take_smoothed(&mut self, index: u64, reach: u64) -> Option<Reading<N>> {
        while self.first + reach < index {
            self.values.pop_front();
            self.first += 1;
        }
        let centre = (index - self.first) as usize;
        let family = self.values.get(centre)?.as_ref()?.0;
        let (mut sums, mut count) = ([0.0; N], 0.0);
        let near = self.values.iter().take(centre + reach as usize + 1).flatten();
        for (_, values) in near.filter(|reading| reading.0 == family) {
            sums = array::from_fn(|i| sums[i] + values[i]);
            count += 1.0;
        }
        Some((family, sums.map(|sum| sum / count)))
    }
}
