use biquad::{Biquad, Coefficients, DirectForm2Transposed, ToHertz, Type};
use ecg_core::{Block, Error, SampleRate, Stage};

use crate::append_range;
use crate::fir::{convolve, low_pass_taps};

const RATE_HZ: f64 = SampleRate::ANALYSIS.hz();
const BUTTERWORTH_POLES: usize = 6;
/// The impulse response is cut where the rest adds up to less than this: 0.5 µV for each mV.
const NEGLIGIBLE_TAIL: f64 = 5e-4;
/// Long enough for the slowest Butterworth filter allowed to die away.
const MAX_RESPONSE_LEN: usize = 512;
/// The FIR filter spans this many periods of its cutoff on each side.
const FIR_HALF_PERIODS: f64 = 2.0;

/// The outputs at the start of a block that are taken from a copy: at least one group of lanes.
const MIN_SEAM_LEN: usize = 64;

/// The design of the low-pass filter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum LowPassDesign {
    /// A six-pole Butterworth filter, as in Jager et al. (2003).
    Butterworth,
    /// A linear-phase FIR filter, as in García et al. (2000).
    LinearPhase,
    /// No filter.
    Off,
}

/// Settings of a [`LowPass`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct LowPassSettings {
    /// The kind of filter. Default: Butterworth.
    pub design: LowPassDesign,
    /// The cutoff, from 10 to 100 Hz. Default: 55 Hz, after Jager et al. (2003).
    pub cutoff_hz: f64,
}

impl Default for LowPassSettings {
    fn default() -> Self {
        Self { design: LowPassDesign::Butterworth, cutoff_hz: 55.0 }
    }
}

impl LowPassSettings {
    /// The linear-phase 25 Hz filter of García et al. (2000).
    pub fn garcia() -> Self {
        Self { design: LowPassDesign::LinearPhase, cutoff_hz: 25.0 }
    }
}

/// Low-passes a signal at 250 Hz, with the filter's low-frequency delay removed.
///
/// The Butterworth filter is applied as its impulse response, which vectorises and lets a
/// missing sample spoil only about 0.15 s. Output is held back by at most 0.2 s.
#[derive(Debug, Clone)]
pub struct LowPass {
    taps: Vec<f32>,
    /// The number of taps that lie after the sample being computed.
    look_ahead: usize,
    history: Block,
    started: bool,
}

impl LowPass {
    /// The same as [`at_rate`](Self::at_rate) for 250 Hz.
    #[deprecated(note = "use `at_rate`, which refuses a signal that is not at 250 Hz")]
    pub fn new(lead_count: usize, settings: &LowPassSettings) -> Result<Self, Error> {
        Self::at_rate(SampleRate::ANALYSIS, lead_count, settings)
    }

    /// A filter for blocks of `lead_count` leads.
    ///
    /// Any `rate` but 250 Hz is refused: a [`Resampler`](crate::Resampler) must come first.
    pub fn at_rate(
        rate: SampleRate,
        lead_count: usize,
        settings: &LowPassSettings,
    ) -> Result<Self, Error> {
        crate::check_analysis_rate(rate)?;
        crate::check_lead_count(lead_count)?;
        let cutoff_hz = settings.cutoff_hz;
        Error::check_range("cutoff_hz", cutoff_hz, 10.0..=100.0)?;
        let (taps, look_ahead) = match settings.design {
            LowPassDesign::Butterworth => without_delay(&butterworth_response(cutoff_hz)?),
            LowPassDesign::LinearPhase => {
                let half_len = (FIR_HALF_PERIODS * RATE_HZ / cutoff_hz).round() as usize;
                (low_pass_taps(cutoff_hz, RATE_HZ, half_len), half_len)
            }
            LowPassDesign::Off => (vec![1.0], 0),
        };
        Ok(Self { taps, look_ahead, history: Block::new(lead_count), started: false })
    }

