use std::f32::consts::TAU;

use ecg_core::{Block, Error, SampleRate, Stage};
use multiversion::multiversion;

use crate::append_range;

/// 0.1 s holds whole cycles of both 50 and 60 Hz.
const PERIOD: usize = 25;
/// Hum is estimated every 0.4 s, which follows a mains frequency up to about 1 Hz off.
const HOP: usize = 4 * PERIOD;
const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// The weight of the newest hop: hum is followed within about two seconds.
const UPDATE: f32 = 0.3;
/// QRS complexes alone reach about this amplitude at 50 Hz.
const MIN_HUM_UV: f32 = 10.0;
/// Hum keeps its phase from hop to hop; QRS complexes and muscle noise do not.
const MIN_COHERENCE: f32 = 0.6;
/// Fewer pairs of hops can agree by chance.
const MIN_PAIRS: u8 = 3;

/// Hops that are measured together, before the trackers go through them one by one.
const BATCH: usize = 16;
/// A hop is summed in this many independent lanes.
const LANES: usize = 8;
/// A measure beyond this is no ECG's, and its square could overflow.
const MAX_HUM_UV: f32 = 1e8;

/// Removes 50 and 60 Hz mains hum from a signal at 250 Hz.
///
/// A steady sinusoid is fitted and subtracted, so there is none of a notch filter's ringing in
/// the ST segment, and a signal without hum passes unchanged. Output is held back by less than
/// 0.4 s. New hum takes about two seconds to fade.
#[derive(Debug, Clone)]
pub struct MainsCanceller {
    carriers: [Carrier; 2],
    trackers: Vec<[HumTracker; 2]>,
    pending: Block,
}

impl MainsCanceller {
    /// The same as [`at_rate`](Self::at_rate) for 250 Hz.
    #[deprecated(note = "use `at_rate`, which refuses a signal that is not at 250 Hz")]
    pub fn new(lead_count: usize) -> Result<Self, Error> {
        Self::at_rate(SampleRate::ANALYSIS, lead_count)
    }

    /// A canceller for blocks of `lead_count` leads.
    ///
    /// Any `rate` but 250 Hz is refused: a [`Resampler`](crate::Resampler) must come first.
    pub fn at_rate(rate: SampleRate, lead_count: usize) -> Result<Self, Error> {
        crate::check_analysis_rate(rate)?;
        crate::check_lead_count(lead_count)?;
        Ok(Self {
            carriers: MAINS_HZ.map(Carrier::new),
            trackers: vec![Default::default(); lead_count],
            pending: Block::new(lead_count),
        })
    }

    /// Like [`push`](Stage::push), for input that `source` appends to `out`. That saves a copy.
    pub(crate) fn push_from(
        &mut self,
        source: impl FnOnce(&mut Block) -> Result<(), Error>,
        out: &mut Block,
    ) -> Result<(), Error> {
        let start = out.len();
        out.append(&self.pending)?;
        source(out).inspect_err(|_| out.truncate(start))?;
        let end = out.len() - (out.len() - start) % HOP;
        self.pending.clear();
        append_range(&mut self.pending, out, end..out.len())?;
        out.truncate(end);
        self.cancel_from(start, out);
        Ok(())
    }

    fn cancel_from(&mut self, start: usize, signal: &mut Block) {
        for (lead_uv, trackers) in signal.leads_mut().zip(&mut self.trackers) {
            cancel(&self.carriers, trackers, &mut lead_uv[start..]);
        }
    }
}

impl Stage for MainsCanceller {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        input.check_rate(ecg_core::SampleRate::ANALYSIS)?;
        Error::check_lead_count(self.trackers.len(), input.lead_count())?;
        self.push_from(|out| out.append(input), out)
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        let start = out.len();
        out.append(&self.pending)?;
        self.cancel_from(start, out);
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn cancel(carriers: &[Carrier; 2], trackers: &mut [HumTracker; 2], samples_uv: &mut [f32]) {
    for batch_uv in samples_uv.chunks_mut(BATCH * HOP) {
        // A short last hop is not measured, nor is one with missing samples.
        let mut measures = [[f32::NAN; 4]; BATCH];
        for (measure, hop) in measures.iter_mut().zip(batch_uv.as_chunks().0) {
            *measure = demodulate(carriers, hop);
        }
        for (hop, measure) in batch_uv.chunks_mut(HOP).zip(&measures) {
            let sound = measure.iter().fold(true, |sound, uv| sound & (uv.abs() < MAX_HUM_UV));
            for (index, (tracker, carrier)) in trackers.iter_mut().zip(carriers).enumerate() {
                let (re, im) = (measure[2 * index], measure[2 * index + 1]);
                tracker.update(sound.then_some(Phasor { re, im }));
                if tracker.hears_hum() {
                    carrier.subtract(tracker.hum, tracker.turn().angle(), hop);
                }
            }
        }
    }
}

/// The real and imaginary part of a hop's phasor at one frequency, then at the other.
#[inline(always)]
fn demodulate([first, second]: &[Carrier; 2], hop: &[f32; HOP]) -> [f32; 4] {
    let [a, b] = &first.probes;
    let [c, d] = &second.probes;
    [dot(a, hop), dot(b, hop), dot(c, hop), dot(d, hop)]
}

#[inline(always)]
fn dot(probe: &[f32; HOP], hop: &[f32; HOP]) -> f32 {
    let mut lanes = [0.0; LANES];
    for (probe, hop) in probe.as_chunks::<LANES>().0.iter().zip(hop.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            lanes[lane] += probe[lane] * hop[lane];
        }
    }
    // Left to itself, the optimiser splits the lanes to suit the last step.
    let lanes = std::hint::black_box(lanes);
    let rest = |lane| probe[HOP - 4 + lane] * hop[HOP - 4 + lane];
    let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4] + rest(lane));
    (a + c) + (b + d)
}

