//! The least-squares fit of a steady or decaying sine wave. Times are counted in steps.

use std::f64::consts::{LN_2, SQRT_2, TAU};
use std::ops::{Range, RangeInclusive};

use rustfft::num_complex::Complex64;

use crate::spectrum::Transform;

/// A wave may start or end at this many places. The best start is then sought at as many again.
const PLACES: usize = 30;
/// Filling up with zeros to this many times the length gives periods to about 1 %.
const PADDING: usize = 6;
/// A decaying wave is followed for this many time constants.
const DECAY_REACH: f64 = 3.0;
/// A cycle shows the wave if it has this share of the fitted amplitude, in the fitted phase.
const MIN_CYCLE_SHARE: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Envelope {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) decay: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Wave {
    pub(super) envelope: Envelope,
    pub(super) period: f64,
    /// Amplitude and phase at the start.
    phasor: Complex64,
    /// The part of the values' energy that it explains.
    energy: f64,
}

impl Envelope {
    /// Every envelope to try on `len` values.
    fn all(len: usize, min_decay: f64) -> impl Iterator<Item = Self> {
        let place = move |index| index * len / PLACES;
        (0..PLACES).flat_map(move |first| {
            let start = place(first);
            let steady =
                (first + 1..=PLACES).map(move |last| Self { start, end: place(last), decay: None });
            let decays = std::iter::successors(Some(min_decay), |decay| Some(decay * SQRT_2));
            let decaying =
                decays.take_while(move |&decay| decay < (len - start) as f64).map(move |decay| {
                    let end = len.min(start + (DECAY_REACH * decay).ceil() as usize);
                    Self { start, end, decay: Some(decay) }
                });
            steady.chain(decaying)
        })
    }

    /// This envelope, started at places between those that [`Self::all`] tries on either side.
    fn restarted(self, len: usize) -> impl Iterator<Item = Self> {
        let reach = len / PLACES;
        let starts = self.start.saturating_sub(reach)..(self.start + reach).min(self.end);
        starts.step_by((2 * reach).div_ceil(PLACES).max(1)).map(move |start| Self { start, ..self })
    }

    fn len(&self) -> usize {
        self.end - self.start
    }

    fn at(&self, offset: usize) -> f64 {
        self.decay.map_or(1.0, |decay| (-(offset as f64) / decay).exp())
    }

    fn weights(&self) -> impl Iterator<Item = f64> + use<> {
        let factor = self.at(1);
        std::iter::successors(Some(1.0), move |weight| Some(weight * factor)).take(self.len())
    }

    fn weighted(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        values[self.start..].iter().zip(self.weights()).map(|(value, weight)| value * weight)
    }

    fn energy(&self) -> f64 {
        self.weights().map(|weight| weight * weight).sum()
    }
}

impl Wave {
    /// The wave of at least `min_cycles` cycles that explains most of the values.
    pub(super) fn fit(
        values: &[f64],
        periods: RangeInclusive<f64>,
        min_cycles: usize,
    ) -> Option<Self> {
        let mut transform = Transform::new(PADDING * values.len().max(1));
        let size = transform.len() as f64;
        let mut best_under = |envelope: Envelope| {
            let longest = periods.end().min(envelope.len() as f64 / min_cycles as f64);
            if longest < *periods.start() {
                return None;
            }
            let spectrum = transform.of(envelope.weighted(values));
            let bins = (size / longest).ceil() as usize..=(size / periods.start()) as usize;
            let power = |bin: &usize| spectrum[*bin].norm_sqr();
            let bin = bins.max_by(|a, b| power(a).total_cmp(&power(b)))?;
            Some(Self::from_spectrum(envelope, size / bin as f64, spectrum[bin]))
        };
        let by_energy = |a: &Self, b: &Self| a.energy.total_cmp(&b.energy);
        let envelopes = Envelope::all(values.len(), *periods.start());
        let coarse = envelopes.filter_map(&mut best_under).max_by(by_energy)?;
        // A decaying wave is largest at its start, so what a late start leaves would pass for noise.
        let finer = coarse.envelope.restarted(values.len()).filter_map(best_under);
        finer.chain([coarse]).max_by(by_energy).filter(|wave| wave.energy.is_normal())
    }

