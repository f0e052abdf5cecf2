//! When the beats come, and how long their waves last.

use std::f64::consts::TAU;

use ecg_core::BeatClass;

use crate::Simulation;
use crate::extent::Extent;
use crate::random::{Purpose, Random};

/// The timing of one beat.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlannedBeat {
    pub(crate) class: BeatClass,
    pub(crate) qrs_onset_s: f64,
    pub(crate) qrs_s: f64,
    /// From the J point to the end of the T wave.
    pub(crate) jt_s: f64,
    /// From the onset of the P wave, if there is one, to that of the QRS complex.
    pub(crate) pr_s: Option<f64>,
    /// The underlying rate, without the variation from beat to beat.
    pub(crate) heart_rate_bpm: f64,
    /// The phase of breathing, from -1 to 1, times the variability.
    pub(crate) breath: f64,
}

impl PlannedBeat {
    /// No wave of a beat begins longer than this before its QRS onset.
    pub(crate) const MAX_LEAD_IN_S: f64 = 0.25;
    /// Where the main deflection peaks, as a share of the QRS duration.
    pub(crate) const MAIN_PEAK: f64 = 0.44;

    pub(crate) fn is_wide(&self) -> bool {
        matches!(self.class, BeatClass::Ventricular | BeatClass::Paced)
    }

    pub(crate) fn peak_s(&self) -> f64 {
        self.qrs_onset_s + Self::MAIN_PEAK * self.qrs_s
    }

    pub(crate) fn j_s(&self) -> f64 {
        self.qrs_onset_s + self.qrs_s
    }
}

/// The beats of a simulation, one after another.
#[derive(Debug, Clone)]
pub(crate) struct Rhythm {
    index: u64,
    onset_s: f64,
    class: BeatClass,
    /// The interval that the QT duration has adapted to.
    adapted_rr_s: f64,
    normal_qrs_s: f64,
    breaths_hz: f64,
}

const FIRST_ONSET_S: f64 = 0.4;
const WIDE_QRS_S: f64 = 0.15;
const SHORTEST_RR_S: f64 = 0.24;
const QT_ADAPTATION_S: f64 = 20.0;
/// An ectopic beat comes after this share of the sinus interval.
const COUPLING: f64 = 0.64;

impl Rhythm {
    pub(crate) fn new(simulation: &Simulation) -> Self {
        let patient = Random::new(simulation.seed, Purpose::Morphology);
        let paced = during(&simulation.paced, FIRST_ONSET_S);
        Self {
            index: 0,
            onset_s: FIRST_ONSET_S,
            class: if paced { BeatClass::Paced } else { BeatClass::Normal },
            adapted_rr_s: 60.0 / heart_rate_bpm(simulation, 0.0),
            normal_qrs_s: 0.092 * patient.factor(0, 0.08),
            breaths_hz: 0.25 * patient.factor(1, 0.15),
        }
    }

    /// The QRS onset of the beat that comes next.
    pub(crate) fn next_onset_s(&self) -> f64 {
        self.onset_s
    }

    /// The next beat, unless its QRS complex would not be whole within the recording.
    pub(crate) fn next(&mut self, simulation: &Simulation) -> Option<PlannedBeat> {
        let beat = self.plan(simulation);
        if beat.j_s() >= simulation.duration_s {
            return None;
        }
        let (rr_s, class) = self.follower(simulation, &beat);
        let adaptation = rr_s / (rr_s + QT_ADAPTATION_S);
        self.adapted_rr_s += adaptation * (60.0 / beat.heart_rate_bpm - self.adapted_rr_s);
        self.onset_s += rr_s;
        self.index += 1;
        self.class = if during(&simulation.paced, self.onset_s) { BeatClass::Paced } else { class };
        Some(beat)
    }

    fn plan(&self, simulation: &Simulation) -> PlannedBeat {
        let time_s = self.onset_s;
        let unevenness = Random::new(simulation.seed, Purpose::Breathing).smooth(time_s / 20.0);
        let breath = (TAU * self.breaths_hz * time_s + f64::from(unevenness)).sin();
        let widenings_s = simulation
            .shifts
            .iter()
            .map(|shift| shift.qrs_widening_s * shift.extent.strength(time_s));
        let mut beat = PlannedBeat {
            class: self.class,
            qrs_onset_s: time_s,
            qrs_s: self.normal_qrs_s + widenings_s.fold(0.0, f64::max),
            // With a QRS of 92 ms, QT is 412 ms at 60 beats/min and 318 ms at 120.
            jt_s: 0.32 * self.adapted_rr_s.min(1.6).sqrt(),
            pr_s: None,
            heart_rate_bpm: heart_rate_bpm(simulation, time_s),
            breath: breath * simulation.variability,
        };
        if beat.is_wide() {
            beat.qrs_s = WIDE_QRS_S;
        } else if !during(&simulation.fibrillation, time_s) {
            beat.pr_s = Some(0.095 + 0.08 * self.adapted_rr_s.min(1.2));
        }
        beat
    }

    /// The interval until the beat after this one, and its class.
    fn follower(&self, simulation: &Simulation, beat: &PlannedBeat) -> (f64, BeatClass) {
        let random = |purpose| Random::new(simulation.seed, purpose);
        let mean_rr_s = 60.0 / beat.heart_rate_bpm;
        let jitter = f64::from(random(Purpose::Interval).normal(self.index));
        let fibrillating = during(&simulation.fibrillation, self.onset_s);
        let rr_s = if beat.class == BeatClass::Paced {
            mean_rr_s
        } else if fibrillating {
            // Log-normal, scaled to keep the mean.
            mean_rr_s * (0.22 * jitter - 0.024).exp()
        } else {
            let wander = f64::from(random(Purpose::RateWander).smooth(self.onset_s / 15.0));
            let change =
                0.025 * beat.breath + (0.015 * wander + 0.006 * jitter) * simulation.variability;
            // Intervals vary less at a fast heart rate.
            mean_rr_s * (1.0 + change * mean_rr_s.min(1.0))
        };
        let draw = random(Purpose::Ectopy).uniform(self.index);
        let (share, class) = match beat.class {
            BeatClass::Ventricular => (2.0 - COUPLING, BeatClass::Normal),
            BeatClass::Supraventricular => (1.1, BeatClass::Normal),
            BeatClass::Normal if draw < simulation.ventricular_share => {
                (COUPLING, BeatClass::Ventricular)
            }
            BeatClass::Normal
                if 1.0 - draw <= simulation.supraventricular_share && !fibrillating =>
            {
                (COUPLING, BeatClass::Supraventricular)
            }
            _ => (1.0, BeatClass::Normal),
        };
        ((share * rr_s).max(SHORTEST_RR_S), class)
    }
}

fn during(extents: &[Extent], time_s: f64) -> bool {
    extents.iter().any(|extent| extent.contains(time_s))
}

fn heart_rate_bpm(simulation: &Simulation, time_s: f64) -> f64 {
    let changes =
        simulation.heart_rate_changes.iter().map(|(extent, bpm)| bpm * extent.strength(time_s));
    let rises =
        simulation.st_episodes.iter().map(|e| e.heart_rate_rise_bpm * e.extent.strength(time_s));
    let swings = simulation.oscillations.iter().map(|o| o.heart_rate_swing_bpm * o.swing(time_s));
    (simulation.heart_rate_bpm + changes.chain(rises).chain(swings).sum::<f64>()).clamp(20.0, 250.0)
}
