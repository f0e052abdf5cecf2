//! The two mains frequencies: how much of each a stretch of signal holds, and its removal.

use std::array;
use std::f32::consts::TAU;

use ecg_core::SampleRate;
use multiversion::multiversion;

use super::phasor::Phasor;
use crate::lanes::add_pairs;

/// 0.1 s holds whole cycles of both 50 and 60 Hz.
const PERIOD: usize = 25;
/// Hum is estimated every 0.4 s, which follows a mains frequency up to about 1 Hz off.
pub(super) const HOP: usize = 4 * PERIOD;
const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// Hops that are measured together, before the trackers go through them one by one.
pub(super) const BATCH: usize = 32;
/// A period is summed in this many independent lanes.
const LANES: usize = 16;
/// The two groups of lanes in a period begin at these samples, and so overlap.
const STARTS: [usize; 2] = [0, PERIOD - LANES];

/// The real and imaginary part of a hop's phasor at one frequency, then at the other.
pub(super) type Measure = [f32; 4];

type Period = [[f32; LANES]; 2];

#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Carriers {
    /// The weights by which a hop's four periods are added up.
    tapers: [Period; 4],
    /// The inner products of that sum with these are its measure. They are zero where groups overlap.
    probes: [Period; 4],
    /// Room for the sums of a batch, while their lanes are joined.
    lanes: [[[f32; LANES]; 4]; BATCH],
    halves: [f32; BATCH * 4 * LANES / 2],
    /// The cosine and sine at each frequency.
    waves: [[[f32; PERIOD]; 2]; 2],
}

impl Carriers {
    pub(super) fn new() -> Self {
        let waves = MAINS_HZ.map(|hz| {
            let phase = |at: usize| TAU * hz * at as f32 / SampleRate::ANALYSIS.hz() as f32;
            [f32::cos, f32::sin].map(|wave| array::from_fn(|at| wave(phase(at))))
        });
        // A Hann window. Without it, a QRS complex cut by a hop's edge looks like hum.
        let taper = |at| (1.0 - (TAU * (at as f32 + 0.5) / HOP as f32).cos()) * 2.0 / HOP as f32;
        let tapers = array::from_fn(|period| {
            STARTS.map(|start| array::from_fn(|lane| taper(period * PERIOD + start + lane)))
        });
        let probes = array::from_fn(|part| {
            let (wave, sign) = (&waves[part / 2][part % 2], [1.0, -1.0][part % 2]);
            let mut probe = STARTS.map(|start| array::from_fn(|lane| sign * wave[start + lane]));
            probe[1][..LANES - STARTS[1]].fill(0.0);
            probe
        });
        Self {
            tapers,
            probes,
            lanes: [[[0.0; LANES]; 4]; BATCH],
            halves: [0.0; BATCH * 4 * LANES / 2],
            waves,
        }
    }

    /// The measures of up to [`BATCH`] hops. A short last hop has none.
    pub(super) fn measure(&mut self, samples_uv: &[f32]) -> &[Measure] {
        measure(self, samples_uv.as_chunks().0).as_chunks().0
    }

    /// Subtracts `hum`, whose phase advances by `turn` over the hop.
    pub(super) fn subtract(&self, carrier: usize, hum: Phasor, turn: Phasor, hop_uv: &mut [f32]) {
        let [cos, sin] = &self.waves[carrier];
        // The middles of the four periods lie one and three eighths of a hop from its middle.
        let quarter = turn.half_turn().half_turn();
        let mut hum = hum.times(quarter.times(quarter.half_turn()).conjugate());
        for period_uv in hop_uv.chunks_mut(PERIOD) {
            for ((uv, cos), sin) in period_uv.iter_mut().zip(cos).zip(sin) {
                *uv -= hum.re * cos - hum.im * sin;
            }
            hum = hum.times(quarter);
        }
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn measure<'a>(carriers: &'a mut Carriers, hops_uv: &[[f32; HOP]]) -> &'a [f32] {
    let Carriers { tapers, probes, lanes, halves, .. } = carriers;
    for (hop_uv, lanes) in hops_uv.iter().zip(&mut *lanes) {
        let mut sums: Period = [[0.0; LANES]; 2];
        for (group, sums) in sums.iter_mut().enumerate() {
            for (lane, sum) in sums.iter_mut().enumerate() {
                let term = |period: usize| {
                    tapers[period][group][lane] * hop_uv[period * PERIOD + STARTS[group] + lane]
                };
                *sum = (term(0) + term(1)) + (term(2) + term(3));
            }
        }
        for (probe, lanes) in probes.iter().zip(lanes) {
            let mut products = [0.0; LANES];
            for (lane, product) in products.iter_mut().enumerate() {
                *product = probe[0][lane] * sums[0][lane] + probe[1][lane] * sums[1][lane];
            }
            *lanes = products;
        }
        // Or the optimiser would work across the hops, whose samples it must then gather.
        std::hint::black_box(());
    }
    let lanes = lanes[..hops_uv.len()].as_flattened_mut().as_flattened_mut();
    let fours = add_pairs(add_pairs(lanes, halves), lanes);
    add_pairs(add_pairs(fours, halves), lanes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hop_of_hum_is_measured_as_its_phasor_and_removed() {
        let mut carriers = Carriers::new();
        for (carrier, hz) in MAINS_HZ.into_iter().enumerate() {
            let wave = |at: usize| 500.0 * (TAU * hz * (at % HOP) as f32 / 250.0 + 1.0).cos();
            let mut samples_uv = Vec::from_iter((0..3 * HOP + 7).map(wave));
            let measures = carriers.measure(&samples_uv);
            let hum = Phasor { re: 500.0 * 1.0_f32.cos(), im: 500.0 * 1.0_f32.sin() };
            let mut plain = [0.0; 4];
            (plain[2 * carrier], plain[2 * carrier + 1]) = (hum.re, hum.im);
            assert_eq!(measures.len(), 3);
            assert!(measures[2].iter().zip(plain).all(|(fast, plain)| (fast - plain).abs() < 0.02));

            carriers.subtract(carrier, hum, Phasor { re: 1.0, im: 0.0 }, &mut samples_uv[..HOP]);
            assert!(samples_uv[..HOP].iter().all(|uv| uv.abs() < 0.02));
        }
    }
}
