//! Each stage's time, from the libraries' stages in a row on one thread.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use ecg_core::{Block, SampleRate, Stage, Trend};
use ecg_io::{ReadSettings, Reader};
use ecg_preproc::{Averager, BeatDetector, FrontEnd, LowPass, MainsCanceller, Resampler};
use st_detectors::DeviationDetector;
use st_measure::{StMeter, TrendBuilder};
use stwatch::{Analyzer, Outputs, Settings};

pub const READING: &str = "Reading and decoding";
const RESAMPLING: &str = "Resampling and hum removal";
const BEATS: &str = "Beat detection and classes";
const LOW_PASS: &str = "Low-pass filter";
const WINDOWS: &str = "Baseline and noise gate";
const AVERAGES: &str = "Average beats";
const LEVELS: &str = "Points and ST levels";
const TREND: &str = "Trend";
const EPISODES: &str = "Reference, shifts and episodes";
const WRITING: &str = "Summary and output files";

pub const STAGES: [&str; 10] =
    [READING, RESAMPLING, BEATS, LOW_PASS, WINDOWS, AVERAGES, LEVELS, TREND, EPISODES, WRITING];

/// The seconds that each of [`STAGES`] took.
#[derive(Debug, Default)]
pub struct StageTimes([f64; STAGES.len()]);

impl StageTimes {
    pub fn measure(record: &Path, out: &Path) -> Result<Self> {
        let (mut times, settings) = (Self::default(), Settings::default());
        times.read(record)?;
        times.filter_and_find_beats(record, &settings)?;
        let trend = times.make_trend(record, &settings)?;
        // The front end is timed whole, and its last steps are what the others leave.
        *times.of(WINDOWS) -=
            [RESAMPLING, BEATS, LOW_PASS].map(|part| times.s(part)).iter().sum::<f64>();
        let detector = DeviationDetector::new(&settings.episode_settings(), &settings.deviation)?;
        times.time(EPISODES, || detector.detect(&trend))?;
        let analysis = Analyzer::default().file(record)?;
        times.time(WRITING, || Outputs::default().write(&analysis, out, "day"))?;
        Ok(times)
    }

    pub fn s(&self, stage: &str) -> f64 {
        self.0[index(stage)]
    }

    fn of(&mut self, stage: &str) -> &mut f64 {
        &mut self.0[index(stage)]
    }

    fn time<T>(&mut self, stage: &str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        *self.of(stage) += started.elapsed().as_secs_f64();
        result
    }

    /// Appends to `out` once it is emptied, which counts as the stage's work too.
    fn step<S: Stage<Output = Vec<T>>, T>(
        &mut self,
        name: &str,
        stage: &mut S,
        input: &S::Input,
        out: &mut Vec<T>,
    ) -> Result<()> {
        Ok(self.time(name, || {
            out.clear();
            stage.push(input, out)
        })?)
    }

    fn read(&mut self, record: &Path) -> Result<()> {
        self.time(READING, || for_each_block(record, |_| Ok(())))
    }

    fn filter_and_find_beats(&mut self, record: &Path, settings: &Settings) -> Result<()> {
        let rate = Reader::open(record, &ReadSettings::default())?.info().rate;
        let (mut resampler, mut mains) =
            (Resampler::new(rate, 2)?, MainsCanceller::at_rate(SampleRate::ANALYSIS, 2)?);
        let mut detector =
            BeatDetector::at_rate(SampleRate::ANALYSIS, 2, &settings.front_end.beats)?;
        let mut low_pass = LowPass::at_rate(SampleRate::ANALYSIS, 2, &settings.front_end.low_pass)?;
        let (mut signals, mut beats): ([Block; 3], _) = Default::default();
        for_each_block(record, |block| {
            signals.iter_mut().for_each(Block::clear);
            let [resampled, hum_free, filtered] = &mut signals;
            self.time(RESAMPLING, || resampler.push(block, resampled))?;
            self.time(RESAMPLING, || mains.push(resampled, hum_free))?;
            self.step(BEATS, &mut detector, hum_free, &mut beats)?;
            Ok(self.time(LOW_PASS, || low_pass.push(hum_free, filtered))?)
        })
    }

    fn make_trend(&mut self, record: &Path, settings: &Settings) -> Result<Trend> {
        let rate = Reader::open(record, &ReadSettings::default())?.info().rate;
        let mut front_end = FrontEnd::new(rate, 2, &settings.front_end)?;
        let mut averager = Averager::new(2, &settings.average)?;
        let mut meter = StMeter::new(2, &settings.st_level)?;
        let mut builder = TrendBuilder::new(2, &settings.trend)?;
        let mut front = ecg_preproc::FrontEndOutput::default();
        let (mut averages, mut measurements, mut points) = Default::default();
        let mut trend = Trend::new(2);
        for_each_block(record, |block| {
            self.time(WINDOWS, || {
                front.clear();
                front_end.push(block, &mut front)
            })?;
            self.step(AVERAGES, &mut averager, &front.windows, &mut averages)?;
            self.step(LEVELS, &mut meter, &averages, &mut measurements)?;
            self.time(TREND, || builder.push_beats(&front.beats))?;
            self.step(TREND, &mut builder, &measurements, &mut points)?;
            let keep =
                |point: &ecg_core::TrendPoint| trend.push(point.heart_rate_bpm, &point.leads);
            Ok(self.time(TREND, || points.iter().try_for_each(keep))?)
        })?;
        Ok(trend)
    }
}

fn index(stage: &str) -> usize {
    STAGES.iter().position(|&name| name == stage).expect("a listed stage")
}

fn for_each_block(record: &Path, mut take: impl FnMut(&Block) -> Result<()>) -> Result<()> {
    let mut reader = Reader::open(record, &ReadSettings::default())?;
    let mut block = Block::default();
    while reader.read(&mut block)? {
        take(&block)?;
    }
    Ok(())
}
