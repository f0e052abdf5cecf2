//! Isoelectric point, J point, ST level and ST slope of ECG beats, and their trend.
//!
//! [`measure_st_at_beats`] measures a signal in microvolts at beats that you found elsewhere, and
//! [`measure_st`] finds the beats too.
//!
//! ```
//! use st_measure::{Beat, Block, MeasureSettings, SampleRate, measure_st_at_beats};
//!
//! # let dip = ecg_sim::StEpisode::new(60.0..180.0, -200.0);
//! # let ecg = ecg_sim::Simulation::new(1).duration_s(180.0).st_episode(dip).run()?;
//! # let samples_uv: &[f32] = ecg.signal.lead(0).unwrap();
//! # let r_peaks_s = ecg.truth.beats.iter().map(|beat| beat.time_s);
//! let (signal, rate) = (Block::from_lead(samples_uv), SampleRate::from_hz(250.0)?);
//! let beats: Vec<Beat> = r_peaks_s.map(Beat::normal).collect();
//! let st = measure_st_at_beats(&signal, rate, &beats, &MeasureSettings::default())?;
//!
//! for beat in &st.measurements {
//!     if let Some(lead) = beat.lead(0) {
//!         println!("J point at {:.3} s, ST level {:.0} µV", beat.j_s(), lead.level_uv);
//!     }
//! }
//!
//! // The trend has a point every 2 s. This recording dips by 200 µV in its second minute.
//! let level = st.trend.level_uv(0).unwrap();
//! let change_uv = level.value_at(120.0).unwrap() - level.value_at(30.0).unwrap();
//! assert!((change_uv + 200.0).abs() < 10.0);
//! # Ok::<(), st_measure::Error>(())
//! ```
//!
//! For a stream, or for waveforms of your own, each step is a [`Stage`]:
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | [`StMeter`] | Average beats ([`BeatWindow`]) | An [`StMeasurement`] for each |
//! | [`WeightedStMeter`] | Single clean beats | An [`StMeasurement`] for every three |
//! | [`TrendBuilder`] | Measurements | A [`TrendPoint`] every 2 s |
//!
//! The `ecg-preproc` crate makes both kinds of window from samples. The `serde` feature adds
//! `Serialize` and `Deserialize` to the settings and measurements.

mod given;
mod measurement;
mod meter;
mod points;
mod qrs_shape;
mod recording;
mod search;
mod settings;
mod smrdel;
mod steady;
mod t_wave;
mod trend;
mod wave;
mod weighted;

pub use ecg_core::{
    Beat, BeatClass, BeatWindow, Block, Error, LeadPoint, LeadQuality, SampleRate, Series, Stage,
    Trend, TrendPoint,
};
pub use ecg_preproc::{
    AveragerSettings, BeatDetectorSettings, FamilySettings, FrontEndSettings, LowPassDesign,
    LowPassSettings, NoiseGateSettings, NoiseRule, WindowSettings,
};
pub use given::PointKnot;
pub use measurement::{LeadMeasurement, StMeasurement};
pub use meter::StMeter;
pub use recording::{MeasureSettings, MeasuredSt, measure_st, measure_st_at_beats};
pub use settings::{PointRule, StMeterSettings, StPoint};
pub use t_wave::{TWaveMeter, TWaveSeries};
pub use trend::{TrendBuilder, TrendSettings};
pub use weighted::{WeightedStMeter, WeightedStSettings};

/// More leads than any ECG system has; it keeps a wrong count from exhausting memory.
const MAX_LEADS: usize = 1024;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
