//! The chosen leads of one ordinary header, in microvolts.

use std::ops::Range;

use super::frames::{Frames, Tap, Target};
use super::layout::FileLayout;
use super::parts::HeaderFile;
use super::signal_file::SignalFile;
use crate::error::quoted;
use crate::source::Scale;
use crate::{ReadError, Warning, WarningKind};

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

    /// Whether the files hold every sample before `end`, of all of `lead_count` leads.
    pub(super) fn holds(&self, end: u64, lead_count: usize) -> bool {
        let whole = self.groups.iter().filter(|group| {
            end.div_ceil(group.samples_per_frame() as u64) + group.skew <= group.layout.frame_count
        });
        whole.map(|group| group.taps.len()).sum::<usize>() == lead_count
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
    fn samples_per_frame(&self) -> usize {
        self.taps.first().map_or(1, |tap| tap.slot.len())
    }

    fn fill(
        &mut self,
        start: u64,
        leads: &mut [&mut [f32]],
        range: Range<usize>,
    ) -> Result<(), ReadError> {
        let per_frame = self.samples_per_frame();
        let file = match &mut self.file {
            Some(file) => file,
            closed => closed.insert(SignalFile::open(&self.layout)?),
        };
        let mut frame = start / per_frame as u64 + self.skew;
        let mut lead_in = (start % per_frame as u64) as usize;
        let mut at = range.start;
        while at < range.end && frame < self.layout.frame_count {
            let wanted =
                (lead_in + range.end - at).div_ceil(per_frame).min(self.layout.chunk_frames());
            let count = (self.layout.frame_count - frame).min(wanted as u64) as usize;
            let end = range.end.min(at + count * per_frame - lead_in);
            let unbroken = self.summed == start + (at - range.start) as u64;
            let size = self.layout.frame_samples;
            let target =
                Target { taps: &mut self.taps, leads, range: at..end, is_summed: unbroken };
            if target.suits_little_16(size)
                && let Some(bytes) = file.little_16_frames(frame, count)?
            {
                target.take_little_16(bytes, size);
            } else {
                target.take(Frames { samples: file.frames(frame, count)?, size, lead_in });
            }
            self.summed += if unbroken { (end - at) as u64 } else { 0 };
            (frame, lead_in, at) = (frame + count as u64, 0, end);
        }
        Ok(())
    }
}
