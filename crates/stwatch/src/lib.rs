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
//! A [`Monitor`] does the same for a live feed, and warns of episodes as they begin.
//!
//! Each stage is a crate of its own, and is re-exported here as a module.
//!
//! This is research software, not a medical device.

mod analysis;
mod analyzer;
mod batch;
mod beats_file;
mod convert;
mod edits;
mod error;
mod json;
mod measurer;
mod monitor;
mod output;
mod papers;
mod parallel;
mod review;
mod scale;
pub mod score;
mod settings;
mod settings_file;
mod stream;
mod summary;
mod text_file;

pub use analysis::{Analysis, AnalyzedBeat};
pub use analyzer::Analyzer;
pub use batch::{Batch, Outcome, find_recordings};
pub use beats_file::read_beats;
pub use convert::{Conversion, convert};
pub use ecg_core::{
    Beat, BeatClass, Block, Episode, EpisodeKind, Event, EventKind, SampleRate, Series, Stage,
    Trend,
};
pub use ecg_io as io;
pub use ecg_klt as klt;
pub use ecg_preproc as preproc;
pub use edits::{Edits, EpisodeEdit, Fingerprint, Limits, ReferenceEdit, Verdict};
pub use error::Error;
pub use json::write_json;
pub use monitor::{
    Classifier, Monitor, MonitorEvent, MonitorEventKind, MonitorOutput, MonitorSettings, Replay,
    RowMonitor, TrainSettings, read_model, train_model, write_model,
};
pub use output::Outputs;
pub use papers::{
    BasisTrainer, DetectionFunction, KlSeries, KltSettings, PaperSeries, RmsFrontEndSettings,
    RmsSeries, SeriesKind, read_basis, write_basis,
};
pub use review::{AverageBeat, AverageLead, Review, ReviewedFile};
pub use settings::{Detector, Settings};
pub use st_detectors as detectors;
pub use st_detectors::Protocol;
pub use st_eval as eval;
pub use st_measure as measure;
pub use st_predict as predict;
pub use stream::AnalysisStream;
pub use summary::{
    BeatCounts, Burden, EpisodeCounts, EpisodeSummary, EventCounts, Findings, HeartRate,
    LeadSummary, Status, Summary, WrittenFile, duration_text,
};
