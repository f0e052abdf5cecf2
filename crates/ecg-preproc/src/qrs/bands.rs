//! Filters one lead into its slope and its two envelopes.

use multiversion::multiversion;

use super::channel::Channel;
use super::ring::RingBuffer;
use super::{FRAME, FRAME_CELLS, KEPT_FRAMES, REACH, SPAN, pacing};

/// The slope filter's taps at 1 to 6 samples after its middle; those before are their negatives.
/// It takes means over 16 and 20 ms, which null mains hum, and a difference over 20 ms. The gain
/// peaks near 16 Hz.
const SLOPE_TAPS: [f32; 6] = [0.1, 0.2, 0.2, 0.15, 0.1, 0.05];
/// Both bands combine slopes that are this many samples apart. The broad band averages them, and
/// the sharp band takes their difference.
const BAND_SPACING: usize = 3;
/// Slopes computed on each side of a frame. Fewer would do, but this fills whole SIMD vectors.
const MARGIN: usize = 8;
/// A slope beyond 100 V is no measurement, and its square could overflow.
const MAX_SLOPE_UV: f32 = 1e8;

/// One lead, filtered.
#[derive(Debug, Clone)]
pub(super) struct Lead {
    /// The samples as they came, pacemaker spikes included.
    pub(super) raw_uv: RingBuffer<{ KEPT_FRAMES * FRAME }>,
    /// The smoothed slope, in which beats are compared. Zero where samples are missing.
    pub(super) slope: RingBuffer<{ KEPT_FRAMES * FRAME }>,
    /// The envelope of the slope. It keeps wide complexes, and resists muscle noise.
    pub(super) broad: Channel,
    /// The envelope of the curvature. It resists T waves and electrode motion.
    pub(super) sharp: Channel,
}

impl Lead {
    pub(super) fn new() -> Self {
        Self {
            raw_uv: RingBuffer::new(),
            slope: RingBuffer::new(),
            broad: Channel::new(),
            sharp: Channel::new(),
        }
    }

    pub(super) fn take(&mut self, samples_uv: &[f32]) {
        if let (0, Some(&first_uv)) = (self.raw_uv.end(), samples_uv.first()) {
            self.raw_uv.begin_with(first_uv);
        }
        self.raw_uv.extend(samples_uv);
    }

    /// Filters the next frame. Past the end of the recording, the last sample is held.
    pub(super) fn filter_frame(&mut self) {
        let first = self.slope.end() - REACH as i64;
        self.raw_uv.hold_until(first + SPAN as i64);
        filter(self, first);
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn filter(lead: &mut Lead, first: i64) {
    let raw_uv = lead.raw_uv.window(first);
    let bridged_uv = pacing::without_spikes(raw_uv);
    let mut slope = [0.0; FRAME + 2 * MARGIN];
    take_slope(bridged_uv.as_deref().unwrap_or(raw_uv), &mut slope);
    lead.slope.push_frame::<FRAME>(slope[MARGIN..].first_chunk().expect("a frame"));
    let [broad, sharp] = cell_energies(&slope);
    lead.broad.push_frame(&broad);
    lead.sharp.push_frame(&sharp);
}

#[inline(always)]
fn take_slope(samples_uv: &[f32; SPAN], slope: &mut [f32; FRAME + 2 * MARGIN]) {
    for (at, slope) in slope.iter_mut().enumerate() {
        let middle = at + REACH - MARGIN;
        let rise = |lag: usize| samples_uv[middle + lag] - samples_uv[middle - lag];
        let [a, b, _, c, _, d] = SLOPE_TAPS;
        let sum = (a * (rise(1) + rise(5)) + b * (rise(2) + rise(3))) + (c * rise(4) + d * rise(6));
        *slope = if sum.abs() < MAX_SLOPE_UV { sum } else { 0.0 };
    }
}

/// The energy of each cell in both bands, from every other sample, as the bands end below 60 Hz.
#[inline(always)]
fn cell_energies(slope: &[f32; FRAME + 2 * MARGIN]) -> [[f32; FRAME_CELLS]; 2] {
    // A vectorised loop that skips samples must end with a scalar iteration. With one spare
    // element, it needs only one.
    let (mut broad, mut sharp) = ([0.0; FRAME / 2 + 1], [0.0; FRAME / 2 + 1]);
    for (at, (broad, sharp)) in broad.iter_mut().zip(&mut sharp).enumerate() {
        let middle = MARGIN + 2 * at;
        let (before, after) = (slope[middle - BAND_SPACING], slope[middle + BAND_SPACING]);
        *broad = (0.5 * slope[middle] + 0.25 * (before + after)).powi(2);
        *sharp = (after - before).powi(2);
    }
    let (mut pairs, mut energies) = ([0.0; FRAME / 4], [[0.0; FRAME_CELLS]; 2]);
    for (energies, squares) in energies.iter_mut().zip([&broad, &sharp]) {
        add_pairs(squares, &mut pairs);
        add_pairs(&pairs, energies);
    }
    energies
}

#[inline(always)]
fn add_pairs<const N: usize, const HALF: usize>(values: &[f32; N], sums: &mut [f32; HALF]) {
    // If the optimiser sees two of these in a row, it joins them into slow shuffles.
    let pairs = std::hint::black_box(values).as_chunks::<2>().0;
    sums.iter_mut().zip(pairs).for_each(|(sum, [a, b])| *sum = a + b);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fir::convolve;

    #[test]
    fn energies_are_the_plain_sums() {
        let slope = crate::qrs::math::scattered(1);
        let [_, sharp] = cell_energies(&slope);
        for (cell, fast) in sharp.into_iter().enumerate() {
            let middles = (MARGIN + cell * crate::qrs::CELL..).step_by(2).take(4);
            let squares =
                middles.map(|at| (slope[at + BAND_SPACING] - slope[at - BAND_SPACING]).powi(2));
            assert!((fast - squares.sum::<f32>()).abs() < 1e-5);
        }
    }

    #[test]
    fn the_slope_is_the_plain_convolution() {
        let samples_uv: Vec<f32> = (0..SPAN).map(|at| (at as f32 * 0.37).sin() * 900.0).collect();
        let before = SLOPE_TAPS.iter().rev().map(|tap| -tap);
        let taps: Vec<f32> = before.chain([0.0]).chain(SLOPE_TAPS).collect();
        let mut plain = [0.0; FRAME];
        convolve(&samples_uv[REACH - SLOPE_TAPS.len()..], &taps, &mut plain);
        let mut fast = [0.0; FRAME + 2 * MARGIN];
        take_slope(samples_uv.first_chunk().unwrap(), &mut fast);
        assert!(fast[MARGIN..].iter().zip(plain).all(|(fast, plain)| (fast - plain).abs() < 1e-3));
    }
}
