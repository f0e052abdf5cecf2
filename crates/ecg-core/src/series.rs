use crate::Error;

/// Evenly spaced values of one quantity. `NaN` is a missing value.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "crate::unchecked::Series"))]
pub struct Series {
    start_s: f64,
    step_s: f64,
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    values: Vec<f32>,
}

impl Series {
    /// A series whose first value is at `start_s`. The step must be positive.
    pub fn new(start_s: f64, step_s: f64, values: Vec<f32>) -> Result<Self, Error> {
        Error::check_range("start_s", start_s, -1e12..=1e12)?;
        Error::check_range("step_s", step_s, 1e-6..=1e6)?;
        Ok(Self::from_checked(start_s, step_s, values))
    }

    pub(crate) fn from_checked(start_s: f64, step_s: f64, values: Vec<f32>) -> Self {
        Self { start_s, step_s, values }
    }

    pub(crate) fn push(&mut self, value: f32) {
        self.values.push(value);
    }

    /// Other values on the same time grid.
    pub fn with_values(&self, values: Vec<f32>) -> Self {
        Self::from_checked(self.start_s, self.step_s, values)
    }

    /// The time of the first value.
    pub fn start_s(&self) -> f64 {
        self.start_s
    }

    /// The time between two values.
    pub fn step_s(&self) -> f64 {
        self.step_s
    }

    /// The values, in the unit that the series' source names.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The number of values, missing ones included.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The time of the value at `index`.
    pub fn time_s(&self, index: usize) -> f64 {
        self.start_s + index as f64 * self.step_s
    }

    /// The index nearest to a time, limited to those that the series has; 0 if it is empty.
    pub fn index_at(&self, time_s: f64) -> usize {
        let nearest = ((time_s - self.start_s) / self.step_s + 0.5) as usize;
        nearest.min(self.len().saturating_sub(1))
    }

    /// The value nearest to a time, unless it is missing or more than half a step away.
    pub fn value_at(&self, time_s: f64) -> Option<f32> {
        let index = self.index_at(time_s);
        let is_near = (self.time_s(index) - time_s).abs() <= self.step_s * (0.5 + 1e-9);
        self.values.get(index).copied().filter(|value| is_near && !value.is_nan())
    }

    /// Each time in seconds with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, f32)> {
        self.values.iter().enumerate().map(|(index, &value)| (self.time_s(index), value))
    }
}

/// One value for each beat that has one, in time order. No value is missing.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "crate::unchecked::BeatSeries"))]
pub struct BeatSeries {
    times_s: Vec<f64>,
    values: Vec<f32>,
}

impl BeatSeries {
    /// The most values that [`resample`](Self::resample) makes: a year at 8 Hz.
    const MAX_RESAMPLED: f64 = 2.6e8;

    /// Appends a value, unless it is missing. Times must rise.
    pub fn push(&mut self, time_s: f64, value: f32) -> Result<(), Error> {
        if !time_s.is_finite() || self.times_s.last().is_some_and(|&last| time_s <= last) {
            return Err(Error::input(format!("the beat at {time_s} s is out of time order")));
        }
        if value.is_finite() {
            self.times_s.push(time_s);
            self.values.push(value);
        }
        Ok(())
    }

    /// The time of each value.
    pub fn times_s(&self) -> &[f64] {
        &self.times_s
    }

    /// The values, in the unit that the series' source names.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Each time in seconds with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, f32)> {
        self.times_s.iter().copied().zip(self.values.iter().copied())
    }

    /// Interpolates linearly at 0, `step_s`, ... up to `duration_s`. Values are missing outside
    /// the beats, and between beats more than `max_gap_s` apart.
    pub fn resample(&self, step_s: f64, duration_s: f64, max_gap_s: f64) -> Result<Series, Error> {
        let grid = Series::new(0.0, step_s, Vec::new())?;
        Error::check_range("duration_s", duration_s, 0.0..=Self::MAX_RESAMPLED * step_s)?;
        let mut next = 0;
        let values = (0..(duration_s / step_s).ceil() as usize).map(|index| {
            let time_s = grid.time_s(index);
            while self.times_s.get(next).is_some_and(|&beat_s| beat_s < time_s) {
                next += 1;
            }
            self.interpolate(next, time_s, max_gap_s).unwrap_or(f32::NAN)
        });
        Ok(grid.with_values(values.collect()))
    }

    fn interpolate(&self, next: usize, time_s: f64, max_gap_s: f64) -> Option<f32> {
        let next_s = *self.times_s.get(next)?;
        if next_s == time_s {
            return Some(self.values[next]);
        }
        let previous = next.checked_sub(1)?;
        let gap_s = next_s - self.times_s[previous];
        let share = ((time_s - self.times_s[previous]) / gap_s) as f32;
        let (from, to) = (self.values[previous], self.values[next]);
        (gap_s <= max_gap_s).then_some(from + share * (to - from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_is_no_value_in_a_gap_or_beyond_the_ends() {
        let series = Series::new(10.0, 2.0, vec![1.0, f32::NAN, 3.0]).unwrap();
        let values = [8.9, 9.0, 10.9, 12.0, 15.0, 15.1, f64::NAN].map(|s| series.value_at(s));
        assert_eq!(values, [None, Some(1.0), Some(1.0), None, Some(3.0), None, None]);
        assert_eq!(series.with_values(Vec::new()).value_at(10.0), None);
    }

    #[test]
    fn resampling_interpolates_but_does_not_bridge_gaps() {
        let mut beats = BeatSeries::default();
        for (time_s, value) in [(0.5, 10.0), (1.5, 20.0), (2.0, f32::NAN), (4.0, 7.0)] {
            beats.push(time_s, value).unwrap();
        }
        let series = beats.resample(1.0, 5.5, 2.0).unwrap();
        assert_eq!(format!("{:?}", series.values()), "[NaN, 15.0, NaN, NaN, 7.0, NaN]");
        assert!(beats.push(3.0, 1.0).is_err());
    }
}
