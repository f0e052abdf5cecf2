use ecg_core::{Block, SampleRate, Trend};
use ecg_io::RecordInfo;
use st_detectors::{DeviationDetector, assess_episode};
use st_measure::StMeasurement;

use crate::measurer::{Measured, Measurer};
use crate::papers::Collector;
use crate::review::Reviewer;
use crate::scale::QrsGauge;
use crate::summary::signal_warnings;
use crate::{Analysis, AnalyzedBeat, Analyzer, Error, Settings};

/// Longer blocks are taken in pieces, so that the beats' waveforms never pile up.
const PIECE_LEN: usize = 16_384;

/// An analysis under way, made by [`Analyzer::stream`]. It keeps series, not samples.
#[derive(Debug, Clone)]
pub struct AnalysisStream {
    settings: Settings,
    rate: SampleRate,
    measurer: Measurer,
    gauge: QrsGauge,
    step: Measured,
    kept: Kept,
    detector: DeviationDetector,
    collector: Collector,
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
    pub(crate) fn new(
        analyzer: &Analyzer,
        rate: SampleRate,
        lead_count: usize,
    ) -> Result<Self, Error> {
        let settings = &analyzer.settings;
        // Before anything is allocated for each lead.
        ecg_core::Error::check_range("lead_count", lead_count, 1..=ecg_io::limits::MAX_LEADS)?;
        let reviewer = Reviewer::new(analyzer, rate, lead_count)?;
        let (beats, edits) = (analyzer.beats.as_deref(), analyzer.edits.as_ref());
        let points = edits.map_or(&[][..], |edits| &edits.points);
        let detector = DeviationDetector::new(&settings.episode_settings(), &settings.deviation)?;
        Ok(Self {
            settings: settings.clone(),
            rate,
            measurer: Measurer::new(rate, lead_count, beats, points, settings)?,
            gauge: QrsGauge::new(rate, lead_count),
            step: Measured::default(),
            kept: Kept { beats: Vec::new(), next_beat: 0, trend: Trend::new(lead_count) },
            detector: edits.iter().fold(detector, |detector, edits| edits.guide(detector)),
            collector: Collector::new(analyzer, lead_count)?,
            reviewer,
        })
    }

    /// Takes the next samples. The result does not depend on how the signal is cut.
    pub fn push(&mut self, block: &Block) -> Result<(), Error> {
        if block.len() > PIECE_LEN {
            return block.chunks(PIECE_LEN).try_for_each(|piece| self.push(&piece));
        }
        self.measurer.push(block, &mut self.step)?;
        self.gauge.push(block);
        self.collector.push(&self.step.front.windows)?;
        if let Some(reviewer) = &mut self.reviewer {
            reviewer.push(block, &self.step);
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
        let mut found = self.detector.detect(&trend)?;
        let series = self.collector.finish(&self.step.front.windows, duration_s, &self.settings)?;
        if let Some(episodes) = series.episodes(self.settings.detector, &found.leads) {
            found.episodes = episodes;
        }
        let assess = |episode| assess_episode(&trend, &found.leads, episode);
        let mut analysis = Analysis {
            settings: self.settings,
            source,
            rate: self.rate,
            duration_s,
            assessments: found.episodes.iter().map(assess).collect(),
            qrs_sizes_uv: self.gauge.sizes_uv(&trend),
            beats,
            trend,
            leads: found.leads,
            episodes: found.episodes,
            events: found.events,
            series,
            warnings: Vec::new(),
            review: None,
        };
        analysis.warnings = signal_warnings(&analysis);
        if let Some(reviewer) = self.reviewer {
            reviewer.finish(&self.step, &mut analysis)?;
        }
        Ok(analysis)
    }
}

impl Kept {
    fn add(&mut self, step: &Measured) -> Result<(), Error> {
        self.beats.extend(step.front.beats.iter().map(|beat| AnalyzedBeat {
            time_s: beat.time_s,
            class: beat.class,
            isoelectric_ms: None,
            j_ms: None,
        }));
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
