//! The mean shape of a QRS complex in all leads, and its alignment with a beat.

use multiversion::multiversion;

use super::math::{approach, correlation, dot, index_of_largest, larger, nearest, smaller, vertex};
use super::slope_window::{Mass, Moments, SHAPE, SlopeWindow};
use super::{MAX_LEADS, PerLead};

/// Positions at which a template is tried: 32 ms to each side.
const LAGS: usize = 16;
/// A template is the mean of about this many clean beats.
const MEMORY_BEATS: f32 = 16.0;

/// The best alignment of a template with a beat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// The sample on which the middle of the template lies best.
    pub(super) sample: i64,
    /// From that sample to the fiducial point, in samples.
    pub(super) offset: f32,
    /// The correlation over all leads together.
    pub(super) similarity: f32,
    /// The correlation in each lead.
    pub(super) lead_similarity: PerLead,
    /// The beat's mean squared slope, summed over the leads with their scales.
    pub(super) energy: f32,
    /// The same for the template.
    pub(super) template_energy: f32,
}

impl Fit {
    /// How far the beat and the template differ in size: 0 if not at all, 0.2 if one is twice
    /// the other, and 1 at most.
    pub(super) fn size_distance(&self) -> f32 {
        let (own, expected) = (self.energy + 1e-20, self.template_energy + 1e-20);
        1.0 - 2.0 * own.sqrt() * expected.sqrt() / (own + expected)
    }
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

/// The running mean of similar beats. A lead keeps its shape while it is noisy or missing, so the
/// centre of mass stays where it was.
#[derive(Debug, Clone)]
pub(super) struct Template {
    shapes: Vec<Shape>,
    pub(super) mass: Mass,
}

impl Template {
    pub(super) fn new(window: SlopeWindow, weights: &PerLead) -> Self {
        let blank =
            Shape { slope: [0.0; SHAPE], energy: 0.0, moments: Moments::default(), support: 0.0 };
        let mut template = Self { shapes: vec![blank; window.leads.len()], mass: Mass::default() };
        template.learn(window, weights);
        template
    }

    /// Slides the template over a centred window, to where they agree best.
    pub(super) fn fit(&self, window: SlopeWindow) -> Fit {
        // With other scales, as when a lead is lost, the window finds another centre.
        let seen = Mass::of(self.shapes.iter().map(|shape| shape.moments).zip(*window.scales));
        let mut fit = slide(&self.shapes, window.at(window.sample - nearest(seen.centre)));
        fit.offset += self.mass.centre;
        fit
    }

    /// How far the waveform of an aligned beat is from the template's: 0 to 2. Slopes alone are not
    /// enough: they miss the slow part of a complex, and those of an inverted complex correlate
    /// well at a small lag.
    pub(super) fn wave_distance(&self, window: SlopeWindow) -> f32 {
        let (mut difference, mut energy) = (0.0, f32::MIN_POSITIVE);
        for ((slope, scale), shape) in window.slopes::<SHAPE>(0).zip(&self.shapes) {
            let (own, expected) = (waveform(slope), waveform(&shape.slope));
            for (own, expected) in own.into_iter().zip(expected) {
                difference += scale * (own - expected).powi(2);
                energy += scale * (own * own + expected * expected);
            }
        }
        difference / energy
    }

    /// Takes in an aligned beat, each lead with a weight of 0 to 1.
    pub(super) fn learn(&mut self, window: SlopeWindow, weights: &PerLead) {
        blend(&mut self.shapes, window, weights);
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

    /// Updates the centre of mass. Leads count by their true size, unless they have seldom been
    /// clean.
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

/// The signal every 16 ms, above the straight line between its ends.
fn waveform(slope: &[f32; SHAPE]) -> [f32; SHAPE / 4] {
    let rises: [f32; SHAPE / 4] = std::array::from_fn(|at| slope[4 * at..][..4].iter().sum());
    let (tilt, mut level) = (rises.iter().sum::<f32>() / rises.len() as f32, 0.0);
    rises.map(|rise| {
        level += rise - tilt;
        level
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn blend(shapes: &mut [Shape], window: SlopeWindow, weights: &PerLead) {
    for (((slope, _), shape), &weight) in window.slopes::<SHAPE>(0).zip(shapes).zip(weights) {
        shape.support = smaller(shape.support + weight, MEMORY_BEATS);
        let gain = weight / larger(shape.support, f32::MIN_POSITIVE);
        shape.slope.iter_mut().zip(slope).for_each(|(mean, &value)| approach(mean, value, gain));
        shape.measure();
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn slide(shapes: &[Shape], window: SlopeWindow) -> Fit {
    let mut agreement = [0.0; LAGS];
    for ((slope, scale), shape) in window.slopes::<{ SHAPE + LAGS }>(0).zip(shapes) {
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
    let mut lead_similarity = [0.0; MAX_LEADS];
    let (mut shared, mut energy, mut template_energy) = (0.0, 0.0, 0.0);
    let pairs = window.slopes::<SHAPE>(shift).zip(shapes);
    for (((slope, scale), shape), similarity) in pairs.zip(&mut lead_similarity) {
        let (product, own) = (dot(slope, &shape.slope), dot(slope, slope));
        *similarity = correlation(product, own, shape.energy);
        shared += scale * product;
        energy += scale * own;
        template_energy += scale * shape.energy;
    }
    Fit {
        sample: window.sample + shift,
        offset,
        similarity: correlation(shared, energy, template_energy),
        lead_similarity,
        energy: energy / SHAPE as f32,
        template_energy: template_energy / SHAPE as f32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qrs::bands::Lead;

    /// A lead whose slope is a wavelet around `middle`.
    fn lead(middle: f32, width: f32) -> Lead {
        let slope = |at: f32| 100.0 * at * (-at * at).exp();
        let mut lead = Lead::new();
        lead.slope.extend(&Vec::from_iter((0..200).map(|at| slope((at as f32 - middle) / width))));
        lead
    }

    #[test]
    fn sliding_finds_the_best_of_the_plain_correlations() {
        let scales = [1.0; MAX_LEADS];
        let [usual, beat] = [[lead(100.0, 4.0)], [lead(103.0, 6.0)]];
        let template =
            Template::new(SlopeWindow { leads: &usual, scales: &scales, sample: 100 }, &scales);
        let product = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let plain = |sample: i64| {
            let (own, shape) =
                (beat[0].slope.window::<SHAPE>(sample - 24), &template.shapes[0].slope);
            product(own, shape) / (product(own, own) * product(shape, shape)).sqrt()
        };
        let fit =
            slide(&template.shapes, SlopeWindow { leads: &beat, scales: &scales, sample: 100 });
        assert_eq!(fit.sample, 103);
        assert!((fit.similarity - (92..108).map(plain).fold(0.0, f32::max)).abs() < 1e-5);
    }

    #[test]
    fn the_centre_of_mass_is_the_middle_of_a_symmetric_complex() {
        let (leads, scales) = ([lead(106.3, 4.0)], [1.0; MAX_LEADS]);
        let window = SlopeWindow { leads: &leads, scales: &scales, sample: 100 }.centred();
        assert_eq!(window.sample, 106);
        assert!((Template::new(window, &scales).mass.centre - 0.3).abs() < 0.01);
        assert!(window.net_share() < 1e-3);
    }
}
