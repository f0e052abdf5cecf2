//! The chosen leads of one ordinary header, in microvolts.

use std::ops::Range;

use multiversion::multiversion;

use super::layout::FileLayout;
use super::parts::HeaderFile;
use super::signal_file::SignalFile;
use crate::error::quoted;
use crate::source::Scale;
use crate::{ReadError, Warning, WarningKind};

/// Frames of many leads are taken apart this many at a time.
const TILE_FRAMES: usize = 256;

/// Leads that are read together, because they share a file and a skew.
#[derive(Debug)]
struct Group {
    layout: FileLayout,
    skew: u64,
    taps: Vec<Tap>,
    file: Option<SignalFile>,
    /// The samples of each lead that have gone into its sum: an unbroken run from the first.
    summed: u64,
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
    sum: i32,
    /// The header's checksum, and the number of samples that it covers.
    stated_sum: Option<(u16, u64)>,
}

#[derive(Debug, Default)]
pub(super) struct Segment {
    groups: Vec<Group>,
}

impl Segment {
    /// Makes `signal` of a header the lead number `lead` of each block.
    pub(super) fn add_lead(
        &mut self,
        file: &HeaderFile,
        signal: usize,
        lead: usize,
        scale: Scale,
    ) -> Result<(), ReadError> {
        let header = &file.header;
        let line = &header.signals[signal];
        let skew = u64::from(line.skew);
        let shares = |group: &Group| group.skew == skew && group.layout.slot(signal).is_some();
        let index = match self.groups.iter().position(shares) {
            Some(index) => index,
            None => {
                let layout = FileLayout::of(file, signal)?;
                self.groups.push(Group { layout, skew, taps: Vec::new(), file: None, summed: 0 });
                self.groups.len() - 1
            }
        };
        let group = &mut self.groups[index];
        let (step_uv, invalid) = (scale.step_uv(line.step()) as f32, group.layout.invalid());
        let length = header.sample_count().map(|n| n.saturating_mul(line.samples_per_frame as u64));
        // Many writers put 0 for a checksum that they have not worked out.
        let stated_sum = line.checksum.filter(|&sum| sum != 0 && skew == 0).zip(length);
        let baseline = line.baseline;
        let tap = |slot| Tap { lead, slot, baseline, step_uv, invalid, sum: 0, stated_sum };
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

    /// Compares the checksum of each lead that has now been read from end to end, once.
    pub(super) fn check_sums(&mut self, warnings: &mut Vec<Warning>) {
        for group in &mut self.groups {
            let differs = |tap: &mut Tap| {
                let stated = tap.stated_sum.take_if(|&mut (_, length)| length == group.summed);
                stated.is_some_and(|(sum, _)| sum != tap.sum as u16)
            };
            if group.taps.iter_mut().map(differs).filter(|&differs| differs).count() > 0 {
                let message = format!(
                    "{} does not match its header's checksums, and may be damaged",
                    quoted(&group.layout.file_name())
                );
                warnings.push(Warning::new(WarningKind::Checksum, message));
            }
        }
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
            let unbroken = self.summed == start + (at - range.start) as u64;
            for tap in &mut self.taps {
                let out = &mut leads[tap.lead][at..end];
                let sum = extract(tap, frames, self.layout.frame_samples, lead_in, out);
                tap.sum = tap.sum.wrapping_add(if unbroken { sum } else { 0 });
            }
            self.summed += if unbroken { (end - at) as u64 } else { 0 };
            (frame, lead_in, at) = (frame + count as u64, 0, end);
        }
        Ok(())
    }
}

/// Takes one lead out of interleaved frames, but for its first `lead_in` samples, and gives the
/// sum of its counts.
#[multiversion(targets("x86_64+avx2"))]
fn extract(tap: &Tap, frames: &[i32], size: usize, lead_in: usize, out: &mut [f32]) -> i32 {
    // A frame size and place that are known when compiling let the loop vectorise.
    match (size, tap.slot.start, tap.slot.len()) {
        (1, 0, 1) => convert(tap, frames.iter().copied(), out),
        (2, 0, 1) => convert(tap, frames.as_chunks().0.iter().map(|&[first, _]| first), out),
        (2, 1, 1) => convert(tap, frames.as_chunks().0.iter().map(|&[_, second]| second), out),
        (_, place, 1) => {
            // The counts must be gathered one by one, but converting them can be vectorised.
            let (mut counts, mut sum) = ([0; TILE_FRAMES], 0_i32);
            for (frames, out) in frames.chunks(TILE_FRAMES * size).zip(out.chunks_mut(TILE_FRAMES))
            {
                let frames = frames.chunks_exact(size);
                counts.iter_mut().zip(frames).for_each(|(count, frame)| *count = frame[place]);
                sum = sum.wrapping_add(convert(tap, counts.iter().copied(), out));
            }
            sum
        }
        _ => {
            let counts = frames.chunks_exact(size).flat_map(|frame| &frame[tap.slot.clone()]);
            convert(tap, counts.skip(lead_in).copied(), out)
        }
    }
}

#[inline(always)]
fn convert(tap: &Tap, counts: impl Iterator<Item = i32>, out: &mut [f32]) -> i32 {
    let baseline = tap.baseline;
    // Writers that use the whole range of format 32 put counts over 2³¹ from the baseline.
    if tap.invalid == i32::MIN || baseline.unsigned_abs() > 1 << 30 {
        return scale(tap, counts, out, |count| (f64::from(count) - f64::from(baseline)) as f32);
    }
    scale(tap, counts, out, |count| count.wrapping_sub(baseline) as f32)
}

#[inline(always)]
fn scale(
    tap: &Tap,
    counts: impl Iterator<Item = i32>,
    out: &mut [f32],
    less_baseline: impl Fn(i32) -> f32,
) -> i32 {
    let Tap { step_uv, invalid, .. } = *tap;
    let mut sum = 0_i32;
    for (uv, count) in out.iter_mut().zip(counts) {
        let value = less_baseline(count) * step_uv;
        *uv = if count == invalid { f32::NAN } else { value };
        sum = sum.wrapping_add(count);
    }
    sum
}
