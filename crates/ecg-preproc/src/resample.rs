//! Conversion of any sampling rate to the analysis rate.

mod decimate;
mod kernel;
#[cfg(test)]
mod tests;

use ecg_core::{Block, Error, SampleRate, Stage};
use multiversion::multiversion;

use self::kernel::Kernel;

/// Converts a signal sampled at 50 Hz to 10 kHz, fractional rates too, to 250 Hz.
///
/// Output sample `n` lies at `n / 250` s, and there is one for every such time before the end of
/// the input. A constant passes exactly. Frequencies up to 70 Hz, or a quarter of the input rate if
/// that is less, pass unchanged, and those above 130 Hz are removed. At 250 Hz the samples are
/// copied.
///
/// An infinite sample counts as missing. A missing sample makes the output missing for the
/// filter's reach on both sides, which is also how long output is held back: at most 50 ms from
/// 200 Hz up, and 100 ms below.
///
/// ```
/// use ecg_core::{Block, SampleRate, Stage};
/// use ecg_preproc::Resampler;
///
/// let two_seconds = Block::from_lead(vec![5000.0; 720]);
/// let resampled = Resampler::new(SampleRate::from_hz(360.0)?, 1)?.run(&two_seconds)?;
/// assert_eq!(resampled, Block::from_lead(vec![5000.0; 500]));
/// # Ok::<(), ecg_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Resampler {
    /// `None` when the input is at the analysis rate.
    kernel: Option<Kernel>,
    /// Input still needed, after copies of the first sample that stand for the time before it.
    held_uv: Vec<Vec<f32>>,
    dropped: u64,
    taken: u64,
    produced: u64,
}

impl Resampler {
    /// A resampler for `lead_count` leads sampled at `rate`.
    pub fn new(rate: SampleRate, lead_count: usize) -> Result<Self, Error> {
        Error::check_range("rate_hz", rate.hz(), 50.0..=10_000.0)?;
        Error::check_range("lead_count", lead_count, 1..=512)?;
        let kernel = (rate != SampleRate::ANALYSIS).then(|| Kernel::new(rate));
        let held_uv = vec![Vec::new(); lead_count];
        Ok(Self { kernel, held_uv, dropped: 0, taken: 0, produced: 0 })
    }

    /// Takes more input, and appends the outputs before `end` whose input is then all there.
    fn produce(&mut self, input: &Block, end: u64, out: &mut Block) -> Result<(), Error> {
        let Some(kernel) = &mut self.kernel else { return Ok(()) };
        let (first, input_start) = (self.produced, self.dropped + self.held_uv[0].len() as u64);
        let input_end = input_start + input.len() as u64;
        // Only the first outputs reach back into what is held. The rest need no copy of the input.
        let seam_len = input.len().min(kernel.len());
        let [seam_end, end] = [input_start + seam_len as u64, input_end]
            .map(|inputs| kernel.outputs_within(inputs).min(end).max(first));
        let kept_from = kernel.first_input(end).min(input_end);
        let leads = out.grow_to_overwrite(self.held_uv.len(), (end - first) as usize)?;
        for ((out_uv, held_uv), input_uv) in leads.zip(&mut self.held_uv).zip(input.leads()) {
            let (seam_uv, rest_uv) = out_uv.split_at_mut((seam_end - first) as usize);
            held_uv.extend_from_slice(&input_uv[..seam_len]);
            kernel.apply(held_uv, first, seam_uv);
            if !rest_uv.is_empty() {
                let start = (kernel.first_input(seam_end) - input_start) as usize;
                kernel.apply(&input_uv[start..], seam_end, rest_uv);
            }
            held_uv.truncate(held_uv.len() - seam_len);
            held_uv.drain(..(kept_from.min(input_start) - self.dropped) as usize);
            held_uv.extend_from_slice(&input_uv[kept_from.saturating_sub(input_start) as usize..]);
        }
        out.set_rate(SampleRate::ANALYSIS);
        (self.produced, self.dropped) = (end, kept_from);
        Ok(())
    }
}

impl Stage for Resampler {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        if input.is_empty() {
            return Ok(());
        }
        Error::check_lead_count(self.held_uv.len(), input.lead_count())?;
        let Some(lead_in) = self.kernel.as_ref().map(Kernel::lead_in) else {
            let leads = out.grow_to_overwrite(input.lead_count(), input.len())?;
            leads.zip(input.leads()).for_each(|(out_uv, input_uv)| copy_finite(input_uv, out_uv));
            out.set_rate(SampleRate::ANALYSIS);
            return Ok(());
        };
        if self.taken == 0 {
            let leads = self.held_uv.iter_mut().zip(input.leads());
            leads.for_each(|(held_uv, lead_uv)| held_uv.resize(lead_in, lead_uv[0]));
        }
        self.taken += input.len() as u64;
        self.produce(input, u64::MAX, out)
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        let Some(kernel) = &self.kernel else {
            return out.grow(self.held_uv.len(), 0).map(drop);
        };
        let last_uv = self.held_uv.iter().map(|held_uv| held_uv.last().copied());
        let after_uv = last_uv.map(|uv| uv.map_or(Vec::new(), |uv| vec![uv; kernel.len()]));
        self.produce(&Block::from_leads(after_uv.collect())?, kernel.output_count(self.taken), out)
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn copy_finite(input_uv: &[f32], out_uv: &mut [f32]) {
    out_uv.iter_mut().zip(input_uv).for_each(|(out_uv, &uv)| *out_uv = finite_or_missing(uv));
}

#[inline(always)]
fn finite_or_missing(uv: f32) -> f32 {
    if uv.is_finite() { uv } else { f32::NAN }
}
