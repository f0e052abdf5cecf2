//! Isoelectric point, J point, ST level and ST slope of ECG beats, and their trend.

mod given;
mod measurement;
mod meter;
mod points;
mod settings;
mod smrdel;
mod steady;
mod trend;
mod wave;

pub use ecg_core::{Beat, BeatWindow, Error, LeadPoint, LeadQuality, Stage, Trend, TrendPoint};
pub use given::PointKnot;
pub use measurement::{LeadMeasurement, StMeasurement};
pub use meter::StMeter;
pub use settings::{PointRule, StMeterSettings, StPoint};
pub use trend::{TrendBuilder, TrendSettings};

/// More leads than any ECG system has; it keeps a wrong count from exhausting memory.
const MAX_LEADS: usize = 1024;
