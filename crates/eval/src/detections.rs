use crate::pooling::{average, hit_rate, summable};

/// How beats or shifts pair up, one to one, with their reference.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DetectionScore {
    /// Pairs.
    pub tp: usize,
    /// Reference items that were missed.
    #[cfg_attr(feature = "serde", serde(rename = "fn"))]
    pub fn_: usize,
    /// Detections that are false.
    pub fp: usize,
}

summable!(DetectionScore: tp, fn_, fp);

impl DetectionScore {
    /// A score of true positives, false negatives and false positives.
    pub const fn new(tp: usize, fn_: usize, fp: usize) -> Self {
        Self { tp, fn_, fp }
    }

    /// The share of the reference that was found.
    pub fn se(&self) -> Option<f64> {
        hit_rate(self.tp, self.fn_)
    }

    /// The share of the detections that are right.
    pub fn pp(&self) -> Option<f64> {
        hit_rate(self.tp, self.fp)
    }
}

/// The statistics of beats or shifts over several records, as shares from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DetectionStatistics {
    /// Sensitivity.
    pub se: Option<f64>,
    /// Positive predictivity.
    pub pp: Option<f64>,
}

impl DetectionStatistics {
    /// Adds up the records, then divides.
    pub fn gross(scores: &[DetectionScore]) -> Self {
        Self::average(&[scores.iter().sum()])
    }

    /// The means of the records' own statistics.
    pub fn average(scores: &[DetectionScore]) -> Self {
        Self { se: average(scores, DetectionScore::se), pp: average(scores, DetectionScore::pp) }
    }
}
