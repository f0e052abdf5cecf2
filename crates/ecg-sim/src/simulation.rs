use std::ops::Range;

use ecg_core::{Block, Error, SampleRate};

use crate::episode::DEFAULT_RAMP_S;
use crate::extent::{Extent, MAX_UV, check_amplitude};
use crate::{Artifact, Blocks, Oscillation, Shift, StEpisode, TWaveEpisode, Truth};

/// The description of a simulated recording.
///
/// It starts as one minute of two leads at 250 Hz, in sinus rhythm at 70 beats/min, with 5 µV of
/// white noise. Values are checked when the recording is made.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Simulation {
    pub(crate) seed: u64,
    pub(crate) duration_s: f64,
    pub(crate) lead_count: usize,
    pub(crate) rate: SampleRate,
    pub(crate) heart_rate_bpm: f64,
    pub(crate) variability: f64,
    pub(crate) ventricular_share: f64,
    pub(crate) supraventricular_share: f64,
    pub(crate) t_wave_gain: f32,
    pub(crate) white_noise_uv: f32,
    pub(crate) heart_rate_changes: Vec<(Extent, f64)>,
    pub(crate) paced: Vec<Extent>,
    pub(crate) fibrillation: Vec<Extent>,
    pub(crate) drifts: Vec<(Extent, f32)>,
    pub(crate) st_episodes: Vec<StEpisode>,
    pub(crate) t_wave_episodes: Vec<TWaveEpisode>,
    pub(crate) oscillations: Vec<Oscillation>,
    pub(crate) shifts: Vec<Shift>,
    pub(crate) artifacts: Vec<Artifact>,
}

/// A whole simulated recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// The sampling rate.
    pub rate: SampleRate,
    /// The samples.
    pub signal: Block,
    /// What they contain.
    pub truth: Truth,
}

impl Simulation {
    /// The most samples of all leads that [`run`](Self::run) holds in memory: 4 GB of them.
    const MAX_WHOLE_SAMPLES: u64 = 1_000_000_000;

