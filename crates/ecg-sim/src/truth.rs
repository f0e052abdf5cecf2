use ecg_core::{Beat, BeatClass, Episode, Event};

use crate::Simulation;
use crate::extent::Extent;
use crate::rhythm::Rhythm;

/// What a simulated recording contains. Every list is in time order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Truth {
    /// The beats, without those that a gap or a flat stretch hides in every lead.
    pub beats: Vec<TrueBeat>,
    /// The ST episodes of each lead. Each lasts while its own deviation is beyond 50 µV.
    pub episodes: Vec<Episode>,
    /// The T-wave episodes of each lead, by the same rule.
    pub t_wave_episodes: Vec<Episode>,
    /// For each lead: the steps of shifts, muscle and electrode noise, gaps and flat stretches.
    pub events: Vec<Event>,
}

/// A simulated beat. Its limits are the same in every lead.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TrueBeat {
    /// The peak of the R wave, or of the main deflection of a wide beat.
    pub time_s: f64,
    /// Where the beat came from.
    pub class: BeatClass,
    /// The start of the QRS complex.
    pub qrs_onset_s: f64,
    /// The end of the QRS complex.
    pub j_s: f64,
}

impl From<TrueBeat> for Beat {
    fn from(beat: TrueBeat) -> Self {
        Self::new(beat.time_s, beat.class)
    }
}

impl Truth {
    /// The beats with their times and classes only, as the analysis stages take them.
    pub fn plain_beats(&self) -> Vec<Beat> {
        self.beats.iter().map(|&beat| beat.into()).collect()
    }

    pub(crate) fn of(simulation: &Simulation) -> Self {
        let Simulation { duration_s, lead_count, .. } = *simulation;
        let st = simulation.st_episodes.iter().map(|e| (e.extent, e.truth(duration_s)));
        let t = simulation.t_wave_episodes.iter().map(|e| (e.extent, e.truth(duration_s)));
        Self {
            beats: beats(simulation),
            episodes: in_each_lead(st, lead_count),
            t_wave_episodes: in_each_lead(t, lead_count),
            events: events(simulation),
        }
    }
}

fn beats(simulation: &Simulation) -> Vec<TrueBeat> {
    let mut rhythm = Rhythm::new(simulation);
    let hidden = |lead, time_s| simulation.artifacts.iter().any(|a| a.hides(lead, time_s));
    std::iter::from_fn(|| rhythm.next(simulation))
        .filter(|beat| !(0..simulation.lead_count).all(|lead| hidden(lead, beat.peak_s())))
        .map(|beat| TrueBeat {
            time_s: beat.peak_s(),
            class: beat.class,
            qrs_onset_s: beat.qrs_onset_s,
            j_s: beat.j_s(),
        })
        .collect()
}

fn in_each_lead(
    episodes: impl Iterator<Item = (Extent, Option<Episode>)>,
    lead_count: usize,
) -> Vec<Episode> {
    let mut all: Vec<_> = episodes
        .flat_map(|(extent, episode)| {
            extent.leads(lead_count).filter_map(move |lead| Some(episode?.with_lead(lead)))
        })
        .collect();
    all.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    all
}

fn events(simulation: &Simulation) -> Vec<Event> {
    let Simulation { duration_s, lead_count, .. } = *simulation;
    let shifts = simulation.shifts.iter().flat_map(|shift| shift.events(lead_count));
    let faults = simulation.artifacts.iter().flat_map(|artifact| artifact.events(lead_count));
    let mut events: Vec<_> = shifts
        .chain(faults)
        .filter(|event| event.end_s > 0.0 && event.start_s < duration_s)
        .map(|e| Event::new(e.lead, e.kind, e.start_s.max(0.0), e.end_s.min(duration_s)))
        .collect();
    events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    events
}
