//! The filter for a whole multiple of 250 Hz, which is worked out for many outputs at once.

use multiversion::multiversion;

use super::finite_or_missing;

/// Filters `input_uv` and keeps every `factor`-th result. The taps are an even number, and all
/// but the last are symmetric.
///
/// The input is first dealt out into `factor` rows, so that each tap reads consecutive samples.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
pub(super) fn decimate(input_uv: &[f32], taps: &[f32], factor: usize, out_uv: &mut [f32]) {
    let Some(last) = out_uv.len().checked_sub(1) else { return };
    let input_uv = &input_uv[..last * factor + taps.len()];
    let row_len = input_uv.len().div_ceil(factor);
    let mut rows_uv = vec![0.0; factor * row_len];
    // A factor that is known when compiling lets the dealing vectorise.
    match factor {
        2 => deal(input_uv, 2, &mut rows_uv),
        4 => deal(input_uv, 4, &mut rows_uv),
        _ => deal(input_uv, factor, &mut rows_uv),
    }
    let places = Vec::from_iter((0..taps.len()).map(|at| at % factor * row_len + at / factor));
    match out_uv.len() {
        64.. => filter_in_lanes::<64>(&rows_uv, &places, taps, out_uv),
        8.. => filter_in_lanes::<8>(&rows_uv, &places, taps, out_uv),
        _ => filter_in_lanes::<1>(&rows_uv, &places, taps, out_uv),
    }
}

#[inline(always)]
fn deal(input_uv: &[f32], factor: usize, rows_uv: &mut [f32]) {
    for (row, row_uv) in rows_uv.chunks_exact_mut(rows_uv.len() / factor).enumerate() {
        let rounds_uv = input_uv[row..].chunks_exact(factor);
        row_uv[rounds_uv.len()..].fill(rounds_uv.remainder().first().copied().unwrap_or(0.0));
        row_uv.iter_mut().zip(rounds_uv).for_each(|(uv, round_uv)| *uv = round_uv[0]);
    }
}

/// `places` tells where each tap's sample of the first output lies. The last group of `LANES`
/// outputs overlaps the one before it.
#[inline(always)]
fn filter_in_lanes<const LANES: usize>(
    rows_uv: &[f32],
    places: &[usize],
    taps: &[f32],
    out_uv: &mut [f32],
) {
    let (last, middle) = (out_uv.len() - LANES, taps.len() / 2 - 1);
    for start in (0..last).step_by(LANES).chain([last]) {
        let samples = |tap: usize| -> &[f32; LANES] {
            rows_uv[places[tap] + start..].first_chunk().expect("the rows hold every window")
        };
        // Filtering the differences from one sample keeps any offset exact.
        let (level_uv, unpaired_uv) = (samples(middle), samples(taps.len() - 1));
        let (mut sums, mut twice_uv) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            sums[lane] = taps[taps.len() - 1] * (unpaired_uv[lane] - level_uv[lane]);
            twice_uv[lane] = 2.0 * level_uv[lane];
        }
        for (at, &tap) in taps[..middle].iter().enumerate() {
            let (early_uv, late_uv) = (samples(at), samples(2 * middle - at));
            for lane in 0..LANES {
                sums[lane] += tap * ((early_uv[lane] + late_uv[lane]) - twice_uv[lane]);
            }
        }
        for (lane, uv) in out_uv[start..start + LANES].iter_mut().enumerate() {
            *uv = finite_or_missing(level_uv[lane] + sums[lane]);
        }
    }
}
