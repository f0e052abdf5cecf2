//! The words that the `stwatch` crates share: sample blocks, beats, series and episodes.
//!
//! Three conventions hold everywhere:
//! - A name carries its unit: `_uv` is microvolts, `_s` seconds, `_ms` milliseconds.
//! - Times are seconds from the first input sample, with filter delays removed.
//! - `NaN` in a signal or series means "missing". Missing is never written as zero.
//!
//! ```
//! use ecg_core::{Block, SampleRate};
//!
//! let rate = SampleRate::from_hz(250.0)?;
//! let block = Block::from_leads(vec![vec![0.0; 500], vec![f32::NAN; 500]])?;
//! assert_eq!(block.lead_count(), 2);
//! assert_eq!(rate.time_s(block.len() as u64), 2.0);
//! # Ok::<(), ecg_core::Error>(())
//! ```
//!
//! No function panics on its input. The containers here take their sizes on trust, as `vec!` does,
//! so check a size that comes from a file.
//!
//! The `serde` feature adds `Serialize` and `Deserialize` to beats, series, trends and episodes.

mod beat;
mod block;
mod episode;
mod error;
mod event;
mod mark;
#[cfg(feature = "serde")]
pub mod missing;
mod rate;
mod relay;
mod series;
mod stage;
mod trend;
#[cfg(feature = "serde")]
mod unchecked;
mod window;

pub use beat::{Beat, BeatClass};
pub use block::Block;
pub use episode::{Episode, EpisodeKind};
pub use error::Error;
pub use event::{Event, EventKind};
pub use mark::{EpisodeMark, MarkRole};
pub use rate::SampleRate;
pub use relay::{Relay, threads_or_all};
pub use series::{BeatSeries, Series};
pub use stage::Stage;
pub use trend::{LeadPoint, Trend, TrendPoint};
pub use window::{BeatWindow, LeadQuality};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
