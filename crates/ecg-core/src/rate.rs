use crate::Error;

/// A sampling rate: finite, positive, and possibly fractional.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "crate::unchecked::Rate"))]
#[cfg_attr(feature = "serde", serde(into = "f64"))]
pub struct SampleRate(f64);

impl SampleRate {
    /// The rate at which beats are measured: 250 Hz, as in all five papers.
    pub const ANALYSIS: Self = Self(250.0);

    /// Checks that `hz` is finite and positive.
    pub fn from_hz(hz: f64) -> Result<Self, Error> {
        if hz.is_finite() && hz > 0.0 {
            Ok(Self(hz))
        } else {
            Err(Error::setting("rate_hz", hz, "finite and positive"))
        }
    }

    /// Samples a second.
    pub const fn hz(self) -> f64 {
        self.0
    }

    /// The time of a sample, counted from sample 0.
    pub fn time_s(self, sample: u64) -> f64 {
        sample as f64 / self.0
    }

    /// The sample nearest to a time, the later one on a tie. Negative times give 0.
    pub fn sample_at(self, time_s: f64) -> u64 {
        (time_s * self.0 + 0.5) as u64
    }
}

impl From<SampleRate> for f64 {
    fn from(rate: SampleRate) -> Self {
        rate.hz()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_survive_the_trip_through_seconds() {
        let rate = SampleRate::from_hz(499.31).unwrap();
        for sample in [0, 1, 12_345, 1_337_000_001] {
            assert_eq!(rate.sample_at(rate.time_s(sample)), sample);
        }
    }

    #[test]
    fn unusable_rates_are_refused() {
        for hz in [0.0, -250.0, f64::NAN, f64::INFINITY] {
            assert!(SampleRate::from_hz(hz).is_err(), "{hz}");
        }
    }
}
