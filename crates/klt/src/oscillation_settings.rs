use ecg_core::Error;

/// Settings of `find_oscillation`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct OscillationSettings {
    /// The shortest period. Default: 10 s, which leaves out breathing.
    pub min_period_s: f64,
    /// The longest period. Default: 50 s.
    pub max_period_s: f64,
    /// This many cycles in a row must each show the wave. Default: 3.
    pub min_cycles: usize,
    /// The least power of the wave over that of the noise at nearby periods. Default: 40,
    /// which five minutes of white or coloured noise reach in under 1 % of trials.
    pub min_power_ratio: f64,
    /// The least amplitude of the coefficient. Default: 25 µV, or about 2 µV in the ECG.
    pub min_amplitude_uv: f32,
}

impl Default for OscillationSettings {
    fn default() -> Self {
        Self {
            min_period_s: 10.0,
            max_period_s: 50.0,
            min_cycles: 3,
            min_power_ratio: 40.0,
            min_amplitude_uv: 25.0,
        }
    }
}

impl OscillationSettings {
    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check_range("min_period_s", self.min_period_s, 2.0..=600.0)?;
        Error::check_range("max_period_s", self.max_period_s, self.min_period_s..=600.0)?;
        Error::check_range("min_cycles", self.min_cycles, 2..=1000)?;
        Error::check_range("min_power_ratio", self.min_power_ratio, 0.0..=1e9)?;
        Error::check_range("min_amplitude_uv", self.min_amplitude_uv, 0.0..=1e9)
    }
}
