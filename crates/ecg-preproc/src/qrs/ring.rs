//! A ring buffer for the recent past of a signal.

/// The longest window that can be read.
const MAX_WINDOW: usize = 320;

/// The newest `KEEP` values of an endless sequence, addressed by their number in it. `KEEP` is a
/// power of two.
#[derive(Debug, Clone)]
pub(super) struct RingBuffer<const KEEP: usize> {
    /// A ring, followed by a copy of its beginning, so that every window is one slice.
    values: Box<[[f32; KEEP]; 2]>,
    end: i64,
}

impl<const KEEP: usize> RingBuffer<KEEP> {
    /// A buffer that reads as zeros before value 0.
    pub(super) fn new() -> Self {
        Self { values: Box::new([[0.0; KEEP]; 2]), end: 0 }
    }

    /// Makes an empty buffer read as `value` before value 0.
    pub(super) fn begin_with(&mut self, value: f32) {
        self.values.as_flattened_mut().fill(value);
    }

    /// Repeats the last value up to number `end`.
    pub(super) fn hold_until(&mut self, end: i64) {
        while self.end < end {
            let last = *self.window::<1>(self.end - 1);
            self.extend(&last);
        }
    }

    /// The number of the next value.
    pub(super) fn end(&self) -> i64 {
        self.end
    }

    pub(super) fn extend(&mut self, mut values: &[f32]) {
        while !values.is_empty() {
            let at = self.end as usize % KEEP;
            let (piece, rest) = values.split_at(values.len().min(KEEP - at));
            self.write(at, piece);
            values = rest;
        }
    }

    /// Appends to a buffer that only ever takes `N` values at a time, `N` being a power of two.
    #[inline(always)]
    pub(super) fn push_frame<const N: usize>(&mut self, values: &[f32; N]) {
        self.write(self.end as usize % KEEP / N * N, values);
    }

    #[inline(always)]
    fn write(&mut self, at: usize, values: &[f32]) {
        self.values[0][at..at + values.len()].copy_from_slice(values);
        if at < MAX_WINDOW {
            self.values[1][at..at + values.len()].copy_from_slice(values);
        }
        self.end += values.len() as i64;
    }

    /// `N` values from number `from` on; all zeros unless the buffer has them all.
    #[inline(always)]
    pub(super) fn window<const N: usize>(&self, from: i64) -> &[f32; N] {
        let is_kept = (N as i64..=KEEP as i64).contains(&self.end.wrapping_sub(from));
        let window = self.values.as_flattened()[from as usize % KEEP..].first_chunk();
        let zeros = const { [0.0; MAX_WINDOW].first_chunk().expect("a short window") };
        window.filter(|_| is_kept).unwrap_or(zeros)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_are_slices_of_the_whole_sequence() {
        let whole = Vec::from_iter((1..=3000).map(|number| number as f32));
        let mut ring = RingBuffer::<512>::new();
        for piece in whole.chunks(77) {
            ring.extend(piece);
            let end = ring.end();
            for from in (end - 512).max(0)..=end - 300 {
                assert_eq!(ring.window::<300>(from), &whole[from as usize..][..300]);
            }
            assert_eq!([ring.window(end - 513), ring.window(end - 1)], [&[0.0; 2]; 2]);
        }
    }
}
