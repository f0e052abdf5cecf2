//! The recent past of a signal.

/// The longest window that can be read.
const MAX_WINDOW: usize = 320;

/// The newest values of an endless sequence, addressed by their number in it.
#[derive(Debug, Clone)]
pub(super) struct Tape {
    values: Vec<f32>,
    start: i64,
    keep: usize,
}

impl Tape {
    /// A tape that remembers at least `keep` values, and has zeros before value 0.
    pub(super) fn new(keep: usize) -> Self {
        Self { values: vec![0.0; keep], start: -(keep as i64), keep }
    }

    /// Makes the time before value 0 hold `value`, on a tape that has nothing else yet.
    pub(super) fn begin_with(&mut self, value: f32) {
        self.values.fill(value);
    }

    /// Repeats the last value up to number `end`.
    pub(super) fn hold_until(&mut self, end: i64) {
        if let (true, Some(&last)) = (end > self.end(), self.values.last()) {
            self.values.resize((end - self.start) as usize, last);
        }
    }

    /// The number of the next value.
    pub(super) fn end(&self) -> i64 {
        self.start + self.values.len() as i64
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, values: &[f32]) {
        if self.values.len() > 3 * self.keep {
            let spent = self.values.len() - self.keep;
            self.values.drain(..spent);
            self.start += spent as i64;
        }
        self.values.extend_from_slice(values);
    }

    /// `N` values from number `from` on; all zeros unless the tape is sure to have them.
    #[inline(always)]
    pub(super) fn window<const N: usize>(&self, from: i64) -> &[f32; N] {
        let rest = self.values.get(from.wrapping_sub(self.start) as usize..);
        let window = rest.and_then(<[f32]>::first_chunk);
        window.unwrap_or(const { [0.0; MAX_WINDOW].first_chunk().expect("a short window") })
    }
}
