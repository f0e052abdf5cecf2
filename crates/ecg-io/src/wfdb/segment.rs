//! The chosen leads of one ordinary header, in microvolts.

use std::ops::Range;
use std::path::Path;

use multiversion::multiversion;

use super::WfdbHeader;
use super::signal_file::{FileLayout, SignalFile};
use crate::ReadError;
use crate::source::Scale;

/// Leads that are read together, because they share a file and a skew.
#[derive(Debug)]
struct Group {
    layout: FileLayout,
    skew: u64,
    taps: Vec<Tap>,
    file: Option<SignalFile>,
}

/// Where one lead lies in a frame, and its calibration.
#[derive(Debug, Clone)]
struct Tap {
    /// Its place among the leads of a block.
    lead: usize,
    slot: Range<usize>,
    baseline: i32,
    step_uv: f32,
    invalid: i32,
}

#[derive(Debug, Default)]
pub(super) struct Segment {
    groups: Vec<Group>,
}

impl Segment {
    /// Makes `signal` of the header at `path` the lead number `lead` of each block.
    pub(super) fn add_lead(
        &mut self,
        (path, header): (&Path, &WfdbHeader),
        signal: usize,
        lead: usize,
        scale: Scale,
    ) -> Result<(), ReadError> {
        let line = &header.signals[signal];
        let skew = u64::from(line.skew);
        let shares = |group: &Group| group.skew == skew && group.layout.slot(signal).is_some();
        let group = match self.groups.iter().position(shares) {
            Some(index) => &mut self.groups[index],
            None => {
                let layout = FileLayout::of(path, &header.signals, signal)?;
                self.groups.push_mut(Group { layout, skew, taps: Vec::new(), file: None })
            }
        };
        let (step_uv, invalid) = (scale.step_uv(line.step()) as f32, group.layout.codec.invalid());
        let tap = |slot| Tap { lead, slot, baseline: line.baseline, step_uv, invalid };
        group.taps.extend(group.layout.slot(signal).map(tap));
        Ok(())
    }

    /// The files that are read.
    pub(super) fn layouts(&self) -> impl Iterator<Item = &FileLayout> {
        self.groups.iter().map(|group| &group.layout)
    }

    /// Writes the segment's samples from `start` on to `leads[..][range]`. What the files do not
    /// hold is left as it is.
    pub(super) fn fill(
        &mut self,
        start: u64,
        leads: &mut [&mut [f32]],
        range: Range<usize>,
    ) -> Result<(), ReadError> {
        self.groups.iter_mut().try_for_each(|group| group.fill(start, leads, range.clone()))
    }

    pub(super) fn close_files(&mut self) {
        self.groups.iter_mut().for_each(|group| group.file = None);
    }
}

impl Group {
    fn fill(
        &mut self,
        start: u64,
        leads: &mut [&mut [f32]],
        range: Range<usize>,
    ) -> Result<(), ReadError> {
        let file = match &mut self.file {
            Some(file) => file,
            closed => closed.insert(SignalFile::open(&self.layout)?),
        };
        let per_frame = self.taps.first().map_or(1, |tap| tap.slot.len());
        let mut frame = start / per_frame as u64 + self.skew;
        let mut lead_in = (start % per_frame as u64) as usize;
        let mut at = range.start;
        while at < range.end && frame < self.layout.frame_count {
            let wanted =
                (lead_in + range.end - at).div_ceil(per_frame).min(self.layout.chunk_frames());
            let count = (self.layout.frame_count - frame).min(wanted as u64) as usize;
            let frames = file.frames(frame, count)?;
            let end = range.end.min(at + count * per_frame - lead_in);
            for tap in &self.taps {
                let out = &mut leads[tap.lead][at..end];
                extract(tap, frames, self.layout.frame_samples, lead_in, out);
            }
            (frame, lead_in, at) = (frame + count as u64, 0, end);
        }
        Ok(())
    }
}

impl Tap {
    #[inline(always)]
    fn microvolts(&self, count: i32) -> f32 {
        let uv = (count as f32 - self.baseline as f32) * self.step_uv;
        if count == self.invalid { f32::NAN } else { uv }
    }
}

/// Takes one lead out of interleaved frames, but for its first `lead_in` samples.
#[multiversion(targets("x86_64+avx2"))]
fn extract(tap: &Tap, frames: &[i32], frame_samples: usize, lead_in: usize, out: &mut [f32]) {
    // A frame size and place that are known when compiling let the loop vectorise.
    match (frame_samples, tap.slot.start, tap.slot.len()) {
        (1, 0, 1) => extract_fixed::<1, 0>(tap, frames, out),
        (2, 0, 1) => extract_fixed::<2, 0>(tap, frames, out),
        (2, 1, 1) => extract_fixed::<2, 1>(tap, frames, out),
        (_, place, 1) => {
            for (uv, frame) in out.iter_mut().zip(frames.chunks_exact(frame_samples)) {
                *uv = tap.microvolts(frame[place]);
            }
        }
        _ => {
            let counts = frames.chunks_exact(frame_samples).flat_map(|f| &f[tap.slot.clone()]);
            for (uv, &count) in out.iter_mut().zip(counts.skip(lead_in)) {
                *uv = tap.microvolts(count);
            }
        }
    }
}

#[inline(always)]
fn extract_fixed<const SIZE: usize, const PLACE: usize>(
    tap: &Tap,
    frames: &[i32],
    out: &mut [f32],
) {
    for (uv, frame) in out.iter_mut().zip(frames.as_chunks::<SIZE>().0) {
        *uv = tap.microvolts(frame[PLACE]);
    }
}
