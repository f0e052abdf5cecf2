//! Takes leads out of interleaved frames, and scales them to microvolts.

use std::ops::Range;

use multiversion::multiversion;

/// Frames of many leads are taken apart this many at a time.
const TILE_FRAMES: usize = 256;

/// Where one lead lies in a frame, and its calibration.
#[derive(Debug, Clone)]
pub(super) struct Tap {
    /// Its place among the leads of a block.
    pub(super) lead: usize,
    pub(super) slot: Range<usize>,
    pub(super) baseline: i32,
    pub(super) step_uv: f32,
    pub(super) invalid: i32,
    pub(super) sum: i32,
    /// The header's checksum, and the number of samples that it covers.
    pub(super) stated_sum: Option<(u16, u64)>,
}

/// Whole frames of `size` samples. The first `lead_in` samples of each lead are not wanted.
#[derive(Clone, Copy)]
pub(super) struct Frames<'a> {
    pub(super) samples: &'a [i32],
    pub(super) size: usize,
    pub(super) lead_in: usize,
}

/// Where the samples of some frames go.
pub(super) struct Target<'a, 'b> {
    pub(super) taps: &'a mut [Tap],
    pub(super) leads: &'a mut [&'b mut [f32]],
    /// In each lead.
    pub(super) range: Range<usize>,
    /// Whether they also go into the taps' sums.
    pub(super) is_summed: bool,
}

impl Target<'_, '_> {
    /// Whether frames of this size can be [taken undecoded](Self::take_little_16).
    pub(super) fn suits_little_16(&self, size: usize) -> bool {
        size >= 4 && self.has_one_sample_a_frame()
    }

    fn has_one_sample_a_frame(&self) -> bool {
        self.taps.iter().all(|tap| tap.slot.len() == 1)
    }

    pub(super) fn take(self, frames: Frames) {
        if frames.size > 2 && self.has_one_sample_a_frame() {
            return extract_by_tiles(frames, self);
        }
        for tap in self.taps {
            let sum = extract_one(frames, tap, &mut self.leads[tap.lead][self.range.clone()]);
            tap.add_to_sum(sum, self.is_summed);
        }
    }

    /// Takes frames of `size` samples in format 16.
    pub(super) fn take_little_16(self, bytes: &[u8], size: usize) {
        extract_little_16(bytes, size, self);
    }
}

impl Tap {
    fn add_to_sum(&mut self, sum: i32, is_summed: bool) {
        self.sum = self.sum.wrapping_add(if is_summed { sum } else { 0 });
    }
}

/// Gives the sum of the counts.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn extract_one(frames: Frames, tap: &Tap, out: &mut [f32]) -> i32 {
    let Frames { samples, size, lead_in } = frames;
    // A frame size and place that are known when compiling let the loop vectorise.
    match (size, tap.slot.start, tap.slot.len()) {
        (1, 0, 1) => convert(tap, samples.iter().copied(), out),
        (2, 0, 1) => convert(tap, samples.as_chunks().0.iter().map(|&[first, _]| first), out),
        (2, 1, 1) => convert(tap, samples.as_chunks().0.iter().map(|&[_, second]| second), out),
        _ => {
            let counts = samples.chunks_exact(size).flat_map(|frame| &frame[tap.slot.clone()]);
            convert(tap, counts.skip(lead_in).copied(), out)
        }
    }
}

/// Takes four neighbouring places of the frames at a time, which vectorises for any frame size.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn extract_by_tiles(Frames { samples, size, .. }: Frames, target: Target) {
    let Target { taps, leads, range, is_summed } = target;
    let (mut fours, mut rows) = ([[0; 4]; TILE_FRAMES], [[0; TILE_FRAMES]; 4]);
    for (tile, at) in samples.chunks(TILE_FRAMES * size).zip(range.clone().step_by(TILE_FRAMES)) {
        let mut dealt = 0..0;
        for tap in taps.iter_mut() {
            if !dealt.contains(&tap.slot.start) {
                let first = tap.slot.start.min(size.saturating_sub(4));
                dealt = first..first + 4;
                if size == 3 {
                    deal::<3>(tile.as_chunks().0, &mut rows);
                } else {
                    for (four, frame) in fours.iter_mut().zip(tile.chunks_exact(size)) {
                        four.copy_from_slice(&frame[first..][..4]);
                    }
                    deal(&fours, &mut rows);
                }
            }
            let out = &mut leads[tap.lead][at..range.end.min(at + TILE_FRAMES)];
            let sum = convert(tap, rows[tap.slot.start - dealt.start].iter().copied(), out);
            tap.add_to_sum(sum, is_summed);
        }
    }
}

