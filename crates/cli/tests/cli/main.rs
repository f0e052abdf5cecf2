//! The `stwatch` binary, run as a user would on simulated recordings.

mod analyze;
mod awkward;
mod batch;
mod feed;
mod figures;
mod formats;
mod help;
mod monitor;
mod monitor_details;
mod monitor_state;
mod papers;
mod recorder;
mod recordings;
mod review;
mod safety;
mod sandbox;
mod score;
mod served;
mod server;
mod settings;
mod verdicts;
