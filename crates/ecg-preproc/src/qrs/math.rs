//! Small numeric helpers that vectorise, and give the same result on every CPU.

pub(super) use crate::lanes::{dot, larger, reduce, smaller, sum};

/// The base-2 logarithm of a positive number, within 0.008.
#[inline(always)]
pub(super) fn octaves(x: f32) -> f32 {
    let bits = x.to_bits();
    let fraction = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000) - 1.0;
    ((bits >> 23) as i32 - 127) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}

/// The correlation of two signals from their product and their energies; 0 if one is flat.
#[inline(always)]
pub(super) fn correlation(product: f32, energy: f32, other_energy: f32) -> f32 {
    product / larger(energy.sqrt() * other_energy.sqrt(), f32::MIN_POSITIVE)
}

/// Five values in rising order.
#[inline(always)]
pub(super) fn sorted(mut values: [f32; 5]) -> [f32; 5] {
    for (a, b) in [(0, 1), (3, 4), (2, 4), (2, 3), (0, 3), (0, 2), (1, 4), (1, 3), (1, 2)] {
        (values[a], values[b]) = (smaller(values[a], values[b]), larger(values[a], values[b]));
    }
    values
}

/// The index of the first of the largest values. `N` is a multiple of 8.
#[inline(always)]
pub(super) fn index_of_largest<const N: usize>(values: &[f32; N]) -> usize {
    let largest = reduce::<N>(|at| values[at], larger);
    let place = |at: usize| if values[at] == largest { at as f32 } else { N as f32 };
    reduce::<N>(place, smaller) as i32 as usize % N
}

/// Where a parabola through three values at -1, 0 and 1 peaks, limited to half a step.
pub(super) fn vertex(before: f32, peak: f32, after: f32) -> f32 {
    let curvature = 2.0 * peak - before - after;
    if curvature > 0.0 { (0.5 * (after - before) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The nearest integer to a small number, without the library call that `round` may need.
pub(super) fn nearest(x: f32) -> i64 {
    (x + 0.5_f32.copysign(x)) as i64
}

/// Moves a running mean by the share `gain` of the way to `value`.
#[inline(always)]
pub(super) fn approach(mean: &mut f32, value: f32, gain: f32) {
    *mean += gain * (value - *mean);
}

/// Values from 0 to 1 in no order, for the comparisons of fast paths with plain ones.
#[cfg(test)]
pub(super) fn scattered<const N: usize>(seed: usize) -> [f32; N] {
    std::array::from_fn(|at| (((seed * N + at) as f64).powi(2) * 0.618_033_988_7).fract() as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn octaves_are_close_to_the_logarithm() {
        for step in -2000..2000 {
            let x = 1.01_f32.powi(step);
            assert!((octaves(x) - x.log2()).abs() < 0.008, "{x}");
        }
    }

    #[test]
    fn sorting_and_searching_equal_the_plain_ones() {
        for seed in 0..500 {
            let mut five = scattered::<5>(seed);
            let fast = sorted(five);
            five.sort_by(f32::total_cmp);
            assert_eq!(fast, five);

            let values = scattered::<48>(seed).map(|value| (value * 20.0).floor());
            let plain = values.iter().position(|value| values.iter().all(|other| value >= other));
            assert_eq!(Some(index_of_largest(&values)), plain);
        }
    }
}
