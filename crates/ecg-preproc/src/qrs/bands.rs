//! From the samples of one lead to its slope and its envelopes.

use multiversion::multiversion;

use super::channel::Channel;
use super::pacing::{self, SPIKE_REACH};
use super::tape::Tape;
use super::{CELL, FRAME, FRAME_CELLS};
use crate::fir::convolve;

/// Means over 16 and 20 ms, which null mains hum, then a difference over 20 ms. The gain peaks
/// near 16 Hz.
const SLOPE_TAPS: [f32; 13] =
    [-0.05, -0.1, -0.15, -0.2, -0.2, -0.1, 0.0, 0.1, 0.2, 0.2, 0.15, 0.1, 0.05];
/// The sharp band is the change of the slope over this many samples to each side.
const SHARP_REACH: usize = 3;
/// Samples that a frame's bands depend on, on each side.
const FILTER_REACH: usize = SLOPE_TAPS.len() / 2 + SHARP_REACH;
/// Samples needed after a frame before it can be filtered.
pub(super) const AHEAD: usize = FILTER_REACH + 2 * SPIKE_REACH;
/// Samples held for one frame.
pub(super) const STAGED: usize = FILTER_REACH + FRAME + AHEAD;
/// A slope beyond 100 V is no measurement, and its square could overflow.
const MAX_SLOPE_UV: f32 = 1e8;
const MIX: f32 = 0.5;
/// Frames remembered: more than any beat is held back.
pub(super) const KEPT_FRAMES: usize = 12;

/// One lead, filtered.
#[derive(Debug, Clone)]
pub(super) struct Lead {
    staged_uv: Vec<f32>,
    /// The samples as they came, pacemaker spikes included.
    pub(super) raw_uv: Tape,
    /// The smoothed slope, in which beats are compared. Zero where samples are missing.
    pub(super) slope: Tape,
    /// The envelope of the slope. It keeps wide complexes, and resists muscle noise.
    pub(super) broad: Channel,
    /// The envelope of the curvature. It resists T waves and electrode motion.
    pub(super) sharp: Channel,
}

impl Lead {
    pub(super) fn new() -> Self {
        let tape = Tape::new(KEPT_FRAMES * FRAME);
        Self {
            staged_uv: Vec::with_capacity(STAGED),
            raw_uv: tape.clone(),
            slope: tape,
            broad: Channel::new(),
            sharp: Channel::new(),
        }
    }

    /// The number of samples that complete the next frame.
    pub(super) fn wanted(&self) -> usize {
        STAGED - self.staged_uv.len().max(FILTER_REACH)
    }

    /// Takes at most the samples wanted.
    pub(super) fn stage(&mut self, samples_uv: &[f32]) {
        if let (true, Some(&first_uv)) = (self.staged_uv.is_empty(), samples_uv.first()) {
            self.staged_uv.resize(FILTER_REACH, first_uv);
        }
        self.staged_uv.extend_from_slice(samples_uv);
        self.raw_uv.extend(samples_uv);
    }

    /// Filters the next frame. Past the end of the recording, the last sample is held.
    pub(super) fn filter_frame(&mut self) {
        let last_uv = self.staged_uv.last().copied().unwrap_or(f32::NAN);
        self.staged_uv.resize(STAGED, last_uv);
        if let Some(newest_uv) = self.staged_uv.last_chunk_mut() {
            pacing::remove_spikes(newest_uv);
        }
        let mut slope = [0.0; FRAME + 2 * SHARP_REACH];
        convolve(&self.staged_uv, &SLOPE_TAPS, &mut slope);
        let [broad, sharp] = cell_energies(&mut slope);
        self.slope.extend(&slope[SHARP_REACH..][..FRAME]);
        self.broad.push_frame(&broad);
        self.sharp.push_frame(&sharp);
        self.staged_uv.drain(..FRAME);
    }
}

/// The energy of each cell in both bands. Sets missing slopes to zero.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn cell_energies(slope: &mut [f32; FRAME + 2 * SHARP_REACH]) -> [[f32; FRAME_CELLS]; 2] {
    let known = |value: f32| if value.abs() < MAX_SLOPE_UV { value } else { 0.0 };
    let mut squares = [[0.0; FRAME]; 2];
    for at in 0..FRAME {
        let (before, after) = (slope[at], slope[at + 2 * SHARP_REACH]);
        let (broad, sharp) =
            ((1.0 - MIX) * slope[at + SHARP_REACH] + MIX * 0.5 * (before + after), after - before);
        squares[0][at] = known(broad) * known(broad);
        squares[1][at] = known(sharp) * known(sharp);
    }
    slope.iter_mut().for_each(|value| *value = known(*value));
    let mut energies = [[0.0; FRAME_CELLS]; 2];
    for (energies, squares) in energies.iter_mut().zip(&squares) {
        for (energy, cell) in energies.iter_mut().zip(squares.as_chunks::<CELL>().0) {
            // The bands end below 60 Hz, so every other sample tells the energy.
            *energy = (cell[0] + cell[2]) + (cell[4] + cell[6]);
        }
    }
    energies
}
