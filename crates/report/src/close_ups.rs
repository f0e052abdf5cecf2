//! Chooses the average beats and ECG strips for which a page has room.

use std::collections::BTreeMap;

use stwatch::AverageBeat;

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
/// A generous size for one second of one lead, by which the length of strips is chosen.
const BYTES_PER_LEAD_S: f64 = 420.0;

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
            let index = self.add_strip(page, share * duration_s, length_s)?;
            self.samples.extend(index);
        }
        Ok(())
    }

    fn add_episode_strips(&mut self, page: &Page, by_need: Vec<&mut Listed>) -> Result<(), Error> {
        let bytes_per_s = (3 * by_need.len() * page.analysis.leads.len()) as f64 * BYTES_PER_LEAD_S;
        let [longest_s, shortest_s] = STRIP_LENGTHS_S;
        let length_s = (self.room_bytes as f64 / bytes_per_s).clamp(shortest_s, longest_s);
        let affordable = (self.room_bytes as f64 / (bytes_per_s * length_s)).min(1.0);
        let count = (by_need.len() as f64 * affordable).round() as usize;
        let mut wanted = Vec::new();
        for episode in by_need.into_iter().take(count) {
            let [start_s, peak_s, end_s] = episode.moments_s();
            let times_s = [
                (start_s >= length_s).then_some((start_s - CLEARANCE_S).max(0.0)),
                Some(peak_s),
                (end_s + length_s <= page.analysis.duration_s).then_some(end_s + CLEARANCE_S),
            ];
            let slots = times_s.into_iter().zip(&mut episode.strips);
            wanted.extend(slots.filter_map(|(time_s, slot)| Some((time_s?, slot))));
        }
        // In time order, because some formats can only be decoded forwards.
        wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (time_s, slot) in wanted {
            *slot = self.add_strip(page, time_s, length_s)?;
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

    fn add_strip(
        &mut self,
        page: &Page,
        time_s: f64,
        length_s: f64,
    ) -> Result<Option<usize>, Error> {
        let strip = Strip::read(page, time_s, length_s)?;
        Ok(strip.filter(|strip| self.take_room(html::size(strip))).map(|strip| {
            self.strips.push(strip);
            self.strips.len() - 1
        }))
    }

    fn take_room(&mut self, bytes: usize) -> bool {
        self.room_bytes.checked_sub(bytes).map(|left| self.room_bytes = left).is_some()
    }
}
