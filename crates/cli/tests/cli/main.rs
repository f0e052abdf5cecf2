//! The `stwatch` binary, run as a user would on simulated recordings.

mod analyze;
mod awkward;
mod batch;
mod feed;
mod figures;
mod formats;
mod help;
mod kept_results;
mod monitor;
mod monitor_details;
mod monitor_state;
mod papers;
mod recorder;
mod recordings;
mod review;
mod safety;
mod sandbox;
mod saved_files;
mod score;
mod served;
mod server;
mod settings;
mod verdicts;
