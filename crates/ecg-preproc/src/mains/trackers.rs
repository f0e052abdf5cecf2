//! Follows the amplitude, phase and frequency offset of hum, in several leads at once.

use multiversion::multiversion;

use super::carrier::{BATCH, Measure};
use super::phasor::Phasor;
use crate::lanes::{larger, smaller};

/// The weight of the newest hop: hum is followed within about two seconds.
const UPDATE: f32 = 0.3;
/// QRS complexes alone reach about this amplitude at 50 Hz.
const MIN_HUM_UV: f32 = 10.0;
/// Hum keeps its phase from hop to hop; QRS complexes and muscle noise do not.
const MIN_COHERENCE: f32 = 0.6;
/// Fewer pairs of hops can agree by chance.
const MIN_PAIRS: f32 = 3.0;
/// Counting further changes no weight.
const MAX_PAIRS: f32 = 2.0 / UPDATE + 1.0;
/// A measure beyond this is no ECG's, and its square could overflow.
const MAX_HUM_UV: f32 = 1e8;

/// The leads that are followed together. Each has a lane for either frequency.
pub(super) const GROUP_LEADS: usize = 4;
const LANES: usize = 2 * GROUP_LEADS;

/// A phasor for each lane.
#[derive(Debug, Clone, Copy)]
struct Phasors {
    re: [f32; LANES],
    im: [f32; LANES],
}

impl Phasors {
    const fn all(value: f32) -> Self {
        Self { re: [value; LANES], im: [value; LANES] }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Phasor {
        Phasor { re: self.re[lane], im: self.im[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, phasor: Phasor) {
        (self.re[lane], self.im[lane]) = (phasor.re, phasor.im);
    }
}

/// The phasors of a batch of hops; `NaN` where there is none.
pub(super) struct Measures([Phasors; BATCH]);

impl Measures {
    pub(super) const NONE: Self = Self([Phasors::all(f32::NAN); BATCH]);

    /// A hop with missing samples is passed over.
    pub(super) fn set(&mut self, lead: usize, hops: &[Measure]) {
        let lane = 2 * (lead % GROUP_LEADS);
        for (phasors, measure) in self.0.iter_mut().zip(hops) {
            if measure.iter().fold(true, |sound, uv| sound & (uv.abs() < MAX_HUM_UV)) {
                phasors.set(lane, Phasor { re: measure[0], im: measure[1] });
                phasors.set(lane + 1, Phasor { re: measure[2], im: measure[3] });
            }
        }
    }
}

/// Hum in one hop of one lead.
pub(super) struct Heard {
    pub(super) hop: usize,
    pub(super) lead: usize,
    pub(super) carrier: usize,
    pub(super) hum: Phasor,
    /// The unit phasor by which it turns in one hop.
    pub(super) turn: Phasor,
}

#[derive(Debug, Clone)]
pub(super) struct HumTrackers {
    hum: Phasors,
    previous: Phasors,
    /// The mean product of each hop's phasor with the conjugate of the one before.
    lagged_power: Phasors,
    power: [f32; LANES],
    pairs: [f32; LANES],
}

/// What the trackers make of one hop.
#[derive(Clone, Copy)]
struct Estimates {
    hum: Phasors,
    turn: Phasors,
    is_heard: [u32; LANES],
}

impl HumTrackers {
    pub(super) fn new() -> Self {
        let (zero, previous) = (Phasors::all(0.0), Phasors::all(f32::NAN));
        Self { hum: zero, previous, lagged_power: zero, power: zero.re, pairs: zero.re }
    }

    /// Takes the first `hop_count` measures, and tells of any hum in them.
    pub(super) fn follow(
        &mut self,
        measures: &Measures,
        hop_count: usize,
        mut tell: impl FnMut(Heard),
    ) {
        let zero = Phasors::all(0.0);
        let mut estimates = [Estimates { hum: zero, turn: zero, is_heard: [0; LANES] }; BATCH];
        update(self, &measures.0[..hop_count], &mut estimates);
        for (hop, Estimates { hum, turn, is_heard }) in estimates[..hop_count].iter().enumerate() {
            if *is_heard != [0; LANES] {
                for lane in (0..LANES).filter(|&lane| is_heard[lane] != 0) {
                    let (lead, carrier) = (lane / 2, lane % 2);
                    tell(Heard { hop, lead, carrier, hum: hum.get(lane), turn: turn.get(lane) });
                }
            }
        }
    }

    /// Everything is worked out and then chosen from, so that the lanes vectorise.
    #[inline(always)]
    fn update_lane(&mut self, lane: usize, now: Phasor, out: &mut Estimates) {
        let before = self.previous.get(lane);
        let (is_measured, was_measured) = (!now.re.is_nan(), !before.re.is_nan());
        let is_pair = is_measured & was_measured;
        let choose = |first: bool, a: Phasor, b: Phasor| Phasor {
            re: if first { a.re } else { b.re },
            im: if first { a.im } else { b.im },
        };

        let pairs = smaller(self.pairs[lane] + if is_pair { 1.0 } else { 0.0 }, MAX_PAIRS);
        let (weight, old) = (larger(1.0 / pairs, UPDATE / 2.0), self.lagged_power.get(lane));
        let lagged_power = choose(is_pair, old.toward(now.times(before.conjugate()), weight), old);
        let (old, own) = (self.power[lane], (now.power() + before.power()) / 2.0 + f32::EPSILON);
        let power = if is_pair { old + weight * (own - old) } else { old };

        let steady_power = lagged_power.power().sqrt();
        let still = Phasor { re: 1.0, im: 0.0 };
        let turn = choose(steady_power > 1e-3, lagged_power.scaled(1.0 / steady_power), still);
        let turned = self.hum.get(lane).times(turn);
        let moved = turned.toward(now, if was_measured { UPDATE } else { 1.0 });
        let hum = choose(is_measured, moved, turned);

        (self.pairs[lane], self.power[lane]) = (pairs, power);
        self.lagged_power.set(lane, lagged_power);
        self.previous.set(lane, now);
        self.hum.set(lane, hum);
        out.hum.set(lane, hum);
        out.turn.set(lane, turn);
        out.is_heard[lane] = u32::from(
            (pairs >= MIN_PAIRS)
                & (steady_power > MIN_HUM_UV * MIN_HUM_UV)
                & (steady_power > MIN_COHERENCE * power),
        );
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn update(trackers: &mut HumTrackers, measures: &[Phasors], estimates: &mut [Estimates; BATCH]) {
    for (measures, out) in measures.iter().zip(estimates) {
        for lane in 0..LANES {
            trackers.update_lane(lane, measures.get(lane), out);
        }
    }
}
