//! The shape of a QRS complex in all leads, and its centre of mass.

use super::bands::Lead;
use super::evidence::Candidate;
use super::math::{approach, dot, index_of_largest, larger, nearest, sum, vertex};
use super::search::Search;
use super::{MAX_LEADS, PerLead};
use crate::fir::convolve;

/// Samples in a shape: 192 ms.
pub(super) const SHAPE: usize = 48;
/// Positions at which a template is tried: 32 ms to each side.
const LAGS: usize = 16;
/// A template is the mean of about this many clean beats.
const MEMORY_BEATS: f32 = 16.0;

/// Each sample's distance from the middle of a shape.
const OFFSETS: [f32; SHAPE] = {
    let (mut offsets, mut at) = ([0.0; SHAPE], 0);
    while at < SHAPE {
        offsets[at] = at as f32 - (SHAPE / 2) as f32;
        at += 1;
    }
    offsets
};

/// The slopes of all leads around one sample, with the scale that each lead counts by.
#[derive(Debug, Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) leads: &'a [Lead],
    pub(super) scales: &'a PerLead,
    pub(super) sample: i64,
}

impl<'a> View<'a> {
    pub(super) fn new(search: &'a Search, candidate: &'a Candidate) -> Self {
        Self { leads: &search.leads, scales: &candidate.scales, sample: candidate.sample }
    }

    /// For each lead, `N` slopes centred `shift` samples on, and its scale.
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

    pub(super) fn mass(self) -> Mass {
        Mass::of(self.slopes(0))
    }

    /// The view moved to its centre of mass.
    pub(super) fn centred(mut self) -> Self {
        for _ in 0..3 {
            let shift = nearest(self.mass().centre);
            self.sample += shift;
            if shift.abs() < 3 {
                break;
            }
        }
        self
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
    #[inline(always)]
    fn of<'a>(slopes: impl Iterator<Item = (&'a [f32; SHAPE], f32)>) -> Self {
        let mut energy = [0.0; SHAPE];
        for (slope, scale) in slopes {
            for at in 0..SHAPE {
                energy[at] += scale * slope[at] * slope[at];
            }
        }
        // The outer 32 ms fade out, so that nothing jumps as a P or T wave enters.
        for (energy, offset) in energy.iter_mut().zip(OFFSETS) {
            *energy *= (3.0 - offset.abs() / 8.0).min(1.0);
        }
        let total = sum::<SHAPE>(|at| energy[at]) + f32::MIN_POSITIVE;
        let centre = dot(&energy, &OFFSETS) / total;
        let square = sum::<SHAPE>(|at| energy[at] * (OFFSETS[at] * OFFSETS[at])) / total;
        Self { centre, width: larger(square - centre * centre, 0.0).sqrt() }
    }
}

/// How a template lies on a beat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// The sample on which the middle of the template lies best.
    pub(super) sample: i64,
    /// From that sample to the fiducial point, in samples.
    pub(super) offset: f32,
    /// The correlation over all leads together.
    pub(super) likeness: f32,
    /// The correlation in each lead.
    pub(super) lead_likeness: PerLead,
    /// The beat's mean squared slope, summed over the leads with their scales.
    pub(super) energy: f32,
    /// The same for the template.
    pub(super) template_energy: f32,
}

/// The running mean of like beats. A lead keeps its shape while it is noisy or missing, so the
/// centre of mass stays where it was.
#[derive(Debug, Clone)]
pub(super) struct Template {
    slopes: Vec<[f32; SHAPE]>,
    /// How many clean beats each lead's shape is worth.
    support: PerLead,
    pub(super) mass: Mass,
}

impl Template {
    pub(super) fn new(view: View, weights: &PerLead) -> Self {
        let slopes = vec![[0.0; SHAPE]; view.leads.len()];
        let mut template = Self { slopes, support: [0.0; MAX_LEADS], mass: Mass::default() };
        template.learn(view, weights);
        template
    }

    /// Slides the template over the view, to where they agree best.
    pub(super) fn fit(&self, view: View) -> Fit {
        let view = view.at(view.sample - nearest(self.centre_seen_with(view.scales)));
        let mut agreement = [0.0; LAGS];
        for ((slope, scale), shape) in view.slopes::<{ SHAPE + LAGS }>(0).zip(&self.slopes) {
            let mut products = [0.0; LAGS];
            convolve(slope, shape, &mut products);
            agreement.iter_mut().zip(products).for_each(|(sum, product)| *sum += scale * product);
        }
        let lag = index_of_largest(&agreement);
        let fraction = match agreement.get(lag.wrapping_sub(1)..lag + 2) {
            Some(&[before, peak, after]) => vertex(before, peak, after),
            _ => 0.0,
        };
        let shift = lag as i64 - LAGS as i64 / 2;
        let mut lead_likeness = [0.0; MAX_LEADS];
        let (mut energy, mut template_energy) = (0.0, 0.0);
        let pairs = view.slopes::<SHAPE>(shift).zip(&self.slopes);
        for (((slope, scale), shape), likeness) in pairs.zip(&mut lead_likeness) {
            let (own, expected) = (dot(slope, slope), dot(shape, shape));
            *likeness = correlation(dot(slope, shape), own, expected);
            energy += scale * own;
            template_energy += scale * expected;
        }
        Fit {
            sample: view.sample + shift,
            offset: fraction + self.mass.centre,
            likeness: correlation(agreement[lag], energy, template_energy),
            lead_likeness,
            energy: energy / SHAPE as f32,
            template_energy: template_energy / SHAPE as f32,
        }
    }

    /// Where a view with these scales would find the centre of mass: elsewhere, if a lead is lost.
    fn centre_seen_with(&self, scales: &PerLead) -> f32 {
        Mass::of(self.slopes.iter().zip(scales.iter().copied())).centre
    }

    /// Takes in an aligned beat, each lead with a weight of 0 to 1.
    pub(super) fn learn(&mut self, view: View, weights: &PerLead) {
        let leads = view.slopes::<SHAPE>(0).zip(&mut self.slopes);
        for (((slope, _), shape), (support, &weight)) in
            leads.zip(self.support.iter_mut().zip(weights))
        {
            *support = (*support + weight).min(MEMORY_BEATS);
            let gain = weight / larger(*support, f32::MIN_POSITIVE);
            shape.iter_mut().zip(slope).for_each(|(mean, &value)| approach(mean, value, gain));
        }
        self.mass = self.weigh();
        if self.mass.centre.abs() > 1.0 {
            self.shift(self.mass.centre > 0.0);
            self.mass = self.weigh();
        }
    }

    /// Leads count by their true size, except those that have hardly been seen clean.
    fn weigh(&self) -> Mass {
        let best = self.support[..self.slopes.len()].iter().copied().fold(1e-9, larger);
        let shares = self.support.iter().map(|support| (2.0 * support / best).min(1.0));
        Mass::of(self.slopes.iter().zip(shares.map(|share| share * share)))
    }

    fn shift(&mut self, earlier: bool) {
        for shape in &mut self.slopes {
            if earlier { shape.copy_within(1.., 0) } else { shape.copy_within(..SHAPE - 1, 1) }
        }
    }
}

fn correlation(product: f32, energy: f32, other_energy: f32) -> f32 {
    product / larger(energy.sqrt() * other_energy.sqrt(), f32::MIN_POSITIVE)
}
