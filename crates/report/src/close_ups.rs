//! Chooses the average beats and ECG strips for which a page has room.

use std::collections::BTreeMap;

use stwatch::review::AverageBeat;

use crate::averages::{self, Average};
use crate::episodes::{Listed, Origin};
use crate::strips::Strip;
use crate::{Error, Page, html};

const AVERAGE_SPACING_S: f64 = 60.0;
/// A recording up to this long has room for every average beat that was kept.
const ALL_AVERAGES_S: f64 = 2.0 * 3600.0;
/// An average further than this from a moment does not show it.
const REACH_S: f64 = 30.0;
/// How far outside an episode the strips before and after it lie.
const CLEARANCE_S: f64 = 45.0;
/// Three of the longer fill a wide screen, and three of the shorter a printed page.
const STRIP_LENGTHS_S: [f64; 2] = [6.0, 2.4];
/// A recording up to this long, such as a resting ECG, is shown as one strip.
const ONE_STRIP_S: f64 = 15.0;
/// Episodes of several leads share a strip if they want it within this time.
const SHARED_S: f64 = 4.0;
/// The usual size of one second of one lead, by which the length of strips is chosen.
const BYTES_PER_LEAD_S: f64 = 400.0;

#[derive(Debug, Default)]
pub(crate) struct CloseUps {
    /// By their index among those that the review kept.
    pub(crate) averages: BTreeMap<usize, Average>,
    pub(crate) strips: Vec<Strip>,
    /// The strips that stand for the recording as a whole.
    pub(crate) samples: Vec<usize>,
    room_bytes: usize,
}

impl CloseUps {
    /// Fills `room_bytes` in order of need, and tells each episode its strips.
    pub(crate) fn choose(
        page: &Page,
        beats: &[AverageBeat],
        episodes: &mut [Listed],
        room_bytes: usize,
    ) -> Result<Self, Error> {
        let mut chosen = Self { room_bytes, ..Self::default() };
        chosen.add_samples(page)?;
        let spacing_s =
            if page.analysis.duration_s <= ALL_AVERAGES_S { 1.0 } else { AVERAGE_SPACING_S };
        for index in averages::spaced(beats, spacing_s) {
            chosen.add_average(beats, index);
        }
        // A label that was found can be seen in the strips of our own episode, so it comes last.
        let mut by_need: Vec<_> = episodes.iter_mut().collect();
        let is_covered = |e: &Listed| e.origin == Origin::Label && e.matched == Some(true);
        by_need.sort_by(|a, b| {
            is_covered(a).cmp(&is_covered(b)).then(b.area_uv_min.total_cmp(&a.area_uv_min))
        });
        for time_s in by_need.iter().flat_map(|episode| episode.moments_s()) {
            if let Some(index) = averages::nearest(beats, time_s, REACH_S) {
                chosen.add_average(beats, index);
            }
        }
        by_need.truncate(page.episodes_with_strips);
        chosen.add_episode_strips(page, by_need)?;
        Ok(chosen)
    }

    fn add_samples(&mut self, page: &Page) -> Result<(), Error> {
        let duration_s = page.analysis.duration_s;
        let (shares, length_s) = if duration_s <= ONE_STRIP_S {
            (&[0.5][..], duration_s)
        } else {
            (&[0.1, 0.5, 0.9][..], STRIP_LENGTHS_S[0])
        };
        for share in shares {
            let strip = Strip::read(page, share * duration_s, length_s)?;
            if let Some(strip) = strip.filter(|strip| self.take_room(html::size(strip))) {
                self.samples.push(self.strips.len());
                self.strips.push(strip);
            }
        }
        Ok(())
    }