/// Two neighbouring samples are one word, from which shifts take either.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn extract_little_16(bytes: &[u8], size: usize, target: Target) {
    let Target { taps, leads, range, is_summed } = target;
    let (mut fours, mut rows) = ([[0; 2]; TILE_FRAMES], [[0; TILE_FRAMES]; 4]);
    for (tile, at) in bytes.chunks(2 * TILE_FRAMES * size).zip(range.clone().step_by(TILE_FRAMES)) {
        let mut dealt = 0..0;
        for tap in taps.iter_mut() {
            if !dealt.contains(&tap.slot.start) {
                let first = tap.slot.start.min(size - 4);
                dealt = first..first + 4;
                copy_fours(tile, size, first, &mut fours);
                deal(&fours, &mut rows);
            }
            let place = tap.slot.start - dealt.start;
            let shift = if place % 2 == 0 { 16 } else { 0 };
            let counts = rows[place / 2].iter().map(|pair| pair << shift >> 16);
            let out = &mut leads[tap.lead][at..range.end.min(at + TILE_FRAMES)];
            let sum = convert(tap, counts, out);
            tap.add_to_sum(sum, is_summed);
        }
    }
}

/// Inlined beside wide vectors, it would use their slow gathering.
#[inline(never)]
fn copy_fours(bytes: &[u8], size: usize, first: usize, fours: &mut [[i32; 2]; TILE_FRAMES]) {
    for (four, frame) in fours.iter_mut().zip(bytes.chunks_exact(2 * size)) {
        let word = u64::from_le_bytes(*frame[2 * first..].first_chunk().expect("four samples"));
        *four = [word as i32, (word >> 32) as i32];
    }
}

#[inline(always)]
fn deal<const N: usize>(frames: &[[i32; N]], rows: &mut [[i32; TILE_FRAMES]; 4]) {
    for (at, frame) in frames.iter().take(TILE_FRAMES).enumerate() {
        for place in 0..N {
            rows[place][at] = frame[place];
        }
    }
}

#[inline(always)]
fn convert(tap: &Tap, counts: impl Iterator<Item = i32>, out: &mut [f32]) -> i32 {
    let baseline = tap.baseline;
    // Writers that use the whole range of format 32 put counts over 2³¹ from the baseline.
    if tap.invalid == i32::MIN || baseline.unsigned_abs() > 1 << 30 {
        return scale(tap, counts, out, |count| (f64::from(count) - f64::from(baseline)) as f32);
    }
    scale(tap, counts, out, |count| count.wrapping_sub(baseline) as f32)
}

#[inline(always)]
fn scale(
    tap: &Tap,
    counts: impl Iterator<Item = i32>,
    out: &mut [f32],
    less_baseline: impl Fn(i32) -> f32,
) -> i32 {
    let Tap { step_uv, invalid, .. } = *tap;
    let mut sum = 0_i32;
    for (uv, count) in out.iter_mut().zip(counts) {
        let value = less_baseline(count) * step_uv;
        *uv = if count == invalid { f32::NAN } else { value };
        sum = sum.wrapping_add(count);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_places_of_any_frame_size_give_the_plain_samples_and_sums() {
        for (size, is_undecoded) in (1..=13).flat_map(|size| [(size, false), (size, size >= 4)]) {
            let samples = Vec::from_iter((0..600 * size as i32).map(|at| at * 37 % 1001 - 500));
            let tap = |(lead, place): (usize, usize)| Tap {
                lead,
                slot: place..place + 1,
                baseline: 7,
                step_uv: 2.5,
                invalid: -500,
                sum: 0,
                stated_sum: None,
            };
            let places = (0..size).chain((0..size).rev().step_by(3));
            let mut taps: Vec<_> = places.enumerate().map(tap).collect();
            let mut leads_uv = vec![vec![0.0; 603]; taps.len()];
            let mut leads: Vec<_> = leads_uv.iter_mut().map(Vec::as_mut_slice).collect();
            let target =
                Target { taps: &mut taps, leads: &mut leads, range: 3..603, is_summed: true };
            if is_undecoded {
                let bytes = samples.iter().flat_map(|&count| (count as i16).to_le_bytes());
                target.take_little_16(&Vec::from_iter(bytes), size);
            } else {
                target.take(Frames { samples: &samples, size, lead_in: 0 });
            }
            for (tap, lead_uv) in taps.iter().zip(&leads_uv) {
                let counts = samples.iter().skip(tap.slot.start).step_by(size);
                let plain = counts.clone().map(|&n| (n != -500).then_some((n - 7) as f32 * 2.5));
                assert!(plain.eq(lead_uv[3..].iter().map(|&uv| (!uv.is_nan()).then_some(uv))));
                assert_eq!(tap.sum, counts.sum::<i32>(), "{size} samples a frame");
            }
        }
    }
}
