//! The live pipeline, and its replay on recordings.

mod bins;
mod event;
mod lead_log;
mod outage;
mod own_decision;
pub(crate) mod paper;
mod recorder_notes;
mod replay;
mod restart;
mod rows;
mod scale_check;
mod state;
mod teller;
mod unused_settings;

use ecg_core::{Block, SampleRate, Stage, Trend};
use ecg_io::Channel;
use ecg_klt::Shape;
use st_detectors::{LiveDeviationDetector, LiveUpdate};
use st_predict::{Model, Observation, Warner, WarnerSettings};

pub use event::{MonitorEvent, MonitorEventKind, MonitorOutput, MonitorStatus, MonitorVerdict};
pub(crate) use lead_log::LeadLog;
pub use replay::Replay;
pub use rows::RowMonitor;
pub use state::MonitorState;

use crate::detect::Needs;
use crate::pipeline::measurer::{Measured, Measurer};
use crate::settings::MeasurementSettings;
pub use crate::settings::monitor::MonitorSettings;
use crate::stages::OwnKinds;
use crate::{Error, OwnStages, Settings, StageError, recorder};
use bins::BeatBins;
use own_decision::OwnDecision;
use recorder_notes::RecorderNotes;
use state::Feed;
use teller::Teller;

/// Samples are worked on in hops of this length, however they arrive. That ties the moment at
/// which a thing is known to the signal alone.
const HOP_S: f64 = 0.2;

/// Watches a live ECG: takes blocks of samples, and tells beats, trend points, warnings, and the
/// starts and ends of episodes.
///
/// It has the front end and the detector of an [`Analyzer`](crate::Analyzer), but uses nothing later
/// than what has been pushed. Its memory stops growing after three hours, and its output does not
/// depend on how the signal is cut into blocks. Its [`state`](Self::state) outlasts a restart.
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
/// | An episode's start | 10 to 25 s after the protocol is met |
/// | An episode's end | 42 to 48 s after it, of which the protocol asks for 30 |
/// | A trend point | 18 to 25 s after it |
///
/// A slow heart, ectopic beats and noise add a few seconds. The first beats come after 8 s, and
/// the first deviation after about 25 s. A start that may be a shift waits up to 40 s longer.
#[derive(Debug, Clone)]
pub struct Monitor {
    feed: Feed,
    measurer: Measurer,
    step: Measured,
    notes: RecorderNotes,
    /// The measurer's time 0 and family 0, which are later ones after a restart.
    origin_s: f64,
    first_family: u32,
    /// The family of the latest average beat, at whose points single beats are read.
    family: Option<u32>,
    heart_rate_bpm: f32,
    hop_len: usize,
    /// The samples of a hop that is not yet complete.
    hop: Block,
    leads: Vec<LeadMonitor>,
    detector: LiveDeviationDetector,
    own: OwnDecision,
    teller: Teller,
    /// The number of steps of 2 s that were judged.
    steps: u64,
    /// For a replay: every lead's observations, each with the time at which it was known.
    log: Option<Vec<Vec<(f64, Observation)>>>,
}

#[derive(Debug, Clone)]
struct LeadMonitor {
    bins: BeatBins,
    warner: Warner,
}

fn warner(model: Option<&Model>, settings: &WarnerSettings) -> Result<Warner, StageError> {
    model.map_or_else(|| Warner::new(settings), |model| Warner::with_model(model, settings))
}

/// All that a monitor is made from, apart from its leads.
#[derive(Debug, Clone)]
struct Setup {
    rate: SampleRate,
    warner: Warner,
    stages: OwnStages,
    settings: Settings,
}

impl Setup {
    fn new(rate: SampleRate, model: Option<&Model>, settings: &Settings) -> Result<Self, Error> {
        let warner = warner(model, &settings.monitor.warnings).map_err(|e| settings.locate(e))?;
        Ok(Self { rate, warner, stages: OwnStages::new(), settings: settings.clone() })
    }

    /// `leads` are the numbers by which sentences name them, and `channels` the leads as their
    /// file describes them, if there is one.
    fn monitor(&self, leads: &[usize], channels: &[Channel]) -> Result<Monitor, Error> {
        Ok(self.assemble(leads, channels).map_err(|error| self.settings.locate(error))?)
    }

    fn assemble(&self, leads: &[usize], channels: &[Channel]) -> Result<Monitor, StageError> {
        let Self { rate, warner, stages, settings } = self;
        let own = OwnDecision::new(stages, leads.len())?;
        let measurement = MeasurementSettings::new(settings, &Needs::default())?;
        let filters = recorder::filters(settings.high_pass_hz, leads.len(), channels)?;
        let undone_hz = recorder::undone_hz(&filters);
        let (protocol, live) = (settings.episode_settings(), &settings.monitor.live);
        let mut detector =
            LiveDeviationDetector::new(leads.len(), &protocol, &settings.deviation, live)?;
        if let Some(OwnKinds::Model(model)) = &stages.kinds {
            detector = detector.with_kind_model(model);
        }
        let (own_stages, unused) = (stages.names.clone(), unused_settings::unused(settings));
        Ok(Monitor {
            measurer: Measurer::new(*rate, &undone_hz, None, &[], stages, &measurement)?,
            feed: Feed { rate_hz: rate.hz(), leads: leads.to_vec(), undone_hz, own_stages },
            step: Measured::default(),
            notes: RecorderNotes::new(*rate, &filters, leads.to_vec(), unused),
            origin_s: 0.0,
            first_family: 0,
            family: None,
            heart_rate_bpm: f32::NAN,
            hop_len: (rate.sample_at(HOP_S) as usize).max(1),
            hop: Block::new(leads.len()),
            leads: vec![
                LeadMonitor { bins: BeatBins::default(), warner: warner.clone() };
                leads.len()
            ],
            detector,
            own,
            teller: Teller::new(leads.to_vec(), &settings.monitor)?,
            steps: 0,
            log: None,
        })
    }
}

