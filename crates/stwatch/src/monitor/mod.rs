//! The live pipeline, and the training and testing of its warnings on recordings.

mod bins;
mod event;
mod lead;
mod model_file;
mod outage;
mod paper;
mod recorder_notes;
mod replay;
mod rows;
mod scale_check;
mod training;

use ecg_core::{Block, SampleRate, Stage, Trend};
use ecg_io::Channel;
use ecg_klt::Shape;
use serde::{Deserialize, Serialize};
use st_detectors::{LiveDetector, LiveSettings};
use st_predict::{Model, Observation, Warner, WarnerSettings};

pub use event::{MonitorEvent, MonitorEventKind, MonitorOutput};
pub use model_file::{read_model, write_model};
pub use replay::Replay;
pub use rows::RowMonitor;
pub use training::{Classifier, TrainSettings, train_model};

use crate::measurer::{Measured, Measurer};
use crate::{Detector, Error, Settings, StageError, recorder};
use bins::BeatBins;
use lead::LeadMonitor;
use recorder_notes::RecorderNotes;

/// Samples are worked on in hops of this length, however they arrive. That ties the moment at
/// which a thing is known to the signal alone.
const HOP_S: f64 = 0.2;

/// The settings that only a [`Monitor`] uses.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MonitorSettings {
    /// The live level and reference.
    pub live: LiveSettings,
    /// Warnings.
    pub warnings: WarnerSettings,
}

/// Watches a live ECG: takes blocks of samples, and tells beats, trend points, warnings, and the
/// starts and ends of episodes.
///
/// It has the front end of an [`Analyzer`](crate::Analyzer), but uses nothing later than what has
/// been pushed. Its memory does not grow with time, and its output does not depend on how the
/// signal is cut into blocks.
///
/// ```
/// use stwatch::{Monitor, MonitorEventKind, MonitorOutput, SampleRate, Settings, Stage};
/// # use ecg_sim::{Simulation, StEpisode};
/// # let dip = StEpisode::new(400.0..600.0, -200.0);
/// # let feed = Simulation::new(1).lead_count(1).duration_s(700.0).st_episode(dip).blocks(100)?;
///
/// let mut monitor = Monitor::new(SampleRate::from_hz(250.0)?, 1, &Settings::default())?;
/// let (mut out, mut told) = (MonitorOutput::default(), Vec::new());
/// for block in feed {
///     monitor.push(&block, &mut out)?;
///     told.extend(out.events.iter().map(|event| event.kind));
///     out.clear();
/// }
/// use MonitorEventKind::{EpisodeEnd, EpisodeStart, Warning};
/// assert_eq!(told, [Warning, EpisodeStart, EpisodeEnd]);
/// # Ok::<(), stwatch::Error>(())
/// ```
///
/// # Delays
/// With the default settings, and a clean signal at 60 to 100 beats a minute:
///
/// | Output | Is told |
/// |---|---|
/// | A beat | 2 to 4 s after it |
/// | A deviation or a warning | 5 to 9 s after its `time_s` |
/// | An episode's start | 8 to 18 s after the protocol is met |
/// | An episode's end | 42 to 48 s after it, of which the protocol asks for 30 |
/// | A trend point | 18 to 25 s after it |
///
/// A slow heart, ectopic beats and noise add a few seconds. The first beats come after 8 s, and
/// the first deviation after about 20 s.
#[derive(Debug, Clone)]
pub struct Monitor {
    measurer: Measurer,
    step: Measured,
    notes: RecorderNotes,
    hop_len: usize,
    /// The samples of a hop that is not yet complete.
    hop: Block,
    leads: Vec<LeadMonitor>,
    /// The number of steps of 2 s that were judged.
    steps: u64,
    /// For a replay: every lead's observations, each with the time at which it was known.
    log: Option<Vec<Vec<(f64, Observation)>>>,
}

fn warner(model: Option<&Model>, settings: &WarnerSettings) -> Result<Warner, Error> {
    Ok(model.map_or_else(|| Warner::new(settings), |model| Warner::with_model(model, settings))?)
}

impl Monitor {
    /// A monitor that warns by the rule in the settings.
    pub fn new(rate: SampleRate, lead_count: usize, settings: &Settings) -> Result<Self, Error> {
        Self::with_warner(
            rate,
            lead_count,
            &[],
            &Warner::new(&settings.monitor.warnings)?,
            settings,
        )
    }

    /// A monitor that warns by a model of your own, such as one from [`train_model`].
    pub fn with_model(
        rate: SampleRate,
        lead_count: usize,
        model: &Model,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let warner = Warner::with_model(model, &settings.monitor.warnings)?;
        Self::with_warner(rate, lead_count, &[], &warner, settings)
    }

