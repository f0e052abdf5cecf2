use ecg_core::{Beat, BeatWindow, Block, Error, SampleRate, Stage};

use crate::cutter::Cutter;
use crate::{
    BeatAligner, BeatDetector, BeatDetectorSettings, LowPass, LowPassSettings, MainsCanceller,
    NoiseGate, NoiseGateSettings, NoiseRule, Resampler, WindowSettings,
};

/// Longer blocks are taken in pieces of this many samples, which stay in the cache.
const PIECE_LEN: usize = 16_384;

/// Settings of a [`FrontEnd`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct FrontEndSettings {
    /// Whether 50 and 60 Hz hum is removed. Default: true.
    pub cancel_mains: bool,
    /// Beat detection and classification.
    pub beats: BeatDetectorSettings,
    /// The low-pass filter.
    pub low_pass: LowPassSettings,
    /// Which beats get a window, and its length.
    pub window: WindowSettings,
    /// Rejection of noisy beats.
    pub noise_gate: NoiseGateSettings,
}

impl Default for FrontEndSettings {
    fn default() -> Self {
        Self {
            cancel_mains: true,
            beats: BeatDetectorSettings::default(),
            low_pass: LowPassSettings::default(),
            window: WindowSettings::default(),
            noise_gate: NoiseGateSettings::default(),
        }
    }
}

impl FrontEndSettings {
    /// The preprocessing of García et al. (2000): a linear-phase 25 Hz filter, and rejection of
    /// beats by signal-to-noise ratio and by isoelectric jumps over 400 µV.
    pub fn garcia() -> Self {
        let mut settings = Self { low_pass: LowPassSettings::garcia(), ..Self::default() };
        settings.window.max_baseline_jump_uv = 400.0;
        settings.noise_gate.rule = NoiseRule::Snr;
        settings
    }
}

/// What a [`FrontEnd`] has made final.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FrontEndOutput {
    /// Every beat, of any class.
    pub beats: Vec<Beat>,
    /// The filtered, baseline-corrected waveform of each clean beat, at that beat's time.
    pub windows: Vec<BeatWindow>,
}

impl FrontEndOutput {
    /// Empties both lists and keeps their memory.
    pub fn clear(&mut self) {
        self.beats.clear();
        self.windows.clear();
    }
}

/// From samples at any rate to beats and the waveforms of the clean ones.
///
/// It resamples to 250 Hz, cancels hum, finds and classifies beats, low-passes, subtracts a
/// cubic-spline baseline, and rejects ectopic beats, their neighbours and noisy beats.
/// Windows follow the [`BeatDetector`]'s beats by three or four beats, and by at most 10 s.
#[derive(Debug, Clone)]
pub struct FrontEnd {
    resampler: Resampler,
    mains: Option<MainsCanceller>,
    beats: BeatSource,
    low_pass: LowPass,
    cutter: Cutter,
    gate: NoiseGate,
    settled_s: f64,
    resampled: Block,
    hum_free: Block,
    ungated: Vec<BeatWindow>,
}

#[derive(Debug, Clone)]
enum BeatSource {
    Detected(Box<BeatDetector>),
    Given(Box<BeatAligner>),
}

impl FrontEnd {
    /// A front end that finds the beats itself.
    pub fn new(
        rate: SampleRate,
        lead_count: usize,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        let detector = BeatDetector::new(lead_count, &settings.beats)?;
        Self::with_source(rate, lead_count, BeatSource::Detected(Box::new(detector)), settings)
    }

    /// A front end that takes beats found elsewhere. They keep their classes, and each is moved
    /// to the fiducial point of its QRS complex.
    pub fn with_beats(
        rate: SampleRate,
        lead_count: usize,
        beats: &[Beat],
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        let aligner = BeatAligner::new(lead_count, beats)?;
        Self::with_source(rate, lead_count, BeatSource::Given(Box::new(aligner)), settings)
    }

    fn with_source(
        rate: SampleRate,
        lead_count: usize,
        beats: BeatSource,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        Ok(Self {
            resampler: Resampler::new(rate, lead_count)?,
            mains: settings.cancel_mains.then(|| MainsCanceller::new(lead_count)).transpose()?,
            beats,
            low_pass: LowPass::new(lead_count, &settings.low_pass)?,
            cutter: Cutter::new(lead_count, &settings.window)?,
            gate: NoiseGate::new(lead_count, &settings.noise_gate)?,
            settled_s: 0.0,
            resampled: Block::new(lead_count),
            hum_free: Block::new(lead_count),
            ungated: Vec::new(),
        })
    }

    /// Every beat and window earlier than this has been output. It advances through gaps too.
    pub fn settled_s(&self) -> f64 {
        self.settled_s
    }

    fn push_piece(&mut self, input: &Block, out: &mut FrontEndOutput) -> Result<(), Error> {
        self.resampled.clear();
        self.resampler.push(input, &mut self.resampled)?;
        let signal = match &mut self.mains {
            Some(mains) => {
                self.hum_free.clear();
                mains.push(&self.resampled, &mut self.hum_free)?;
                &self.hum_free
            }
            None => &self.resampled,
        };
        let known_beats = out.beats.len();
        let beats_settled_s = self.beats.push(signal, &mut out.beats)?;
        self.low_pass.push(signal, self.cutter.signal_mut())?;
        self.cutter.cut(&out.beats[known_beats..], beats_settled_s, &mut self.ungated)?;
        for window in self.ungated.drain(..) {
            self.gate.admit(Some(window), &mut out.windows);
        }
        self.settled_s = self.gate.advance_to(self.cutter.settled_s(), &mut out.windows);
        Ok(())
    }
}

impl Stage for FrontEnd {
    type Input = Block;
    type Output = FrontEndOutput;

    fn push(&mut self, input: &Block, out: &mut FrontEndOutput) -> Result<(), Error> {
        if input.len() <= PIECE_LEN {
            return self.push_piece(input, out);
        }
        input.chunks(PIECE_LEN).try_for_each(|piece| self.push_piece(&piece, out))
    }

    fn finish(mut self, out: &mut FrontEndOutput) -> Result<(), Error> {
        let mut signal = self.resampled;
        signal.clear();
        self.resampler.finish(&mut signal)?;
        if let Some(mains) = self.mains {
            signal = mains.run(&signal)?;
        }
        let known_beats = out.beats.len();
        self.beats.push(&signal, &mut out.beats)?;
        self.beats.finish(&mut out.beats)?;
        self.cutter.signal_mut().append(&self.low_pass.run(&signal)?)?;
        self.cutter.cut(&out.beats[known_beats..], f64::INFINITY, &mut self.ungated)?;
        out.windows.append(&mut self.gate.run(&self.ungated)?);
        Ok(())
    }
}

impl BeatSource {
    /// Returns the time before which all beats have been output.
    fn push(&mut self, signal: &Block, out: &mut Vec<Beat>) -> Result<f64, Error> {
        match self {
            Self::Detected(detector) => detector.push(signal, out).map(|()| detector.settled_s()),
            Self::Given(aligner) => aligner.push(signal, out).map(|()| aligner.settled_s()),
        }
    }

    fn finish(self, out: &mut Vec<Beat>) -> Result<(), Error> {
        match self {
            Self::Detected(detector) => detector.finish(out),
            Self::Given(aligner) => aligner.finish(out),
        }
    }
}
