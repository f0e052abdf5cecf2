//! Finds, measures and classifies transient ST episodes in long ECG recordings.
//!
//! An [`Analyzer`] takes a file, a signal in memory or a stream of blocks, and gives an
//! [`Analysis`]:
//!
//! ```
//! use stwatch::{Analyzer, SampleRate};
//! # use ecg_sim::{Simulation, StEpisode};
//! # let dip = StEpisode::new(400.0..600.0, -200.0).lead(0);
//! # let signal = Simulation::new(1).duration_s(900.0).st_episode(dip).run()?.signal;
//!
//! let analysis = Analyzer::default().signal(&signal, SampleRate::from_hz(250.0)?)?;
//! for episode in &analysis.episodes {
//!     println!("{} from {} to {} s", episode.kind, episode.start_s, episode.end_s);
//! }
//! assert_eq!(analysis.episodes.len(), 1);
//! # Ok::<(), stwatch::Error>(())
//! ```
//!
//! An empty list of episodes may also mean that the signal was unusable: the
//! [`status`](Summary::status) of [`Analysis::summary`] tells which.
//!
//! | To | Use |
//! |---|---|
//! | Analyse a file in any format of [`io`] | [`Analyzer::file`] |
//! | Choose the detector, protocol or any other setting | [`Settings`], [`Analyzer::new`] |
//! | Give a file's leads, rate or scale | [`Analyzer::with_read_settings`] |
//! | Undo a recorder's high-pass filter | [`Settings::high_pass_hz`] |
//! | Replace or leave out a stage | [`OwnStages`], [`detect`], [`Analyzer::trend`] |
//! | Watch a live feed, with warnings as episodes begin | [`Monitor`] |
//! | Write tables, annotations and the summary | [`Outputs`], or [`Batch`] for many recordings |
//! | Apply a reviewer's changes | [`Edits`] |
//! | Score against reference annotations | [`Analysis::score`], or [`score`] for files |
//! | Train or try a warning model | [`Replay`], [`train_model`] |
//!
//! Each stage is a crate of its own, re-exported here as [`io`], [`preproc`], [`measure`], [`klt`],
//! [`detectors`], [`predict`] and [`eval`]. The review page is in the crate `st-report`.
//!
//! # Features
//! All but `all-formats` are on by default.
//!
//! | Feature | Adds | Dependency |
//! |---|---|---|
//! | `all-formats` | gzip, zip, NumPy, MATLAB, Excel and DICOM files, with FLAC and code pages | `miniz_oxide`, `rawzip`, `quick-xml` |
//! | `code-pages` | Labels in Windows code pages; without it they are read as Latin-1 | `encoding_rs` |
//! | `fit` | Fitting a KL basis: `BasisTrainer` | `nalgebra` |
//! | `flac` | WFDB formats 508, 516 and 524 | `claxon` |
//! | `spectra` | Salvos and oscillations in [`klt`] | `rustfft` |
//!
//! This is research software, not a medical device.

mod analysis;
mod batch;
pub mod detect;
pub mod edits;
mod error;
mod files;
mod monitor;
mod output;
pub mod papers;
mod parallel;
mod pipeline;
mod recorder;
pub mod review;
pub mod score;
pub mod series;
mod settings;
mod stages;
pub mod summary;
mod training;

pub use analysis::{Analysis, AnalyzedBeat};
pub use batch::{Batch, BatchItem, Outcome, find_recordings};
pub use ecg_core::{
    Beat, BeatClass, BeatSeries, BeatWindow, Block, Episode, EpisodeKind, Error as StageError,
    Event, EventKind, LeadPoint, SampleRate, Series, Stage, Trend, TrendPoint,
};
pub use ecg_io as io;
pub use ecg_klt as klt;
pub use ecg_preproc as preproc;
#[doc(inline)]
pub use edits::Edits;
pub use error::Error;
pub use files::beats::read_beats;
pub use files::convert::{Conversion, convert};
pub use files::json::write_json;
pub use files::models::{
    read_basis, read_kind_model, read_model, write_basis, write_kind_model, write_model,
};
pub use monitor::{
    Monitor, MonitorEvent, MonitorEventKind, MonitorOutput, MonitorSettings, MonitorState,
    MonitorStatus, MonitorVerdict, Replay, RowMonitor,
};
pub use output::Outputs;
pub use pipeline::analyzer::Analyzer;
pub use pipeline::stream::AnalysisStream;
pub use recorder::RecorderFilter;
#[doc(inline)]
pub use series::SeriesKind;
pub use settings::{Detector, Settings};
pub use st_detectors as detectors;
pub use st_detectors::Protocol;
pub use st_eval as eval;
pub use st_measure as measure;
pub use st_predict as predict;
pub use stages::OwnStages;
#[doc(inline)]
pub use summary::Summary;
#[cfg(feature = "fit")]
pub use training::BasisTrainer;
pub use training::{Classifier, TrainSettings, train_model};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
