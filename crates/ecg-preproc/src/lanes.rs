//! Sums and extremes that vectorise, and give the same result on every CPU.

/// `f32::max` without its care for `NaN`, so one instruction.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `f32::min` without its care for `NaN`, so one instruction.
#[inline(always)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Joins `term(0)` to `term(N - 1)` in eight lanes. `N` is a multiple of 8.
#[inline(always)]
pub(crate) fn reduce<const N: usize>(
    term: impl Fn(usize) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let mut lanes = [0.0; 8];
    for (lane, value) in lanes.iter_mut().enumerate() {
        *value = term(lane);
    }
    for group in 1..N / 8 {
        for (lane, value) in lanes.iter_mut().enumerate() {
            *value = join(*value, term(8 * group + lane));
        }
    }
    // Left to itself, the optimiser splits the lanes into pairs to suit the last step.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(lanes);
    join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
}

#[inline(always)]
pub(crate) fn sum<const N: usize>(term: impl Fn(usize) -> f32) -> f32 {
    reduce::<N>(term, |a, b| a + b)
}

#[inline(always)]
pub(crate) fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    sum::<N>(|index| a[index] * b[index])
}

/// Writes what `join` makes of each two neighbouring `values`, and gives those.
#[inline(always)]
pub(crate) fn join_pairs<'a>(
    values: &[f32],
    joined: &'a mut [f32],
    join: impl Fn(f32, f32) -> f32,
) -> &'a [f32] {
    let joined = &mut joined[..values.len() / 2];
    joined.iter_mut().zip(values.as_chunks().0).for_each(|(own, &[a, b])| *own = join(a, b));
    joined
}

#[inline(always)]
pub(crate) fn add_pairs<'a>(values: &[f32], sums: &'a mut [f32]) -> &'a [f32] {
    join_pairs(values, sums, |a, b| a + b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_extremes_in_lanes_equal_the_plain_ones() {
        let values: [f32; 48] = std::array::from_fn(|at| (at * at % 31) as f32);
        assert_eq!(sum::<48>(|at| values[at]), values.iter().sum::<f32>());
        assert_eq!(reduce::<48>(|at| values[at], larger), values.into_iter().fold(0.0, f32::max));
        for run in crate::slices::array_windows::<32>(&values) {
            let plain = [f32::min, f32::max].map(|pick| run.iter().copied().reduce(pick).unwrap());
            assert_eq!([smaller, larger].map(|pick| reduce::<32>(|at| run[at], pick)), plain);
        }
        let mut sums = [0.0; 24];
        add_pairs(&values, &mut sums);
        assert!(values.chunks(2).map(|pair| pair[0] + pair[1]).eq(sums));
    }
}
