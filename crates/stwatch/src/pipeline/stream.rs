//! An analysis under way.

use ecg_core::{Block, SampleRate, Stage, Trend};
use ecg_io::{Channel, RecordInfo};
use ecg_preproc::MarkedSignal;
use st_measure::StMeasurement;

use super::average_series::AverageSeries;
use super::beats_check::BeatsCheck;
use super::collector::Collector;
use super::measurer::{Measured, Measurer};
use super::plan::Plan;
use super::reviewer::Reviewer;
use crate::parallel::overlap;
use crate::recorder::scale::QrsGauge;
use crate::recorder::{self, RateCheck};
use crate::summary::signal_warnings;
use crate::{Analysis, AnalyzedBeat, Error, RecorderFilter};

/// Longer blocks are taken in pieces, so that the beats' waveforms never pile up.
pub(crate) const PIECE_LEN: usize = 16_384;
/// A second thread hands over about this many samples at once, all leads counted. Fewer
/// would have the threads wake each other too often, and more would not stay in the cache.
const HANDOVER_SAMPLES: f64 = 65_536.0;

/// An analysis under way, made by [`Analyzer::stream`](crate::Analyzer::stream). It keeps series, not samples.
#[derive(Debug, Clone)]
pub struct AnalysisStream {
    plan: Plan,
    rate: SampleRate,
    measurer: Measurer,
    high_pass: Vec<Option<RecorderFilter>>,
    gauge: QrsGauge,
    rate_check: RateCheck,
    beats_check: Option<BeatsCheck>,
    step: Measured,
    kept: Kept,
    collector: Collector,
    average_series: Option<AverageSeries>,
    reviewer: Option<Reviewer>,
}

/// What is kept of each step.
#[derive(Debug, Clone)]
struct Kept {
    beats: Vec<AnalyzedBeat>,
    /// No measurement is to come for the beats before this one.
    next_beat: usize,
    trend: Trend,
}

/// Blocks that the beat marker has had, each with what it gave. Those from `len` on are spare.
#[derive(Default)]
struct Handover {
    pieces: Vec<(Block, MarkedSignal)>,
    len: usize,
}

impl AnalysisStream {
    /// `channels` are the leads as their file describes them, if there is one.
    pub(crate) fn new(
        plan: &Plan,
        rate: SampleRate,
        lead_count: usize,
        channels: &[Channel],
    ) -> Result<Self, Error> {
        let settings = plan.measurement()?;
        // Before anything is allocated for each lead.
        ecg_core::Error::check_range("lead_count", lead_count, 1..=ecg_io::limits::MAX_LEADS)?;
        let high_pass = recorder::filters(settings.high_pass_hz, lead_count, channels)?;
        let undone_hz = recorder::undone_hz(&high_pass);
        let reviewer = Reviewer::new(plan, rate, &undone_hz)?;
        let (beats, stages) = (plan.beats.as_deref(), &plan.stages);
        Ok(Self {
            plan: plan.clone(),
            rate,
            measurer: Measurer::new(rate, &undone_hz, beats, plan.points(), stages, &settings)?,
            high_pass,
            gauge: QrsGauge::new(rate, lead_count),
            rate_check: RateCheck::new(rate),
            beats_check: beats.map(|beats| BeatsCheck::new(rate, lead_count, beats)).transpose()?,
            step: Measured::default(),
            kept: Kept { beats: Vec::new(), next_beat: 0, trend: Trend::new(lead_count) },
            collector: Collector::new(lead_count, plan.basis.as_ref(), stages, &settings)?,
            average_series: AverageSeries::new(lead_count, &settings)?,
            reviewer,
        })
    }

    /// Takes the next samples. The result does not depend on how the signal is cut.
    pub fn push(&mut self, block: &Block) -> Result<(), Error> {
        if block.len() > PIECE_LEN {
            return block.chunks(PIECE_LEN).try_for_each(|piece| self.push(&piece));
        }
        self.measurer.push(block, &mut self.step)?;
        self.keep_step(block)
    }

