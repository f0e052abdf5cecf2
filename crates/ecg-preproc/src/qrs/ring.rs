//! A ring buffer for the recent past of a signal.

/// The longest window that can be read.
const MAX_WINDOW: usize = 320;

/// The newest `KEEP` values of an endless sequence, addressed by their number in it. `KEEP` is a
/// power of two.
///
/// Up to `KEEP` more can be written ahead. Until they are revealed, they change nothing that
/// [`window`](Self::window) gives.
#[derive(Debug, Clone)]
pub(super) struct RingBuffer<const KEEP: usize> {
    /// A ring of twice `KEEP`, and a copy of its beginning, so that every window is one slice.
    values: Box<[[f32; KEEP]; 3]>,
    end: i64,
    written: i64,
}

impl<const KEEP: usize> RingBuffer<KEEP> {
    /// A buffer that reads as zeros before value 0.
    pub(super) fn new() -> Self {
        Self { values: Box::new([[0.0; KEEP]; 3]), end: 0, written: 0 }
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

    /// The number of the next value to be revealed.
    pub(super) fn end(&self) -> i64 {
        self.end
    }

    /// The number of the next value to be written.
    pub(super) fn written(&self) -> i64 {
        self.written
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, values: &[f32]) {
        self.write_ahead(values);
        self.reveal(values.len());
    }

    #[inline(always)]
    pub(super) fn write_ahead(&mut self, values: &[f32]) {
        let at = self.written as usize % (2 * KEEP);
        if at >= MAX_WINDOW.min(KEEP) && at + values.len() <= 2 * KEEP {
            self.values.as_flattened_mut()[at..][..values.len()].copy_from_slice(values);
        } else {
            self.write_around(at, values);
        }
        self.written += values.len() as i64;
    }

    fn write_around(&mut self, at: usize, values: &[f32]) {
        let (ring, copy) = self.values.as_flattened_mut().split_at_mut(2 * KEEP);
        let (first, rest) = values.split_at(values.len().min(ring.len() - at));
        ring[at..][..first.len()].copy_from_slice(first);
        ring[..rest.len()].copy_from_slice(rest);
        copy[..MAX_WINDOW.min(KEEP)].copy_from_slice(&ring[..MAX_WINDOW.min(KEEP)]);
    }

    #[inline(always)]
    pub(super) fn reveal(&mut self, count: usize) {
        self.end += count as i64;
    }

    /// `N` values from number `from` on; all zeros unless the buffer has them all.
    #[inline(always)]
    pub(super) fn window<const N: usize>(&self, from: i64) -> &[f32; N] {
        let is_kept = (N as i64..=KEEP as i64).contains(&self.end.wrapping_sub(from));
        let zeros = const { [0.0; MAX_WINDOW].first_chunk().expect("a short window") };
        if is_kept { self.written_window(from) } else { zeros }
    }

    /// `N` values that have lately been written, whether or not they are revealed.
    #[inline(always)]
    pub(super) fn written_window<const N: usize>(&self, from: i64) -> &[f32; N] {
        let values = &self.values.as_flattened()[from as usize % (2 * KEEP)..];
        values.first_chunk().expect("a window is no longer than the copy")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_are_slices_of_what_has_been_revealed() {
        let whole = Vec::from_iter((1..=9000).map(|number| number as f32));
        let mut ring = RingBuffer::<512>::new();
        for ahead in whole.chunks(500) {
            ahead.chunks(190).for_each(|piece| ring.write_ahead(piece));
            for piece in ahead.chunks(77) {
                ring.reveal(piece.len());
                let end = ring.end();
                for from in (end - 512).max(0)..=end - 300 {
                    assert_eq!(ring.window::<300>(from), &whole[from as usize..][..300]);
                }
                assert_eq!([ring.window(end - 513), ring.window(end - 1)], [&[0.0; 2]; 2]);
            }
        }
    }
}
