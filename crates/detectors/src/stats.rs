//! Statistics that pass over missing values.

/// The value below which `share` of those that are not missing lie.
pub(crate) fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().filter(|value| value.is_finite()).collect();
    let rank = (share * values.len().checked_sub(1)? as f32) as usize;
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantile(values, 0.5)
}

/// Pearson's correlation of the pairs that are whole; 0 if either side is constant.
pub(crate) fn correlation(pairs: impl Iterator<Item = (f32, f32)> + Clone) -> f32 {
    let whole = pairs.filter(|(x, y)| x.is_finite() && y.is_finite());
    let [x, y] = [Moments::of(whole.clone().map(|p| p.0)), Moments::of(whole.clone().map(|p| p.1))];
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
