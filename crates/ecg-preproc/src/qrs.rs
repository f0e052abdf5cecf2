//! Beat detection, fiducial points and beat classes.
//!
//! The signal is processed in frames of a fixed length, so the result cannot depend on the size of
//! the input blocks. Each frame passes through these stages:
//!
//! 1. `bands` filters each lead and takes its envelope in two bands, which `channel` rates.
//! 2. `search` joins the envelopes, and `evidence` weighs each of their peaks.
//! 3. `track` chooses the peaks that make the most likely `rhythm`.
//! 4. `presence` drops them where the signal is not an ECG.
//! 5. `classify` sorts the beats into families, whose `template` gives the fiducial point.
//!
//! A *channel* is one lead in one band. Its *clutter* is the height of the waves between beats.
//! Ratios are in *octaves*, which are base-2 logarithms: one octave is a factor of two.

mod aligner;
mod bands;
mod channel;
mod classify;
mod detector;
mod evidence;
mod family;
mod math;
mod paced_beat;
mod pacing;
mod presence;
mod rhythm;
mod ring;
mod search;
mod slope_window;
mod template;
mod timing;
mod track;

use ecg_core::{Beat, Block, Error, SampleRate, Stage};

pub use self::aligner::BeatAligner;
pub use self::detector::{BeatDetector, BeatDetectorSettings};
use crate::{MAX_LEADS, Resampler};

const RATE_HZ: f64 = SampleRate::ANALYSIS.hz();
/// Samples in a cell, which is the sampling interval of the envelopes: 32 ms.
const CELL: usize = 8;
/// Samples in a frame: 1.024 s.
const FRAME: usize = 256;
const FRAME_CELLS: usize = FRAME / CELL;
/// Filtering a frame, including the test for spikes, needs this many samples on each side of it.
const REACH: usize = 20;
/// Samples read for one frame.
const SPAN: usize = FRAME + 2 * REACH;
/// The frames that are kept, which is more than any beat is delayed by.
const KEPT_FRAMES: usize = 16;
/// The most frames that are filtered in one go, ahead of the search. That makes for long loops.
const AHEAD_FRAMES: usize = 15;

/// One value for each lead; those past the lead count are zero.
type PerLead = [f32; MAX_LEADS];

/// Finds and classifies the beats of a whole recording, sampled at 50 Hz to 10 kHz.
///
/// This is a [`Resampler`] followed by a [`BeatDetector`] with the default settings. Samples are
/// in microvolts: left in millivolts, they pass for a flat line and give no beats.
///
/// ```
/// use ecg_preproc::{Block, SampleRate};
///
/// // Ten seconds at 360 Hz, with a triangle of 1 mV in the middle of each.
/// let triangle_uv = |sample: i32| (1000 - 80 * (sample % 360 - 180).abs()).max(0) as f32;
/// let signal = Block::from_lead((0..3600).map(triangle_uv).collect::<Vec<_>>());
/// let beats = ecg_preproc::find_beats(&signal, SampleRate::from_hz(360.0)?)?;
/// assert_eq!(beats.len(), 10);
/// assert!((beats[3].time_s - 3.5).abs() < 0.001);
/// # Ok::<(), ecg_core::Error>(())
/// ```
pub fn find_beats(signal: &Block, rate: SampleRate) -> Result<Vec<Beat>, Error> {
    let mut detector = BeatDetector::at_rate(
        SampleRate::ANALYSIS,
        signal.lead_count(),
        &BeatDetectorSettings::default(),
    )?;
    let mut resampler = Resampler::new(rate, signal.lead_count())?;
    let (mut resampled, mut beats) = (Block::default(), Vec::new());
    for piece in signal.chunks(16 * FRAME) {
        resampler.push(&piece, &mut resampled)?;
        detector.push(&resampled, &mut beats)?;
        resampled.clear();
    }
    resampler.finish(&mut resampled)?;
    detector.push(&resampled, &mut beats)?;
    detector.finish(&mut beats)?;
    Ok(beats)
}

/// The time between two samples.
fn seconds_between(earlier: i64, later: i64) -> f32 {
    (later - earlier) as f32 * (1.0 / RATE_HZ) as f32
}
