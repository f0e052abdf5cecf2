//! The filter for a whole multiple of 250 Hz, which is worked out for many outputs at once.

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::finite_or_missing;

/// Up to this many inputs for each output, filtering many outputs at once is the quicker way.
pub(super) const MAX_FACTOR: usize = 8;
/// Outputs whose input is dealt out at a time, so that it stays in the nearest cache.
const PIECE: usize = 512;
/// With the most taps that a row can have.
const ROW_LEN: usize = PIECE + 32;
/// Smaller taps lie on zeros of the sinc, as a fifth of them do at 500 and 1000 Hz.
const NEGLIGIBLE_TAP: f32 = 1e-9;
/// Sums of smaller samples stay finite, so a tap of zero adds nothing to them.
const MAX_ORDINARY_UV: f32 = f32::MAX / 8.0;

/// Filters a signal and keeps every `factor`-th result.
#[derive(Debug, Clone)]
pub(super) struct Decimator {
    factor: usize,
    len: usize,
    /// The middle tap's place in the rows, and the last tap with its place.
    middle: u16,
    unpaired: (f32, u16),
    /// The other taps, each with its two places. Those from `nonzero` on are zero.
    pairs: Vec<(f32, [u16; 2])>,
    nonzero: usize,
    rows: Box<Rows>,
}

/// The input, dealt out so that each tap reads consecutive samples.
#[derive(Debug, Clone)]
#[repr(align(64))]
struct Rows([[f32; ROW_LEN]; MAX_FACTOR]);

impl Decimator {
    /// The taps are an even number that sum to 1, and all but the last are symmetric.
    pub(super) fn new(taps: &[f32], factor: usize) -> Self {
        let (len, middle) = (taps.len(), taps.len() / 2 - 1);
        let place = |tap: usize| (tap % factor * ROW_LEN + tap / factor) as u16;
        let pairs = (0..middle).map(|tap| (taps[tap], [tap, 2 * middle - tap].map(place)));
        let (nonzero, zero): (Vec<_>, Vec<_>) =
            pairs.partition(|(tap, _)| tap.abs() > NEGLIGIBLE_TAP);
        Self {
            factor,
            len,
            middle: place(middle),
            unpaired: (taps[len - 1], place(len - 1)),
            nonzero: nonzero.len(),
            pairs: nonzero
                .into_iter()
                .chain(zero.into_iter().map(|(_, places)| (0.0, places)))
                .collect(),
            rows: Box::new(Rows([[0.0; ROW_LEN]; MAX_FACTOR])),
        }
    }

    /// `input_uv` begins with the first input of the first output.
    pub(super) fn apply(&mut self, input_uv: &[f32], out_uv: &mut [f32]) {
        for (piece, out_uv) in out_uv.chunks_mut(PIECE).enumerate() {
            let len = (out_uv.len() - 1) * self.factor + self.len;
            let input_uv = &input_uv[piece * PIECE * self.factor..][..len];
            // A missing sample must spoil every output within reach, even through a tap of zero.
            let is_ordinary = deal(input_uv, self.factor, &mut self.rows);
            filter(self, if is_ordinary { self.nonzero } else { self.pairs.len() }, out_uv);
        }
    }
}

/// Also tells whether all samples are ordinary.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn deal(input_uv: &[f32], factor: usize, rows: &mut Rows) -> bool {
    // A factor that is known when compiling lets it vectorise.
    match factor {
        2 => deal_by(input_uv, 2, rows),
        4 => deal_by(input_uv, 4, rows),
        _ => deal_by(input_uv, factor, rows),
    }
    f32::from_bits(input_uv.iter().map(|uv| uv.abs().to_bits()).fold(0, u32::max)) < MAX_ORDINARY_UV
}

#[inline(always)]
fn deal_by(input_uv: &[f32], factor: usize, Rows(rows_uv): &mut Rows) {
    let rounds_uv = input_uv.chunks_exact(factor);
    let (rest_uv, last) = (rounds_uv.remainder(), rounds_uv.len());
    assert!(last < ROW_LEN, "a row has room for the taps");
    for (at, round_uv) in rounds_uv.enumerate() {
        for row in 0..factor {
            rows_uv[row][at] = round_uv[row];
        }
    }
    rows_uv.iter_mut().zip(rest_uv).for_each(|(row_uv, &uv)| row_uv[last] = uv);
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn filter(decimator: &Decimator, pair_count: usize, out_uv: &mut [f32]) {
    match out_uv.len() {
        // Only AVX-512 has the registers for so many sums.
        128.. if target_cfg_f!(target_feature = "avx512f") => {
            filter_in_lanes::<128>(decimator, pair_count, out_uv)
        }
        64.. => filter_in_lanes::<64>(decimator, pair_count, out_uv),
        8.. => filter_in_lanes::<8>(decimator, pair_count, out_uv),
        _ => filter_in_lanes::<1>(decimator, pair_count, out_uv),
    }
}

/// The last group of `LANES` outputs overlaps the one before it.
#[inline(always)]
fn filter_in_lanes<const LANES: usize>(
    decimator: &Decimator,
    pair_count: usize,
    out_uv: &mut [f32],
) {
    let Decimator { middle, unpaired: (last_tap, last_place), ref pairs, ref rows, .. } =
        *decimator;
    let last = out_uv.len() - LANES;
    for start in (0..last).step_by(LANES).chain([last]) {
        let rows_uv = &rows.0.as_flattened()[start..];
        let samples = |place: u16| -> &[f32; LANES] {
            let place = usize::from(place);
            rows_uv[place..place + LANES].try_into().expect("so many samples")
        };
        // Filtering the differences from one sample keeps any offset exact.
        let (level_uv, unpaired_uv) = (samples(middle), samples(last_place));
        let (mut sums, mut twice_uv) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            sums[lane] = last_tap * (unpaired_uv[lane] - level_uv[lane]);
            twice_uv[lane] = 2.0 * level_uv[lane];
        }
        for &(tap, [early, late]) in &pairs[..pair_count] {
            let (early_uv, late_uv) = (samples(early), samples(late));
            for lane in 0..LANES {
                sums[lane] += tap * ((early_uv[lane] + late_uv[lane]) - twice_uv[lane]);
            }
        }
        for lane in 0..LANES {
            sums[lane] = finite_or_missing(level_uv[lane] + sums[lane]);
        }
        out_uv[start..start + LANES].copy_from_slice(&sums);
    }
}
