//! The envelope of one lead in one band, with the height of its beats and of its noise.

use std::ops::Range;

use multiversion::multiversion;

use super::math::{approach, larger, reduce, smaller, sorted};
use super::ring::RingBuffer;
use super::{AHEAD_FRAMES, FRAME_CELLS, KEPT_FRAMES};
use crate::lanes::{add_pairs, join_pairs};
use crate::slices::array_windows;

/// Cells in which the envelope falls to the noise at least once, even at 220 beats/min.
pub(super) const GROUP: usize = 8;
const FRAME_GROUPS: usize = FRAME_CELLS / GROUP;
/// The groups whose troughs give the noise.
const NOISE_GROUPS: usize = 8;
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
    /// The lowest envelope in each of the last groups of cells.
    last_troughs: [f32; NOISE_GROUPS - 1],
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
            last_troughs: Default::default(),
            noise: RingBuffer::new(),
            peaks: RingBuffer::new(),
            live_peaks: [0.0; PEAK_FRAMES],
            live_count: 0,
            clutter: 0.0,
            normal_height: 0.0,
        }
    }

    /// Takes whole frames of the band's squares, four for each cell, and overwrites them.
    #[inline(always)]
    pub(super) fn write_ahead(&mut self, squares: &mut [f32]) {
        let (cells, mut room) = (squares.len() / 4, [0.0; 2 * AHEAD_FRAMES * FRAME_CELLS]);
        add_pairs(add_pairs(squares, &mut room), &mut squares[2..]);
        let energies = &mut squares[..cells + 2];
        energies[..2].copy_from_slice(&self.last_energies);
        self.last_energies.copy_from_slice(&energies[cells..]);
        let envelope = &mut room[..cells];
        for (value, [before, own, after]) in envelope.iter_mut().zip(array_windows(energies)) {
            *value = ((before + after) * 0.075 + own * 0.1).sqrt();
        }
        self.envelope.write_ahead(envelope);

        let (first, second) = squares.split_at_mut(cells);
        let (second, groups) = second.split_at_mut(cells);
        let fours = join_pairs(join_pairs(envelope, first, larger), second, larger);
        let halves = join_pairs(join_pairs(fours, first, larger), second, larger);
        self.peaks.write_ahead(join_pairs(halves, first, larger));

        let fours = join_pairs(join_pairs(envelope, first, smaller), second, smaller);
        let count = join_pairs(fours, &mut groups[NOISE_GROUPS - 1..], smaller).len();
        let troughs = &mut groups[..count + NOISE_GROUPS - 1];
        troughs[..NOISE_GROUPS - 1].copy_from_slice(&self.last_troughs);
        self.last_troughs.copy_from_slice(&troughs[count..]);
        first
            .iter_mut()
            .zip(array_windows(troughs))
            .for_each(|(own, near)| *own = mean_trough(near));
        self.noise.write_ahead(&first[..count]);
    }

    pub(super) fn reveal_frame(&mut self) {
        self.envelope.reveal(FRAME_CELLS);
        self.noise.reveal(FRAME_GROUPS);
        let [peak] = *self.peaks.written_window(self.peaks.end());
        self.peaks.reveal(1);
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

/// A tapered mean. Silence is left out, or the noise next to a gap would stand out like a beat.
#[inline(always)]
fn mean_trough(troughs: &[f32; NOISE_GROUPS]) -> f32 {
    const WEIGHTS: [f32; NOISE_GROUPS] = [1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 2.0, 1.0];
    let (mut sum, mut total) = (0.0, 0.0);
    for (&trough, &weight) in troughs.iter().zip(&WEIGHTS) {
        let weight = if trough > SILENCE_UV { weight } else { 0.0 };
        sum += weight * trough;
        total += weight;
    }
    sum / larger(total, 1.0)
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
        let lowest = |values: &[f32]| values.iter().copied().fold(f32::MAX, f32::min);
        let mut channel = Channel::new();
        for (seed, frames) in [(0, 1), (1, 3), (2, 5)] {
            channel.write_ahead(&mut scattered::<640>(seed)[..frames * 4 * FRAME_CELLS]);
            (0..frames).for_each(|_| channel.reveal_frame());
        }
        let envelope = channel.envelope.window::<{ 9 * FRAME_CELLS }>(0);
        assert!(envelope.chunks(FRAME_CELLS).map(highest).eq(*channel.peaks.window::<9>(0)));
        let troughs = Vec::from_iter(envelope.chunks(GROUP).map(lowest));
        assert!(array_windows(&troughs).map(mean_trough).eq(*channel.noise.window::<29>(7)));
        for count in 0..=32 {
            let first = envelope.first_chunk().unwrap();
            assert_eq!(highest_of_first(first, count as i32), highest(&first[..count]));
        }
    }
}
