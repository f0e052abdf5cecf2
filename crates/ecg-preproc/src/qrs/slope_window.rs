//! The slopes of all leads around one sample, and their centre of mass.

use multiversion::multiversion;

use super::PerLead;
use super::bands::Lead;
use super::math::{dot, larger, nearest, reduce, smaller, sum};

/// Samples in the shape of a QRS complex: 192 ms.
pub(super) const SHAPE: usize = 48;

/// A calibration pulse has two edges of the slope filter's length, 72 to 300 ms apart. They are
/// about equally steep, and hold nearly all the movement around them.
const PULSE_SPAN: usize = 160;
const EDGE_REACH: usize = 6;
const LEAST_PULSE_WIDTH: usize = 18;
const LEAST_EDGE_RATIO: f32 = 0.8;
const LEAST_EDGE_SHARE: f32 = 0.87;

/// The weights that give the moments of order 0, 1 and 2 about the middle of a shape. The outer
/// 32 ms fade out, so that nothing jumps as a P or T wave enters.
const MOMENT_WEIGHTS: [[f32; SHAPE]; 3] = {
    let (mut weights, mut at) = ([[0.0; SHAPE]; 3], 0);
    while at < SHAPE {
        let offset = at as f32 - (SHAPE / 2) as f32;
        let fade = (((SHAPE / 2) as f32 - offset.abs()) / 8.0).min(1.0);
        (weights[0][at], weights[1][at]) = (fade, fade * offset);
        weights[2][at] = fade * offset * offset;
        at += 1;
    }
    weights
};

/// The moments in time of a squared slope.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moments([f32; 3]);

impl Moments {
    #[inline(always)]
    pub(super) fn of(slope: &[f32; SHAPE]) -> Self {
        let moment =
            |order: usize| sum::<SHAPE>(|at| slope[at] * slope[at] * MOMENT_WEIGHTS[order][at]);
        Self([moment(0), moment(1), moment(2)])
    }
}

/// How the squared slope, summed over the leads, is spread in time. In samples.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mass {
    /// The mean, from the middle of the shape.
    pub(super) centre: f32,
    /// The standard deviation.
    pub(super) width: f32,
}

impl Mass {
    /// From each lead's moments and scale.
    #[inline(always)]
    pub(super) fn of(leads: impl IntoIterator<Item = (Moments, f32)>) -> Self {
        let mut sums = [f32::MIN_POSITIVE, 0.0, 0.0];
        for (Moments(moments), scale) in leads {
            sums.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += scale * moment);
        }
        let (centre, square) = (sums[1] / sums[0], sums[2] / sums[0]);
        Self { centre, width: larger(square - centre * centre, 0.0).sqrt() }
    }
}

/// The slopes of all leads around one sample. Each lead's squared slope is multiplied by its scale.
#[derive(Debug, Clone, Copy)]
pub(super) struct SlopeWindow<'a> {
    pub(super) leads: &'a [Lead],
    pub(super) scales: &'a PerLead,
    pub(super) sample: i64,
}

impl<'a> SlopeWindow<'a> {
    /// For each lead, its scale and `N` slopes whose middle is `shift` samples after `self.sample`.
    #[inline(always)]
    pub(super) fn slopes<const N: usize>(
        self,
        shift: i64,
    ) -> impl Iterator<Item = (&'a [f32; N], f32)> {
        let from = self.sample + shift - N as i64 / 2;
        let slopes = self.leads.iter().map(move |lead| lead.slope.window(from));
        slopes.zip(self.scales.iter().copied())
    }

    pub(super) fn at(self, sample: i64) -> Self {
        Self { sample, ..self }
    }

    /// The window moved to its centre of mass.
    pub(super) fn centred(mut self) -> Self {
        for _ in 0..3 {
            let shift = nearest(centre_of(self));
            self.sample += shift;
            if shift.abs() < 4 {
                break;
            }
        }
        self
    }

    /// The signal's net movement across the shape, as a share of all its movement: 1 for a step.
    pub(super) fn net_share(self) -> f32 {
        net_share_of(self)
    }

    /// The part of that share which is still there 400 ms later. A high ST segment has come down
    /// by then, and a step of the baseline has not.
    pub(super) fn lasting_share(self) -> f32 {
        let (mut lasting, mut all) = (0.0, f32::MIN_POSITIVE);
        for (slope, scale) in self.slopes::<128>(40) {
            let (moved, net) = (sum::<SHAPE>(|at| slope[at].abs()), sum::<SHAPE>(|at| slope[at]));
            let left = net.signum() * sum::<128>(|at| slope[at]);
            lasting += scale * moved * smaller(larger(left, 0.0), net.abs());
            all += scale * moved * moved;
        }
        lasting / all
    }

    /// Whether the lead with the largest scaled energy shows a rectangular pulse.
    pub(super) fn is_calibration_pulse(self) -> bool {
        let energy = |(slope, scale): &(&[f32; PULSE_SPAN], f32)| scale * dot(slope, slope);
        let strongest = self.slopes(0).max_by(|a, b| energy(a).total_cmp(&energy(b)));
        strongest.is_some_and(|(slope, _)| {
            let [up, down] = [larger, smaller].map(|steeper| {
                let steepest = reduce::<PULSE_SPAN>(|at| slope[at], steeper);
                slope.iter().position(|&value| value == steepest).unwrap_or(0)
            });
            let is_edge = |at: usize| at.abs_diff(up).min(at.abs_diff(down)) <= EDGE_REACH;
            let in_edges = sum::<PULSE_SPAN>(|at| slope[at].abs() * f32::from(is_edge(at)));
            up.abs_diff(down) >= LEAST_PULSE_WIDTH
                && smaller(slope[up], -slope[down])
                    > LEAST_EDGE_RATIO * larger(slope[up], -slope[down])
                && in_edges > LEAST_EDGE_SHARE * sum::<PULSE_SPAN>(|at| slope[at].abs())
        })
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn centre_of(window: SlopeWindow) -> f32 {
    let mut squares = [0.0; SHAPE];
    for (slope, scale) in window.slopes::<SHAPE>(0) {
        squares.iter_mut().zip(slope).for_each(|(sum, slope)| *sum += scale * slope * slope);
    }
    dot(&squares, &MOMENT_WEIGHTS[1]) / (dot(&squares, &MOMENT_WEIGHTS[0]) + f32::MIN_POSITIVE)
}

#[multiversion(targets("x86_64+avx2"))]
fn net_share_of(window: SlopeWindow) -> f32 {
    let (mut net, mut all) = (0.0, f32::MIN_POSITIVE);
    for (slope, scale) in window.slopes::<SHAPE>(0) {
        let moved = sum::<SHAPE>(|at| slope[at].abs());
        net += scale * moved * sum::<SHAPE>(|at| slope[at]).abs();
        all += scale * moved * moved;
    }
    net / all
}
