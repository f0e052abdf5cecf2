//! Recordings that store nothing for their gaps.

use ecg_core::Block;

use crate::limits::MAX_GAPS;
use crate::source::{Opened, Source};
use crate::{ReadError, Warning, WarningKind};

/// Missing samples ahead of a stored one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Gap {
    /// The number of stored samples before the gap.
    pub(crate) stored: u64,
    pub(crate) missing: u64,
}

/// Stored samples with no gap between them.
#[derive(Debug, Clone, Copy)]
struct Run {
    start: u64,
    end: u64,
    first_stored: u64,
}

#[derive(Debug)]
struct Gapped {
    runs: Vec<Run>,
    stored: Box<dyn Source>,
    lead_count: usize,
}

/// Puts `gaps`, which are in order, between the stored samples.
pub(crate) fn insert(stored: Opened, gaps: &[Gap], lead_count: usize) -> Opened {
    let last = Gap { stored: stored.sample_count, missing: 0 };
    let (mut start, mut first_stored) = (0_u64, 0);
    let mut runs = Vec::new();
    for gap in gaps.iter().chain([&last]) {
        let end = start.saturating_add(gap.stored - first_stored);
        runs.push(Run { start, end, first_stored });
        (start, first_stored) = (end.saturating_add(gap.missing), gap.stored);
    }
    let source = Box::new(Gapped { runs, stored: stored.source, lead_count });
    Opened { source, sample_count: start }
}

pub(crate) fn too_many() -> ReadError {
    ReadError::limit(format!("the gaps pass the limit of {MAX_GAPS}"))
}

pub(crate) fn warning(count: usize, total_s: f64) -> Option<Warning> {
    let gaps = if count == 1 { "1 gap".to_owned() } else { format!("{count} gaps") };
    let message =
        format!("the recording has {gaps}, {total_s:.3} s in all, read as missing samples");
    (count > 0).then(|| Warning::new(WarningKind::Gap, message))
}

impl Source for Gapped {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let (mut at, end) = (start, start + count as u64);
        let first = self.runs.partition_point(|run| run.end <= start);
        for run in self.runs[first..].iter().take_while(|run| run.start < end) {
            let from = at.max(run.start);
            block.grow(self.lead_count, (from - at) as usize).map(drop)?;
            at = end.min(run.end);
            self.stored.read(run.first_stored + (from - run.start), (at - from) as usize, block)?;
        }
        Ok(block.grow(self.lead_count, (end - at) as usize).map(drop)?)
    }

    fn take_warnings(&mut self) -> Vec<Warning> {
        self.stored.take_warnings()
    }
}
