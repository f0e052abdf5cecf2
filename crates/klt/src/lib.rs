//! The Karhunen-Loève transform (KLT) of ECG beats: a few numbers that hold a wave's whole shape.
//!
//! Fit a basis to vectors of your own, keep it, and apply it:
//!
//! ```
//! use ecg_klt::Basis;
//!
//! // Bumps of several heights, on several slopes.
//! let wave = |height: f32, slope: f32| -> Vec<f32> {
//!     (0..100).map(|at| height * (at as f32 / 32.0).sin() + slope * at as f32).collect()
//! };
//! let waves: Vec<_> = (0..40).map(|n| wave(10.0 * n as f32, (n % 5) as f32 - 2.0)).collect();
//!
//! let basis = Basis::fit(&waves, 2)?;
//! assert!(basis.energy_shares().iter().sum::<f64>() > 0.999);
//!
//! let basis = Basis::from_json(&basis.to_json())?;
//! let unseen = wave(-250.0, 0.5);
//! let rebuilt = basis.reconstruct(&basis.project(&unseen)?)?;
//! assert!((rebuilt[50] - unseen[50]).abs() < 0.01);
//! # Ok::<(), ecg_klt::Error>(())
//! ```
//!
//! For beats, as [`BeatWindow`]s from `ecg-preproc` or of your own making:
//!
//! | To get | Use |
//! |---|---|
//! | A ready basis | [`Basis::st_t`], [`Basis::st_t_bazett`], [`Basis::st`], [`Basis::qrs`] |
//! | A basis of your patients | [`Covariance::of_pattern`] |
//! | Direct and adaptive coefficient series | [`Projector`], then [`AdaptiveFilter`] |
//! | ST and QRS shape features | [`Shape`], [`ShapeTracker`] |
//! | Noisy beats removed | [`KlGate`] |
//! | Salvos of episodes, and their period | [`find_salvos`] |
//! | The effect of an angioplasty balloon, and oscillations | [`compare_inflation`], [`find_oscillation`] |
//!
//! The methods are those of Laguna et al. (1996), "Model-based estimation of cardiovascular
//! repolarization features: ischaemia detection and PTCA monitoring", and Jager et al. (2003),
//! "Long-term ST database". Each built-in basis credits its data in [`Basis::description`].
//!
//! # Features
//! - `fit` (default): fitting a basis, with `nalgebra`.
//! - `spectra` (default): salvos and oscillations, with `rustfft`. Their settings need no feature.
//! - `serde`: `Serialize` and `Deserialize` for settings and results.

mod adaptive;
#[cfg(feature = "spectra")]
mod angioplasty;
mod basis;
mod coefficients;
mod covariance;
#[cfg(feature = "fit")]
mod fit;
mod gate;
#[cfg(feature = "spectra")]
mod oscillation;
mod oscillation_settings;
mod pattern;
mod projector;
#[cfg(feature = "spectra")]
mod salvo;
mod salvo_settings;
mod shape;
mod shape_trend;
#[cfg(feature = "spectra")]
mod spectrum;
mod stored;

pub use adaptive::{AdaptiveFilter, AdaptiveSettings};
#[cfg(feature = "spectra")]
pub use angioplasty::{InflationEffect, IntervalSummary, compare_inflation};
pub use basis::Basis;
pub use coefficients::Coefficients;
pub use covariance::{Covariance, Scaling};
pub use ecg_core::{Beat, BeatClass, BeatSeries, BeatWindow, Error, LeadQuality, Series, Stage};
pub use gate::{KlGate, KlGateSettings};
#[cfg(feature = "spectra")]
pub use oscillation::{Coherence, Oscillation, find_oscillation};
pub use oscillation_settings::OscillationSettings;
pub use pattern::Pattern;
pub use projector::Projector;
#[cfg(feature = "spectra")]
pub use salvo::{Repeats, Salvo, find_repeats, find_salvos};
pub use salvo_settings::SalvoSettings;
pub use shape::{Shape, ShapePoint, ShapeSettings, ShapeTracker};
pub use shape_trend::ShapeTrend;

fn check_lead_count(lead_count: usize) -> Result<(), Error> {
    Error::check_range("lead_count", lead_count, 1..=1024)
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
