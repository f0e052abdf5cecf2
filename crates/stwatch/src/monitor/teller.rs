//! Puts what the detector finds into events and sentences.

use st_detectors::{EpisodeUpdate, LiveDeviation, LiveFinding};

use super::outage::Outage;
use super::{MonitorEvent, MonitorEventKind, MonitorOutput, MonitorSettings};
use crate::StageError;
use crate::summary::Standing;

#[derive(Debug, Clone)]
pub(super) struct Teller {
    /// The number by which each lead is named in a sentence.
    pub(super) numbers: Vec<usize>,
    pub(super) outages: Vec<Outage>,
    /// A replay sums up its outages instead.
    pub(super) notes_outages: bool,
    details: bool,
    status_steps: u64,
}

impl Teller {
    pub(super) fn new(numbers: Vec<usize>, settings: &MonitorSettings) -> Result<Self, StageError> {
        Ok(Self {
            outages: vec![Outage::default(); numbers.len()],
            numbers,
            notes_outages: true,
            details: settings.details,
            status_steps: settings.status_steps()?,
        })
    }

    pub(super) fn tell(&self, event: Option<MonitorEvent>, out: &mut MonitorOutput) {
        out.events.extend(if self.details { event } else { event.and_then(MonitorEvent::plain) });
    }

    /// `own_updates` are those of the user's detector.
    pub(super) fn findings(
        &self,
        findings: &[LiveFinding],
        own_updates: &[EpisodeUpdate],
        at_s: f64,
        out: &mut MonitorOutput,
    ) {
        for update in own_updates {
            let (kind, episode) = match update {
                EpisodeUpdate::Started(episode) => (MonitorEventKind::EpisodeStart, episode),
                EpisodeUpdate::Ended(episode) => (MonitorEventKind::EpisodeEnd, episode),
                _ => continue,
            };
            self.tell(MonitorEvent::episode(kind, episode, None, at_s), out);
        }
        for finding in findings {
            let event = match finding {
                LiveFinding::Started(episode, assessment) => MonitorEvent::episode(
                    MonitorEventKind::EpisodeStart,
                    episode,
                    Some(assessment),
                    at_s,
                ),
                LiveFinding::Ended(episode, assessment) => MonitorEvent::episode(
                    MonitorEventKind::EpisodeEnd,
                    episode,
                    Some(assessment),
                    at_s,
                ),
                LiveFinding::Event(event) => MonitorEvent::change(event, at_s),
                &LiveFinding::RestingLevel { lead, since_s, level_uv, .. } => {
                    self.standing(lead, since_s, level_uv, at_s, out)
                }
                _ => None,
            };
            self.tell(event, out);
        }
    }

    fn standing(
        &self,
        lead: usize,
        since_s: f64,
        level_uv: f32,
        at_s: f64,
        out: &mut MonitorOutput,
    ) -> Option<MonitorEvent> {
        let side = Standing::of(level_uv)?;
        let finding = side.finding(&format!("{level_uv:+.0} µV in lead {}", self.numbers[lead]));
        out.notes.push(format!("there is {finding}; it may be an episode that is under way"));
        let kind = match side {
            Standing::Elevation => MonitorEventKind::StandingElevation,
            Standing::Depression => MonitorEventKind::StandingDepression,
        };
        let size_uv = Some(level_uv.round());
        Some(MonitorEvent { size_uv, ..MonitorEvent::new(kind, lead, since_s, at_s) })
    }

    /// Takes each lead's state in step number `step`, and tells outages and any status that is due.
    pub(super) fn states(
        &mut self,
        step: u64,
        states: &[LiveDeviation],
        rate_bpm: f32,
        at_s: f64,
        out: &mut MonitorOutput,
    ) {
        for (lead, state) in states.iter().enumerate() {
            if let Some((kind, time_s)) = self.outages[lead].push(state) {
                let note = || Outage::note(kind, self.numbers[lead], time_s);
                out.notes.extend(self.notes_outages.then(note));
                self.tell(Some(MonitorEvent::new(kind, lead, time_s, at_s)), out);
            }
            if step > 0 && step.is_multiple_of(self.status_steps) {
                self.tell(Some(MonitorEvent::status(lead, state, rate_bpm, at_s)), out);
            }
        }
    }
}
