//! The simulator.

use std::sync::atomic::Ordering;

use ecg_sim::{Artifact, Shift, Simulation, StEpisode, StShape};
use pyo3::prelude::*;
use serde::Deserialize;
use stwatch::io::limits::MAX_WHOLE_SAMPLES;
use stwatch::{Block, SampleRate};

use crate::columns::{Samples, Table};
use crate::fault::{Fault, Result};
use crate::values::from_python;
use crate::work::stoppable;

/// Few enough samples that a stop is soon noticed.
const BLOCK_LEN: usize = 1 << 16;

#[derive(Deserialize)]
struct Plan {
    seed: u64,
    duration_s: f64,
    rate_hz: f64,
    lead_count: usize,
    heart_rate_bpm: f64,
    ventricular_share: f64,
    supraventricular_share: f64,
    muscle_noise_uv: f32,
    baseline_wander_uv: f32,
    electrode_motion_uv: f32,
    episodes: Vec<PlannedEpisode>,
    shifts: Vec<PlannedShift>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlannedEpisode {
    start_s: f64,
    end_s: f64,
    peak_uv: f32,
    lead: Option<usize>,
    ramp_s: Option<f64>,
    #[serde(default)]
    shape: Shape,
    #[serde(default)]
    heart_rate_rise_bpm: f64,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    #[default]
    Flat,
    DownSloping,
    UpSloping,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlannedShift {
    start_s: f64,
    end_s: Option<f64>,
    size_uv: f32,
    lead: Option<usize>,
    #[serde(default)]
    kind: ShiftKind,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ShiftKind {
    #[default]
    AxisShift,
    ConductionChange,
}

/// Gives the samples, then the true beats, episodes and events.
#[pyfunction]
pub(crate) fn simulate(py: Python, plan: &Bound<PyAny>) -> Result<(Samples, Table, Table, Table)> {
    let plan: Plan = from_python(plan)?;
    if plan.duration_s * plan.rate_hz * plan.lead_count as f64 > MAX_WHOLE_SAMPLES as f64 {
        return Err(Fault::value(format!("at most {MAX_WHOLE_SAMPLES} samples are simulated")));
    }
    let mut signal = Block::new(plan.lead_count.min(stwatch::io::limits::MAX_LEADS));
    let simulation = plan.simulation()?;
    stoppable(py, move |stop| {
        let blocks = simulation.blocks(BLOCK_LEN)?;
        blocks.take_while(|_| !stop.load(Ordering::Relaxed)).try_for_each(|b| signal.append(&b))?;
        let truth = simulation.truth()?;
        Ok((
            signal.into(),
            Table::of_beats(truth.plain_beats().into_iter()),
            Table::of_episodes(&truth.episodes),
            Table::of_events(&truth.events, |lead| lead),
        ))
    })
}

impl Plan {
    fn simulation(self) -> Result<Simulation> {
        let simulation = Simulation::new(self.seed)
            .duration_s(self.duration_s)
            .rate(SampleRate::from_hz(self.rate_hz)?)
            .lead_count(self.lead_count)
            .heart_rate_bpm(self.heart_rate_bpm)
            .ventricular_ectopics(self.ventricular_share)
            .supraventricular_ectopics(self.supraventricular_share);
        let noise = |rms_uv: f32, make: fn(f32) -> Artifact| (rms_uv != 0.0).then(|| make(rms_uv));
        let noises = [
            noise(self.baseline_wander_uv, Artifact::baseline_wander),
            noise(self.muscle_noise_uv, Artifact::muscle),
            noise(self.electrode_motion_uv, Artifact::electrode_motion),
        ];
        let simulation = noises.into_iter().flatten().fold(simulation, Simulation::artifact);
        let episodes = self.episodes.into_iter().map(StEpisode::from);
        let simulation = episodes.fold(simulation, Simulation::st_episode);
        Ok(self.shifts.into_iter().map(Shift::from).fold(simulation, Simulation::shift))
    }
}

impl From<PlannedEpisode> for StEpisode {
    fn from(plan: PlannedEpisode) -> Self {
        let episode = Self::new(plan.start_s..plan.end_s, plan.peak_uv)
            .heart_rate_rise_bpm(plan.heart_rate_rise_bpm)
            .shape(match plan.shape {
                Shape::Flat => StShape::Flat,
                Shape::DownSloping => StShape::DownSloping,
                Shape::UpSloping => StShape::UpSloping,
            });
        let episode = plan.ramp_s.into_iter().fold(episode, Self::ramp_s);
        plan.lead.into_iter().fold(episode, Self::lead)
    }
}

impl From<PlannedShift> for Shift {
    fn from(plan: PlannedShift) -> Self {
        let span_s = plan.start_s..plan.end_s.unwrap_or(f64::INFINITY);
        let shift = match plan.kind {
            ShiftKind::AxisShift => Self::axis(span_s, plan.size_uv),
            ShiftKind::ConductionChange => Self::conduction(span_s, plan.size_uv),
        };
        plan.lead.into_iter().fold(shift, Self::lead)
    }
}
