//! Tells each fault of the recorder once, as soon as it is known.

use ecg_core::{Block, SampleRate};

use crate::RecorderFilter;
use crate::pipeline::measurer::{Measured, Measurer};
use crate::recorder::{RateCheck, clipping_note, filter_warnings};

#[derive(Debug, Clone)]
pub(super) struct RecorderNotes {
    /// The number by which each lead is named.
    numbers: Vec<usize>,
    /// The time at which the measurer began.
    pub(super) origin_s: f64,
    untold: Vec<String>,
    is_clipped: Vec<bool>,
    /// `None` once the rate has been judged.
    rate: Option<RateCheck>,
}

impl RecorderNotes {
    pub(super) fn new(
        rate: SampleRate,
        filters: &[Option<RecorderFilter>],
        numbers: Vec<usize>,
        first: Option<String>,
    ) -> Self {
        let of_filters = filter_warnings(filters, |lead| format!("lead {}", numbers[lead]));
        Self {
            origin_s: 0.0,
            untold: first.into_iter().chain(of_filters).collect(),
            is_clipped: vec![false; numbers.len()],
            rate: Some(RateCheck::new(rate)),
            numbers,
        }
    }

    /// Drops what was known from the start.
    pub(super) fn clear(&mut self) {
        self.untold.clear();
    }

    /// Takes a block that the measurer has just had, and what it made final.
    pub(super) fn push(
        &mut self,
        block: &Block,
        measurer: &Measurer,
        step: &Measured,
        out: &mut Vec<String>,
    ) {
        out.append(&mut self.untold);
        for (lead, clipping) in measurer.clipping().enumerate() {
            if clipping.affected_s > 0.0 && !std::mem::replace(&mut self.is_clipped[lead], true) {
                let label = format!("lead {}", self.numbers[lead]);
                out.extend(clipping_note(&clipping, &label, self.origin_s + measurer.duration_s()));
            }
        }
        self.rate.iter_mut().for_each(|rate| rate.push(block, &step.averages));
        out.extend(self.rate.take_if(|rate| rate.is_ready()).and_then(|rate| rate.warning()));
    }

    /// Judges the rate of a feed that was too short for that so far.
    pub(super) fn finish(self, out: &mut Vec<String>) {
        out.extend(self.rate.and_then(|rate| rate.warning()));
    }
}
