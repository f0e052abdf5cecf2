//! Combines the envelopes of all leads, weighted by their quality, and finds the peaks.

use std::ops::Range;

use ecg_core::{Block, Error};
use multiversion::multiversion;

use super::bands::Lead;
use super::channel::{Channel, ENVELOPE_LAG};
use super::math::{index_of_largest, larger, nearest, smaller, vertex};
use super::ring::RingBuffer;
use super::{AHEAD_FRAMES, CELL, FRAME, FRAME_CELLS, KEPT_FRAMES, PerLead, REACH};
use crate::slices::array_windows;

/// Frames read before the first is searched, so that the height of beats is known from the start.
const START_FRAMES: i64 = 8;
/// A channel gets full weight from this ratio of beats to noise on. The limit keeps one very quiet
/// lead from outweighing all others.
const CLEAN_CONTRAST: f32 = 12.0;
/// The weight of a channel with no signal. It keeps weighted means defined.
pub(super) const LEAST_WEIGHT: f32 = 1e-9;
/// Peaks of the joint envelope below this are not looked at. A usual beat has 1.
const LEAST_PEAK: f32 = 0.34;
/// Nor are peaks below this share of a nearby beat, which are its P or T wave. The next two
/// constants say how many cells before and after the beat those can lie.
const WAVE_SHARE: f32 = 0.6;
const P_WAVE_CELLS: usize = 7;
const T_WAVE_CELLS: usize = 10;
/// Cells after and before a beat that belong to its own complex.
const AFTER_BEAT: i64 = 6;
const BEFORE_BEAT: i64 = 4;
/// When a channel is weighted, its clutter is divided by this and then treated as noise.
const CLUTTER_CREST: f32 = 5.0;

/// The heights of beats and clutter in one channel during one frame.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Heights {
    /// The usual height of a beat.
    pub(super) beat: f32,
    /// The height of the beats near this frame, times the lead's trust.
    pub(super) trusted_beat: f32,
    /// The usual height of the highest wave between two beats.
    pub(super) clutter: f32,
}

impl Heights {
    /// The channel's weight at a given noise, from 0 to 1. It falls with the noise variance.
    pub(super) fn weight(self, noise: f32) -> f32 {
        let noise = larger(noise, self.clutter / CLUTTER_CREST);
        let contrast = smaller(self.trusted_beat / (CLEAN_CONTRAST * noise), 1.0);
        contrast * contrast + LEAST_WEIGHT
    }
}

/// The filtered leads and their joint envelope.
#[derive(Debug, Clone)]
pub(super) struct Search {
    pub(super) leads: Vec<Lead>,
    /// The broad and the sharp heights of each lead, in the frame searched last.
    pub(super) heights: Vec<[Heights; 2]>,
    /// The weighted mean of the square roots of the envelopes, relative to a usual beat. The root
    /// keeps a large artefact in one lead from hiding a beat in the others.
    joint: RingBuffer<{ KEPT_FRAMES * FRAME_CELLS }>,
    /// Memory for filtering.
    room: Vec<f32>,
    taken: i64,
    filtered: i64,
    searched: i64,
}