    /// The wave that gives this value of the spectrum under its envelope. Over a few cycles that
    /// decay, sine and cosine are not orthogonal, so their overlap is taken out.
    fn from_spectrum(envelope: Envelope, period: f64, value: Complex64) -> Self {
        let step = Complex64::cis(-2.0 * TAU / period) * envelope.at(2);
        let overlap = (1.0 - step.powu(envelope.len() as u32)) / (1.0 - step);
        let energy = envelope.energy();
        let phasor = 2.0 * (value * energy - value.conj() * overlap)
            / (energy * energy - overlap.norm_sqr());
        Self { envelope, period, phasor, energy: (phasor * value.conj()).re }
    }

    pub(super) fn amplitude(&self) -> f64 {
        self.phasor.norm()
    }

    /// Its power over that of what it leaves at nearby periods. The noise is that under its
    /// envelope or that of all values, whichever is larger: a few cycles give a poor estimate.
    pub(super) fn power_ratio(&self, values: &[f64]) -> f64 {
        let Envelope { start, end, .. } = self.envelope;
        let mut rest = values.to_vec();
        for (offset, value) in rest[start..end].iter_mut().enumerate() {
            *value -= (self.phasor * self.turn(offset)).re * self.envelope.at(offset);
        }
        let whole = Envelope { start: 0, end: rest.len(), decay: None };
        let noise = self.noise_under(self.envelope, &rest).max(self.noise_under(whole, &rest));
        (self.energy / 2.0 / noise).min(f32::MAX.into())
    }

    /// The power density from half to one and a half times the wave's frequency.
    fn noise_under(&self, envelope: Envelope, values: &[f64]) -> f64 {
        let mut transform = Transform::new(PADDING * envelope.len());
        let bin = transform.len() as f64 / self.period;
        let spectrum = transform.of(envelope.weighted(values));
        let near = &spectrum[(0.5 * bin) as usize..=(1.5 * bin) as usize];
        let mut powers: Vec<f64> = near.iter().map(Complex64::norm_sqr).collect();
        // The median of the power of noise is ln 2 times its mean, and ignores other waves.
        *powers.select_nth_unstable_by(near.len() / 2, f64::total_cmp).1 / LN_2 / envelope.energy()
    }

    /// The most cycles in a row that show the wave. One step or bump, which a decaying wave fits
    /// well too, shows in only one or two.
    pub(super) fn longest_run_of_cycles(&self, values: &[f64]) -> usize {
        let shown = self.cycles().zip(self.cycle_phasors(values)).map(|(cycle, found)| {
            let expected = self.phasor * self.envelope.at(cycle.start.midpoint(cycle.end));
            (found / expected).re >= MIN_CYCLE_SHARE
        });
        let runs = shown.scan(0, |run, shown| {
            *run = if shown { *run + 1 } else { 0 };
            Some(*run)
        });
        runs.max().unwrap_or(0)
    }

    /// The amplitude and phase of any values at the wave's period, in each of its cycles.
    pub(super) fn cycle_phasors(&self, values: &[f64]) -> Vec<Complex64> {
        let part = &values[self.envelope.start..];
        let phasor = |cycle: Range<usize>| {
            let scale = 2.0 / cycle.len() as f64;
            cycle.map(|offset| self.turn(offset).conj() * part[offset] * scale).sum()
        };
        self.cycles().map(phasor).collect()
    }

    /// The offsets from the start of each whole cycle.
    fn cycles(&self) -> impl Iterator<Item = Range<usize>> {
        let edge = |cycle: usize| (cycle as f64 * self.period) as usize;
        let all = (0..).map(move |cycle| edge(cycle)..edge(cycle + 1));
        all.take_while(|cycle| cycle.end <= self.envelope.len())
    }

    fn turn(&self, offset: usize) -> Complex64 {
        Complex64::cis(TAU * offset as f64 / self.period)
    }
}
