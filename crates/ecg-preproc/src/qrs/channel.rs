//! The envelope of one lead in one band, with the height of its beats and of its noise.

use std::ops::Range;

use multiversion::multiversion;

use super::math::{approach, larger, reduce, smaller, sorted};
use super::ring::RingBuffer;
use super::{FRAME_CELLS, KEPT_FRAMES};
use crate::slices::array_windows;

/// Cells in which the envelope falls to the noise at least once, even at 220 beats/min.
pub(super) const GROUP: usize = 8;
const FRAME_GROUPS: usize = FRAME_CELLS / GROUP;
/// The noise floor of any recorder. Without it, one-bit flicker on a flat line would pass for
/// beats.
const LEAST_NOISE_UV: f32 = 1.5;
/// An envelope below this is a gap, a flat line or saturation.
pub(super) const SILENCE_UV: f32 = 0.05;
/// A wave between two beats counts as at most this multiple of the clutter, since it may be a
/// missed beat.
const MAX_CLUTTER_RATIO: f32 = 3.0;
/// The fraction of the way by which each beat moves the running means.
const CLUTTER_GAIN: f32 = 0.2;
const HEIGHT_GAIN: f32 = 0.15;
/// Normal beats are taken to have at least this share of the height of the tallest ones.
const LEAST_NORMAL_SHARE: f32 = 0.35;
/// Frames whose peaks give the height of beats.
const PEAK_FRAMES: usize = 10;

/// The envelope's value at cell `n` spans cells `n - 2` to `n`, so its centre lies this many
/// samples before the start of cell `n`.
pub(super) const ENVELOPE_LAG: i64 = 5;

/// An envelope with running estimates of its beats and noise. Estimates that are learnt from
/// detected beats are bounded by the envelope itself, so wrong detections cannot disable the
/// detector.
#[derive(Debug, Clone)]
pub(super) struct Channel {
    /// The root mean square over 96 ms, for each cell.
    pub(super) envelope: RingBuffer<{ KEPT_FRAMES * FRAME_CELLS }>,
    last_energies: [f32; 2],
    /// The lowest envelope in each group of cells of the last three frames.
    troughs: [[f32; FRAME_GROUPS]; 3],
    /// The mean trough of eight consecutive groups, indexed by the last of them.
    noise: RingBuffer<{ KEPT_FRAMES * FRAME_GROUPS }>,
    /// The highest envelope in each frame.
    peaks: RingBuffer<KEPT_FRAMES>,
    /// The same for the newest frames that were not silent, oldest first.
    live_peaks: [f32; PEAK_FRAMES],
    live_count: usize,
    /// The usual height of the highest wave between two beats: a T wave, a P wave or an artefact.
    pub(super) clutter: f32,
    /// The running mean height of normal beats.
    normal_height: f32,
}

impl Channel {
    pub(super) fn new() -> Self {
        Self {
            envelope: RingBuffer::new(),
            last_energies: [0.0; 2],
            troughs: Default::default(),
            noise: RingBuffer::new(),
            peaks: RingBuffer::new(),
            live_peaks: [0.0; PEAK_FRAMES],
            live_count: 0,
            clutter: 0.0,
            normal_height: 0.0,
        }
    }

    /// Takes the energy of each cell as the sum of four squares.
    #[inline(always)]
    pub(super) fn push_frame(&mut self, energies: &[f32; FRAME_CELLS]) {
        let mut joined = [0.0; FRAME_CELLS + 2];
        joined[..2].copy_from_slice(&self.last_energies);
        joined[2..].copy_from_slice(energies);
        self.last_energies.copy_from_slice(&energies[FRAME_CELLS - 2..]);
        let (envelope, troughs, peak) = smooth(&joined);
        self.envelope.push_frame(&envelope);
        self.troughs = [self.troughs[1], self.troughs[2], troughs];
        self.noise.push_frame(&mean_troughs(self.troughs.as_flattened()));
        self.peaks.push_frame(&[peak]);
        if peak > LEAST_NOISE_UV {
            self.live_peaks.copy_within(1.., 0);
            self.live_peaks[PEAK_FRAMES - 1] = peak;
            self.live_count = (self.live_count + 1).min(PEAK_FRAMES);
        }
    }

    /// The usual height of a beat: the median of the peaks of five spans of 2 s, each of which
    /// holds a beat even at 30 beats/min.
    pub(super) fn beat_height(&self) -> f32 {
        let peaks = &self.live_peaks;
        let span = |at: usize| larger(peaks[at], peaks[at + 1]);
        let spans = sorted([span(0), span(2), span(4), span(6), span(8)]);
        // Spans not yet seen are zero, and sort first.
        let unseen = 5 - self.live_count.div_ceil(2).max(1);
        let tallest = spans[(unseen + 4) / 2];
        // Frequent ectopic beats may be far taller than the normal ones.
        let normal =
            if self.normal_height > 0.0 { smaller(self.normal_height, tallest) } else { tallest };
        larger(larger(normal, LEAST_NORMAL_SHARE * tallest), LEAST_NOISE_UV)
    }

