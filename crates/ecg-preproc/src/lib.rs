//! ECG front end: resampling, beat detection, baseline removal, noise gates and average beats.

mod fir;
mod qrs;
mod resample;

pub use qrs::{BeatAligner, BeatDetector, BeatDetectorSettings, find_beats};
pub use resample::Resampler;
