use ecg_core::Error;

/// Settings of `find_salvos` and `find_repeats`. The defaults are ours.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct SalvoSettings {
    /// The first so many coefficients of each lead are searched. Default: 2.
    pub searched_coefficients: usize,
    /// The shortest period. Default: 180 s.
    pub min_period_s: f64,
    /// The longest period, at most 50 times the shortest. Default: 1800 s.
    pub max_period_s: f64,
    /// The fewest episodes. Default: 4.
    pub min_episodes: usize,
    /// How far an interval may differ from the period, as a share of it. Default: 0.25.
    pub max_jitter_share: f64,
    /// The least autocorrelation at the period. Default: 0.4.
    pub min_autocorrelation: f64,
    /// The least likeness of the episodes to each other. Default: 0.8.
    pub min_likeness: f64,
    /// The least height of an episode. Default: 200 µV, or about 20 µV over the ST-T complex.
    pub min_height_uv: f32,
    /// The same for episodes without a period, which have less to show that they are no noise.
    /// Default: 500 µV, or about the 50 µV at which an ST episode begins.
    pub min_repeat_height_uv: f32,
}

impl Default for SalvoSettings {
    fn default() -> Self {
        Self {
            searched_coefficients: 2,
            min_period_s: 180.0,
            max_period_s: 1800.0,
            min_episodes: 4,
            max_jitter_share: 0.25,
            min_autocorrelation: 0.4,
            min_likeness: 0.8,
            min_height_uv: 200.0,
            min_repeat_height_uv: 500.0,
        }
    }
}

impl SalvoSettings {
    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check_range("searched_coefficients", self.searched_coefficients, 1..=16)?;
        Error::check_range("min_period_s", self.min_period_s, 30.0..=86_400.0)?;
        let periods_s = self.min_period_s..=50.0 * self.min_period_s;
        Error::check_range("max_period_s", self.max_period_s, periods_s)?;
        Error::check_range("min_episodes", self.min_episodes, 3..=1000)?;
        Error::check_range("max_jitter_share", self.max_jitter_share, 0.0..=0.5)?;
        Error::check_range("min_autocorrelation", self.min_autocorrelation, 0.0..=1.0)?;
        Error::check_range("min_likeness", self.min_likeness, 0.0..=1.0)?;
        Error::check_range("min_repeat_height_uv", self.min_repeat_height_uv, 1.0..=1e9)?;
        Error::check_range("min_height_uv", self.min_height_uv, 1.0..=1e9)
    }
}