impl Search {
    pub(super) fn new(lead_count: usize) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Ok(Self {
            leads: vec![Lead::new(); lead_count],
            heights: vec![Default::default(); lead_count],
            joint: RingBuffer::new(),
            room: Vec::new(),
            taken: 0,
            filtered: 0,
            searched: 0,
        })
    }

    /// The number of samples taken.
    pub(super) fn taken(&self) -> i64 {
        self.taken
    }

    /// Takes samples from `start` on, up to the end of a frame, and returns how many. It filters
    /// ahead, so the next call must go on in the same block, if that has more.
    pub(super) fn take(&mut self, input: &Block, start: usize) -> Result<usize, Error> {
        Error::check_lead_count(self.leads.len(), input.lead_count())?;
        let wanted = ((self.filtered + 1) * FRAME as i64 + REACH as i64 - self.taken) as usize;
        let count = wanted.min(input.len() - start);
        for (lead, samples_uv) in self.leads.iter_mut().zip(input.leads()) {
            if lead.raw_uv.written() == self.taken {
                let end = input.len().min(start + wanted + (AHEAD_FRAMES - 1) * FRAME);
                lead.filter_ahead(&samples_uv[start..end], &mut self.room);
            }
            lead.raw_uv.reveal(count);
        }
        self.taken += count as i64;
        if count == wanted {
            self.reveal_frame();
        }
        Ok(count)
    }

    /// Filters the rest of the recording, and enough frames past its end to search all of it.
    pub(super) fn end_input(&mut self) {
        while self.filtered < (self.taken / FRAME as i64 + 3).max(START_FRAMES) {
            self.leads.iter_mut().for_each(Lead::filter_past_end);
            self.reveal_frame();
        }
    }

    fn reveal_frame(&mut self) {
        self.leads.iter_mut().for_each(Lead::reveal_frame);
        self.filtered += 1;
    }

    /// Joins the envelopes of the next frame, if the one after it has been filtered.
    pub(super) fn advance(&mut self, trust: &PerLead) -> bool {
        if self.filtered < START_FRAMES.max(self.searched + 2) {
            return false;
        }
        let first_cell = self.joint.end();
        let (mut joint, mut total) = ([0.0; FRAME_CELLS], 0.0);
        for ((lead, heights), trust) in self.leads.iter().zip(&mut self.heights).zip(trust) {
            for (channel, usual) in [&lead.broad, &lead.sharp].into_iter().zip(heights) {
                *usual = heights_of(channel, self.searched, *trust);
                let weight =
                    usual.weight(channel.noise_around(first_cell + FRAME_CELLS as i64 / 2));
                let scale = weight / usual.beat.sqrt();
                add_roots(&mut joint, channel.envelope.window(first_cell), scale);
                total += weight;
            }
        }
        joint.iter_mut().for_each(|sum| *sum *= 1.0 / total);
        self.joint.extend(&joint);
        self.searched += 1;
        true
    }

    /// Every peak before this sample has been returned by [`peaks`](Self::peaks).
    pub(super) fn horizon(&self) -> i64 {
        (self.joint.end() - P_WAVE_CELLS as i64 - 1) * CELL as i64 - ENVELOPE_LAG
    }

    /// The cells of the peaks that the last frame has brought.
    pub(super) fn peaks(&self) -> impl Iterator<Item = i64> + use<> {
        let first = self.joint.end() - (FRAME_CELLS + P_WAVE_CELLS) as i64;
        let mut found = find_peaks(self.joint.window(first - T_WAVE_CELLS as i64));
        std::iter::from_fn(move || {
            let at = (found != 0).then(|| found.trailing_zeros())?;
            found &= found - 1;
            Some(first + i64::from(at))
        })
    }

    /// The cell with the highest joint envelope among at most 8 that lie at the given samples.
    pub(super) fn highest_cell(&self, samples: Range<i64>) -> i64 {
        let first = cell_at(samples.start);
        let (joint, last) = (self.joint.window::<8>(first), cell_at(samples.end) - first);
        let within: [f32; 8] =
            std::array::from_fn(|at| if at as i64 <= last { joint[at] } else { 0.0 });
        first + index_of_largest(&within) as i64
    }

    /// Learns the height of a normal beat.
    pub(super) fn learn_height(&mut self, beat: i64) {
        for lead in &mut self.leads {
            lead.broad.learn_height(cell_at(beat));
            lead.sharp.learn_height(cell_at(beat));
        }
    }

    /// Learns the height of the waves between two beats.
    pub(super) fn learn_clutter(&mut self, beat: i64, next_beat: i64) {
        let cells = cell_at(beat) + AFTER_BEAT..cell_at(next_beat) - BEFORE_BEAT;
        if !cells.is_empty() {
            for lead in &mut self.leads {
                lead.broad.learn_clutter(cells.clone());
                lead.sharp.learn_clutter(cells.clone());
            }
        }
    }

    /// The sample at which the joint envelope peaks, near a cell.
    pub(super) fn sample_of(&self, cell: i64) -> i64 {
        let [before, peak, after] = *self.joint.window(cell - 1);
        cell * CELL as i64 - ENVELOPE_LAG + nearest(vertex(before, peak, after) * CELL as f32)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_roots(sums: &mut [f32; FRAME_CELLS], envelope: &[f32; FRAME_CELLS], scale: f32) {
    sums.iter_mut().zip(envelope).for_each(|(sum, value)| *sum += scale * value.sqrt());
}

/// One bit for each cell of a frame that is a peak, and is not just the P or T wave of a much
/// higher one.
#[multiversion(targets("x86_64+avx2"))]
fn find_peaks(joint: &[f32; T_WAVE_CELLS + FRAME_CELLS + P_WAVE_CELLS]) -> u32 {
    let mut highest = [0.0; FRAME_CELLS];
    for around in array_windows::<FRAME_CELLS>(joint) {
        highest
            .iter_mut()
            .zip(around)
            .for_each(|(highest, &value)| *highest = larger(*highest, value));
    }
    let mut found = 0;
    for (at, &[a, b, peak, d, e]) in
        array_windows(&joint[T_WAVE_CELLS - 2..][..FRAME_CELLS + 4]).enumerate()
    {
        let least = larger(WAVE_SHARE * smaller(highest[at], 1.0), LEAST_PEAK);
        found |= u32::from((peak > larger(larger(a, b), least)) & (peak >= larger(d, e))) << at;
    }
    found
}

/// The cell whose envelope is centred nearest to a sample.
fn cell_at(sample: i64) -> i64 {
    (sample + ENVELOPE_LAG + CELL as i64 / 2).div_euclid(CELL as i64)
}

fn heights_of(channel: &Channel, frame: i64, trust: f32) -> Heights {
    let beat = channel.beat_height();
    // A lead that has just gone flat is free of noise, but must get no weight.
    Heights {
        beat,
        clutter: channel.clutter,
        trusted_beat: smaller(beat, channel.peak_around(frame)) * trust,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qrs::math::scattered;

    #[test]
    fn peaks_equal_those_found_cell_by_cell() {
        for seed in 0..100 {
            let joint = scattered(seed).map(|value| 1.3 * value.powi(3));
            let found = find_peaks(&joint);
            for cell in 0..FRAME_CELLS {
                let (at, peak) = (cell + T_WAVE_CELLS, joint[cell + T_WAVE_CELLS]);
                let around = &joint[at - T_WAVE_CELLS..=at + P_WAVE_CELLS];
                let is_peak = peak > LEAST_PEAK
                    && joint[at - 2..at].iter().all(|&other| peak > other)
                    && joint[at..at + 3].iter().all(|&other| peak >= other)
                    && around.iter().all(|other| peak > WAVE_SHARE * other.min(1.0));
                assert_eq!(found >> cell & 1 == 1, is_peak);
            }
        }
    }
}