    /// Takes all of a signal. `read` replaces a block's content with the next samples, and tells
    /// whether there were any. With `threads` to spare, reading and beat detection run ahead.
    pub(crate) fn push_all(
        &mut self,
        threads: usize,
        mut read: impl FnMut(&mut Block) -> Result<bool, Error> + Send,
    ) -> Result<(), Error> {
        let handover = if threads > 1 { HANDOVER_SAMPLES } else { 0.0 };
        let weight = (SampleRate::ANALYSIS.hz() / self.rate.hz()).max(1.0);
        let mut marker = self.measurer.marker.clone();
        let mark = |batch: &mut Handover| {
            let mut samples = 0.0;
            batch.len = 0;
            while samples <= handover {
                batch.pieces.resize_with(batch.pieces.len().max(batch.len + 1), Default::default);
                let (block, marked) = &mut batch.pieces[batch.len];
                if !read(block)? {
                    return Ok(false);
                }
                marked.clear();
                marker.push(block, marked)?;
                samples += weight * (block.len() * block.lead_count()) as f64;
                batch.len += 1;
            }
            Ok(true)
        };
        overlap(threads, mark, |batch| {
            batch.pieces[..batch.len].iter().try_for_each(|(block, marked)| {
                self.measurer.push_marked(block, marked, &mut self.step)?;
                self.keep_step(block)
            })
        })?;
        self.measurer.marker = marker;
        Ok(())
    }

    fn keep_step(&mut self, block: &Block) -> Result<(), Error> {
        self.gauge.push(block);
        self.rate_check.push(block, &self.step.averages);
        self.beats_check.iter_mut().try_for_each(|check| check.push(block))?;
        self.collector.push(&self.plan.usable_beats(&self.step.front.windows))?;
        if let Some(series) = &mut self.average_series {
            series.push(&self.plan.usable_beats(&self.step.averages), &self.step.measurements)?;
        }
        if let Some(reviewer) = &mut self.reviewer {
            reviewer.push(block, &self.step)?;
        }
        self.kept.add(&self.step)
    }

    /// Ends the recording and finds its episodes.
    pub fn finish(self) -> Result<Analysis, Error> {
        self.finish_file(None)
    }

    pub(crate) fn finish_file(mut self, source: Option<RecordInfo>) -> Result<Analysis, Error> {
        let duration_s = self.measurer.duration_s();
        self.measurer.finish(&mut self.step)?;
        self.kept.add(&self.step)?;
        let Kept { beats, trend, .. } = self.kept;
        self.rate_check.push(&Block::default(), &self.step.averages);
        let Plan { settings, stages, basis, .. } = &self.plan;
        let last_beats = self.plan.usable_beats(&self.step.front.windows);
        let mut analysis = Analysis {
            own_basis: basis.clone(),
            source,
            beats,
            qrs_sizes_uv: self.gauge.sizes_uv(&trend),
            high_pass: self.high_pass,
            clipping: std::mem::take(&mut self.step.clipping),
            series: self.collector.finish(&last_beats, duration_s, settings)?,
            ..Analysis::undecided(settings, stages, self.rate, duration_s, trend)
        };
        if let Some(mut series) = self.average_series {
            series.push(&self.plan.usable_beats(&self.step.averages), &self.step.measurements)?;
            series.finish(&mut analysis.series)?;
        }
        self.plan.decide(&mut analysis, self.reviewer.as_mut())?;
        analysis.warnings.extend(self.rate_check.warning());
        analysis.warnings.extend(signal_warnings(&analysis));
        analysis.warnings.extend(self.beats_check.iter().flat_map(|c| c.warnings(duration_s)));
        if let Some(reviewer) = self.reviewer {
            reviewer.finish(&self.step, &mut analysis)?;
        }
        Ok(analysis)
    }
}

impl Kept {
    fn add(&mut self, step: &Measured) -> Result<(), Error> {
        self.beats.extend(step.front.beats.iter().map(AnalyzedBeat::unmeasured));
        step.measurements.iter().for_each(|measurement| self.note_points(measurement));
        for point in &step.trend {
            self.trend.push(point.heart_rate_bpm, &point.leads)?;
        }
        Ok(())
    }

    fn note_points(&mut self, measurement: &StMeasurement) {
        let later = self.beats[self.next_beat..].iter();
        self.next_beat += later.take_while(|beat| beat.time_s < measurement.time_s).count();
        if let Some(beat) = self.beats.get_mut(self.next_beat) {
            let first_lead = measurement.leads.iter().flatten().next();
            beat.isoelectric_ms = first_lead.map(|lead| lead.isoelectric_ms);
            beat.j_ms = Some(measurement.j_ms);
        }
    }
}
