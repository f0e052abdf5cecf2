//! Warnings before transient ST episodes, after Choi and Mark (2004), "Prediction of transient
//! ischemia using ECG signals".
//!
//! A [`Warner`] watches one lead. While its ST deviation is a candidate, a [`Model`] judges the
//! [`Features`] of the last minute:
//!
//! ```
//! use st_detectors::{LiveDetector, LivePoint, Protocol, ReferenceRule};
//! use st_predict::{Observation, Stage, Warner, WarnerSettings};
//!
//! // From 600 s on, the ST level sinks and the heart rate rises.
//! let points: Vec<_> = (0..400).map(|i| {
//!     let since_s = (2.0 * i as f32 - 600.0).max(0.0);
//!     let mut point = LivePoint::new(2.0 * i as f64, -since_s);
//!     point.heart_rate_bpm = 70.0 + since_s / 3.0;
//!     point
//! }).collect();
//! let detector =
//!     LiveDetector::new(&Protocol::A.into(), ReferenceRule::Tracked, &Default::default())?;
//! let states = detector.run(&points)?.deviations;
//! let observations: Vec<_> = std::iter::zip(points, states)
//!     .map(|(point, state)| Observation::new(point, [f32::NAN; 2], state))
//!     .collect();
//!
//! let warnings = Warner::new(&WarnerSettings::default())?.run(&observations)?;
//! assert!((600.0..680.0).contains(&warnings[0].time_s));
//! # Ok::<(), st_predict::Error>(())
//! ```
//!
//! To make a model of your own, label the [`Look`]s of a [`Watcher`] as [`Example`]s, and give them
//! to [`Model::train_logistic`] or [`Model::train_network`]. The `stwatch` crate does all of this
//! from samples and annotations.
//!
//! The `serde` feature adds `Serialize` and `Deserialize` to the settings.

mod example;
mod features;
mod logistic;
mod math;
mod model;
mod network;
mod observation;
mod warner;
mod watcher;

pub use ecg_core::{Error, Stage};
pub use example::Example;
pub use features::Features;
pub use logistic::LogisticSettings;
pub use model::{Form, Model};
pub use network::NetworkSettings;
pub use observation::Observation;
pub use st_detectors::{CandidateSettings, LiveDeviation, LivePoint};
pub use warner::{Warner, WarnerSettings, Warning, WarningRule};
pub use watcher::{Look, Watcher};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
