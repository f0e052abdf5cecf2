//! How tall each wave is in each lead.

use ecg_core::BeatClass;

use crate::Simulation;
use crate::extent::Extent;
use crate::random::{Purpose, Random};
use crate::rhythm::PlannedBeat;
use crate::waves::WAVE_COUNT;

/// The size of each wave of one beat in one lead.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Amplitudes {
    p_uv: f32,
    qrs_uv: [f32; 3],
    t_uv: f32,
    st_uv: f32,
    tilt_uv: f32,
}

impl Amplitudes {
    pub(crate) fn weights_uv(&self) -> [f32; WAVE_COUNT] {
        let [q_uv, r_uv, s_uv] = self.qrs_uv;
        [self.p_uv, q_uv, r_uv, s_uv, self.t_uv, self.st_uv, self.tilt_uv]
    }

    /// A wide beat, whose ST segment and T wave point away from its main deflection.
    fn wide(main_uv: f32) -> Self {
        let qrs_uv = [0.0, main_uv, 0.35 * main_uv];
        Self { qrs_uv, t_uv: -0.3 * main_uv, st_uv: -0.06 * main_uv, ..Self::default() }
    }

    fn scale_qrs(&mut self, gain: f32) {
        self.qrs_uv = self.qrs_uv.map(|uv| uv * gain);
    }
}

/// Typical adult sizes in µV: P, Q, R, S, T, a ventricular ectopic beat and a paced beat.
const LEADS_UV: [[f32; 7]; 12] = [
    [80.0, -90.0, 1500.0, -280.0, 360.0, -1700.0, -1100.0], // V5
    [140.0, -60.0, 1000.0, -200.0, 270.0, 1500.0, -1300.0], // II
    [60.0, 120.0, 450.0, -1400.0, 520.0, 1300.0, -1600.0],  // V2
    [80.0, -50.0, 750.0, -130.0, 220.0, -800.0, 900.0],     // I
    [100.0, -40.0, 650.0, -170.0, 160.0, 1400.0, -1300.0],  // aVF
    [-50.0, 90.0, 200.0, -950.0, -110.0, 1400.0, -1000.0],  // V1
    [80.0, -50.0, 1450.0, -600.0, 430.0, -1300.0, -1400.0], // V4
    [-110.0, 55.0, -850.0, 160.0, -240.0, -600.0, 500.0],   // aVR
    [70.0, 60.0, 850.0, -950.0, 480.0, 1000.0, -1600.0],    // V3
    [70.0, -90.0, 1100.0, -120.0, 270.0, -1400.0, -700.0],  // V6
    [60.0, -70.0, 380.0, -190.0, 70.0, 1600.0, -1500.0],    // III
    [30.0, -50.0, 400.0, -200.0, 100.0, -1100.0, 1100.0],   // aVL
];

/// One lead of the simulated patient.
#[derive(Debug, Clone)]
pub(crate) struct LeadShape {
    normal: Amplitudes,
    ventricular: Amplitudes,
    paced: Amplitudes,
    /// The share by which breathing changes the size of the QRS complex.
    breathing: f32,
}

impl LeadShape {
    pub(crate) fn new(simulation: &Simulation, lead: usize) -> Self {
        let random = Random::new(simulation.seed, Purpose::Morphology).fork(lead);
        let typical_uv = LEADS_UV[lead % LEADS_UV.len()];
        let [p_uv, q_uv, r_uv, s_uv, t_uv, ventricular_uv, paced_uv] =
            std::array::from_fn(|wave| typical_uv[wave] * random.factor(wave as u64, 0.15) as f32);
        let normal = Amplitudes {
            p_uv,
            qrs_uv: [q_uv, r_uv, s_uv],
            t_uv: t_uv * simulation.t_wave_gain,
            // A normal ST segment climbs gently towards the T wave.
            st_uv: 0.05 * t_uv,
            tilt_uv: 0.06 * t_uv,
        };
        Self {
            normal,
            ventricular: Amplitudes::wide(ventricular_uv),
            paced: Amplitudes::wide(paced_uv),
            breathing: if lead.is_multiple_of(2) { 0.04 } else { -0.05 },
        }
    }

    /// The size of the f waves of atrial fibrillation, as an RMS.
    pub(crate) fn f_wave_uv(&self) -> f32 {
        0.22 * self.normal.p_uv
    }

    /// The height of a pacing spike.
    pub(crate) fn spike_uv(&self) -> f32 {
        -1.5 * self.paced.qrs_uv[1]
    }

    fn resting(&self, beat: &PlannedBeat) -> Amplitudes {
        let mut amplitudes = match beat.class {
            BeatClass::Ventricular => self.ventricular,
            BeatClass::Paced => self.paced,
            BeatClass::Supraventricular => {
                Amplitudes { p_uv: -0.7 * self.normal.p_uv, ..self.normal }
            }
            _ => self.normal,
        };
        if beat.pr_s.is_none() {
            amplitudes.p_uv = 0.0;
        }
        amplitudes.scale_qrs(1.0 + self.breathing * beat.breath as f32);
        amplitudes
    }
}

/// Sets `leads` to the waves of one beat, with every change that is under way at its time.
pub(crate) fn amplitudes(
    simulation: &Simulation,
    shapes: &[LeadShape],
    beat: &PlannedBeat,
    leads: &mut Vec<Amplitudes>,
) {
    leads.clear();
    leads.extend(shapes.iter().map(|shape| shape.resting(beat)));
    let (time_s, lead_count) = (beat.peak_s(), shapes.len());
    let mut change = |extent: &Extent, apply: &dyn Fn(&mut Amplitudes, f32)| {
        if extent.contains(time_s) {
            let strength = extent.strength(time_s) as f32;
            leads[extent.leads(lead_count)].iter_mut().for_each(|lead| apply(lead, strength));
        }
    };
    for episode in &simulation.st_episodes {
        change(&episode.extent, &|lead, strength| {
            lead.st_uv += strength * episode.peak_uv;
            lead.tilt_uv += strength * episode.peak_uv * episode.shape.tilt();
        });
    }
    for episode in &simulation.t_wave_episodes {
        change(&episode.extent, &|lead, strength| lead.t_uv += strength * episode.peak_uv);
    }
    for (extent, change_uv) in &simulation.drifts {
        change(extent, &|lead, strength| lead.st_uv += strength * change_uv);
    }
    for oscillation in &simulation.oscillations {
        let swing_uv = oscillation.amplitude_uv * oscillation.swing(time_s) as f32;
        change(&oscillation.extent, &|lead, _| lead.st_uv += swing_uv);
    }
    for shift in &simulation.shifts {
        change(&shift.extent, &|lead, strength| {
            lead.st_uv += strength * shift.st_step_uv;
            lead.scale_qrs(1.0 + strength * (shift.qrs_gain - 1.0));
        });
    }
}
