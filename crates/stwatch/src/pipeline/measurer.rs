//! From samples to the trend: the part that whole records and live feeds share.

use ecg_core::{Beat, BeatWindow, Block, Error, SampleRate, Stage, TrendPoint};
use ecg_klt::KlGate;
use ecg_preproc::{
    Averager, BeatMarker, ClipGate, Clipping, FrontEnd, FrontEndOutput, MarkedSignal, WindowCutter,
};
use st_measure::{PointKnot, StMeasurement, StMeter, TrendBuilder};

use super::own_meter::OwnMeter;
use crate::settings::MeasurementSettings;
use crate::stages::OwnStages;

/// What each stage made final during one step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Measured {
    pub(crate) front: FrontEndOutput,
    pub(crate) averages: Vec<BeatWindow>,
    pub(crate) measurements: Vec<StMeasurement>,
    pub(crate) trend: Vec<TrendPoint>,
    /// That of each lead, after the last step.
    pub(crate) clipping: Vec<Clipping>,
}

#[derive(Debug, Clone)]
pub(crate) struct Measurer {
    rate: SampleRate,
    samples: u64,
    /// It needs nothing of the later stages, so it may run ahead: see [`Self::push_marked`].
    pub(crate) marker: BeatMarker,
    marked: MarkedSignal,
    cutter: WindowCutter,
    pub(crate) clip_gate: ClipGate,
    kl_gate: Option<KlGate>,
    averager: Averager,
    meter: StMeter,
    own_meter: Option<OwnMeter>,
    trend: TrendBuilder,
}

impl Measurer {
    /// `undone_hz` has the high-pass filter to undo in each lead, or 0.
    /// `beats` replace the detector's, and `points` the search for isoelectric and J points.
    pub(crate) fn new(
        rate: SampleRate,
        undone_hz: &[f64],
        beats: Option<&[Beat]>,
        points: &[PointKnot],
        stages: &OwnStages,
        settings: &MeasurementSettings,
    ) -> Result<Self, Error> {
        let (lead_count, front_end) = (undone_hz.len(), &settings.front_end);
        let kl_gate = settings.kl_gate.as_ref().map(|gate| KlGate::new(lead_count, gate));
        let front_end = match beats {
            Some(beats) => FrontEnd::with_beats(rate, lead_count, beats, front_end)?,
            None => FrontEnd::new(rate, lead_count, front_end)?,
        };
        let front_end = stages.install(front_end, beats.is_some())?;
        let (marker, cutter) = front_end.with_high_pass_undone(undone_hz)?.split();
        Ok(Self {
            rate,
            samples: 0,
            marker,
            marked: MarkedSignal::default(),
            cutter,
            clip_gate: ClipGate::new(rate, lead_count)?,
            kl_gate: kl_gate.transpose()?,
            averager: Averager::new(lead_count, &settings.average)?,
            meter: StMeter::with_points(lead_count, points, &settings.st_level)?,
            own_meter: stages.st_meter.as_ref().map(OwnMeter::new),
            trend: TrendBuilder::new(lead_count, &settings.trend)?,
        })
    }

    /// How much signal has been taken.
    pub(crate) fn duration_s(&self) -> f64 {
        self.rate.time_s(self.samples)
    }

    /// Every clean beat earlier than this has been given out.
    pub(crate) fn settled_s(&self) -> f64 {
        self.cutter.settled_s()
    }

    /// Measures a single beat at the points of the latest average.
    pub(crate) fn read(&self, window: &BeatWindow) -> Result<Option<StMeasurement>, Error> {
        let mut measurement = self.meter.read(window)?;
        if let Some((own, measurement)) = self.own_meter.as_ref().zip(measurement.as_mut()) {
            own.measure(window, measurement)?;
        }
        Ok(measurement)
    }

    /// Replaces the content of `out` with what this block makes final.
    pub(crate) fn push(&mut self, block: &Block, out: &mut Measured) -> Result<(), Error> {
        let mut marked = std::mem::take(&mut self.marked);
        marked.clear();
        self.marker.push(block, &mut marked)?;
        self.push_marked(block, &marked, out)?;
        self.marked = marked;
        Ok(())
    }

    /// The rest of [`push`](Self::push), for a block that the marker has had.
    pub(crate) fn push_marked(
        &mut self,
        block: &Block,
        marked: &MarkedSignal,
        out: &mut Measured,
    ) -> Result<(), Error> {
        self.clear(out);
        self.cutter.push(marked, &mut out.front)?;
        self.clip_gate.push(marked);
        self.clip_gate.retain_unclipped(&mut out.front.windows, self.cutter.settled_s());
        self.kl_gate.iter_mut().try_for_each(|gate| gate.retain_clean(&mut out.front.windows))?;
        self.samples += block.len() as u64;
        self.averager.push(&out.front.windows, &mut out.averages)?;
        let averaged_s = self.averager.advance_to(self.cutter.settled_s(), &mut out.averages)?;
        self.meter.push(&out.averages, &mut out.measurements)?;
        self.own_meter
            .iter_mut()
            .try_for_each(|own| own.push(&out.averages, &mut out.measurements))?;
        self.trend.push_beats(&out.front.beats)?;
        self.trend.push(&out.measurements, &mut out.trend)?;
        self.trend.advance_to(self.meter.held_from_s().unwrap_or(averaged_s), &mut out.trend)
    }

    /// Replaces the content of `out` with all that was held back.
    pub(crate) fn finish(mut self, out: &mut Measured) -> Result<(), Error> {
        self.clear(out);
        let duration_s = self.duration_s();
        self.marked.clear();
        self.marker.finish(&mut self.marked)?;
        self.cutter.push(&self.marked, &mut out.front)?;
        self.cutter.finish(&mut out.front)?;
        self.clip_gate.retain_unclipped(&mut out.front.windows, duration_s);
        out.clipping = self.clip_gate.clipping().collect();
        out.clipping.iter_mut().for_each(|own| own.affected_s = own.affected_s.min(duration_s));
        self.kl_gate.iter_mut().try_for_each(|gate| gate.retain_clean(&mut out.front.windows))?;
        out.averages = self.averager.run(&out.front.windows)?;
        out.measurements = self.meter.run(&out.averages)?;
        self.own_meter
            .iter_mut()
            .try_for_each(|own| own.push(&out.averages, &mut out.measurements))?;
        self.trend.push_beats(&out.front.beats)?;
        self.trend.push(&out.measurements, &mut out.trend)?;
        self.trend.advance_to(duration_s, &mut out.trend)?;
        self.trend.finish(&mut out.trend)
    }

    fn clear(&mut self, out: &mut Measured) {
        out.front.clear();
        self.averager.recycle(&mut out.averages);
        out.measurements.clear();
        out.trend.clear();
    }
}