    /// The height of a peak at or next to a cell.
    pub(super) fn height_at(&self, cell: i64) -> f32 {
        let [before, peak, after] = *self.envelope.window(cell - 1);
        larger(larger(before, after), larger(peak, SILENCE_UV))
    }

    /// Learns from a normal beat.
    pub(super) fn learn_height(&mut self, cell: i64) {
        let (height, gain) =
            (self.height_at(cell), if self.normal_height > 0.0 { HEIGHT_GAIN } else { 1.0 });
        approach(&mut self.normal_height, height, gain);
    }

    /// Learns from the cells between two beats.
    pub(super) fn learn_clutter(&mut self, cells: Range<i64>) {
        let highest = highest_of_first(
            self.envelope.window(cells.start),
            (cells.end - cells.start).min(32) as i32,
        );
        let limit = if self.clutter > 0.0 {
            MAX_CLUTTER_RATIO * self.clutter + LEAST_NOISE_UV
        } else {
            highest
        };
        approach(&mut self.clutter, smaller(highest, limit), CLUTTER_GAIN);
    }

    /// The highest envelope in a frame and its two neighbours.
    pub(super) fn peak_around(&self, frame: i64) -> f32 {
        let [a, b, c] = *self.peaks.window(frame - 1);
        larger(larger(a, b), c)
    }

    /// The envelope between the waves, in the 2 s around a cell.
    pub(super) fn noise_around(&self, cell: i64) -> f32 {
        let [noise] = *self.noise.window((cell + 4).div_euclid(GROUP as i64) + 3);
        larger(noise, LEAST_NOISE_UV)
    }
}

/// For each group of the last frame, the tapered mean of the eight troughs up to it. Silence is
/// left out, or the noise next to a gap would stand out like a beat.
#[inline(always)]
fn mean_troughs(troughs: &[f32]) -> [f32; FRAME_GROUPS] {
    const WEIGHTS: [f32; 8] = [1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 2.0, 1.0];
    let (mut sums, mut totals) = ([0.0; FRAME_GROUPS], [0.0; FRAME_GROUPS]);
    for (troughs, weight) in array_windows::<FRAME_GROUPS>(&troughs[1..]).zip(WEIGHTS) {
        for group in 0..FRAME_GROUPS {
            let weight = if troughs[group] > SILENCE_UV { weight } else { 0.0 };
            sums[group] += weight * troughs[group];
            totals[group] += weight;
        }
    }
    std::array::from_fn(|group| sums[group] / larger(totals[group], 1.0))
}

/// The envelope of a frame, its lowest value in each group of cells, and its highest.
#[inline(always)]
fn smooth(energies: &[f32; FRAME_CELLS + 2]) -> ([f32; FRAME_CELLS], [f32; FRAME_GROUPS], f32) {
    let mut envelope = [0.0; FRAME_CELLS];
    for (value, [before, own, after]) in envelope.iter_mut().zip(array_windows(energies)) {
        *value = ((before + after) * 0.075 + own * 0.1).sqrt();
    }
    let mut troughs = [0.0; FRAME_GROUPS];
    for (trough, group) in troughs.iter_mut().zip(envelope.as_chunks::<GROUP>().0) {
        *trough = group.iter().copied().fold(f32::MAX, smaller);
    }
    (envelope, troughs, reduce::<FRAME_CELLS>(|at| envelope[at], larger))
}

#[multiversion(targets("x86_64+avx2"))]
fn highest_of_first(envelope: &[f32; 32], count: i32) -> f32 {
    reduce::<32>(|at| envelope[at] * f32::from((at as i32) < count), larger)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qrs::math::scattered;

    #[test]
    fn peaks_and_troughs_equal_the_plain_ones() {
        let highest = |values: &[f32]| values.iter().copied().fold(0.0, f32::max);
        for seed in 0..=32 {
            let (envelope, troughs, peak) = smooth(&scattered(seed));
            let lowest = envelope.chunks(GROUP).map(|cells| cells.iter().copied().reduce(f32::min));
            assert!(lowest.eq(troughs.map(Some)));
            assert_eq!(peak, highest(&envelope));
            assert_eq!(highest_of_first(&envelope, seed as i32), highest(&envelope[..seed]));
        }
    }
}