/// The cosine and sine at a mains frequency.
#[derive(Debug, Clone)]
struct Carrier {
    cos: [f32; PERIOD],
    sin: [f32; PERIOD],
    /// A hop's inner products with these are the two parts of its phasor.
    probes: [[f32; HOP]; 2],
}

impl Carrier {
    fn new(hz: f32) -> Self {
        let phase = |i: usize| TAU * hz * i as f32 / SampleRate::ANALYSIS.hz() as f32;
        let cos: [f32; PERIOD] = std::array::from_fn(|i| phase(i).cos());
        let sin: [f32; PERIOD] = std::array::from_fn(|i| phase(i).sin());
        // A Hann window. Without it, a QRS complex cut by a hop's edge looks like hum.
        let taper = |i| (1.0 - (TAU * (i as f32 + 0.5) / HOP as f32).cos()) * 2.0 / HOP as f32;
        let probe = |wave: [f32; PERIOD]| std::array::from_fn(|i| taper(i) * wave[i % PERIOD]);
        Self { cos, sin, probes: [probe(cos), probe(sin.map(|sin| -sin))] }
    }

    /// Subtracts `hum`, whose phase advances by `drift_rad` over the hop.
    fn subtract(&self, hum: Phasor, drift_rad: f32, hop: &mut [f32]) {
        for (index, period) in hop.chunks_mut(PERIOD).enumerate() {
            let from_middle =
                ((index * PERIOD) as f32 + (PERIOD as f32 - HOP as f32) / 2.0) / HOP as f32;
            let (im, re) = (drift_rad * from_middle).sin_cos();
            let hum = hum.times(Phasor { re, im });
            for ((uv, cos), sin) in period.iter_mut().zip(&self.cos).zip(&self.sin) {
                *uv -= hum.re * cos - hum.im * sin;
            }
        }
    }
}

/// Follows the amplitude, phase and frequency offset of hum in one lead.
#[derive(Debug, Clone, Default)]
struct HumTracker {
    hum: Phasor,
    previous: Option<Phasor>,
    /// The mean product of each hop's phasor with the conjugate of the one before.
    lagged_power: Phasor,
    power: f32,
    pairs: u8,
}

impl HumTracker {
    #[inline(always)]
    fn update(&mut self, measured: Option<Phasor>) {
        if let (Some(now), Some(before)) = (measured, self.previous) {
            self.pairs = self.pairs.saturating_add(1);
            let weight = (1.0 / f32::from(self.pairs)).max(UPDATE / 2.0);
            self.lagged_power = self.lagged_power.toward(now.times(before.conjugate()), weight);
            let power = (now.power() + before.power()) / 2.0 + f32::EPSILON;
            self.power += weight * (power - self.power);
        }
        self.hum = self.hum.times(self.turn());
        if let Some(now) = measured {
            self.hum = self.hum.toward(now, if self.previous.is_some() { UPDATE } else { 1.0 });
        }
        self.previous = measured;
    }

    fn hears_hum(&self) -> bool {
        let steady_power = self.lagged_power.power().sqrt();
        self.pairs >= MIN_PAIRS
            && steady_power > MIN_HUM_UV * MIN_HUM_UV
            && steady_power > MIN_COHERENCE * self.power
    }

    /// The unit phasor by which the hum turns in one hop.
    fn turn(&self) -> Phasor {
        let size = self.lagged_power.power().sqrt();
        if size > 1e-3 { self.lagged_power.scaled(1.0 / size) } else { Phasor { re: 1.0, im: 0.0 } }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Phasor {
    re: f32,
    im: f32,
}

impl Phasor {
    fn times(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }

    fn conjugate(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    fn scaled(self, factor: f32) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    fn toward(self, other: Self, share: f32) -> Self {
        // The epsilon keeps a flat lead from decaying into slow subnormal numbers.
        Self {
            re: self.re + share * (other.re + f32::EPSILON - self.re),
            im: self.im + share * (other.im + f32::EPSILON - self.im),
        }
    }

    fn power(self) -> f32 {
        self.re * self.re + self.im * self.im
    }

    fn angle(self) -> f32 {
        self.im.atan2(self.re)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_give_the_plain_inner_product() {
        let probe = std::array::from_fn(|at| (at * 7 % 23) as f32 - 11.0);
        let hop = std::array::from_fn(|at| (at * 5 % 17) as f32 - 8.0);
        assert_eq!(dot(&probe, &hop), probe.iter().zip(hop).map(|(a, b)| a * b).sum::<f32>());
    }
}
