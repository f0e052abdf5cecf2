//! Seeded simulated ECG with known beats, ST episodes, shifts and noise.
//!
//! Describe a recording with a [`Simulation`], then take it whole with [`Simulation::run`] or
//! in bounded memory with [`Simulation::blocks`]. The same description always gives the same
//! samples, for any block size.
//!
//! ```
//! use ecg_sim::{Artifact, Simulation, StEpisode};
//!
//! let recording = Simulation::new(7)
//!     .duration_s(600.0)
//!     .ventricular_ectopics(0.02)
//!     .st_episode(StEpisode::new(240.0..420.0, -200.0).lead(0))
//!     .artifact(Artifact::baseline_wander(100.0))
//!     .run()?;
//!
//! assert_eq!(recording.signal.lead_count(), 2);
//! assert_eq!(recording.signal.len(), 150_000);
//! // The episode lasts while the deviation is beyond 50 µV.
//! assert_eq!(recording.truth.episodes[0].start_s, 247.5);
//! # Ok::<(), ecg_sim::Error>(())
//! ```
//!
//! A span such as `240.0..420.0` is in seconds. It may reach outside the recording, and may end at
//! `f64::INFINITY`.
//!
//! The waves are smooth pulses of natural size and timing, not a model of the heart. They suit
//! tests and demonstrations; they do not replace real recordings for measuring accuracy.

mod artifact;
mod blocks;
mod episode;
mod extent;
mod morphology;
mod oscillation;
mod random;
mod render;
mod rhythm;
mod shift;
mod simulation;
mod truth;
mod waves;

pub use artifact::Artifact;
pub use blocks::Blocks;
pub use ecg_core::{
    Beat, BeatClass, Block, Episode, EpisodeKind, Error, Event, EventKind, SampleRate,
};
pub use episode::{StEpisode, StShape, TWaveEpisode};
pub use oscillation::Oscillation;
pub use shift::Shift;
pub use simulation::{Recording, Simulation};
pub use truth::{TrueBeat, Truth};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