impl Monitor {
    /// A monitor that warns by the rule in the settings.
    pub fn new(rate: SampleRate, lead_count: usize, settings: &Settings) -> Result<Self, Error> {
        Self::with_stages(rate, lead_count, &OwnStages::new(), None, settings)
    }

    /// A monitor that warns by a model of your own, such as one from [`train_model`](crate::train_model).
    pub fn with_model(
        rate: SampleRate,
        lead_count: usize,
        model: &Model,
        settings: &Settings,
    ) -> Result<Self, Error> {
        Self::with_stages(rate, lead_count, &OwnStages::new(), Some(model), settings)
    }

    /// A monitor with stages of your own, which warns by `model` or else by the rule in the settings.
    /// A stage that needs the whole recording is refused.
    pub fn with_stages(
        rate: SampleRate,
        lead_count: usize,
        stages: &OwnStages,
        model: Option<&Model>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let setup = Setup { stages: stages.clone(), ..Setup::new(rate, model, settings)? };
        setup.monitor(&numbers(lead_count)?, &[])
    }

    /// How much signal has been measured.
    fn at_s(&self) -> f64 {
        self.origin_s + self.measurer.duration_s()
    }

    fn measure_hop(&mut self, out: &mut MonitorOutput) -> Result<(), StageError> {
        self.measurer.push(&self.hop, &mut self.step)?;
        self.notes.push(&self.hop, &self.measurer, &self.step, &mut out.notes);
        self.hop.clear();
        self.family = self.step.measurements.last().map(|beat| beat.family).or(self.family);
        restart::move_on(&mut self.step, self.origin_s, self.first_family);
        for point in &self.step.trend {
            self.detector.push_trend(point)?;
            self.heart_rate_bpm = point.heart_rate_bpm;
        }
        out.beats.append(&mut self.step.front.beats);
        out.trend.append(&mut self.step.trend);
        Ok(())
    }

    /// Reads each new beat at the points found on the latest average beat, if it is of that family.
    fn gather_beats(&mut self) -> Result<(), StageError> {
        for window in self.step.front.windows.iter().filter(|own| Some(own.family) == self.family) {
            let Some(mut beat) = self.measurer.read(window)? else { continue };
            beat.time_s += self.origin_s;
            beat.family = beat.family.wrapping_add(self.first_family);
            for (lead, LeadMonitor { bins, .. }) in self.leads.iter_mut().enumerate() {
                if let Some((st, shape)) = beat.lead(lead).zip(Shape::measure(window, lead)?) {
                    bins.push(&beat, st, &shape);
                }
            }
        }
        Ok(())
    }

    fn judge_steps(&mut self, out: &mut MonitorOutput) -> Result<(), StageError> {
        let (at_s, settled_s) = (self.at_s(), self.origin_s + self.measurer.settled_s());
        while bins::end_s(self.steps as f64 * Trend::STEP_S) <= settled_s {
            let time_s = self.steps as f64 * Trend::STEP_S;
            let (points, st_kl_uv): (Vec<_>, Vec<_>) =
                self.leads.iter_mut().map(|lead| lead.bins.take(time_s)).unzip();
            let LiveUpdate { mut deviations, mut findings, .. } = self.detector.push(&points)?;
            let own_updates = self.own.push(&mut deviations, &mut findings)?;
            self.teller.findings(&findings, &own_updates, at_s, out);
            for (lead, LeadMonitor { warner, .. }) in self.leads.iter_mut().enumerate() {
                let observation = Observation::new(points[lead], st_kl_uv[lead], deviations[lead]);
                let mut warnings = Vec::new();
                warner.push(&[observation], &mut warnings)?;
                out.events
                    .extend(warnings.iter().map(|own| MonitorEvent::warning(lead, own, at_s)));
                self.log.iter_mut().for_each(|log| log[lead].push((at_s, observation)));
            }
            self.teller.states(self.steps, &deviations, self.heart_rate_bpm, at_s, out);
            out.deviations.push(deviations);
            self.steps += 1;
        }
        Ok(())
    }
}

/// The leads from 0 on. The count is checked first, so that an absurd one takes no memory.
fn numbers(lead_count: usize) -> Result<Vec<usize>, StageError> {
    StageError::check_range("lead_count", lead_count, 1..=ecg_io::limits::MAX_LEADS)?;
    Ok((0..lead_count).collect())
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
            let count = (self.hop_len - self.hop.len() % self.hop_len).min(block.len() - taken);
            for (hop_uv, lead_uv) in self.hop.grow(self.leads.len(), count)?.zip(block.leads()) {
                hop_uv.copy_from_slice(&lead_uv[taken..][..count]);
            }
            block.rate().into_iter().for_each(|rate| self.hop.set_rate(rate));
            taken += count;
            if self.hop.len().is_multiple_of(self.hop_len) {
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
        let at_s = self.at_s();
        self.measurer.finish(&mut self.step)?;
        self.notes.finish(&mut out.notes);
        restart::move_on(&mut self.step, self.origin_s, self.first_family);
        self.step.trend.iter().try_for_each(|point| self.detector.push_trend(point))?;
        out.beats.append(&mut self.step.front.beats);
        out.trend.append(&mut self.step.trend);
        let mut findings = self.detector.finish()?;
        let own_updates = self.own.finish(&mut findings)?;
        self.teller.findings(&findings, &own_updates, at_s, out);
        Ok(())
    }
}
