//! Statistics that pass over missing values.

/// The value below which `share` of those that are not missing lie.
pub(crate) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    /// So few are sorted without a branch to mispredict, which is quicker than selecting.
    const FEW: usize = 32;
    // Flipping a negative number's other bits puts all in order, and flipping again undoes that.
    let flipped = |bits: i32| bits ^ ((bits >> 31) & i32::MAX);
    let values = values.into_iter();
    let mut keys = Vec::with_capacity(values.size_hint().0);
    values
        .filter(|value| value.is_finite())
        .for_each(|own| keys.push(flipped(own.to_bits() as i32)));
    let rank = (share * keys.len().checked_sub(1)? as f32) as usize;
    if keys.len() <= FEW {
        keys.sort_unstable();
    } else {
        keys.select_nth_unstable(rank);
    }
    Some(f32::from_bits(flipped(keys[rank]) as u32))
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(values, 0.5)
}

/// Pearson's correlation of the pairs that are whole; 0 if either side is constant.
pub(crate) fn correlation(pairs: impl Iterator<Item = (f32, f32)> + Clone) -> f32 {
    let whole = pairs.filter(|(x, y)| x.is_finite() && y.is_finite());
    let [x, y] = Moments::of_each(whole.clone().map(|(x, y)| [x, y]));
    let (x_mean, y_mean) = (x.mean(), y.mean());
    let covariance = Moments::of(whole.map(|(x, y)| (x - x_mean) * (y - y_mean))).mean();
    let spread = (x.variance() * y.variance()).sqrt();
    if spread > 0.0 { (covariance / spread).clamp(-1.0, 1.0) } else { 0.0 }
}

/// 0 up to `from`, 1 from `to` on, and straight between; `to` may be the smaller. 0 if missing.
pub(crate) fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    let share = (value - from) / (to - from);
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

/// Sums from which a mean and a variance follow.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub(crate) fn of(values: impl IntoIterator<Item = f32>) -> Self {
        values.into_iter().fold(Self::default(), Self::with)
    }

    /// Those of each of `N` quantities. They are gathered side by side, unless a value is missing.
    pub(crate) fn of_each<const N: usize>(
        rows: impl Iterator<Item = [f32; N]> + Clone,
    ) -> [Self; N] {
        let (mut count, mut sums, mut squares) = (0.0, [0.0; N], [0.0; N]);
        for row in rows.clone() {
            count += 1.0;
            for (at, value) in row.map(f64::from).into_iter().enumerate() {
                sums[at] += value;
                squares[at] += value * value;
            }
        }
        std::array::from_fn(|at| match sums[at] {
            sum if sum.is_finite() => Self { count, sum, squares: squares[at] },
            _ => Self::of(rows.clone().map(|row| row[at])),
        })
    }

    pub(crate) fn with(self, value: f32) -> Self {
        if !value.is_finite() {
            return self;
        }
        let value = f64::from(value);
        Self {
            count: self.count + 1.0,
            sum: self.sum + value,
            squares: self.squares + value * value,
        }
    }

    /// The moments of the values that were added since `earlier`.
    pub(crate) fn since(self, earlier: Self) -> Self {
        Self {
            count: self.count - earlier.count,
            sum: self.sum - earlier.sum,
            squares: self.squares - earlier.squares,
        }
    }

    pub(crate) fn mean(self) -> f32 {
        (self.sum / self.count) as f32
    }

    pub(crate) fn variance(self) -> f32 {
        (self.squares / self.count - (self.sum / self.count).powi(2)).max(0.0) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_and_moments_side_by_side_are_the_plain_ones() {
        let value = |at: i32| if at % 9 == 4 { f32::NAN } else { (at * at % 53 - 20) as f32 / 3.0 };
        for len in 1..80 {
            let mut sorted = Vec::from_iter((0..len).map(value).filter(|own| own.is_finite()));
            sorted.sort_by(f32::total_cmp);
            assert_eq!(quantile((0..len).map(value), 0.25), Some(sorted[(sorted.len() - 1) / 4]));

            let both = Moments::of_each((0..len).map(|at| [value(at), value(at + 1)]));
            let plain = [0, 1].map(|first| Moments::of((first..first + len).map(value)));
            assert_eq!(format!("{:?}", both), format!("{plain:?}"));
        }
    }
}
