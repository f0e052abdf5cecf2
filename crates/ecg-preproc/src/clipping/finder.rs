//! Finds the clipped samples of one lead, as they come.

use std::ops::Range;

use ecg_core::SampleRate;
use multiversion::multiversion;

use super::ClippedRun;
use super::rail::{Lengths, Rail};

/// Samples are passed over in groups of this many, which vectorises.
const GROUP_LEN: usize = 16;

#[derive(Debug, Clone)]
pub(super) struct ClipFinder {
    lead: usize,
    lengths: Lengths,
    upper: Rail,
    lower: Rail,
    /// The number of samples in earlier blocks, and the last of them.
    position: u64,
    tail_uv: Vec<f32>,
    /// The least difference so far between neighbouring samples near a peak.
    step_uv: f32,
}

impl ClipFinder {
    pub(super) fn new(rate: SampleRate, lead: usize) -> Self {
        let (lengths, upper, lower) = (Lengths::new(rate), Rail::default(), Rail::default());
        let tail_uv = vec![f32::NAN; lengths.approach];
        Self { lead, lengths, upper, lower, position: 0, tail_uv, step_uv: f32::INFINITY }
    }

    pub(super) fn push(&mut self, samples_uv: &[f32], out: &mut Vec<ClippedRun>) {
        scan(self, samples_uv, out);
        self.position += samples_uv.len() as u64;
        let tail_len = self.tail_uv.len();
        self.tail_uv.extend(&samples_uv[samples_uv.len().saturating_sub(tail_len)..]);
        self.tail_uv.drain(..self.tail_uv.len() - tail_len);
    }

    /// Samples between these levels, before the index `end` of the block, change nothing.
    #[inline(always)]
    fn idle_uv(&self, end: usize) -> (f32, f32) {
        let end = self.position + end as u64;
        (-self.lower.idle_below_uv(end), self.upper.idle_below_uv(end))
    }

    fn look_closely(&mut self, block_uv: &[f32], indices: Range<usize>, out: &mut Vec<ClippedRun>) {
        for index in indices {
            let ((low_uv, high_uv), uv) = (self.idle_uv(index + 1), block_uv[index]);
            if (uv <= low_uv || uv >= high_uv) && uv.is_finite() {
                self.take(block_uv, index, out);
            }
        }
    }

    fn take(&mut self, block_uv: &[f32], index: usize, out: &mut Vec<ClippedRun>) {
        let before_uv = |back: usize| match index.checked_sub(back) {
            Some(earlier) => block_uv[earlier],
            None => self.tail_uv[self.tail_uv.len() + index - back],
        };
        let (at, uv) = (self.position + index as u64, block_uv[index]);
        // A limit need not lie on the converter's grid, so the step into it does not count.
        let difference_uv = (before_uv(1) - before_uv(2)).abs();
        if difference_uv > 0.0 {
            self.step_uv = self.step_uv.min(difference_uv);
        }
        let (step_uv, lengths) = (self.step_uv, &self.lengths);
        let is_upper = self.upper.push((at, uv), before_uv, step_uv, lengths);
        let is_lower = self.lower.push((at, -uv), |back| -before_uv(back), step_uv, lengths);
        if !is_upper && !is_lower {
            return;
        }
        match out.last_mut() {
            Some(run) if (run.lead, run.samples.end, run.limit_uv) == (self.lead, at, uv) => {
                run.samples.end += 1;
            }
            _ => out.push(ClippedRun {
                lead: self.lead,
                samples: at..at + 1,
                limit_uv: uv,
                is_upper,
            }),
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn scan(finder: &mut ClipFinder, block_uv: &[f32], out: &mut Vec<ClippedRun>) {
    let (groups, rest) = block_uv.as_chunks::<GROUP_LEN>();
    for (group, group_uv) in groups.iter().enumerate() {
        let indices = group * GROUP_LEN..(group + 1) * GROUP_LEN;
        let (low_uv, high_uv) = finder.idle_uv(indices.end);
        if group_uv.iter().fold(false, |any, &uv| any | (uv <= low_uv) | (uv >= high_uv)) {
            finder.look_closely(block_uv, indices, out);
        }
    }
    finder.look_closely(block_uv, block_uv.len() - rest.len()..block_uv.len(), out);
}
