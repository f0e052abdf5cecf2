//! Takes the wanted series from the clean beats as they go by.

use std::collections::BTreeMap;
use std::fmt::Debug;

use ecg_core::{BeatSeries, BeatWindow, Error, LeadQuality, SampleRate, Stage};
use ecg_klt::{Basis, Projector, ShapeTracker};
use ecg_preproc::FrontEndSettings;
use st_detectors::{RmsInterval, RmsMeter, detect_rms};
use st_measure::WeightedStMeter;

use crate::series::{KlProjection, KlSeries, PaperSeries, RmsSeries, adapt_and_detect};
use crate::settings::{MeasurementSettings, Settings};
use crate::stages::{BeatFeature, OwnStages};

/// The front end begins a window 256 ms before the fiducial point.
const SAMPLES_BEFORE: usize = 64;

#[derive(Debug, Clone)]
pub(crate) struct Collector {
    rms_st: Tap<RmsMeter>,
    rms_stt: Tap<RmsMeter>,
    kl: Tap<Projector>,
    shapes: Tap<ShapeTracker>,
    weighted_st: Tap<WeightedStMeter>,
    own: BTreeMap<String, (BeatFeature, Vec<BeatSeries>)>,
}

/// A stage with its output so far, if that is wanted.
#[derive(Debug, Clone)]
struct Tap<S: Stage<Output: Debug + Clone>>(Option<S>, S::Output);

impl Collector {
    pub(crate) fn new(
        lead_count: usize,
        basis: Option<&Basis>,
        stages: &OwnStages,
        settings: &MeasurementSettings,
    ) -> Result<Self, Error> {
        let rms = |meter| {
            let trial = RmsMeter::with_settings(1, meter)?.run(&[blank_beat(&settings.front_end)?]);
            trial.map_err(|error| error.in_table("rms"))?;
            RmsMeter::with_settings(lead_count, meter)
        };
        let projector = |projection: &KlProjection| {
            check_basis(*projection, basis, &settings.front_end)?;
            projection.projector(lead_count, basis)
        };
        let empty = vec![BeatSeries::default(); lead_count];
        let own = stages.beat_series.iter();
        Ok(Self {
            rms_st: Tap::new(&settings.rms_st, rms)?,
            rms_stt: Tap::new(&settings.rms_stt, rms)?,
            kl: Tap::new(&settings.kl, projector)?,
            shapes: Tap::new(&settings.shape, |own| ShapeTracker::new(lead_count, own))?,
            weighted_st: Tap::new(&settings.weighted_st, |own| {
                WeightedStMeter::new(lead_count, own)
            })?,
            own: own.map(|(name, of)| (name.clone(), (of.clone(), empty.clone()))).collect(),
        })
    }

    pub(crate) fn push(&mut self, windows: &[BeatWindow]) -> Result<(), Error> {
        for (measure, leads) in self.own.values_mut() {
            for (lead, series) in leads.iter_mut().enumerate() {
                let clean = windows.iter().filter(|window| window.lead(lead).is_some());
                let values = clean.map(|window| (window.time_s, measure(window, lead)));
                let mut known = values.filter(|(_, value)| value.is_finite());
                known.try_for_each(|(time_s, value)| series.push(time_s, value))?;
            }
        }
        self.rms_st.push(windows)?;
        self.rms_stt.push(windows)?;
        self.kl.push(windows)?;
        self.shapes.push(windows)?;
        self.weighted_st.push(windows)
    }

    /// Takes the last beats, and adds to the RMS and KL series what their papers make of them.
    pub(crate) fn finish(
        mut self,
        windows: &[BeatWindow],
        duration_s: f64,
        settings: &Settings,
    ) -> Result<PaperSeries, Error> {
        self.push(windows)?;
        let rms = |tap: Tap<RmsMeter>, interval| {
            let series = tap.finish()?.map(|beats_uv| {
                let detection = detect_rms(&beats_uv, duration_s, interval, &settings.rms)?;
                Ok::<_, Error>(RmsSeries { beats_uv, detection })
            });
            series.transpose()
        };
        let kl = self.kl.finish()?.map(|direct| {
            let (adaptive, detection) =
                adapt_and_detect(&direct, duration_s, &settings.klt, &settings.kl)?;
            Ok::<_, Error>(KlSeries { direct, adaptive, detection })
        });
        Ok(PaperSeries {
            rms_st: rms(self.rms_st, RmsInterval::St)?,
            rms_stt: rms(self.rms_stt, RmsInterval::StT)?,
            kl: kl.transpose()?,
            shapes: self.shapes.finish()?,
            weighted_st: self.weighted_st.finish()?,
            own: self.own.into_iter().map(|(name, (_, leads))| (name, leads)).collect(),
            ..PaperSeries::default()
        })
    }
}

/// Refuses a basis that could not be applied to the beats of a front end.
pub(crate) fn check_basis(
    projection: KlProjection,
    basis: Option<&Basis>,
    front_end: &FrontEndSettings,
) -> Result<(), Error> {
    projection.projector(1, basis)?.run(&[blank_beat(front_end)?]).map(drop)
}

/// A beat as long as those of a front end, at the slowest rate that moves any interval.
pub(crate) fn blank_beat(front_end: &FrontEndSettings) -> Result<BeatWindow, Error> {
    let after = SampleRate::ANALYSIS.sample_at(front_end.window.after_ms / 1000.0) as usize;
    let mut beat = BeatWindow::new(0.0, f32::MAX, 1, SAMPLES_BEFORE, after);
    beat.set_lead(0, &vec![0.0; SAMPLES_BEFORE + after], LeadQuality::SINGLE)?;
    Ok(beat)
}

impl<S: Stage<Input = [BeatWindow], Output: Debug + Clone>> Tap<S> {
    fn new<'a, T>(
        settings: &'a Option<T>,
        make: impl FnOnce(&'a T) -> Result<S, Error>,
    ) -> Result<Self, Error> {
        Ok(Self(settings.as_ref().map(make).transpose()?, S::Output::default()))
    }

    fn push(&mut self, windows: &[BeatWindow]) -> Result<(), Error> {
        self.0.as_mut().map_or(Ok(()), |stage| stage.push(windows, &mut self.1))
    }

    fn finish(self) -> Result<Option<S::Output>, Error> {
        let Self(stage, mut out) = self;
        stage.map(|stage| stage.finish(&mut out).map(|()| out)).transpose()
    }
}
