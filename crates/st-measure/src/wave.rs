use std::array;

use ecg_core::{BeatWindow, Error};

pub(crate) const SAMPLE_MS: f32 = BeatWindow::SAMPLE_MS;
/// The samples that are read ahead of the fiducial point.
pub(crate) const BEFORE: usize = 64;
/// The samples that are read from the fiducial point on.
pub(crate) const AFTER: usize = 104;
/// Levels are means over this time (Smrdel and Jager).
const LEVEL_MS: f32 = 20.0;
const LEVEL_LEN: usize = (LEVEL_MS / SAMPLE_MS) as usize;

/// One lead of a beat. Offsets count from the fiducial point, and callers keep them inside.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wave<'a>(&'a [f32; BEFORE + AFTER]);

/// Refuses a window that cannot be measured, or that does not follow the one at `last_s`.
pub(crate) fn check(window: &BeatWindow, lead_count: usize, last_s: f64) -> Result<(), Error> {
    Error::check_lead_count(lead_count, window.lead_count())?;
    let time_s = window.time_s;
    if !time_s.is_finite() || time_s <= last_s {
        return Err(Error::input(format!("the beat at {time_s} s is out of time order")));
    }
    let before = window.fiducial_index();
    let after = window.sample_count() - before;
    if before < BEFORE || after < AFTER {
        return Err(Error::input(format!(
            "the beat at {time_s} s has {before} samples before its fiducial point and {after} \
             from it on, but measuring takes {BEFORE} and {AFTER}"
        )));
    }
    Ok(())
}

/// The leads that a window has, each with its index.
pub(crate) fn present(window: &BeatWindow) -> impl Iterator<Item = (usize, Wave<'_>)> + Clone {
    (0..window.lead_count()).filter_map(|lead| Some((lead, Wave::of(window, lead)?)))
}

impl<'a> Wave<'a> {
    #[inline(always)]
    pub(crate) fn of(window: &'a BeatWindow, lead: usize) -> Option<Self> {
        window.span(lead, -(BEFORE as isize)..AFTER as isize)?.try_into().ok().map(Self)
    }

    /// `N` samples from `offset` on.
    #[inline(always)]
    pub(crate) fn samples<const N: usize>(self, offset: i32) -> &'a [f32; N] {
        self.0[(BEFORE as i32 + offset) as usize..].first_chunk().expect("searches stay inside")
    }

    /// The amplitudes at a time and every 20 ms after it, by linear interpolation.
    #[inline(always)]
    pub(crate) fn every_20_ms<const N: usize>(self, from_ms: f32) -> [f32; N] {
        let (index, share) = Self::split(from_ms);
        let samples = &self.0[index..][..LEVEL_LEN * (N - 1) + 2];
        array::from_fn(|step| {
            let (here, next) = (samples[LEVEL_LEN * step], samples[LEVEL_LEN * step + 1]);
            here + share * (next - here)
        })
    }

    /// The mean of the 20 ms around a time: [`mean_ms`](Self::mean_ms) without its loop.
    #[inline(always)]
    pub(crate) fn level_at_ms(self, offset_ms: f32) -> f32 {
        let (index, share) = Self::split(offset_ms - (LEVEL_MS - SAMPLE_MS) / 2.0);
        let uv = &self.0[index..][..=LEVEL_LEN];
        (uv[..LEVEL_LEN].iter().sum::<f32>() + share * (uv[LEVEL_LEN] - uv[0]))
            * (SAMPLE_MS / LEVEL_MS)
    }

    /// The mean between two times. The samples at the ends count in part, so that the mean moves
    /// smoothly with the times.
    #[inline(always)]
    pub(crate) fn mean_ms(self, from_ms: f32, to_ms: f32) -> f32 {
        let (first, left_out) = Self::split(from_ms + SAMPLE_MS / 2.0);
        let (last, taken) = Self::split(to_ms + SAMPLE_MS / 2.0);
        let whole = sum(&self.0[first..last]);
        let total = whole - left_out * self.0[first] + taken * self.0[last];
        total / ((last - first) as i32 as f32 - left_out + taken)
    }

    /// The index of the sample at or before a time, and the share of a sample beyond it.
    #[inline(always)]
    fn split(offset_ms: f32) -> (usize, f32) {
        let position = BEFORE as f32 + offset_ms / SAMPLE_MS;
        let index = position as i32;
        (index as usize, position - index as f32)
    }
}

/// One instruction, where `f32::min` takes several.
#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// Four running sums, so that each addition need not wait for the last.
#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    let ((fours, rest), mut sums) = (values.as_chunks::<4>(), [0.0; 4]);
    for four in fours {
        for lane in 0..4 {
            sums[lane] += four[lane];
        }
    }
    let [a, b, c, d] = std::hint::black_box(sums);
    (a + c) + (b + d) + rest.iter().sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean of the steps that the samples draw, from many small pieces.
    fn plain_mean(samples: &[f32], from_ms: f32, to_ms: f32) -> f32 {
        let times_ms =
            (0..4000).map(|piece| from_ms + (to_ms - from_ms) * (piece as f32 + 0.5) / 4000.0);
        times_ms.map(|ms| samples[(BEFORE as f32 + ms / SAMPLE_MS).round() as usize]).sum::<f32>()
            / 4000.0
    }

    #[test]
    fn means_equal_the_plain_ones_between_samples() {
        let samples = array::from_fn(|i| (i * i % 23) as f32);
        for ms in (0..150).map(|step| -240.0 + 3.7 * step as f32) {
            let level_uv = Wave(&samples).level_at_ms(ms);
            assert!((level_uv - plain_mean(&samples, ms - 10.0, ms + 10.0)).abs() < 0.02, "{ms}");
            let mean_uv = Wave(&samples).mean_ms(ms, ms + 93.0);
            assert!((mean_uv - plain_mean(&samples, ms, ms + 93.0)).abs() < 0.02, "{ms}");
        }
    }
}
