//! The samples of a record, segment after segment.

use ecg_core::Block;

use super::segment::Segment;
use crate::source::Source;
use crate::{ReadError, Warning};

/// A segment and its place in the record, in samples.
#[derive(Debug)]
pub(super) struct Span {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) segment: Segment,
}

#[derive(Debug)]
pub(super) struct WfdbSource {
    spans: Vec<Span>,
    /// The one span whose files may be open.
    current: usize,
    lead_count: usize,
    warnings: Vec<Warning>,
}

impl WfdbSource {
    pub(super) fn new(spans: Vec<Span>, lead_count: usize) -> Self {
        Self { spans, current: 0, lead_count, warnings: Vec::new() }
    }
}

impl Source for WfdbSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let mut leads: Vec<_> = block.grow_to_overwrite(self.lead_count, count)?.collect();
        let end = start + count as u64;
        let first = self.spans.partition_point(|span| span.end <= start);
        let is_whole = self.spans.get(first).is_some_and(|span| {
            span.start <= start
                && end <= span.end
                && span.segment.holds(end - span.start, leads.len())
        });
        if !is_whole {
            leads.iter_mut().for_each(|lead_uv| lead_uv.fill(f32::NAN));
        }
        for index in first..self.spans.partition_point(|span| span.start < end) {
            if index != self.current {
                self.spans[self.current].segment.close_files();
                self.current = index;
            }
            let span = &mut self.spans[index];
            let (from, to) = (start.max(span.start), end.min(span.end));
            let range = (from - start) as usize..(to - start) as usize;
            span.segment.fill(from - span.start, &mut leads, range)?;
            span.segment.check_sums(&mut self.warnings);
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }
}
