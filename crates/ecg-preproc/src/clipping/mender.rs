//! Redraws the peaks that clipping has cut off.
//!
//! A cut QRS complex passes for a paced one, has a later J point, and changes its size with the
//! baseline, which looks like a shift. A rough peak is enough to prevent most of that.

use std::ops::Range;

use ecg_core::{Block, Error, SampleRate};

use super::ClippedRun;
use super::finder::ClipFinder;
use crate::append_range;

/// A longer run is no part of a QRS complex, and its ends say little about its middle.
const MAX_PEAK_S: f64 = 0.1;
/// The slope on either side of a run is taken over this long, and at least one interval.
const FLANK_S: f64 = 0.003;
/// A QRS complex is more pointed than a cubic. This weight of a quartic term is about the median of
/// the best fits to R waves cut at 25 to 60 % of their height, in 11 records of three databases.
const SHARPNESS: f32 = 1.0;

/// Finds clipped samples, and holds the signal back from the start of a cut peak until its end.
#[derive(Debug, Clone)]
pub(crate) struct PeakMender {
    finders: Vec<ClipFinder>,
    max_len: u64,
    flank: u64,
    taken: u64,
    given: u64,
    /// The raw samples from `held_start` on: those not given, and a flank before them.
    held: Block,
    held_start: u64,
    /// The runs that reach beyond `given`, or may yet do so.
    runs: Vec<ClippedRun>,
    mended: Block,
}

impl PeakMender {
    pub(crate) fn new(rate: SampleRate, lead_count: usize) -> Self {
        Self {
            finders: (0..lead_count).map(|lead| ClipFinder::new(rate, lead)).collect(),
            max_len: rate.sample_at(MAX_PEAK_S),
            flank: rate.sample_at(FLANK_S).max(1),
            taken: 0,
            given: 0,
            held: Block::new(lead_count),
            held_start: 0,
            runs: Vec::new(),
            mended: Block::new(lead_count),
        }
    }

    /// Appends the block's runs to `found`, and gives the samples that are final. Without clipping
    /// that is the block itself.
    pub(crate) fn push<'a>(
        &'a mut self,
        block: &'a Block,
        found: &mut Vec<ClippedRun>,
    ) -> Result<&'a Block, Error> {
        Error::check_lead_count(self.finders.len(), block.lead_count())?;
        let mut new = Vec::new();
        self.finders.iter_mut().zip(block.leads()).for_each(|(own, uv)| own.push(uv, &mut new));
        self.join(&new);
        found.append(&mut new);
        self.taken += block.len() as u64;
        if self.runs.is_empty() {
            let tail_start = block.len().saturating_sub(self.flank as usize + 1);
            append_range(&mut self.held, block, tail_start..block.len())?;
            self.held_start = self.taken - self.held.len() as u64;
            self.forget(self.taken);
            return Ok(block);
        }
        self.held.append(block)?;
        let unfinished = self.runs.iter().filter(|run| self.is_peak(run) && !self.is_whole(run));
        self.give(unfinished.map(|run| run.samples.start).min().unwrap_or(self.taken))
    }

    /// Gives what was held back.
    pub(crate) fn finish(&mut self) -> Result<&Block, Error> {
        self.give(self.taken)
    }

    /// Adds runs, of which each lead's first may continue an earlier one.
    fn join(&mut self, new: &[ClippedRun]) {
        let earlier = self.runs.len();
        for run in new {
            let start = (run.lead, run.samples.start, run.limit_uv);
            let mut open = self.runs[..earlier].iter_mut();
            match open.find(|own| (own.lead, own.samples.end, own.limit_uv) == start) {
                Some(own) => own.samples.end = run.samples.end,
                None => self.runs.push(run.clone()),
            }
        }
    }

    fn is_peak(&self, run: &ClippedRun) -> bool {
        run.samples.end - run.samples.start <= self.max_len && run.samples.start > self.flank
    }

    fn is_whole(&self, run: &ClippedRun) -> bool {
        run.samples.end + self.flank < self.taken
    }

    fn give(&mut self, end: u64) -> Result<&Block, Error> {
        let index = |at: u64| (at - self.held_start) as usize;
        self.mended.clear();
        append_range(&mut self.mended, &self.held, index(self.given)..index(end))?;
        for run in &self.runs {
            let due = run.samples.start.max(self.given)..run.samples.end.min(end);
            if due.is_empty() || !self.is_peak(run) || !self.is_whole(run) {
                continue;
            }
            let leads = self.held.leads().zip(self.mended.leads_mut()).nth(run.lead);
            let Some((raw_uv, mended_uv)) = leads else { continue };
            let samples = index(run.samples.start)..index(run.samples.end);
            let peak_uv = peak(raw_uv, samples, self.flank as usize, run.is_upper);
            due.for_each(|at| mended_uv[(at - self.given) as usize] = peak_uv(index(at)));
        }
        self.forget(end);
        Ok(&self.mended)
    }

    /// Notes that the samples before `end` have been given.
    fn forget(&mut self, end: u64) {
        self.given = end;
        self.runs.retain(|run| run.samples.end >= end);
        let peaks = self.runs.iter().filter(|run| self.is_peak(run));
        let needed = peaks.map(|run| run.samples.start).fold(end, u64::min);
        let start = needed.saturating_sub(self.flank + 1).max(self.held_start);
        self.held.drop_front((start - self.held_start) as usize);
        self.held_start = start;
    }
}

/// The curve that joins the samples beside a run with their slopes, and never dips below the limit.
fn peak(raw_uv: &[f32], run: Range<usize>, flank: usize, is_upper: bool) -> impl Fn(usize) -> f32 {
    let sign = if is_upper { 1.0 } else { -1.0 };
    let uv = |at: usize| sign * raw_uv[at];
    let (from, to, limit_uv) = (run.start - 1, run.end, uv(run.start));
    let span = (to - from) as f32;
    // The step into the limit is a least slope, as the sample there was cut.
    let rise_uv = |edge: usize, outer: usize| {
        span * ((uv(edge) - uv(outer)) / flank as f32).max(limit_uv - uv(edge))
    };
    let (from_uv, to_uv) = (uv(from), uv(to));
    let (up_uv, down_uv) = (rise_uv(from, from - flank), rise_uv(to, to + flank));
    move |at| {
        let x = (at - from) as f32 / span;
        let level_uv = from_uv + (to_uv - from_uv) * x * x * (3.0 - 2.0 * x);
        let arch = x * (1.0 - x);
        let arch_uv =
            arch * (up_uv * (1.0 - x) + down_uv * x + SHARPNESS * arch * (up_uv + down_uv));
        // `max` passes over the NaN that a missing neighbour gives.
        sign * (level_uv + arch_uv).max(limit_uv)
    }
}
