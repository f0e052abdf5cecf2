use std::collections::VecDeque;
use std::ops::Range;

use ecg_core::{BeatWindow, Error, SampleRate};

use super::ClippedRun;
use crate::MarkedSignal;

/// Where the isoelectric level and the baseline's knot lie, from the fiducial point.
const PQ_S: Range<f64> = -0.110..-0.060;
/// Where the ST level is read. A wide QRS complex may be cut off until the start of this.
const ST_S: Range<f64> = 0.070..0.160;
/// A window's baseline rests on neighbours up to 4.2 s away.
const KEPT_S: f64 = 5.0;
/// Clipped time is counted in stretches that hold a beat at any heart rate.
const STRETCH_S: f64 = 2.0;

/// How much of one lead was clipped.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Clipping {
    /// The length of the 2 s stretches that have a clipped sample; 0 if there is none.
    pub affected_s: f64,
    /// The latest lower limit, if the lead reached one.
    pub lower_uv: Option<f32>,
    /// The latest upper limit, if the lead reached one.
    pub upper_uv: Option<f32>,
    /// The otherwise clean beats that were rejected for it.
    pub rejected_beats: u64,
}

/// Counts the clipping that a [`BeatMarker`](crate::BeatMarker) finds, and rejects the beats whose
/// ST level it falsifies.
///
/// A lead of a beat is rejected if its PQ or ST segment is clipped, or the PQ segment of a
/// neighbour, on which its baseline rests. A clipped R or T wave alone leaves it in.
///
/// ```
/// use ecg_preproc::{ClipGate, FrontEnd, Stage};
///
/// # use ecg_sim::{Artifact, Simulation};
/// # let recording = Simulation::new(1).duration_s(60.0).artifact(Artifact::saturation(600.0)).run()?;
/// let (signal, rate) = (recording.signal, recording.rate);
/// let (marker, cutter) = FrontEnd::new(rate, 2, &Default::default())?.split();
/// let marked = marker.run(&signal)?;
/// let mut windows = cutter.run(&marked)?.windows;
/// let mut gate = ClipGate::new(rate, 2)?;
/// gate.push(&marked);
/// gate.retain_unclipped(&mut windows, f64::INFINITY);
/// assert_eq!(gate.clipping().next().unwrap().upper_uv, Some(600.0));
/// # Ok::<(), ecg_preproc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ClipGate {
    rate: SampleRate,
    leads: Vec<LeadGate>,
}

#[derive(Debug, Clone, Default)]
struct LeadGate {
    /// The recent runs of clipped samples.
    runs: VecDeque<Range<u64>>,
    /// The first stretch that is not yet counted.
    uncounted: u64,
    found: Clipping,
}

impl ClipGate {
    /// A gate for the `lead_count` leads of a front end whose input has this rate.
    pub fn new(rate: SampleRate, lead_count: usize) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Ok(Self { rate, leads: vec![LeadGate::default(); lead_count] })
    }

    /// Takes note of the clipping in the marker's next output.
    pub fn push(&mut self, marked: &MarkedSignal) {
        for run in &marked.clipped {
            self.leads.get_mut(run.lead).into_iter().for_each(|lead| lead.add(run, self.rate));
        }
    }

    /// Rejects the clipped leads of windows that were cut from the signal so far, and drops the
    /// windows with no lead left. No later call may have a window before `settled_s`.
    pub fn retain_unclipped(&mut self, windows: &mut Vec<BeatWindow>, settled_s: f64) {
        let rate = self.rate;
        for (index, lead) in self.leads.iter_mut().enumerate().filter(|(_, l)| !l.runs.is_empty()) {
            for window in windows.iter_mut().filter(|window| window.quality(index).is_some()) {
                if lead.falsifies(window, rate) {
                    window.reject_lead(index);
                    lead.found.rejected_beats += 1;
                }
            }
            let old = lead.runs.partition_point(|run| rate.time_s(run.end) + KEPT_S < settled_s);
            lead.runs.drain(..old);
        }
        windows.retain(BeatWindow::has_any_lead);
    }

    /// What has been found so far in each lead.
    pub fn clipping(&self) -> impl ExactSizeIterator<Item = Clipping> {
        self.leads.iter().map(|lead| lead.found)
    }
}

impl LeadGate {
    fn add(&mut self, run: &ClippedRun, rate: SampleRate) {
        let limit_uv =
            if run.is_upper { &mut self.found.upper_uv } else { &mut self.found.lower_uv };
        *limit_uv = Some(run.limit_uv);
        self.runs.push_back(run.samples.clone());
        let stretch = |at: u64| (rate.time_s(at) / STRETCH_S) as u64;
        let first = stretch(run.samples.start).max(self.uncounted);
        self.uncounted = first.max(stretch(run.samples.end - 1) + 1);
        self.found.affected_s += STRETCH_S * (self.uncounted - first) as f64;
    }

    fn falsifies(&self, window: &BeatWindow, rate: SampleRate) -> bool {
        let (before_s, after_s) = (-f64::from(window.rr_s), f64::from(window.next_rr_s));
        let spans = [(0.0, PQ_S), (0.0, ST_S), (before_s, PQ_S), (after_s, PQ_S)];
        spans.into_iter().any(|(offset_s, span_s)| {
            let [start_s, end_s] = [span_s.start, span_s.end].map(|s| window.time_s + offset_s + s);
            let next = self.runs.partition_point(|run| rate.time_s(run.end - 1) < start_s);
            self.runs.get(next).is_some_and(|run| rate.time_s(run.start) <= end_s)
        })
    }
}
