mod conditioner;
mod finder;
mod marker;
mod own_baseline;
mod own_beats;
mod own_stage;
mod windows;

use ecg_core::{Beat, BeatWindow, Block, Error, SampleRate, Stage};

pub use self::conditioner::SignalConditioner;
pub use self::finder::BeatFinder;
use self::finder::BeatSource;
pub use self::marker::{BeatMarker, MarkedSignal};
use self::own_baseline::OwnBaseline;
use self::own_beats::OwnBeats;
pub use self::windows::{FrontEndOutput, WindowCutter};
use crate::{
    BeatAligner, BeatDetector, BeatDetectorSettings, FamilySettings, LowPassSettings,
    NoiseGateSettings, NoiseRule, WindowSettings,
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
    /// The sorting of beats by shape.
    pub families: FamilySettings,
}

impl Default for FrontEndSettings {
    fn default() -> Self {
        Self {
            cancel_mains: true,
            beats: BeatDetectorSettings::default(),
            low_pass: LowPassSettings::default(),
            window: WindowSettings::default(),
            noise_gate: NoiseGateSettings::default(),
            families: FamilySettings::default(),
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

/// From samples at any rate to beats and the waveforms of the clean ones.
///
/// It redraws clipped peaks, resamples to 250 Hz, cancels hum, finds and classifies beats,
/// low-passes, subtracts a cubic-spline baseline, rejects ectopic and noisy beats, and sorts the
/// rest into families.
/// Windows follow the [`BeatDetector`]'s beats by three or four beats, and by at most 10 s.
#[derive(Debug, Clone)]
pub struct FrontEnd {
    marker: BeatMarker,
    marked: MarkedSignal,
    cutter: WindowCutter,
}

impl FrontEnd {
    /// A front end that finds the beats itself.
    pub fn new(
        rate: SampleRate,
        lead_count: usize,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        let detector = BeatDetector::at_rate(SampleRate::ANALYSIS, lead_count, &settings.beats)?;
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
        let aligner = BeatAligner::at_rate(SampleRate::ANALYSIS, lead_count, beats)?;
        Self::with_source(rate, lead_count, BeatSource::Given(Box::new(aligner)), settings)
    }

    fn with_source(
        rate: SampleRate,
        lead_count: usize,
        beats: BeatSource,
        settings: &FrontEndSettings,
    ) -> Result<Self, Error> {
        Ok(Self {
            marker: BeatMarker {
                conditioner: SignalConditioner::new(rate, lead_count, settings)?,
                finder: BeatFinder(beats),
            },
            marked: MarkedSignal::default(),
            cutter: WindowCutter::new(lead_count, settings)?,
        })
    }

    /// Also undoes the recorder's first-order high-pass filter, as a
    /// [`HighPassInverse`](crate::HighPassInverse) does. Give a cutoff for each lead; 0 for none.
    pub fn with_high_pass_undone(mut self, cutoffs_hz: &[f64]) -> Result<Self, Error> {
        self.marker.conditioner.undo_high_pass(cutoffs_hz)?;
        Ok(self)
    }

    /// Takes its beats from a detector of your own, and moves each to its fiducial point.
    ///
    /// The detector gets the signal at 250 Hz, without hum. It must give each beat in time order, and
    /// before it has had `delay_s` more of the signal. The windows come that much later too.
    pub fn with_beat_detector(
        mut self,
        detector: impl Stage<Input = Block, Output = Vec<Beat>> + Clone + Send + Sync + 'static,
        delay_s: f64,
    ) -> Result<Self, Error> {
        let lead_count = self.marker.conditioner.lead_count;
        let aligner = BeatAligner::at_rate(SampleRate::ANALYSIS, lead_count, &[])?;
        let own = OwnBeats::new(Box::new(detector), delay_s, aligner)?;
        self.marker.finder = BeatFinder(BeatSource::Own(Box::new(own)));
        Ok(self)
    }

    /// Classifies the beats that were given or found as normal: see [`BeatAligner::with_classes_found`].
    /// Call it after [`with_beat_detector`](Self::with_beat_detector).
    #[must_use]
    pub fn with_classes_found(mut self) -> Self {
        self.marker.finder.find_classes();
        self
    }

    /// Removes the baseline with a filter of your own, in place of the spline.
    ///
    /// The filter gets the signal at 250 Hz, without hum and before the low-pass filter. It must give
    /// one sample for each, at the same time, and may hold them back for as long as it needs.
    /// Each window is still set to zero at its own PQ segment.
    #[must_use]
    pub fn with_baseline_filter(
        mut self,
        filter: impl Stage<Input = Block, Output = Block> + Clone + Send + Sync + 'static,
    ) -> Self {
        self.cutter.replace_baseline(OwnBaseline::new(Box::new(filter)));
        self
    }

    /// Lets a function of your own reject noisy leads, with [`BeatWindow::reject_lead`], in place
    /// of the [`NoiseRule`]. It gets each normal beat in time order, with its noise estimated.
    #[must_use]
    pub fn with_noise_gate(
        mut self,
        gate: impl FnMut(&mut BeatWindow) + Clone + Send + Sync + 'static,
    ) -> Self {
        self.cutter.replace_gate(Box::new(gate));
        self
    }

    /// Every beat and window earlier than this has been output. It advances through gaps too.
    pub fn settled_s(&self) -> f64 {
        self.cutter.settled_s()
    }

    /// Its two halves, which can run on two threads. In a row they give the same output.
    ///
    /// ```
    /// use ecg_preproc::{FrontEnd, SampleRate, Stage};
    ///
    /// # let signal = ecg_sim::Simulation::new(1).duration_s(100.0).run()?.signal;
    /// let whole = FrontEnd::new(SampleRate::ANALYSIS, 2, &Default::default())?;
    /// let (marker, cutter) = whole.clone().split();
    /// assert_eq!(cutter.run(&marker.run(&signal)?)?, whole.run(&signal)?);
    /// # Ok::<(), ecg_preproc::Error>(())
    /// ```
    pub fn split(self) -> (BeatMarker, WindowCutter) {
        (self.marker, self.cutter)
    }

    fn push_piece(&mut self, input: &Block, out: &mut FrontEndOutput) -> Result<(), Error> {
        self.marked.clear();
        self.marker.push(input, &mut self.marked)?;
        self.cutter.push(&self.marked, out)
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
        self.marked.clear();
        self.marker.finish(&mut self.marked)?;
        self.cutter.push(&self.marked, out)?;
        self.cutter.finish(out)
    }
}
