use ecg_core::{Error, Trend};

/// The history is this many times `memory_s`, so that it includes the rest before a long episode.
const HISTORY_MEMORIES: f64 = 6.0;

/// What only a live detector needs. The rest is in [`DeviationSettings`](crate::DeviationSettings).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct LiveSettings {
    /// The level is the mean of this much of the past, or of up to three times as much in noise.
    /// Default: 16 s, the length of the averages of Jager et al. (2003).
    pub smoothing_s: f64,
    /// A level whose standard error is still larger is missing. Default: 30 µV.
    pub max_noise_uv: f32,
    /// A tracked reference is drawn through six times this much of the past. Time and memory grow
    /// with it. Default: 1800 s, which gives three hours.
    pub memory_s: f64,
}

impl Default for LiveSettings {
    fn default() -> Self {
        Self { smoothing_s: 16.0, max_noise_uv: 30.0, memory_s: 1800.0 }
    }
}

impl LiveSettings {
    pub(super) fn check(&self) -> Result<(), Error> {
        Error::check_range("smoothing_s", self.smoothing_s, Trend::STEP_S..=600.0)?;
        Error::check_range("max_noise_uv", self.max_noise_uv, 1.0..=1e9)?;
        Error::check_range("memory_s", self.memory_s, 60.0..=86_400.0)
    }

    pub(super) fn smoothed_points(&self) -> usize {
        (self.smoothing_s / Trend::STEP_S).round() as usize
    }

    /// How far the level trails the last point that went into it.
    pub(super) fn delay_s(&self) -> f64 {
        (self.smoothed_points() - 1) as f64 * Trend::STEP_S / 2.0
    }

    pub(super) fn history_minutes(&self) -> usize {
        (HISTORY_MEMORIES * self.memory_s / 60.0) as usize
    }
}
