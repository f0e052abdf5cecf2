use std::f32::consts::TAU;

use ecg_core::{Block, Error, SampleRate, Stage};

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

/// Removes 50 and 60 Hz mains hum from a signal at 250 Hz.
///
/// A steady sinusoid is fitted and subtracted, so there is none of a notch filter's ringing in
/// the ST segment, and a signal without hum passes unchanged. Output is held back by less than
/// 0.4 s. New hum takes about two seconds to fade.
#[derive(Debug, Clone)]
pub struct MainsCanceller {
    /// A Hann window of mean 1. Without it, a QRS complex cut by a hop's edge looks like hum.
    taper: [f32; HOP],
    carriers: [Carrier; 2],
    trackers: Vec<[HumTracker; 2]>,
    pending: Block,
}

impl MainsCanceller {
    /// A canceller for blocks of `lead_count` leads.
    pub fn new(lead_count: usize) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Ok(Self {
            taper: std::array::from_fn(|i| 1.0 - (TAU * (i as f32 + 0.5) / HOP as f32).cos()),
            carriers: MAINS_HZ.map(Carrier::new),
            trackers: vec![Default::default(); lead_count],
            pending: Block::new(lead_count),
        })
    }

    fn release(&mut self, count: usize, out: &mut Block) -> Result<(), Error> {
        let outputs = out.grow(self.trackers.len(), count)?;
        for ((output, input), trackers) in outputs.zip(self.pending.leads()).zip(&mut self.trackers)
        {
            output.copy_from_slice(&input[..count]);
            for hop in output.chunks_mut(HOP) {
                let folded = fold(hop, &self.taper);
                for (tracker, carrier) in trackers.iter_mut().zip(&self.carriers) {
                    tracker.update(folded.as_ref().map(|folded| carrier.demodulate(folded)));
                    if tracker.hears_hum() {
                        carrier.subtract(tracker.hum, tracker.turn().angle(), hop);
                    }
                }
            }
        }
        self.pending.drop_front(count);
        Ok(())
    }
}

impl Stage for MainsCanceller {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        Error::check_lead_count(self.trackers.len(), input.lead_count())?;
        self.pending.append(input)?;
        self.release(self.pending.len() / HOP * HOP, out)
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        self.release(self.pending.len(), out)
    }
}

/// Adds up the periods of a hop; `None` if the hop is short or has missing samples.
fn fold(hop: &[f32], taper: &[f32; HOP]) -> Option<[f32; PERIOD]> {
    let hop: &[f32; HOP] = hop.try_into().ok()?;
    let hop: [f32; HOP] = std::array::from_fn(|i| hop[i] * taper[i]);
    let folded: [f32; PERIOD] = std::array::from_fn(|i| {
        (hop[i] + hop[i + PERIOD]) + (hop[i + 2 * PERIOD] + hop[i + 3 * PERIOD])
    });
    // The bound keeps squares finite; no ECG comes near it.
    folded.iter().fold(true, |sound, uv| sound & (uv.abs() < 1e9)).then_some(folded)
}

/// One period of the cosine and sine at a mains frequency.
#[derive(Debug, Clone)]
struct Carrier {
    cos: [f32; PERIOD],
    sin: [f32; PERIOD],
}

impl Carrier {
    fn new(hz: f32) -> Self {
        let phase = |i: usize| TAU * hz * i as f32 / SampleRate::ANALYSIS.hz() as f32;
        Self {
            cos: std::array::from_fn(|i| phase(i).cos()),
            sin: std::array::from_fn(|i| phase(i).sin()),
        }
    }

    fn demodulate(&self, folded: &[f32; PERIOD]) -> Phasor {
        let dot = |wave: &[f32; PERIOD]| wave.iter().zip(folded).map(|(a, b)| a * b).sum::<f32>();
        Phasor { re: dot(&self.cos), im: -dot(&self.sin) }.scaled(2.0 / HOP as f32)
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
    fn update(&mut self, measured: Option<Phasor>) {
        if let (Some(now), Some(before)) = (measured, self.previous) {
            self.pairs = self.pairs.saturating_add(1);
            let weight = (1.0 / f32::from(self.pairs)).max(UPDATE / 2.0);
            self.lagged_power = self.lagged_power.toward(now.times(before.conjugate()), weight);
            self.power += weight * ((now.power() + before.power()) / 2.0 - self.power);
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
        let moved = Self {
            re: self.re + share * (other.re - self.re),
            im: self.im + share * (other.im - self.im),
        };
        // A flat lead would otherwise decay into subnormal numbers, which are slow.
        if moved.power() < 1e-12 { Self::default() } else { moved }
    }

    fn power(self) -> f32 {
        self.re * self.re + self.im * self.im
    }

    fn angle(self) -> f32 {
        self.im.atan2(self.re)
    }
}
