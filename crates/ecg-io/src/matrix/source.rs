use ecg_core::Block;

use super::{Column, Matrix};
use crate::ReadError;
use crate::file::InputFile;
use crate::source::Source;

/// The most that is read at a time, unless one frame is larger.
const CHUNK_BYTES: usize = 256 << 10;

#[derive(Debug)]
pub(super) struct MatrixSource {
    stride: usize,
    lead_count: usize,
    groups: Vec<Group>,
    frames: Vec<u8>,
    values: Vec<f64>,
}

/// Leads that share their frames. Each group reads straight on, which a packed file needs.
#[derive(Debug)]
struct Group {
    data: InputFile,
    start: u64,
    /// Each lead's place in a block, its column, and the microvolts in a value of 1.
    taps: Vec<(usize, Column, f64)>,
}

impl MatrixSource {
    pub(super) fn new(matrix: &Matrix, taps: impl ExactSizeIterator<Item = (Column, f64)>) -> Self {
        let (lead_count, mut groups) = (taps.len(), Vec::<Group>::new());
        for (lead, (column, step_uv)) in taps.enumerate() {
            let tap = (lead, column, step_uv);
            match groups.iter_mut().find(|group| group.start == column.start) {
                Some(group) => group.taps.push(tap),
                None => groups.push(Group {
                    data: matrix.data.clone(),
                    start: column.start,
                    taps: vec![tap],
                }),
            }
        }
        Self { stride: matrix.stride, lead_count, groups, frames: Vec::new(), values: Vec::new() }
    }
}

impl Source for MatrixSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let mut leads: Vec<_> = block.grow(self.lead_count, count)?.collect();
        let chunk_frames = (CHUNK_BYTES / self.stride).max(1);
        for group in &mut self.groups {
            for first in (0..count).step_by(chunk_frames) {
                let offset = group.start + (start + first as u64) * self.stride as u64;
                let len = chunk_frames.min(count - first) * self.stride;
                group.data.read_at(offset, len, &mut self.frames)?;
                for &(lead, column, step_uv) in &group.taps {
                    column.element.decode(
                        &self.frames,
                        self.stride,
                        column.offset,
                        &mut self.values,
                    );
                    for (uv, &value) in leads[lead][first..].iter_mut().zip(&self.values) {
                        let scaled_uv = ((value - column.zero) * step_uv) as f32;
                        *uv = if scaled_uv.is_finite() && value != column.padding {
                            scaled_uv
                        } else {
                            f32::NAN
                        };
                    }
                }
            }
        }
        Ok(())
    }
}