    /// An episode gets all its strips or none.
    fn add_episode_strips(&mut self, page: &Page, by_need: Vec<&mut Listed>) -> Result<(), Error> {
        let lead_strips = (3 * page.analysis.leads.len()) as f64;
        let room_s = self.room_bytes as f64 / (lead_strips * BYTES_PER_LEAD_S);
        let [longest_s, shortest_s] = STRIP_LENGTHS_S;
        let length_s = (room_s / by_need.len() as f64).clamp(shortest_s, longest_s);
        let hopeful = by_need.iter().take((room_s / length_s).ceil() as usize);
        let times_s: Vec<_> = hopeful.map(|episode| strip_times_s(page, episode)).collect();
        let (mut read, wanted) = read_strips(page, &times_s, length_s)?;
        let mut places = vec![None; read.len()];
        for (episode, wanted) in by_need.into_iter().zip(wanted) {
            let unplaced = wanted.iter().flatten().filter_map(|&index| read[index].as_ref());
            if !self.take_room(unplaced.map(html::size).sum()) {
                continue;
            }
            episode.strips = wanted.map(|index| {
                if let Some(strip) = read[index?].take() {
                    places[index?] = Some(self.strips.len());
                    self.strips.push(strip);
                }
                places[index?]
            });
        }
        Ok(())
    }

    fn add_average(&mut self, beats: &[AverageBeat], index: usize) {
        if !self.averages.contains_key(&index) {
            let average = Average::new(&beats[index]);
            if self.take_room(html::size(&average)) {
                self.averages.insert(index, average);
            }
        }
    }

    fn take_room(&mut self, bytes: usize) -> bool {
        self.room_bytes.checked_sub(bytes).map(|left| self.room_bytes = left).is_some()
    }
}

/// Before, at the peak and after; `None` where the recording has no such time.
type Three<T> = [Option<T>; 3];

fn strip_times_s(page: &Page, episode: &Listed) -> Three<f64> {
    let [start_s, peak_s, end_s] = episode.moments_s();
    let (least_s, duration_s) = (STRIP_LENGTHS_S[0], page.analysis.duration_s);
    [
        (start_s >= least_s).then_some(start_s - CLEARANCE_S),
        Some(peak_s),
        (end_s + least_s <= duration_s).then_some(end_s + CLEARANCE_S),
    ]
}

/// The strips, and which of them stands for each of the times.
type Read = (Vec<Option<Strip>>, Vec<Three<usize>>);

/// Reads in time order, because some formats can only be decoded forwards.
fn read_strips(page: &Page, times_s: &[Three<f64>], length_s: f64) -> Result<Read, Error> {
    let mut indices = vec![[None; 3]; times_s.len()];
    let slots = times_s.iter().flatten().zip(indices.iter_mut().flatten());
    let mut slots: Vec<_> = slots.filter_map(|(time_s, slot)| Some(((*time_s)?, slot))).collect();
    slots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut strips, mut last_s) = (Vec::new(), f64::NEG_INFINITY);
    for (time_s, slot) in slots {
        if time_s - last_s > SHARED_S {
            strips.push(Strip::read(page, time_s, length_s)?);
            last_s = time_s;
        }
        *slot = Some(strips.len() - 1);
    }
    Ok((strips, indices))
}

#[cfg(test)]
mod tests {
    use ecg_sim::{Simulation, StEpisode};
    use stwatch::{Analyzer, SampleRate};

    use super::*;

    #[test]
    fn the_smallest_episodes_lose_their_strips_first_and_the_room_is_kept() {
        let dips = [(300.0..480.0, -180.0), (800.0..1000.0, -400.0)];
        let simulation = dips.into_iter().fold(Simulation::new(1), |simulation, (span_s, uv)| {
            simulation.st_episode(StEpisode::new(span_s, uv).lead(0))
        });
        let signal = simulation.duration_s(1300.0).run().unwrap().signal;
        let analysis = Analyzer::default().with_review().signal(&signal, SampleRate::ANALYSIS);
        let analysis = analysis.unwrap();
        let review = analysis.review.as_ref().unwrap();
        let page = Page::new(&analysis).with_signal(&signal);
        let mut stages = Vec::new();
        for room_bytes in (0..160_000).step_by(2000) {
            let mut listed = crate::episodes::list(&analysis, review, None).unwrap();
            let chosen = CloseUps::choose(&page, &review.average_beats, &mut listed, room_bytes);
            let CloseUps { averages, strips, .. } = chosen.unwrap();
            let sizes = averages.values().map(html::size).chain(strips.iter().map(html::size));
            assert!(sizes.sum::<usize>() <= room_bytes);
            let counts = listed.iter().map(|episode| episode.strips.iter().flatten().count());
            stages.push(counts.collect::<Vec<_>>());
        }
        stages.dedup();
        assert_eq!(stages, [[0, 0], [0, 3], [3, 3]]);
    }
}
