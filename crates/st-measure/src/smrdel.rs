//! The searches of Smrdel and Jager. Every constant is the paper's, in samples of 4 ms.

use std::collections::VecDeque;

use ecg_core::BeatWindow;

use crate::points::Points;
use crate::wave::{self, SAMPLE_MS, Wave};

const TURN_BEFORE: i32 = 15;
const WIDE_TURN: i32 = 12;
const NARROW_REACH: i32 = 27;
const WIDE_REACH: i32 = 37;
const TURN_AFTER: i32 = 8;
const J_REACH: i32 = 17;
const J_FALLBACK: i32 = 10;
const FLAT_UV: f32 = 15.0;
const TOLERANCE: i32 = 2;
const TRACKED_BEATS: usize = 16;

#[derive(Debug, Clone)]
pub(crate) struct SmrdelSearch {
    reach: i32,
    isoelectric: Vec<Recent>,
    j: Recent,
    found: Vec<i32>,
}

impl SmrdelSearch {
    pub(crate) const LEARNING_BEATS: usize = 50;

    pub(crate) fn new(lead_count: usize) -> Self {
        let isoelectric = vec![Recent::default(); lead_count];
        Self { reach: NARROW_REACH, isoelectric, j: Recent::default(), found: Vec::new() }
    }

    /// Searches further back if, in any lead, four fifths of the first beats turn early.
    pub(crate) fn learn(&mut self, first_beats: &[BeatWindow]) {
        let is_wide = |lead| {
            let waves = first_beats.iter().filter_map(|window| Wave::of(window, lead));
            let wide = waves.filter(|&wave| turn_before(wave) <= -WIDE_TURN).count();
            5 * wide >= 4 * first_beats.len()
        };
        if (0..self.isoelectric.len()).any(is_wide) {
            self.reach = WIDE_REACH;
        }
    }

    pub(crate) fn place(&mut self, window: &BeatWindow, points: &mut Points) {
        self.found.clear();
        for (lead, wave) in wave::present(window) {
            self.found.push(self.isoelectric_in(lead, wave));
        }
        agree(window, &mut self.found);
        for ((lead, _), &offset) in wave::present(window).zip(&self.found) {
            self.isoelectric[lead].push(offset);
            points.isoelectric_ms[lead] = offset as f32 * SAMPLE_MS;
        }

        let latest = wave::present(window).map(|(_, wave)| j_in(wave)).max().unwrap_or(J_FALLBACK);
        let j = latest - self.j.strayed(latest).map_or(0, |(_, side)| side * TOLERANCE);
        self.j.push(j);
        points.j_ms = j as f32 * SAMPLE_MS;
    }

    fn isoelectric_in(&self, lead: usize, wave: Wave) -> i32 {
        // The whole 20 ms lies between the turn and the end of the reach.
        let found = flattest(wave, turn_before(wave) - 2, -self.reach + 2);
        match self.isoelectric[lead].strayed(found) {
            Some((mean, side)) => flattest(wave, mean, mean + side * TOLERANCE),
            None => found,
        }
    }
}

/// Gives all leads the point that is flattest in all together, if theirs lie far apart.
fn agree(window: &BeatWindow, found: &mut [i32]) {
    let (Some(&first), Some(&last)) = (found.iter().min(), found.iter().max()) else { return };
    if last - first > TOLERANCE {
        let in_all = |offset| wave::present(window).map(|(_, wave)| roughness(wave, offset)).sum();
        found.fill(least(found.iter().copied(), in_all));
    }
}

/// The last offsets of one point.
#[derive(Debug, Clone, Default)]
struct Recent {
    offsets: VecDeque<i32>,
    sum: i32,
}

impl Recent {
    fn push(&mut self, offset: i32) {
        if self.offsets.len() == TRACKED_BEATS {
            self.sum -= self.offsets.pop_front().unwrap_or(0);
        }
        self.offsets.push_back(offset);
        self.sum += offset;
    }

    /// If `offset` is too far from the recent mean: that mean, and the side (±1) it lies on.
    fn strayed(&self, offset: i32) -> Option<(i32, i32)> {
        let count = self.offsets.len() as i32;
        let excess = offset * count - self.sum;
        (excess.abs() > TOLERANCE * count)
            .then(|| ((self.sum as f32 / count as f32).round() as i32, excess.signum()))
    }
}

/// Whether the slope is zero or changes sign at a sample.
fn turns(wave: Wave, offset: i32) -> bool {
    let [before, here, after] = *wave.samples(offset - 1);
    (here - before) * (after - here) <= 0.0
}

fn turn_before(wave: Wave) -> i32 {
    (-TURN_BEFORE..0).rev().find(|&offset| turns(wave, offset)).unwrap_or(-TURN_BEFORE)
}

/// The sum of the absolute deviations of the 20 ms around `offset` from their mean.
fn roughness(wave: Wave, offset: i32) -> f32 {
    let samples = wave.samples::<5>(offset - 2);
    let mean = samples.iter().sum::<f32>() / 5.0;
    samples.iter().map(|uv| (uv - mean).abs()).sum()
}

/// The flattest place from one offset to another; on a tie, the one nearer to `from`.
fn flattest(wave: Wave, from: i32, to: i32) -> i32 {
    let offsets = (0..=(to - from).abs()).map(|step| from + step * (to - from).signum());
    // Tracking may not walk out of the widest search.
    least(offsets.map(|offset| offset.clamp(-WIDE_REACH, 0)), |offset| roughness(wave, offset))
}

fn least(offsets: impl Iterator<Item = i32>, cost: impl Fn(i32) -> f32) -> i32 {
    let costs = offsets.map(|offset| (offset, cost(offset)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(offset, _)| offset)
}

fn j_in(wave: Wave) -> i32 {
    let start = (1..=TURN_AFTER).find(|&offset| turns(wave, offset)).unwrap_or(0);
    let mean = |offset| wave.samples::<3>(offset).iter().sum::<f32>() / 3.0;
    let is_flat = |offset| (mean(offset + 1) - mean(offset - 3)).abs() < FLAT_UV;
    (start..=start + J_REACH).find(|&j| (j..j + 3).all(is_flat)).unwrap_or(J_FALLBACK)
}
