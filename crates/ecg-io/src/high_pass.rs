use std::fmt;

/// The most that a diagnostic ECG may have (American Heart Association; IEC 60601-2-25).
const DIAGNOSTIC_HZ: f64 = 0.05;

/// A high-pass filter that a signal went through before it was stored.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct HighPass {
    /// Its cutoff; `None` if the file names a filter in words that cannot be read.
    pub cutoff_hz: Option<f64>,
    /// False if the file states a higher order, another design, or several filters in a row.
    pub is_first_order: bool,
}

impl HighPass {
    pub(crate) const UNREADABLE: Self = Self { cutoff_hz: None, is_first_order: false };

    /// A filter of one pole, such as the capacitor that couples an amplifier.
    pub const fn first_order(cutoff_hz: f64) -> Self {
        Self { cutoff_hz: Some(cutoff_hz), is_first_order: true }
    }

    /// Whether it may change the ST level: its cutoff is unknown, or above 0.05 Hz.
    pub fn distorts_st(&self) -> bool {
        // A writer of single precision states 0.05 as 0.050000001.
        self.cutoff_hz.is_none_or(|hz| hz as f32 > DIAGNOSTIC_HZ as f32)
    }
}

/// Its cutoff, as in `0.67 Hz`, or `unknown cutoff`.
impl fmt::Display for HighPass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cutoff_hz {
            Some(hz) => write!(f, "{} Hz", ((hz * 1e3).round() / 1e3) as f32),
            None => f.write_str("unknown cutoff"),
        }
    }
}
