//! The shape of a QRS complex in all leads, and how it lies on a beat.

use multiversion::multiversion;

use super::math::{approach, correlation, dot, index_of_largest, larger, nearest, smaller, vertex};
use super::view::{Mass, Moments, SHAPE, View};
use super::{MAX_LEADS, PerLead};

/// Positions at which a template is tried: 32 ms to each side.
const LAGS: usize = 16;
/// A template is the mean of about this many clean beats.
const MEMORY_BEATS: f32 = 16.0;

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

/// One lead of a template.
#[derive(Debug, Clone)]
struct Shape {
    slope: [f32; SHAPE],
    energy: f32,
    moments: Moments,
    /// How many clean beats it is worth.
    support: f32,
}

/// The running mean of like beats. A lead keeps its shape while it is noisy or missing, so the
/// centre of mass stays where it was.
#[derive(Debug, Clone)]
pub(super) struct Template {
    shapes: Vec<Shape>,
    pub(super) mass: Mass,
}

impl Template {
    pub(super) fn new(view: View, weights: &PerLead) -> Self {
        let blank =
            Shape { slope: [0.0; SHAPE], energy: 0.0, moments: Moments::default(), support: 0.0 };
        let mut template = Self { shapes: vec![blank; view.leads.len()], mass: Mass::default() };
        template.learn(view, weights);
        template
    }

    /// Slides the template over a centred view, to where they agree best.
    pub(super) fn fit(&self, view: View) -> Fit {
        // With other scales, as when a lead is lost, the view finds another centre.
        let seen = Mass::of(self.shapes.iter().map(|shape| shape.moments).zip(*view.scales));
        let mut fit = slide(&self.shapes, view.at(view.sample - nearest(seen.centre)));
        fit.offset += self.mass.centre;
        fit
    }

    /// Takes in an aligned beat, each lead with a weight of 0 to 1.
    pub(super) fn learn(&mut self, view: View, weights: &PerLead) {
        blend(&mut self.shapes, view, weights);
        self.weigh();
        if self.mass.centre.abs() > 1.0 {
            for Shape { slope, .. } in &mut self.shapes {
                let (from, to) = if self.mass.centre > 0.0 { (1, 0) } else { (0, 1) };
                slope.copy_within(from..from + SHAPE - 1, to);
            }
            self.shapes.iter_mut().for_each(Shape::measure);
            self.weigh();
        }
    }

    /// Leads count by their true size, except those that have hardly been seen clean.
    fn weigh(&mut self) {
        let best = self.shapes.iter().map(|shape| shape.support).fold(1e-9, larger);
        let share = |shape: &Shape| smaller(2.0 * shape.support / best, 1.0).powi(2);
        self.mass = Mass::of(self.shapes.iter().map(|shape| (shape.moments, share(shape))));
    }
}

impl Shape {
    #[inline(always)]
    fn measure(&mut self) {
        self.energy = dot(&self.slope, &self.slope);
        self.moments = Moments::of(&self.slope);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn blend(shapes: &mut [Shape], view: View, weights: &PerLead) {
    for (((slope, _), shape), &weight) in view.slopes::<SHAPE>(0).zip(shapes).zip(weights) {
        shape.support = smaller(shape.support + weight, MEMORY_BEATS);
        let gain = weight / larger(shape.support, f32::MIN_POSITIVE);
        shape.slope.iter_mut().zip(slope).for_each(|(mean, &value)| approach(mean, value, gain));
        shape.measure();
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn slide(shapes: &[Shape], view: View) -> Fit {
    let mut agreement = [0.0; LAGS];
    for ((slope, scale), shape) in view.slopes::<{ SHAPE + LAGS }>(0).zip(shapes) {
        // The slope's band ends below 60 Hz, so every other sample is enough.
        let mut products = [0.0; LAGS];
        for at in (0..SHAPE).step_by(2) {
            for lag in 0..LAGS {
                products[lag] += shape.slope[at] * slope[at + lag];
            }
        }
        agreement.iter_mut().zip(products).for_each(|(sum, product)| *sum += scale * product);
    }
    let lag = index_of_largest(&agreement);
    let offset = match agreement.get(lag.wrapping_sub(1)..lag + 2) {
        Some(&[before, peak, after]) => vertex(before, peak, after),
        _ => 0.0,
    };
    let shift = lag as i64 - LAGS as i64 / 2;
    let mut lead_likeness = [0.0; MAX_LEADS];
    let (mut shared, mut energy, mut template_energy) = (0.0, 0.0, 0.0);
    let pairs = view.slopes::<SHAPE>(shift).zip(shapes);
    for (((slope, scale), shape), likeness) in pairs.zip(&mut lead_likeness) {
        let (product, own) = (dot(slope, &shape.slope), dot(slope, slope));
        *likeness = correlation(product, own, shape.energy);
        shared += scale * product;
        energy += scale * own;
        template_energy += scale * shape.energy;
    }
    Fit {
        sample: view.sample + shift,
        offset,
        likeness: correlation(shared, energy, template_energy),
        lead_likeness,
        energy: energy / SHAPE as f32,
        template_energy: template_energy / SHAPE as f32,
    }
}
