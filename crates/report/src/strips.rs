//! Short stretches of the ECG itself.

use std::ops::Range;

use serde::Serialize;
use stwatch::preproc::{HighPassInverse, Resampler};
use stwatch::{Analysis, Block, SampleRate, Stage};

use crate::pack::Packed;
use crate::{Error, Page};

/// Read on either side of a strip, to cover the reach of the resampler.
const MARGIN_S: f64 = 0.2;

/// All leads over a few seconds, at the analysis rate and with the recorder's high-pass filter
/// undone if the analysis did that; otherwise unfiltered.
#[derive(Debug, Serialize)]
pub(crate) struct Strip {
    start_s: f64,
    step_s: f64,
    leads_uv: Vec<Packed>,
    beats: Vec<(u32, char)>,
}

impl Strip {
    /// The strip around a time, moved to lie within the recording. `None` if there is no signal
    /// to read.
    pub(crate) fn read(page: &Page, middle_s: f64, length_s: f64) -> Result<Option<Self>, Error> {
        let (analysis, rate) = (page.analysis, page.analysis.rate);
        let start_s = (middle_s - length_s / 2.0).min(analysis.duration_s - length_s).max(0.0);
        let end_s = start_s + length_s;
        let undone_hz = analysis.undone_high_pass_hz();
        let is_undone = undone_hz.iter().any(|&hz| hz > 0.0);
        let lead_in_s = if is_undone { HighPassInverse::SETTLING_S } else { MARGIN_S };
        let range = rate.sample_at(start_s - lead_in_s)..rate.sample_at(end_s + MARGIN_S);
        let read_from_s = rate.time_s(range.start);
        let Some(block) = samples(page, range)?.filter(|block| !block.is_empty()) else {
            return Ok(None);
        };
        let block = Resampler::new(rate, analysis.leads.len())?.run(&block)?;
        let block = HighPassInverse::new(SampleRate::ANALYSIS, &undone_hz)?.run(&block)?;
        let [first, end] =
            [start_s, end_s].map(|s| SampleRate::ANALYSIS.sample_at(s - read_from_s));
        let start_s = read_from_s + SampleRate::ANALYSIS.time_s(first);
        let block = block.slice(first as usize..end as usize);
        Ok(Some(Self {
            start_s,
            step_s: SampleRate::ANALYSIS.time_s(1),
            leads_uv: block.leads().map(|lead| Packed::new(lead.iter().copied())).collect(),
            beats: beats_within(analysis, start_s..end_s),
        }))
    }
}

/// Each beat's milliseconds from the start of a stretch, and its WFDB symbol.
pub(crate) fn beats_within(analysis: &Analysis, span_s: Range<f64>) -> Vec<(u32, char)> {
    let first = analysis.beats.partition_point(|beat| beat.time_s < span_s.start);
    let beats = analysis.beats[first..].iter().take_while(|beat| beat.time_s < span_s.end);
    beats
        .map(|beat| ((1000.0 * (beat.time_s - span_s.start)) as u32, beat.class.symbol()))
        .collect()
}

fn samples(page: &Page, range: Range<u64>) -> Result<Option<Block>, Error> {
    if let Some(signal) = page.signal {
        return Ok(Some(signal.slice(range.start as usize..range.end as usize)));
    }
    let file = page.analysis.review.as_ref().and_then(|review| review.file.as_ref());
    Ok(file.map(|file| file.read(range)).transpose()?)
}
