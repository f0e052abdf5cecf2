use ecg_core::{Error, Stage};
use st_detectors::{EpisodeUpdate, LiveDetector, LiveOutput};
use st_predict::{Observation, Warner, Warning};

use super::bins::BeatBins;
use super::{MonitorEvent, MonitorEventKind};

/// Everything that a monitor keeps for one lead.
#[derive(Debug, Clone)]
pub(super) struct LeadMonitor {
    pub(super) lead: usize,
    pub(super) bins: BeatBins,
    pub(super) detector: LiveDetector,
    pub(super) warner: Warner,
}

impl LeadMonitor {
    /// Judges the step around `time_s`, all of whose beats are in the bins.
    pub(super) fn step(
        &mut self,
        time_s: f64,
        at_s: f64,
        events: &mut Vec<MonitorEvent>,
    ) -> Result<Observation, Error> {
        let (point, st_kl_uv) = self.bins.take(time_s);
        let (mut found, mut warnings) = (LiveOutput::default(), Vec::new());
        self.detector.push(&[point], &mut found)?;
        let observation = Observation::new(point, st_kl_uv, found.deviations[0]);
        self.warner.push(&[observation], &mut warnings)?;
        events.extend(episode_events(self.lead, at_s, found.updates));
        events.extend(warnings.iter().map(|warning| warning_event(self.lead, at_s, warning)));
        Ok(observation)
    }

    /// Closes an episode that is under way.
    pub(super) fn finish(self, at_s: f64, events: &mut Vec<MonitorEvent>) -> Result<(), Error> {
        events.extend(episode_events(self.lead, at_s, self.detector.run(&[])?.updates));
        Ok(())
    }
}

pub(super) fn warning_event(lead: usize, at_s: f64, warning: &Warning) -> MonitorEvent {
    let &Warning { time_s, deviation_uv, score, .. } = warning;
    let deviation_uv = Some(deviation_uv.round());
    MonitorEvent { kind: MonitorEventKind::Warning, lead, time_s, at_s, deviation_uv, score }
}

fn episode_events(
    lead: usize,
    at_s: f64,
    updates: Vec<EpisodeUpdate>,
) -> impl Iterator<Item = MonitorEvent> {
    updates.into_iter().filter_map(move |update| {
        let (kind, time_s, episode) = match update {
            EpisodeUpdate::Started(episode) => {
                (MonitorEventKind::EpisodeStart, episode.start_s, episode)
            }
            EpisodeUpdate::Ended(episode) => (MonitorEventKind::EpisodeEnd, episode.end_s, episode),
            _ => return None,
        };
        let deviation_uv = episode.peak_uv.map(f32::round);
        Some(MonitorEvent { kind, lead, time_s, at_s, deviation_uv, score: None })
    })
}
