//! Many minutes of one lead, thinned out so that no QRS complex loses height.

use std::ops::Range;

use serde::Serialize;
use stwatch::Analysis;

use crate::Error;
use crate::pack::Packed;
use crate::strips::beats_within;

/// About a pixel, when a minute fills the width of a screen.
const COLUMN_S: f64 = 0.04;
/// A minute is read at a time, which bounds the memory.
const COLUMNS_AT_ONCE: usize = 1500;

#[derive(Debug, Serialize)]
pub(super) struct Disclosure {
    start_s: f64,
    step_s: f64,
    /// The lowest and the highest sample of each column, in the order of their times.
    samples_uv: Packed,
    beats: Vec<(u32, char)>,
}

impl Disclosure {
    pub(super) fn read(
        analysis: &Analysis,
        lead: usize,
        span_s: Range<f64>,
    ) -> Result<Self, Error> {
        let file = analysis.review.as_ref().and_then(|review| review.file.as_ref());
        let file = file.ok_or(Error::NoFile)?;
        let count = ((span_s.end - span_s.start) / COLUMN_S).round() as usize;
        let edge = |column: usize| analysis.rate.sample_at(span_s.start + column as f64 * COLUMN_S);
        let mut kept_uv = Vec::with_capacity(2 * count);
        for first in (0..count).step_by(COLUMNS_AT_ONCE) {
            let end = count.min(first + COLUMNS_AT_ONCE);
            let block = file.read(edge(first)..edge(end))?;
            let samples_uv = block.leads().nth(lead).unwrap_or_default();
            let at = |column| ((edge(column) - edge(first)) as usize).min(samples_uv.len());
            kept_uv
                .extend((first..end).flat_map(|own| extremes(&samples_uv[at(own)..at(own + 1)])));
        }
        Ok(Self {
            start_s: span_s.start,
            step_s: COLUMN_S / 2.0,
            samples_uv: Packed::new(kept_uv),
            beats: beats_within(analysis, span_s),
        })
    }
}

fn extremes(samples_uv: &[f32]) -> [f32; 2] {
    let known = samples_uv.iter().copied().enumerate().filter(|(_, uv)| uv.is_finite());
    let by_value = |a: &(usize, f32), b: &(usize, f32)| a.1.total_cmp(&b.1);
    match known.clone().min_by(by_value).zip(known.max_by(by_value)) {
        Some((low, high)) if low.0 <= high.0 => [low.1, high.1],
        Some((low, high)) => [high.1, low.1],
        None => [f32::NAN; 2],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_keeps_both_extremes_in_their_order() {
        assert_eq!(extremes(&[1.0, 900.0, f32::NAN, -300.0, 2.0]), [900.0, -300.0]);
        assert_eq!(extremes(&[-5.0, 0.0, 7.0]), [-5.0, 7.0]);
        assert!(extremes(&[f32::NAN]).iter().all(|uv| uv.is_nan()));
    }
}
