//! A reviewer's reference is drawn on levels, and undoing a recorder's filter moves those.

use ecg_core::{Block, Error, SampleRate, Trend};

use super::measurer::{Measured, Measurer};
use super::plan::Plan;
use crate::Edits;

/// A knot follows the median change of this many points of the trend, the nearest that were
/// measured: two minutes, which evens out noise and still tells the two sides of a shift apart.
const NEAR_POINTS: usize = 60;

/// Measures the levels a second time, as the reviewer saw them, so that each knot can keep its
/// distance from the level.
#[derive(Debug, Clone)]
pub(super) struct KnotMover {
    measurer: Measurer,
    step: Measured,
    seen: Trend,
    /// The leads that have a reference and another filter undone than the reviewer had.
    leads: Vec<usize>,
}

impl KnotMover {
    /// `None` if every knot is on the levels that undoing `undone_hz` gives.
    pub(super) fn new(
        plan: &Plan,
        rate: SampleRate,
        undone_hz: &[f64],
    ) -> Result<Option<Self>, Error> {
        let Some(edits) = &plan.edits else { return Ok(None) };
        let mut seen_hz = edits.undone_high_pass_hz.clone();
        seen_hz.resize(undone_hz.len(), 0.0);
        let leads = edits.references.iter().map(|reference| reference.lead);
        let leads: Vec<_> = leads.filter(|&lead| seen_hz[lead] != undone_hz[lead]).collect();
        if leads.is_empty() {
            return Ok(None);
        }
        let (beats, settings) = (plan.beats.as_deref(), plan.measurement()?);
        let measurer =
            Measurer::new(rate, &seen_hz, beats, &edits.points, &plan.stages, &settings)?;
        let (step, seen) = (Measured::default(), Trend::new(undone_hz.len()));
        Ok(Some(Self { measurer, step, seen, leads }))
    }

    pub(super) fn push(&mut self, block: &Block) -> Result<(), Error> {
        self.measurer.push(block, &mut self.step)?;
        keep(&self.step, &mut self.seen)
    }

    /// Moves the knots of `edits` onto the levels of `trend`, and gives the leads in which it did.
    pub(super) fn finish(mut self, trend: &Trend, edits: &mut Edits) -> Result<Vec<usize>, Error> {
        self.measurer.finish(&mut self.step)?;
        keep(&self.step, &mut self.seen)?;
        for reference in edits.references.iter_mut().filter(|r| self.leads.contains(&r.lead)) {
            let [now, seen] =
                [trend, &self.seen].map(|t| t.lead(reference.lead).unwrap_or_default());
            let changes = now.iter().zip(seen).map(|(now, seen)| now.level_uv - seen.level_uv);
            let changes: Vec<_> = changes.enumerate().filter(|(_, uv)| uv.is_finite()).collect();
            for knot in &mut reference.knots {
                knot.level_uv += change_near_uv(&changes, knot.time_s);
            }
        }
        Ok(self.leads)
    }
}

fn keep(step: &Measured, trend: &mut Trend) -> Result<(), Error> {
    step.trend.iter().try_for_each(|point| trend.push(point.heart_rate_bpm, &point.leads))
}

/// `changes` are by their index in the trend.
fn change_near_uv(changes: &[(usize, f32)], time_s: f64) -> f32 {
    let middle = changes.partition_point(|&(index, _)| (index as f64) < time_s / Trend::STEP_S);
    let near = changes[middle.saturating_sub(NEAR_POINTS / 2)..].iter().take(NEAR_POINTS);
    let mut near_uv: Vec<_> = near.map(|&(_, uv)| uv).collect();
    near_uv.sort_by(f32::total_cmp);
    near_uv.get(near_uv.len() / 2).copied().unwrap_or(0.0)
}
