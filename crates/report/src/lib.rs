//! Writes an ST analysis as one HTML page, on which it can be reviewed, edited and printed.
//!
//! The page holds its data, style and script, and makes no network request. It saves a reviewer's
//! changes as [`stwatch::Edits`], which the next analysis applies.
//!
//! ```
//! use st_report::Page;
//! use stwatch::{Analyzer, SampleRate};
//! # let signal = ecg_sim::Simulation::new(1).duration_s(300.0).run()?.signal;
//!
//! let analysis = Analyzer::default().with_review().signal(&signal, SampleRate::from_hz(250.0)?)?;
//! let mut html = Vec::new();
//! Page::new(&analysis).with_signal(&signal).write(&mut html)?;
//! assert!(html.starts_with(b"<!doctype html>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Show reference annotations, with misses and false detections | [`Labels`] |
//! | Write a page for each recording of a [`Batch`](stwatch::Batch) | [`add_page`] |
//! | List a batch's recordings, with links to their pages | [`write_index`] |
//! | Serve pages with all of the ECG, and apply edits at once | `Server`, with the feature `server` |
//! | Draw a sweep, a KL basis or KL series | [`Figure`] |
//!
//! This is research software, not a medical device.

mod averages;
mod bundle;
mod close_ups;
mod data;
mod episodes;
mod error;
mod figure;
mod html;
mod index;
mod labels;
mod notes;
mod pack;
mod page;
#[cfg(feature = "server")]
mod server;
mod strips;
mod trends;

pub use error::Error;
pub use figure::Figure;
pub use index::write_index;
pub use labels::Labels;
pub use page::{Page, add_page};
#[cfg(feature = "server")]
pub use server::Server;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
