//! From samples to the trend: the part that whole records and live feeds share.

use ecg_core::{Beat, BeatWindow, Block, Error, SampleRate, Stage, TrendPoint};
use ecg_klt::KlGate;
use ecg_preproc::{
    Averager, BeatFinder, ClipGate, Clipping, FrontEnd, FrontEndOutput, MarkedSignal,
    SignalConditioner, WindowCutter,
};
use st_measure::{PointKnot, StMeasurement, StMeter, TrendBuilder};

use super::own_meter::OwnMeter;
use crate::settings::MeasurementSettings;
use crate::stages::OwnStages;

/// What each stage made final during one step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Measured {
    marked: MarkedSignal,
    pub(crate) front: FrontEndOutput,
    /// Every clean beat earlier than this is in `front`, or was in an earlier step.
    settled_s: f64,
    pub(crate) averages: Vec<BeatWindow>,
    pub(crate) measurements: Vec<StMeasurement>,
    pub(crate) trend: Vec<TrendPoint>,
    /// That of each lead, after the last step.
    pub(crate) clipping: Vec<Clipping>,
}

#[derive(Debug, Clone)]
pub(crate) struct Measurer {
    rate: SampleRate,
    intake: Intake,
    finder: BeatFinder,
    cleaner: Cleaner,
    leveller: Leveller,
}

/// One of the parts of [`Measurer::push`], which need nothing of each other's state.
pub(crate) trait Part: Send {
    /// Adds its share to what the parts before it have made of a block.
    fn push(&mut self, block: &Block, out: &mut Measured) -> Result<(), Error>;
}

/// From samples to the signal at 250 Hz.
#[derive(Debug, Clone)]
struct Intake {
    conditioner: SignalConditioner,
    samples: u64,
}

/// From that signal and its beats to the clean beats.
#[derive(Debug, Clone)]
struct Cleaner {
    cutter: WindowCutter,
    clip_gate: ClipGate,
    kl_gate: Option<KlGate>,
}

/// From the clean beats to the trend.
#[derive(Debug, Clone)]
struct Leveller {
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
        let (conditioner, finder) = marker.split();
        Ok(Self {
            rate,
            intake: Intake { conditioner, samples: 0 },
            finder,
            cleaner: Cleaner {
                cutter,
                clip_gate: ClipGate::new(rate, lead_count)?,
                kl_gate: kl_gate.transpose()?,
            },
            leveller: Leveller {
                averager: Averager::new(lead_count, &settings.average)?,
                meter: StMeter::with_points(lead_count, points, &settings.st_level)?,
                own_meter: stages.st_meter.as_ref().map(OwnMeter::new),
                trend: TrendBuilder::new(lead_count, &settings.trend)?,
            },
        })
    }

    /// How much signal has been taken.
    pub(crate) fn duration_s(&self) -> f64 {
        self.rate.time_s(self.intake.samples)
    }

    /// Every clean beat earlier than this has been given out.
    pub(crate) fn settled_s(&self) -> f64 {
        self.cleaner.cutter.settled_s()
    }

    /// That of each lead so far.
    pub(crate) fn clipping(&self) -> impl Iterator<Item = Clipping> {
        self.cleaner.clip_gate.clipping()
    }

    /// Measures a single beat at the points of the latest average.
    pub(crate) fn read(&self, window: &BeatWindow) -> Result<Option<StMeasurement>, Error> {
        let mut measurement = self.leveller.meter.read(window)?;
        if let Some((own, measurement)) = self.leveller.own_meter.as_ref().zip(measurement.as_mut())
        {
            own.measure(window, measurement)?;
        }
        Ok(measurement)
    }

    /// Replaces the content of `out` with what this block makes final.
    pub(crate) fn push(&mut self, block: &Block, out: &mut Measured) -> Result<(), Error> {
        self.parts().into_iter().try_for_each(|part| part.push(block, out))
    }

    /// In order. They can work on different blocks at the same time.
    pub(crate) fn parts(&mut self) -> [&mut dyn Part; 4] {
        [&mut self.intake, &mut self.finder, &mut self.cleaner, &mut self.leveller]
    }

    /// Replaces the content of `out` with all that was held back.
    pub(crate) fn finish(self, out: &mut Measured) -> Result<(), Error> {
        let duration_s = self.duration_s();
        out.marked.clear();
        self.intake.conditioner.finish(&mut out.marked)?;
        self.finder.finish(&mut out.marked)?;
        self.cleaner.finish(duration_s, out)?;
        self.leveller.finish(duration_s, out)
    }
}

impl Part for Intake {
    fn push(&mut self, block: &Block, out: &mut Measured) -> Result<(), Error> {
        out.marked.clear();
        self.conditioner.push(block, &mut out.marked)?;
        self.samples += block.len() as u64;
        Ok(())
    }
}

impl Part for BeatFinder {
    fn push(&mut self, _: &Block, out: &mut Measured) -> Result<(), Error> {
        self.mark(&mut out.marked)
    }
}

impl Part for Cleaner {
    fn push(&mut self, _: &Block, out: &mut Measured) -> Result<(), Error> {
        out.front.clear();
        self.cutter.push(&out.marked, &mut out.front)?;
        out.settled_s = self.cutter.settled_s();
        self.clip_gate.push(&out.marked);
        self.clip_gate.retain_unclipped(&mut out.front.windows, out.settled_s);
        self.kl_gate.iter_mut().try_for_each(|gate| gate.retain_clean(&mut out.front.windows))
    }
}

impl Cleaner {
    fn finish(mut self, duration_s: f64, out: &mut Measured) -> Result<(), Error> {
        out.front.clear();
        self.cutter.push(&out.marked, &mut out.front)?;
        self.cutter.finish(&mut out.front)?;
        self.clip_gate.retain_unclipped(&mut out.front.windows, duration_s);
        out.clipping = self.clip_gate.clipping().collect();
        out.clipping.iter_mut().for_each(|own| own.affected_s = own.affected_s.min(duration_s));
        self.kl_gate.iter_mut().try_for_each(|gate| gate.retain_clean(&mut out.front.windows))
    }
}

impl Part for Leveller {
    fn push(&mut self, _: &Block, out: &mut Measured) -> Result<(), Error> {
        self.averager.recycle(&mut out.averages);
        self.averager.push(&out.front.windows, &mut out.averages)?;
        let averaged_s = self.averager.advance_to(out.settled_s, &mut out.averages)?;
        out.measurements.clear();
        self.meter.push(&out.averages, &mut out.measurements)?;
        let measured_s = self.meter.held_from_s().unwrap_or(averaged_s);
        add_to_trend(&mut self.own_meter, &mut self.trend, measured_s, out)
    }
}

impl Leveller {
    fn finish(mut self, duration_s: f64, out: &mut Measured) -> Result<(), Error> {
        out.averages = self.averager.run(&out.front.windows)?;
        out.measurements = self.meter.run(&out.averages)?;
        add_to_trend(&mut self.own_meter, &mut self.trend, duration_s, out)?;
        self.trend.finish(&mut out.trend)
    }
}

/// No measurement before `measured_s` is still to come.
fn add_to_trend(
    own_meter: &mut Option<OwnMeter>,
    trend: &mut TrendBuilder,
    measured_s: f64,
    out: &mut Measured,
) -> Result<(), Error> {
    own_meter.iter_mut().try_for_each(|own| own.push(&out.averages, &mut out.measurements))?;
    out.trend.clear();
    trend.push_beats(&out.front.beats)?;
    trend.push(&out.measurements, &mut out.trend)?;
    trend.advance_to(measured_s, &mut out.trend)
}
