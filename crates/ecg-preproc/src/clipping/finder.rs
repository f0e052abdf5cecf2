//! Finds the clipped samples of one lead, as they come.

use ecg_core::SampleRate;
use multiversion::multiversion;

use super::ClippedRun;
use super::rail::{Lengths, Rail};
use crate::lanes::{larger, smaller};

/// Samples are passed over in groups of this many, which vectorises.
const GROUP_LEN: usize = 64;
const LANES: usize = 16;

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

    /// The index in the block from which on even a sample between the rails changes them.
    fn expiry(&self) -> usize {
        let expiry = self.lower.expiry().min(self.upper.expiry());
        usize::try_from(expiry.saturating_sub(self.position)).unwrap_or(usize::MAX)
    }

    /// Until then, samples between these levels change nothing.
    fn idle_uv(&self) -> (f32, f32) {
        (-self.lower.highest_uv(), self.upper.highest_uv())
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

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn scan(finder: &mut ClipFinder, block_uv: &[f32], out: &mut Vec<ClippedRun>) {
    let mut index = 0;
    while index < block_uv.len() {
        let end = finder.expiry().clamp(index, block_uv.len());
        index += idle_len(&block_uv[index..end], finder.idle_uv());
        if block_uv.get(index).is_some_and(|uv| uv.is_finite()) {
            finder.take(block_uv, index, out);
        }
        index += 1;
    }
}

/// The number of first samples that are missing or lie between two levels.
#[inline(always)]
fn idle_len(samples_uv: &[f32], (low_uv, high_uv): (f32, f32)) -> usize {
    let is_beyond = |&uv: &f32| (uv <= low_uv) | (uv >= high_uv);
    // On the way up to a peak, one such sample follows the other.
    if samples_uv.first().is_some_and(is_beyond) {
        return 0;
    }
    let mut passed = 0;
    for group_uv in samples_uv.as_chunks::<GROUP_LEN>().0 {
        // Comparing only the extremes takes fewer steps.
        let (mut lows_uv, mut highs_uv) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
        for some_uv in group_uv.as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                lows_uv[lane] = smaller(some_uv[lane], lows_uv[lane]);
                highs_uv[lane] = larger(some_uv[lane], highs_uv[lane]);
            }
        }
        let lanes = lows_uv.iter().zip(&highs_uv);
        if lanes.fold(false, |any, (&low, &high)| any | (low <= low_uv) | (high >= high_uv)) {
            break;
        }
        passed += GROUP_LEN;
    }
    for some_uv in samples_uv[passed..].as_chunks::<LANES>().0 {
        if some_uv.iter().fold(false, |any, uv| any | is_beyond(uv)) {
            break;
        }
        passed += LANES;
    }
    passed + samples_uv[passed..].iter().take_while(|uv| !is_beyond(uv)).count()
}

#[cfg(test)]
mod tests {
    use ecg_sim::{Artifact, Simulation};

    use super::*;

    #[test]
    fn passing_over_idle_samples_misses_none() {
        let simulation = Simulation::new(3).duration_s(90.0).artifact(Artifact::gap(20.0..33.0));
        let signal = simulation.artifact(Artifact::saturation(600.0)).run().unwrap().signal;
        let samples_uv = signal.lead(0).unwrap();
        let (mut fast, mut fast_runs) = (ClipFinder::new(SampleRate::ANALYSIS, 0), Vec::new());
        let (mut plain, mut plain_runs) = (fast.clone(), Vec::new());
        samples_uv.chunks(1000).for_each(|piece_uv| fast.push(piece_uv, &mut fast_runs));
        for (index, &uv) in samples_uv.iter().enumerate().filter(|(_, uv)| uv.is_finite()) {
            let (low_uv, high_uv) = plain.idle_uv();
            if index >= plain.expiry() || uv <= low_uv || uv >= high_uv {
                plain.take(samples_uv, index, &mut plain_runs);
            }
        }
        assert!(plain_runs.len() > 20);
        assert_eq!(format!("{fast_runs:?}"), format!("{plain_runs:?}"));
    }
}
