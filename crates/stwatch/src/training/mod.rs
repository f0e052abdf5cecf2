//! Fitting KL bases and warning models to the user's own recordings.

#[cfg(feature = "fit")]
mod basis;
mod warnings;

#[cfg(feature = "fit")]
pub use basis::BasisTrainer;
pub use warnings::{Classifier, TrainSettings, train_model};
