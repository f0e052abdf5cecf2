//! Filters one lead into its slope and its two envelopes.

use multiversion::multiversion;

use super::channel::Channel;
use super::ring::RingBuffer;
use super::{AHEAD_FRAMES, FRAME, KEPT_FRAMES, REACH, SPAN, pacing};

/// The slope filter's taps at 1 to 6 samples after its middle; those before are their negatives.
/// It takes means over 16 and 20 ms, which null mains hum, and a difference over 20 ms. The gain
/// peaks near 16 Hz.
const SLOPE_TAPS: [f32; 6] = [0.1, 0.2, 0.2, 0.15, 0.1, 0.05];
/// Both bands combine slopes that are this many samples apart. The broad band averages them, and
/// the sharp band takes their difference.
const BAND_SPACING: usize = 3;
/// Slopes computed on each side of a frame. Fewer would do, but this fills whole SIMD vectors.
const MARGIN: usize = 8;
/// The squares of a frame in one band. A vectorised loop that skips samples must end with a scalar
/// iteration, and with one spare square it needs only one.
const SQUARES: usize = FRAME / 2 + 1;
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

    /// Takes samples, and filters the frames that they complete. Nothing of that is revealed yet.
    /// `room` is only memory.
    pub(super) fn filter_ahead(&mut self, samples_uv: &[f32], room: &mut Vec<f32>) {
        if let (0, Some(&first_uv)) = (self.raw_uv.written(), samples_uv.first()) {
            self.raw_uv.begin_with(first_uv);
        }
        self.raw_uv.write_ahead(samples_uv);
        let unfiltered = self.raw_uv.written() - REACH as i64 - self.slope.written();
        if unfiltered >= FRAME as i64 {
            filter(self, unfiltered as usize / FRAME, room);
        }
    }

    /// Filters the next frame after the end of the recording, where the last sample is held.
    pub(super) fn filter_past_end(&mut self) {
        self.raw_uv.hold_until(self.slope.written() + (FRAME + REACH) as i64);
        filter(self, 1, &mut Vec::new());
    }

    pub(super) fn reveal_frame(&mut self) {
        self.slope.reveal(FRAME);
        self.broad.reveal_frame();
        self.sharp.reveal_frame();
    }
}

/// The slopes of a frame and its margins.
#[repr(align(64))]
struct Slopes([f32; FRAME + 2 * MARGIN]);

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn filter(lead: &mut Lead, frame_count: usize, squares: &mut Vec<f32>) {
    const ROOM: usize = AHEAD_FRAMES * FRAME / 2 + 16;
    let mut slopes = Slopes([0.0; FRAME + 2 * MARGIN]);
    // Each frame's spare square is overwritten by the next frame.
    squares.resize(2 * ROOM, 0.0);
    let (broad, sharp) = squares.split_at_mut(ROOM);
    for first in (0..frame_count).map(|frame| frame * FRAME / 2) {
        let raw_uv = lead.raw_uv.written_window(lead.slope.written() - REACH as i64);
        let bridged_uv = pacing::without_spikes(raw_uv);
        take_slope(bridged_uv.as_deref().unwrap_or(raw_uv), &mut slopes.0);
        lead.slope.write_ahead(&slopes.0[MARGIN..][..FRAME]);
        square_bands(&slopes.0, &mut broad[first..][..SQUARES], &mut sharp[first..][..SQUARES]);
    }
    for (channel, squares) in [(&mut lead.broad, broad), (&mut lead.sharp, sharp)] {
        channel.write_ahead(&mut squares[..frame_count * FRAME / 2]);
    }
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

/// Both bands at every other sample, as they end below 60 Hz.
#[inline(always)]
fn square_bands(slope: &[f32; FRAME + 2 * MARGIN], broad: &mut [f32], sharp: &mut [f32]) {
    for (at, (broad, sharp)) in broad.iter_mut().zip(sharp).enumerate() {
        let middle = MARGIN + 2 * at;
        let (before, after) = (slope[middle - BAND_SPACING], slope[middle + BAND_SPACING]);
        *broad = (0.5 * slope[middle] + 0.25 * (before + after)).powi(2);
        *sharp = (after - before).powi(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fir::convolve;
    use crate::qrs::math::scattered;

    #[test]
    fn the_envelope_is_that_of_the_plain_sums() {
        let mut lead = Lead::new();
        lead.filter_ahead(
            &scattered::<{ 5 * FRAME }>(1).map(|value| 100.0 * value),
            &mut Vec::new(),
        );
        (0..4).for_each(|_| lead.reveal_frame());
        let slope = |at: i64| lead.slope.window::<1>(at)[0];
        let energy = |cell: i64| {
            let middles = (8 * cell..8 * cell + 8).step_by(2);
            middles.map(|at| (slope(at + 3) - slope(at - 3)).powi(2)).sum::<f32>()
        };
        for cell in 3..120 {
            let plain = (0.075 * (energy(cell - 2) + energy(cell)) + 0.1 * energy(cell - 1)).sqrt();
            assert!((lead.sharp.envelope.window::<1>(cell)[0] - plain).abs() < 1e-3, "cell {cell}");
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
