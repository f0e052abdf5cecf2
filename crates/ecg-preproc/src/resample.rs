//! Conversion of any sampling rate to the analysis rate.

mod decimate;
mod kernel;
#[cfg(test)]
mod tests;

use ecg_core::{Block, Error, SampleRate, Stage};
use multiversion::multiversion;

use self::kernel::Kernel;

/// Input samples taken in at a time, so that the work stays in the cache.
const PIECE: usize = 4096;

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

    /// Appends the outputs before `end` whose input is all there.
    fn produce(&mut self, end: u64, out: &mut Block) -> Result<(), Error> {
        let Some(kernel) = &self.kernel else { return Ok(()) };
        let held = self.held_uv[0].len();
        let count = kernel
            .outputs_within(self.dropped + held as u64)
            .min(end)
            .saturating_sub(self.produced);
        let leads = out.grow(self.held_uv.len(), count as usize)?;
        for (lead_uv, held_uv) in leads.zip(&self.held_uv) {
            kernel.apply(held_uv, self.produced, lead_uv);
        }
        out.set_rate(SampleRate::ANALYSIS);
        self.produced += count;
        let spent = ((kernel.first_input(self.produced) - self.dropped) as usize).min(held);
        self.held_uv.iter_mut().for_each(|held_uv| drop(held_uv.drain(..spent)));
        self.dropped += spent as u64;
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
            let start = out.len();
            out.append(input)?;
            out.set_rate(SampleRate::ANALYSIS);
            out.leads_mut().for_each(|lead_uv| clear_infinite(&mut lead_uv[start..]));
            return Ok(());
        };
        for start in (0..input.len()).step_by(PIECE) {
            let end = input.len().min(start + PIECE);
            for (held_uv, lead_uv) in self.held_uv.iter_mut().zip(input.leads()) {
                if self.taken == 0 {
                    held_uv.resize(lead_in, lead_uv[0]);
                }
                held_uv.extend_from_slice(&lead_uv[start..end]);
            }
            self.taken += (end - start) as u64;
            self.produce(u64::MAX, out)?;
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        let Some(kernel) = &self.kernel else {
            return out.grow(self.held_uv.len(), 0).map(drop);
        };
        for held_uv in &mut self.held_uv {
            if let Some(&last_uv) = held_uv.last() {
                held_uv.resize(held_uv.len() + kernel.len(), last_uv);
            }
        }
        self.produce(kernel.output_count(self.taken), out)
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn clear_infinite(samples_uv: &mut [f32]) {
    // Looking is quicker than writing, and a finite number times 0 is 0 or -0.
    if samples_uv.iter().fold(0, |bits, uv| bits | (uv * 0.0).to_bits()) << 1 != 0 {
        samples_uv.iter_mut().for_each(|uv| *uv = finite_or_missing(*uv));
    }
}

#[inline(always)]
fn finite_or_missing(uv: f32) -> f32 {
    if uv.is_finite() { uv } else { f32::NAN }
}
