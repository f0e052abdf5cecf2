use std::path::Path;

use ecg_core::{Block, Episode, SampleRate, Stage};
use ecg_io::{Annotations, Channel, ReadSettings, Reader, ReferenceMark};
use st_detectors::CandidateSettings;
use st_eval::{WarningScore, WarningScoreSettings, score_warnings};
use st_predict::{Features, Form, Model, WarnerSettings};

use super::lead_log::LeadLog;
use super::scale_check::ScaleCheck;
use super::{MonitorEvent, MonitorEventKind, MonitorOutput, Setup, outage};
use crate::files::names::record_file;
use crate::{Error, Settings};

/// A longer signal is pushed in pieces, so that its beats and trend never pile up.
const PIECE_LEN: usize = 16_384;

/// A recording as a [`Monitor`](crate::Monitor) saw it, kept to train warning models and to try them out.
///
/// It holds about 3 MB a lead a day. For a file, leads have their indices in that file.
#[derive(Debug, Clone)]
pub struct Replay {
    rate: SampleRate,
    duration_s: f64,
    pub(crate) leads: Vec<LeadLog>,
    /// The starts and ends of the monitor's episodes.
    episode_events: Vec<MonitorEvent>,
    pub(crate) labels: Vec<Episode>,
    pub(crate) marks: Vec<ReferenceMark>,
    /// What the user should know about the recording.
    notes: Vec<String>,
}

impl Replay {
    /// Plays a signal that is in memory.
    pub fn signal(signal: &Block, rate: SampleRate, settings: &Settings) -> Result<Self, Error> {
        let mut pieces = signal.chunks(PIECE_LEN);
        let leads: Vec<_> = (0..signal.lead_count()).collect();
        Self::play(rate, &leads, &[], settings, |block| {
            Ok(pieces.next().map(|piece| *block = piece).is_some())
        })
    }

    /// Plays a file in any format that [`io::Reader`](Reader) knows.
    pub fn file(
        path: impl AsRef<Path>,
        read_settings: &ReadSettings,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut reader = Reader::open(&path, read_settings)?;
        let leads: Vec<_> = reader.info().leads.iter().map(|lead| lead.index).collect();
        let (rate, channels) = (reader.info().rate, reader.info().leads.clone());
        let replay = Self::play(rate, &leads, &channels, settings, |block| Ok(reader.read(block)?));
        let mut replay = replay.map_err(|error| error.in_file(path.as_ref()))?;
        replay.notes.splice(..0, reader.warnings().iter().map(ToString::to_string));
        Ok(replay)
    }

    /// Plays a file, and takes its true episodes and the experts' reference marks from the
    /// annotation file beside it whose extension is `reference`, such as `sta` or `atr`.
    pub fn labelled_file(
        path: impl AsRef<Path>,
        reference: &str,
        read_settings: &ReadSettings,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let labels =
            Annotations::read(record_file(path.as_ref(), reference.trim_start_matches('.')))?;
        let replay = Self::file(path, read_settings, settings)?;
        let marks = labels.reference_marks(replay.rate);
        Ok(Self { labels: labels.episodes(replay.rate, replay.duration_s), marks, ..replay })
    }

