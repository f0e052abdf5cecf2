//! Takes the wanted series from the clean beats as they go by.

use std::fmt::Debug;

use ecg_core::{BeatWindow, Error, LeadQuality, Stage};
use ecg_klt::{Basis, Projector, ShapeTracker};
use ecg_preproc::FrontEnd;
use st_detectors::{RmsInterval, RmsMeter};
use st_measure::WeightedStMeter;

use super::{KlSeries, PaperSeries, RmsSeries, SeriesKind};
use crate::{Analyzer, SampleRate, Settings};

/// The front end begins a window 256 ms before the fiducial point.
const SAMPLES_BEFORE: usize = 64;

#[derive(Debug, Clone)]
pub(crate) struct Collector {
    rms_st: Tap<RmsMeter>,
    rms_stt: Tap<RmsMeter>,
    kl: Tap<Projector>,
    shapes: Tap<ShapeTracker>,
    weighted_st: Tap<WeightedStMeter>,
}

/// A stage with its output so far, if that is wanted.
#[derive(Debug, Clone)]
struct Tap<S: Stage<Output: Debug + Clone>>(Option<S>, S::Output);

impl Collector {
    /// Checks the settings of every method, wanted or not.
    pub(crate) fn new(analyzer: &Analyzer, lead_count: usize) -> Result<Self, Error> {
        let settings = &analyzer.settings;
        settings.rms.check()?;
        settings.kl.check()?;
        settings.klt.check()?;
        // Only one of the two front ends is used.
        for front_end in
            [&settings.front_end, &settings.rms_front_end.applied_to(&settings.front_end)]
        {
            FrontEnd::new(SampleRate::ANALYSIS, 1, front_end)?;
        }
        let wants =
            |kind| settings.detector.series() == Some(kind) || analyzer.series.contains(&kind);
        let rms = |interval| {
            RmsMeter::new(1, interval, &settings.rms)?.run(&[blank_beat(settings)?])?;
            RmsMeter::new(lead_count, interval, &settings.rms)
        };
        let projector = || {
            let basis = analyzer.basis.as_ref().unwrap_or_else(|| settings.klt.built_in_basis());
            check_basis(basis, settings)?;
            Projector::new(lead_count, basis, settings.klt.coefficients_of(basis)?)
        };
        let shapes = ShapeTracker::new(lead_count, &settings.klt.shape)?;
        let weighted_st = WeightedStMeter::new(lead_count, &settings.weighted_st)?;
        Ok(Self {
            rms_st: Tap::new(wants(SeriesKind::RmsSt).then(|| rms(RmsInterval::St)).transpose()?),
            rms_stt: Tap::new(
                wants(SeriesKind::RmsStt).then(|| rms(RmsInterval::StT)).transpose()?,
            ),
            kl: Tap::new(wants(SeriesKind::Kl).then(projector).transpose()?),
            shapes: Tap::new(wants(SeriesKind::Shape).then_some(shapes)),
            weighted_st: Tap::new(wants(SeriesKind::WeightedSt).then_some(weighted_st)),
        })
    }

    pub(crate) fn push(&mut self, windows: &[BeatWindow]) -> Result<(), Error> {
        self.rms_st.push(windows)?;
        self.rms_stt.push(windows)?;
        self.kl.push(windows)?;
        self.shapes.push(windows)?;
        self.weighted_st.push(windows)
    }

    /// Takes the last beats, and runs the detectors.
    pub(crate) fn finish(
        mut self,
        windows: &[BeatWindow],
        duration_s: f64,
        settings: &Settings,
    ) -> Result<PaperSeries, Error> {
        self.push(windows)?;
        let rms = |tap: Tap<RmsMeter>, interval| {
            let detect = |beats_uv| RmsSeries::new(beats_uv, interval, duration_s, settings);
            tap.finish()?.map(detect).transpose()
        };
        let kl = self.kl.finish()?.map(|direct| KlSeries::new(direct, duration_s, settings));
        Ok(PaperSeries {
            rms_st: rms(self.rms_st, RmsInterval::St)?,
            rms_stt: rms(self.rms_stt, RmsInterval::StT)?,
            kl: kl.transpose()?,
            shapes: self.shapes.finish()?,
            weighted_st: self.weighted_st.finish()?,
        })
    }
}

/// Refuses a basis that could not be applied to the beats that `settings` give.
pub(crate) fn check_basis(basis: &Basis, settings: &Settings) -> Result<(), Error> {
    let projector = Projector::new(1, basis, settings.klt.coefficients_of(basis)?)?;
    projector.run(&[blank_beat(settings)?]).map(drop)
}

/// A beat as long as those of the front end, at the slowest rate that moves any interval.
pub(crate) fn blank_beat(settings: &Settings) -> Result<BeatWindow, Error> {
    let after =
        SampleRate::ANALYSIS.sample_at(settings.front_end.window.after_ms / 1000.0) as usize;
    let mut beat = BeatWindow::new(0.0, f32::MAX, 1, SAMPLES_BEFORE, after);
    beat.set_lead(0, &vec![0.0; SAMPLES_BEFORE + after], LeadQuality::SINGLE)?;
    Ok(beat)
}

impl<S: Stage<Input = [BeatWindow], Output: Debug + Clone>> Tap<S> {
    fn new(stage: Option<S>) -> Self {
        Self(stage, S::Output::default())
    }

    fn push(&mut self, windows: &[BeatWindow]) -> Result<(), Error> {
        self.0.as_mut().map_or(Ok(()), |stage| stage.push(windows, &mut self.1))
    }

    fn finish(self) -> Result<Option<S::Output>, Error> {
        let Self(stage, mut out) = self;
        stage.map(|stage| stage.finish(&mut out).map(|()| out)).transpose()
    }
}