    /// `channels` are the leads as their file describes them, if there is one.
    fn with_warner(
        rate: SampleRate,
        lead_count: usize,
        channels: &[Channel],
        warner: &Warner,
        settings: &Settings,
    ) -> Result<Self, Error> {
        // Another detector would bring its own front end.
        let settings = &Settings { detector: Detector::Deviation, ..settings.clone() };
        let filters = recorder::filters(settings, lead_count, channels)?;
        let measurer = Measurer::new(rate, &recorder::undone_hz(&filters), None, &[], settings)?;
        let numbers = (0..lead_count).map(|lead| channels.get(lead).map_or(lead, |own| own.index));
        let (protocol, rule) = (settings.episode_settings(), settings.deviation.reference);
        let detector = LiveDetector::new(&protocol, rule, &settings.monitor.live)?;
        let leads = (0..lead_count).map(|lead| LeadMonitor {
            lead,
            bins: BeatBins::default(),
            detector: detector.clone(),
            warner: warner.clone(),
        });
        Ok(Self {
            measurer,
            step: Measured::default(),
            notes: RecorderNotes::new(rate, &filters, numbers.collect()),
            hop_len: (rate.sample_at(HOP_S) as usize).max(1),
            hop: Block::new(lead_count),
            leads: leads.collect(),
            steps: 0,
            log: None,
        })
    }

    fn measure_hop(&mut self, out: &mut MonitorOutput) -> Result<(), StageError> {
        self.measurer.push(&self.hop, &mut self.step)?;
        self.notes.push(&self.hop, &self.measurer, &self.step, &mut out.notes);
        self.hop.clear();
        out.beats.append(&mut self.step.front.beats);
        out.trend.append(&mut self.step.trend);
        Ok(())
    }

    /// Reads each new beat at the points found on the latest average beat.
    fn gather_beats(&mut self) -> Result<(), StageError> {
        for window in &self.step.front.windows {
            let Some(beat) = self.measurer.read(window)? else { continue };
            for LeadMonitor { lead, bins, .. } in &mut self.leads {
                if let Some((st, shape)) = beat.lead(*lead).zip(Shape::measure(window, *lead)?) {
                    bins.push(beat.time_s, beat.heart_rate_bpm, st, &shape);
                }
            }
        }
        Ok(())
    }

    fn judge_steps(&mut self, out: &mut MonitorOutput) -> Result<(), StageError> {
        let at_s = self.measurer.duration_s();
        loop {
            let time_s = self.steps as f64 * Trend::STEP_S;
            if bins::end_s(time_s) > self.measurer.settled_s() {
                return Ok(());
            }
            self.steps += 1;
            let mut deviations = Vec::with_capacity(self.leads.len());
            for lead in &mut self.leads {
                let observation = lead.step(time_s, at_s, &mut out.events)?;
                deviations.push(observation.state);
                if let Some(log) = &mut self.log {
                    log[lead.lead].push((at_s, observation));
                }
            }
            out.deviations.push(deviations);
        }
    }
}

impl Stage for Monitor {
    type Input = Block;
    type Output = MonitorOutput;

    /// Takes the next samples, in µV, and appends whatever can now be told.
    fn push(&mut self, block: &Block, out: &mut MonitorOutput) -> Result<(), StageError> {
        if !block.is_empty() {
            StageError::check_lead_count(self.leads.len(), block.lead_count())?;
        }
        let mut taken = 0;
        while taken < block.len() {
            let count = (self.hop_len - self.hop.len()).min(block.len() - taken);
            for (hop_uv, lead_uv) in self.hop.grow(self.leads.len(), count)?.zip(block.leads()) {
                hop_uv.copy_from_slice(&lead_uv[taken..][..count]);
            }
            taken += count;
            if self.hop.len() == self.hop_len {
                self.measure_hop(out)?;
                self.gather_beats()?;
                self.judge_steps(out)?;
            }
        }
        Ok(())
    }

    /// Ends the signal: appends the last beats and trend points, and ends any episode under way.
    /// The last few seconds, which could not yet be judged, give no warning or start.
    fn finish(mut self, out: &mut MonitorOutput) -> Result<(), StageError> {
        self.measure_hop(out)?;
        let at_s = self.measurer.duration_s();
        self.measurer.finish(&mut self.step)?;
        self.notes.finish(&mut out.notes);
        out.beats.append(&mut self.step.front.beats);
        out.trend.append(&mut self.step.trend);
        self.leads.into_iter().try_for_each(|lead| lead.finish(at_s, &mut out.events))
    }
}
