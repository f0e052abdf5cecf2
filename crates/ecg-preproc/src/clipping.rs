//! Clipping: it is found in the raw samples, cut peaks are redrawn, and falsified beats rejected.

mod finder;
mod gate;
mod mender;
mod rail;

use std::ops::Range;

pub use gate::{ClipGate, Clipping};
pub(crate) use mender::PeakMender;

/// Consecutive input samples of one lead at a limit. A run may be continued by the next block's.
#[derive(Debug, Clone)]
pub(crate) struct ClippedRun {
    lead: usize,
    samples: Range<u64>,
    limit_uv: f32,
    is_upper: bool,
}
