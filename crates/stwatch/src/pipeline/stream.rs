//! An analysis under way.

use ecg_core::{Block, Relay, SampleRate, Trend};
use ecg_io::{Channel, RecordInfo};
use st_measure::StMeasurement;

use super::average_series::AverageSeries;
use super::beats_check::BeatsCheck;
use super::collector::Collector;
use super::measurer::{Measured, Measurer};
use super::plan::Plan;
use super::reviewer::Reviewer;
use crate::recorder::scale::QrsGauge;
use crate::recorder::{self, RateCheck};
use crate::summary::signal_warnings;
use crate::{Analysis, AnalyzedBeat, Error, RecorderFilter};

/// Longer blocks are taken in pieces, so that the beats' waveforms never pile up.
pub(crate) const PIECE_LEN: usize = 16_384;
/// One for reading, one for each part of the measurer, and one for what is kept.
const MAX_THREADS: usize = 6;
/// The blocks under way for each further thread, which even out the threads' pace.
const SPARE_BLOCKS: usize = 5;

/// An analysis under way, made by [`Analyzer::stream`](crate::Analyzer::stream). It keeps series, not samples.
#[derive(Debug, Clone)]
pub struct AnalysisStream {
    plan: Plan,
    rate: SampleRate,
    measurer: Measurer,
    high_pass: Vec<Option<RecorderFilter>>,
    step: Measured,
    followers: Followers,
}

/// All that takes the blocks with what they made final.
#[derive(Debug, Clone)]
struct Followers {
    gauge: QrsGauge,
    rate_check: RateCheck,
    beats_check: Option<BeatsCheck>,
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
            step: Measured::default(),
            followers: Followers {
                gauge: QrsGauge::new(rate, lead_count),
                rate_check: RateCheck::new(rate),
                beats_check: beats.map(|own| BeatsCheck::new(rate, lead_count, own)).transpose()?,
                kept: Kept { beats: Vec::new(), next_beat: 0, trend: Trend::new(lead_count) },
                collector: Collector::new(lead_count, plan.basis.as_ref(), stages, &settings)?,
                average_series: AverageSeries::new(lead_count, &settings)?,
                reviewer,
            },
        })
    }

    /// Takes the next samples. The result does not depend on how the signal is cut.
    pub fn push(&mut self, block: &Block) -> Result<(), Error> {
        if block.len() > PIECE_LEN {
            return block.chunks(PIECE_LEN).try_for_each(|piece| self.push(&piece));
        }
        self.measurer.push(block, &mut self.step)?;
        self.followers.push(block, &self.step, &self.plan)
    }

    /// Takes all of a signal, on the plan's threads. `read` replaces a block's content with the
    /// next samples, and tells whether there were any.
    pub(crate) fn push_all(
        &mut self,
        mut read: impl FnMut(&mut Block) -> Result<bool, Error> + Send,
    ) -> Result<(), Error> {
        let threads = self.plan.threads().min(MAX_THREADS);
        let mut relay = Relay::new(|(block, _): &mut (Block, Measured)| read(block));
        for part in self.measurer.parts() {
            relay = relay.then(|(block, step)| Ok(part.push(block, step)?));
        }
        relay
            .then(|(block, step)| self.followers.push(block, step, &self.plan))
            .run(threads, &mut vec![Default::default(); 1 + SPARE_BLOCKS * (threads - 1)])
    }

    /// Ends the recording and finds its episodes.
    pub fn finish(self) -> Result<Analysis, Error> {
        self.finish_file(None)
    }

    pub(crate) fn finish_file(mut self, source: Option<RecordInfo>) -> Result<Analysis, Error> {
        let duration_s = self.measurer.duration_s();
        self.measurer.finish(&mut self.step)?;
        let Followers {
            gauge,
            mut rate_check,
            beats_check,
            mut kept,
            collector,
            average_series,
            mut reviewer,
        } = self.followers;
        kept.add(&self.step)?;
        let Kept { beats, trend, .. } = kept;
        rate_check.push(&Block::default(), &self.step.averages);
        let Plan { settings, stages, basis, .. } = &self.plan;
        let last_beats = self.plan.usable_beats(&self.step.front.windows);
        let mut analysis = Analysis {
            own_basis: basis.clone(),
            source,
            beats,
            qrs_sizes_uv: gauge.sizes_uv(&trend),
            high_pass: self.high_pass,
            clipping: std::mem::take(&mut self.step.clipping),
            series: collector.finish(&last_beats, duration_s, settings)?,
            ..Analysis::undecided(settings, stages, self.rate, duration_s, trend)
        };
        if let Some(mut series) = average_series {
            series.push(&self.plan.usable_beats(&self.step.averages), &self.step.measurements)?;
            series.finish(&mut analysis.series)?;
        }
        self.plan.decide(&mut analysis, reviewer.as_mut())?;
        analysis.warnings.extend(rate_check.warning());
        analysis.warnings.extend(signal_warnings(&analysis));
        analysis.warnings.extend(beats_check.iter().flat_map(|c| c.warnings(duration_s)));
        if let Some(reviewer) = reviewer {
            reviewer.finish(&self.step, &mut analysis)?;
        }
        Ok(analysis)
    }
}

impl Followers {
    fn push(&mut self, block: &Block, step: &Measured, plan: &Plan) -> Result<(), Error> {
        self.gauge.push(block);
        self.rate_check.push(block, &step.averages);
        self.beats_check.iter_mut().try_for_each(|check| check.push(block))?;
        self.collector.push(&plan.usable_beats(&step.front.windows))?;
        if let Some(series) = &mut self.average_series {
            series.push(&plan.usable_beats(&step.averages), &step.measurements)?;
        }
        if let Some(reviewer) = &mut self.reviewer {
            reviewer.push(block, step)?;
        }
        self.kept.add(step)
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
