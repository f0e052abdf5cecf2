//! Finds the limit at which one side of one lead is cut off.

use ecg_core::SampleRate;

// These were set on the records of the `faults` section in docs/accuracy.md.
/// A level that is not reached again for this long gives way to a lower one.
const MEMORY_S: f64 = 10.0;
/// The evidence that makes a level a limit: three flat tops, as two can agree by chance. A top of
/// two samples counts half, as a sharp peak can fall between them.
const EVIDENCE_NEEDED: u8 = 6;
/// One top is enough if it lasts this long and lies this far from zero, where no dead lead rests.
const SATURATION_S: f64 = 0.1;
const SATURATION_UV: f32 = 2000.0;
/// Tops closer than the shortest beat count once.
const TOPS_APART_S: f64 = 0.25;
/// The slope into a top is taken over this long.
const APPROACH_S: f64 = 0.008;
/// A round peak comes to its top by a few steps of the converter; a cut one by at least these.
const MIN_APPROACH_STEPS: f32 = 6.0;
/// The least height of the peak that the slope and the top's length imply.
const MIN_CUT_UV: f32 = 25.0;

/// The durations above, in samples.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lengths {
    memory: u64,
    apart: u64,
    pub(super) approach: usize,
    saturation: u32,
}

impl Lengths {
    pub(super) fn new(rate: SampleRate) -> Self {
        let approach = rate.sample_at(APPROACH_S).max(2);
        Self {
            memory: rate.sample_at(MEMORY_S),
            apart: rate.sample_at(TOPS_APART_S),
            approach: approach as usize,
            saturation: rate.sample_at(SATURATION_S) as u32,
        }
    }
}

/// Follows the highest recent sample. For the lower limit, give it the samples negated.
#[derive(Debug, Clone, Default)]
pub(super) struct Rail {
    /// It holds until a sample exceeds it.
    limit_uv: Option<f32>,
    highest_uv: f32,
    /// The sample at which `highest_uv` is forgotten.
    expiry: u64,
    /// The evidence of the flat tops at `highest_uv`, and the first sample at which another counts.
    evidence: u8,
    next_top: u64,
    /// The latest run of samples at `highest_uv`: the sample after it, its length, and its approach.
    run_end: u64,
    run_len: u32,
    run_evidence: u8,
    approach_uv: f32,
}

impl Rail {
    /// Samples below this level change nothing until the [`expiry`](Self::expiry).
    pub(super) fn highest_uv(&self) -> f32 {
        self.highest_uv
    }

    pub(super) fn expiry(&self) -> u64 {
        self.expiry
    }

    /// Takes the finite sample number `at`, and tells whether it is clipped. `before_uv` gives
    /// earlier samples by their distance, and `step_uv` is the converter's step.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        (at, uv): (u64, f32),
        before_uv: impl Fn(usize) -> f32,
        step_uv: f32,
        lengths: &Lengths,
    ) -> bool {
        if uv > self.highest_uv || at >= self.expiry {
            let limit_uv = self.limit_uv.filter(|&limit_uv| uv <= limit_uv);
            *self = Self { limit_uv, highest_uv: uv, ..Self::default() };
        } else if uv < self.highest_uv {
            return false;
        }
        if at != self.run_end || self.run_len == 0 {
            // Where a low rate was raised by repeating samples, every peak is flat.
            let is_stair = before_uv(1) == before_uv(2);
            self.approach_uv = if is_stair { 0.0 } else { uv - before_uv(lengths.approach) };
            self.run_len = 0;
            self.run_evidence = if at >= self.next_top { 0 } else { 2 };
        }
        (self.run_end, self.expiry) = (at + 1, at + lengths.memory);
        self.run_len = self.run_len.saturating_add(1);
        if self.is_cut(step_uv, lengths) {
            let worth = if self.run_len as usize > lengths.approach { 2 } else { 1 };
            if worth > self.run_evidence {
                self.evidence = self.evidence.saturating_add(worth - self.run_evidence);
                (self.run_evidence, self.next_top) = (worth, at + lengths.apart);
            }
            let is_saturated = self.run_len >= lengths.saturation && uv >= SATURATION_UV;
            if self.evidence >= EVIDENCE_NEEDED || is_saturated {
                self.limit_uv = Some(uv);
            }
        }
        self.limit_uv == Some(uv)
    }

    fn is_cut(&self, step_uv: f32, lengths: &Lengths) -> bool {
        // A parabola rises above its chord by a quarter of the chord times the slope at its end.
        let cut_uv = self.approach_uv / lengths.approach as f32 * self.run_len as f32 / 4.0;
        let least_uv = MIN_APPROACH_STEPS * step_uv;
        self.run_len as usize >= lengths.approach
            && self.approach_uv >= least_uv
            && cut_uv >= least_uv.max(MIN_CUT_UV)
    }
}
