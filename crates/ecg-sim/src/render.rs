//! Turns planned beats into samples.

use std::f64::consts::TAU;

use ecg_core::BeatClass;

use crate::Simulation;
use crate::morphology::{Amplitudes, LeadShape, amplitudes};
use crate::random::{Purpose, Random};
use crate::rhythm::{PlannedBeat, Rhythm};
use crate::waves::{Wave, waves};

/// Below this rate a sample is the mean of several instants, as behind an anti-aliasing filter.
const SHARP_RATE_HZ: f64 = 200.0;
/// The width of a pacing spike after a recorder's filters.
const SPIKE_S: f64 = 0.004;

/// Makes the recording in stretches of a fixed length, whatever blocks the caller wants.
#[derive(Debug, Clone)]
pub(crate) struct Renderer {
    simulation: Simulation,
    shapes: Vec<LeadShape>,
    rhythm: Rhythm,
    /// The sample at which `canvas_uv` begins.
    first: u64,
    /// For each lead the current stretch, then the waves that reach beyond it.
    canvas_uv: Vec<Vec<f32>>,
    amplitudes: Vec<Amplitudes>,
    wave: Vec<f32>,
}

impl Renderer {
    pub(crate) const STRETCH: usize = 4096;

    /// A renderer whose first stretch is ready.
    pub(crate) fn new(simulation: Simulation) -> Self {
        let leads = 0..simulation.lead_count;
        let mut renderer = Self {
            shapes: leads.map(|lead| LeadShape::new(&simulation, lead)).collect(),
            rhythm: Rhythm::new(&simulation),
            first: 0,
            canvas_uv: vec![Vec::new(); simulation.lead_count],
            amplitudes: Vec::new(),
            wave: Vec::new(),
            simulation,
        };
        renderer.render();
        renderer
    }

    /// The current stretch of each lead.
    pub(crate) fn stretch(&self) -> impl Iterator<Item = &[f32]> {
        self.canvas_uv.iter().map(|lead| &lead[..Self::STRETCH])
    }

    pub(crate) fn advance(&mut self) {
        self.first += Self::STRETCH as u64;
        for lead in &mut self.canvas_uv {
            lead.drain(..Self::STRETCH);
        }
        self.render();
    }

    fn render(&mut self) {
        self.widen_canvas(Self::STRETCH);
        let end_s = self.simulation.rate.time_s(self.first + Self::STRETCH as u64 + 1);
        while self.rhythm.next_onset_s() - PlannedBeat::MAX_LEAD_IN_S < end_s
            && let Some(beat) = self.rhythm.next(&self.simulation)
        {
            self.draw_beat(&beat);
        }
        self.draw_f_waves();
        self.add_noise();
    }

    fn widen_canvas(&mut self, len: usize) {
        self.canvas_uv.iter_mut().for_each(|lead| lead.resize(len.max(lead.len()), 0.0));
    }

    fn draw_beat(&mut self, beat: &PlannedBeat) {
        amplitudes(&self.simulation, &self.shapes, beat, &mut self.amplitudes);
        for (index, wave) in waves(beat).iter().enumerate() {
            let start = self.sample_wave(wave);
            self.add_wave(start, |_, amplitudes| amplitudes.weights_uv()[index]);
        }
        if beat.class == BeatClass::Paced {
            let rate = self.simulation.rate;
            let width = SPIKE_S * rate.hz();
            self.wave.clear();
            self.wave.resize(width.round().max(1.0) as usize, width.min(1.0) as f32);
            self.add_wave(rate.sample_at(beat.qrs_onset_s - SPIKE_S), |shape, _| shape.spike_uv());
        }
    }

    /// Fills `self.wave`, and returns the sample at which it begins.
    fn sample_wave(&mut self, wave: &Wave) -> u64 {
        let rate = self.simulation.rate;
        let (start, end) = (rate.sample_at(wave.start_s), rate.sample_at(wave.end_s));
        let (start_s, step_s) = (rate.time_s(start), 1.0 / rate.hz());
        let instants = (SHARP_RATE_HZ / rate.hz()).ceil();
        let weight = 1.0 / instants as f32;
        self.wave.clear();
        self.wave.resize((end - start + 1) as usize, 0.0);
        for instant in 0..instants as u32 {
            let from_s = start_s + ((f64::from(instant) + 0.5) / instants - 0.5) * step_s;
            for (index, value) in (0_i32..).zip(&mut self.wave) {
                *value += weight * wave.at(from_s + f64::from(index) * step_s);
            }
        }
        start
    }

    fn add_wave(&mut self, start: u64, height_uv: impl Fn(&LeadShape, &Amplitudes) -> f32) {
        let offset = (start - self.first) as usize;
        self.widen_canvas(offset + self.wave.len());
        for (lead, canvas_uv) in self.canvas_uv.iter_mut().enumerate() {
            let height_uv = height_uv(&self.shapes[lead], &self.amplitudes[lead]);
            for (uv, value) in canvas_uv[offset..].iter_mut().zip(&self.wave) {
                *uv += height_uv * value;
            }
        }
    }

    /// About six waves a second, uneven in pace and size.
    fn draw_f_waves(&mut self) {
        let Simulation { rate, seed, ref fibrillation, .. } = self.simulation;
        if fibrillation.is_empty() {
            return;
        }
        let random = Random::new(seed, Purpose::Fibrillation);
        let (pace, size) = (random.fork(0), random.fork(1));
        for index in 0..Self::STRETCH {
            let time_s = rate.time_s(self.first + index as u64);
            if fibrillation.iter().any(|extent| extent.contains(time_s)) {
                let phase = TAU * 6.0 * time_s + 2.0 * f64::from(pace.smooth(2.0 * time_s));
                let value = phase.sin() as f32 * (1.35 + 0.4 * size.smooth(3.0 * time_s));
                for (lead, shape) in self.canvas_uv.iter_mut().zip(&self.shapes) {
                    lead[index] += shape.f_wave_uv() * value;
                }
            }
        }
    }

    fn add_noise(&mut self) {
        let Simulation { rate, seed, white_noise_uv, ref artifacts, .. } = self.simulation;
        let mut leads: Vec<_> =
            self.canvas_uv.iter_mut().map(|lead| &mut lead[..Self::STRETCH]).collect();
        for (lead, samples_uv) in leads.iter_mut().enumerate() {
            let random = Random::new(seed, Purpose::WhiteNoise).fork(lead);
            for (sample, uv) in (self.first..).zip(samples_uv.iter_mut()) {
                *uv += white_noise_uv * random.normal(sample);
            }
        }
        for gaps in [false, true] {
            for (index, artifact) in
                artifacts.iter().enumerate().filter(|(_, a)| a.is_gap() == gaps)
            {
                let random = Random::new(seed, Purpose::Artifact).fork(index);
                artifact.apply(&mut leads, self.first, rate, random);
            }
        }
    }
}