    /// Extends the signal beyond either end with its edge value, which avoids a step.
    fn pad(&mut self, frame_uv: &[f32], count: usize) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.history.push_frame(frame_uv))
    }

    fn release(&mut self, out: &mut Block) -> Result<(), Error> {
        let count = (self.history.len() + 1).saturating_sub(self.taps.len());
        let outputs = out.grow_to_overwrite(self.history.lead_count(), count)?;
        if count > 0 {
            for (output, input) in outputs.zip(self.history.leads()) {
                convolve(input, &self.taps, output);
            }
        }
        self.history.drop_front(count);
        Ok(())
    }
}

impl Stage for LowPass {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        input.check_rate(ecg_core::SampleRate::ANALYSIS)?;
        Error::check_lead_count(self.history.lead_count(), input.lead_count())?;
        if !self.started && !input.is_empty() {
            self.started = true;
            let first_uv: Vec<f32> = input.leads().map(|lead| lead[0]).collect();
            self.pad(&first_uv, self.taps.len() - 1 - self.look_ahead)?;
        }
        let kept = self.taps.len() - 1;
        let seam = kept.max(MIN_SEAM_LEN);
        if input.len() < 4 * seam {
            self.history.append(input)?;
            return self.release(out);
        }
        // Only the first outputs reach back into the history. The rest need no copy of the input.
        append_range(&mut self.history, input, 0..seam)?;
        self.release(out)?;
        for (output, lead) in
            out.grow_to_overwrite(input.lead_count(), input.len() - seam)?.zip(input.leads())
        {
            convolve(&lead[seam - kept..], &self.taps, output);
        }
        self.history.clear();
        append_range(&mut self.history, input, input.len() - kept..input.len())
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        if let Some(last) = self.history.len().checked_sub(1) {
            let last_uv: Vec<f32> = self.history.leads().map(|lead| lead[last]).collect();
            self.pad(&last_uv, self.look_ahead)?;
        }
        self.release(out)
    }
}

fn butterworth_response(cutoff_hz: f64) -> Result<Vec<f64>, Error> {
    let mut response = vec![0.0; MAX_RESPONSE_LEN];
    response[0] = 1.0;
    for pair in 0..BUTTERWORTH_POLES / 2 {
        let angle = std::f64::consts::PI * (2 * pair + 1) as f64 / (2 * BUTTERWORTH_POLES) as f64;
        let q = 0.5 / angle.cos();
        let coefficients =
            Coefficients::from_params(Type::LowPass, RATE_HZ.hz(), cutoff_hz.hz(), q)
                .map_err(|_| Error::setting("cutoff_hz", cutoff_hz, "below half the rate"))?;
        let mut section = DirectForm2Transposed::new(coefficients);
        response.iter_mut().for_each(|value| *value = section.run(*value));
    }
    let mut tail = 0.0;
    while let Some(last) = response.pop_if(|last| tail + last.abs() < NEGLIGIBLE_TAIL) {
        tail += last.abs();
    }
    Ok(response)
}

/// Turns an impulse response into taps of unit gain and no low-frequency delay, oldest sample
/// first, and gives their look-ahead. Interpolation takes out the fraction of a sample.
fn without_delay(response: &[f64]) -> (Vec<f32>, usize) {
    const NODES: usize = 6;
    let gain: f64 = response.iter().sum();
    let delay = response.iter().enumerate().map(|(i, h)| i as f64 * h).sum::<f64>() / gain;
    let look_ahead = delay.ceil() as usize + NODES / 2 - 1;
    let extra_delay = look_ahead as f64 - delay;
    let mut taps = vec![0.0; response.len() + NODES - 1];
    for node in 0..NODES {
        let others = (0..NODES).filter(|&other| other != node);
        let weight: f64 = others
            .map(|other| (extra_delay - other as f64) / (node as f64 - other as f64))
            .product();
        taps[node..].iter_mut().zip(response).for_each(|(tap, h)| *tap += weight * h / gain);
    }
    (taps.iter().rev().map(|&tap| tap as f32).collect(), look_ahead)
}
