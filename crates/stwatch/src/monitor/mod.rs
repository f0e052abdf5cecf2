//! The live pipeline, and the training and testing of its warnings on recordings.

mod bins;
mod event;
mod model_file;
mod outage;
mod paper;
mod recorder_notes;
mod replay;
mod restart;
mod rows;
mod scale_check;
mod settings;
mod state;
mod teller;
mod training;

use ecg_core::{Block, SampleRate, Stage, Trend};
use ecg_io::Channel;
use ecg_klt::Shape;
use st_detectors::{LiveDeviationDetector, LiveUpdate};
use st_predict::{Model, Observation, Warner, WarnerSettings};

pub use event::{MonitorEvent, MonitorEventKind, MonitorOutput, MonitorStatus, MonitorVerdict};
pub use model_file::{read_model, write_model};
pub use replay::Replay;
pub use rows::RowMonitor;
pub use settings::MonitorSettings;
pub use state::MonitorState;
pub use training::{Classifier, TrainSettings, train_model};

use crate::measurer::{Measured, Measurer};
use crate::{Detector, Error, Settings, StageError, recorder};
use bins::BeatBins;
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

fn warner(model: Option<&Model>, settings: &WarnerSettings) -> Result<Warner, Error> {
    Ok(model.map_or_else(|| Warner::new(settings), |model| Warner::with_model(model, settings))?)
}

impl Monitor {
    /// A monitor that warns by the rule in the settings.
    pub fn new(rate: SampleRate, lead_count: usize, settings: &Settings) -> Result<Self, Error> {
        let warner = Warner::new(&settings.monitor.warnings)?;
        Self::with_warner(rate, &numbers(lead_count)?, &[], &warner, settings)
    }

    /// A monitor that warns by a model of your own, such as one from [`train_model`].
    pub fn with_model(
        rate: SampleRate,
        lead_count: usize,
        model: &Model,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let warner = Warner::with_model(model, &settings.monitor.warnings)?;
        Self::with_warner(rate, &numbers(lead_count)?, &[], &warner, settings)
    }

    /// `leads` are the numbers by which sentences name them, and `channels` the leads as their
    /// file describes them, if there is one.
    fn with_warner(
        rate: SampleRate,
        leads: &[usize],
        channels: &[Channel],
        warner: &Warner,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let unused = settings::unused(settings);
        // Another detector would bring its own front end.
        let settings = &Settings { detector: Detector::Deviation, ..settings.clone() };
        let filters = recorder::filters(settings, leads.len(), channels)?;
        let undone_hz = recorder::undone_hz(&filters);
        let (protocol, live) = (settings.episode_settings(), &settings.monitor.live);
        let lead = LeadMonitor { bins: BeatBins::default(), warner: warner.clone() };
        Ok(Self {
            measurer: Measurer::new(rate, &undone_hz, None, &[], settings)?,
            feed: Feed { rate_hz: rate.hz(), leads: leads.to_vec(), undone_hz },
            step: Measured::default(),
            notes: RecorderNotes::new(rate, &filters, leads.to_vec(), unused),
            origin_s: 0.0,
            first_family: 0,
            family: None,
            heart_rate_bpm: f32::NAN,
            hop_len: (rate.sample_at(HOP_S) as usize).max(1),
            hop: Block::new(leads.len()),
            leads: vec![lead; leads.len()],
            detector: LiveDeviationDetector::new(
                leads.len(),
                &protocol,
                &settings.deviation,
                live,
            )?,
            teller: Teller::new(leads.to_vec(), &settings.monitor)?,
            steps: 0,
            log: None,
        })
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
            let LiveUpdate { deviations, findings, .. } = self.detector.push(&points)?;
            self.teller.findings(&findings, at_s, out);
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
        self.teller.findings(&self.detector.finish()?, at_s, out);
        Ok(())
    }
}