    /// The seed chooses the patient's wave shapes, the rhythm and the noise.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            duration_s: 60.0,
            lead_count: 2,
            rate: SampleRate::ANALYSIS,
            heart_rate_bpm: 70.0,
            variability: 1.0,
            ventricular_share: 0.0,
            supraventricular_share: 0.0,
            t_wave_gain: 1.0,
            white_noise_uv: 5.0,
            heart_rate_changes: Vec::new(),
            paced: Vec::new(),
            fibrillation: Vec::new(),
            drifts: Vec::new(),
            st_episodes: Vec::new(),
            t_wave_episodes: Vec::new(),
            oscillations: Vec::new(),
            shifts: Vec::new(),
            artifacts: Vec::new(),
        }
    }

    /// Sets the length, up to a year.
    pub fn duration_s(self, duration_s: f64) -> Self {
        Self { duration_s, ..self }
    }

    /// Sets the number of leads, from 1 to 16. The first three resemble V5, II and V2.
    pub fn lead_count(self, lead_count: usize) -> Self {
        Self { lead_count, ..self }
    }

    /// Sets the sampling rate, from 10 Hz to 100 kHz.
    pub fn rate(self, rate: SampleRate) -> Self {
        Self { rate, ..self }
    }

    /// Sets the resting heart rate, from 20 to 250 beats/min.
    pub fn heart_rate_bpm(self, heart_rate_bpm: f64) -> Self {
        Self { heart_rate_bpm, ..self }
    }

    /// Adds `change_bpm` to the heart rate during a span, with ramps of 30 s.
    pub fn heart_rate_change(mut self, span_s: Range<f64>, change_bpm: f64) -> Self {
        self.heart_rate_changes.push((Extent::new(span_s, DEFAULT_RAMP_S), change_bpm));
        self
    }

    /// Scales the natural variation of sinus intervals and of QRS size with breathing, from 0 (every
    /// beat is the same) to 5. The default, 1, gives a few percent.
    pub fn variability(self, variability: f64) -> Self {
        Self { variability, ..self }
    }

    /// Sets the chance, from 0 to 1, that a normal beat is followed by a ventricular ectopic one.
    pub fn ventricular_ectopics(self, ventricular_share: f64) -> Self {
        Self { ventricular_share, ..self }
    }

    /// Sets the chance, from 0 to 1, that a normal beat is followed by a premature atrial one.
    pub fn supraventricular_ectopics(self, supraventricular_share: f64) -> Self {
        Self { supraventricular_share, ..self }
    }

    /// Paces the ventricles during a span: regular wide beats, each after a spike.
    pub fn paced(mut self, span_s: Range<f64>) -> Self {
        self.paced.push(Extent::new(span_s, 0.0));
        self
    }

    /// Lets the atria fibrillate during a span: irregular normal beats, and f waves for P waves.
    pub fn atrial_fibrillation(mut self, span_s: Range<f64>) -> Self {
        self.fibrillation.push(Extent::new(span_s, 0.0));
        self
    }

    /// Scales the T waves of normal beats. At 6 they are taller than the R waves.
    pub fn t_wave_gain(self, t_wave_gain: f32) -> Self {
        Self { t_wave_gain, ..self }
    }

    /// Sets the RMS of the white noise in every lead.
    pub fn white_noise_uv(self, white_noise_uv: f32) -> Self {
        Self { white_noise_uv, ..self }
    }

    /// Moves the ST level of all leads steadily by `change_uv` over a span. It stays there.
    pub fn drift(mut self, span_s: Range<f64>, change_uv: f32) -> Self {
        let ramp_s = span_s.end - span_s.start;
        self.drifts.push((Extent::new(span_s.start..f64::INFINITY, ramp_s), change_uv));
        self
    }

    /// Adds an ST episode.
    pub fn st_episode(mut self, episode: StEpisode) -> Self {
        self.st_episodes.push(episode);
        self
    }

    /// Adds a T-wave episode.
    pub fn t_wave_episode(mut self, episode: TWaveEpisode) -> Self {
        self.t_wave_episodes.push(episode);
        self
    }

    /// Adds an oscillation of the ST level.
    pub fn oscillation(mut self, oscillation: Oscillation) -> Self {
        self.oscillations.push(oscillation);
        self
    }

    /// Adds an axis shift or a conduction change.
    pub fn shift(mut self, shift: Shift) -> Self {
        self.shifts.push(shift);
        self
    }

    /// Adds noise, a gap or another fault.
    pub fn artifact(mut self, artifact: Artifact) -> Self {
        self.artifacts.push(artifact);
        self
    }

    /// Makes the whole recording, of at most 10⁹ samples in all leads together.
    pub fn run(&self) -> Result<Recording, Error> {
        self.check()?;
        let samples = self.sample_count() * self.lead_count as u64;
        Error::check_range("the number of samples", samples, 0..=Self::MAX_WHOLE_SAMPLES)?;
        let whole = self.blocks(self.sample_count().max(1) as usize)?.next();
        let signal = whole.unwrap_or_else(|| Block::new(self.lead_count));
        Ok(Recording { rate: self.rate, signal, truth: self.truth()? })
    }

    /// Makes the recording in blocks of `block_len` samples; the last may be shorter.
    pub fn blocks(&self, block_len: usize) -> Result<Blocks, Error> {
        self.check()?;
        let longest = Self::MAX_WHOLE_SAMPLES / self.lead_count as u64;
        let block_len = (block_len as u64).min(self.sample_count().max(1));
        Error::check_range("block_len", block_len, 1..=longest)?;
        Ok(Blocks::new(self.clone(), block_len as usize))
    }

    /// Tells what the recording contains, without making its samples.
    pub fn truth(&self) -> Result<Truth, Error> {
        self.check()?;
        Ok(Truth::of(self))
    }

    pub(crate) fn sample_count(&self) -> u64 {
        self.rate.sample_at(self.duration_s)
    }

    fn check(&self) -> Result<(), Error> {
        let leads = self.lead_count;
        Error::check_range("duration_s", self.duration_s, 0.0..=366.0 * 86_400.0)?;
        Error::check_range("lead_count", leads, 1..=16)?;
        Error::check_range("rate", self.rate.hz(), 10.0..=1e5)?;
        Error::check_range("heart_rate_bpm", self.heart_rate_bpm, 20.0..=250.0)?;
        Error::check_range("variability", self.variability, 0.0..=5.0)?;
        Error::check_range("ventricular_ectopics", self.ventricular_share, 0.0..=1.0)?;
        Error::check_range("supraventricular_ectopics", self.supraventricular_share, 0.0..=1.0)?;
        Error::check_range("t_wave_gain", self.t_wave_gain, -100.0..=100.0)?;
        Error::check_range("white_noise_uv", self.white_noise_uv, 0.0..=MAX_UV)?;
        for (extent, change_bpm) in &self.heart_rate_changes {
            extent.check(leads)?;
            Error::check_range("change_bpm", *change_bpm, -300.0..=300.0)?;
        }
        for (extent, change_uv) in &self.drifts {
            Error::check_range("the length of a drift", extent.ramp_s, 0.0..=1e12)?;
            extent.check(leads)?;
            check_amplitude("change_uv", *change_uv)?;
        }
        self.paced.iter().chain(&self.fibrillation).try_for_each(|extent| extent.check(leads))?;
        self.st_episodes.iter().try_for_each(|episode| episode.check(leads))?;
        self.t_wave_episodes.iter().try_for_each(|episode| episode.check(leads))?;
        self.oscillations.iter().try_for_each(|oscillation| oscillation.check(leads))?;
        self.shifts.iter().try_for_each(|shift| shift.check(leads))?;
        self.artifacts.iter().try_for_each(|artifact| artifact.check(leads))
    }
}