    fn play(
        rate: SampleRate,
        leads: &[usize],
        channels: &[Channel],
        settings: &Settings,
        mut read: impl FnMut(&mut Block) -> Result<bool, Error>,
    ) -> Result<Self, Error> {
        let mut monitor = Setup::new(rate, None, settings)?.monitor(leads, channels)?;
        monitor.teller.notes_outages = false;
        monitor.log = Some(vec![Vec::new(); leads.len()]);
        let (mut block, mut out, mut samples) = (Block::default(), MonitorOutput::default(), 0);
        let (mut scale, mut scale_note) = (ScaleCheck::new(rate, leads.len()), None);
        while read(&mut block)? {
            out =
                MonitorOutput { events: out.events, notes: out.notes, ..MonitorOutput::default() };
            monitor.push(&block, &mut out)?;
            scale_note = scale_note.or(scale.push(&block, &out.deviations, |lead| leads[lead]));
            samples += block.len() as u64;
        }
        let logs = monitor.log.take().into_iter().flatten().zip(leads);
        monitor.finish(&mut out)?;
        let episode_kinds = [MonitorEventKind::EpisodeStart, MonitorEventKind::EpisodeEnd];
        out.events.retain(|event| episode_kinds.contains(&event.kind));
        out.events.iter_mut().for_each(|event| event.lead = leads[event.lead]);
        let leads: Vec<_> =
            logs.map(|(observations, &lead)| LeadLog { lead, observations }).collect();
        let notes = leads.iter().filter_map(|log| {
            outage::summary(log.lead, log.observations.iter().map(|(_, seen)| &seen.state))
        });
        Ok(Self {
            rate,
            duration_s: rate.time_s(samples),
            notes: scale_note.into_iter().chain(out.notes).chain(notes).collect(),
            leads,
            episode_events: out.events,
            labels: Vec::new(),
            marks: Vec::new(),
        })
    }

    /// The same replay with these as its true episodes. One that names no lead is of every lead.
    #[must_use]
    pub fn with_labels(self, episodes: &[Episode]) -> Self {
        Self { labels: episodes.to_vec(), ..self }
    }

    /// The true episodes.
    pub fn labels(&self) -> &[Episode] {
        &self.labels
    }

    /// The length of the recording.
    pub fn duration_s(&self) -> f64 {
        self.duration_s
    }

    /// What the user should know about the recording, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The starts and ends of episodes that the monitor told.
    pub fn episode_events(&self) -> &[MonitorEvent] {
        &self.episode_events
    }

    /// The warnings that a monitor gives by `model`, or else by the rule in the settings.
    ///
    /// A model of the [paper's form](Form::Paper) gives the paper's instead, which **see the
    /// future**: their `at_s` is only their `time_s`. It needs the experts' reference marks.
    pub fn warnings(
        &self,
        model: Option<&Model>,
        settings: &WarnerSettings,
    ) -> Result<Vec<MonitorEvent>, Error> {
        let mut events = Vec::new();
        for log in &self.leads {
            match model {
                Some(model) if model.form() == Form::Paper => {
                    events.extend(super::paper::warnings(log, &self.marks, model, settings)?);
                }
                _ => {
                    let (mut warner, mut found) = (super::warner(model, settings)?, Vec::new());
                    for &(at_s, observation) in &log.observations {
                        warner.push(&[observation], &mut found)?;
                        events.extend(
                            found
                                .drain(..)
                                .map(|found| MonitorEvent::warning(log.lead, &found, at_s)),
                        );
                    }
                }
            }
        }
        events.sort_by(|a, b| a.at_s.total_cmp(&b.at_s));
        Ok(events)
    }

    /// For each lead, the paper's candidates: the start of each, in seconds, with its features.
    ///
    /// They **see the future**, and need the experts' reference marks. A model of the
    /// [paper's form](st_predict::Form::Paper) judges those of [`CandidateSettings::centered`].
    pub fn paper_candidates(
        &self,
        settings: &CandidateSettings,
    ) -> Result<Vec<Vec<(f64, Features)>>, Error> {
        self.leads.iter().map(|log| super::paper::candidates(log, &self.marks, settings)).collect()
    }

    /// Scores the warnings among `events` against the true episodes, each at its `at_s`.
    pub fn score(&self, events: &[MonitorEvent]) -> Result<WarningScore, Error> {
        let warnings = events.iter().filter(|event| event.kind == MonitorEventKind::Warning);
        self.score_times(&warnings.map(|event| event.at_s).collect::<Vec<_>>())
    }

    pub(crate) fn score_times(&self, times_s: &[f64]) -> Result<WarningScore, Error> {
        Ok(score_warnings(
            &self.labels,
            times_s,
            self.duration_s,
            &WarningScoreSettings::default(),
        )?)
    }
}
