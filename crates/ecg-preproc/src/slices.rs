//! What slices lack in the oldest Rust that this crate supports.

/// Each run of `N` neighbouring values. As arrays, they let the loops over them vectorise.
#[inline(always)]
pub(crate) fn array_windows<const N: usize>(values: &[f32]) -> impl Iterator<Item = &[f32; N]> {
    values.windows(N).map(|window| window.try_into().expect("a window has N values"))
}
