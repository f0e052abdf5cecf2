//! Beats of one shape, and which shape is the patient's usual one.

use super::PerLead;
use super::slope_window::SlopeWindow;
use super::template::{Fit, Template};

/// Shapes remembered at a time.
const MAX_FAMILIES: usize = 5;
/// The factor by which a family's counts decay with each beat.
const DECAY: f32 = 15.0 / 16.0;
/// A complex this much wider than another is conducted in another way.
pub(super) const WIDER: f32 = 1.2;
/// A family becomes the usual one when its count of on-time beats exceeds this multiple of the
/// usual family's. The multiple depends on whether it is narrower, equally wide or wider. A wider
/// family needs about 20 beats in a row.
const TAKEOVER_NARROWER: f32 = 0.6;
const TAKEOVER_EQUAL: f32 = 1.2;
const TAKEOVER_WIDER: f32 = 2.5;

/// Beats of one shape.
#[derive(Debug, Clone)]
pub(super) struct Family {
    pub(super) template: Template,
    /// A decaying count of its beats that came on time.
    pub(super) on_time_count: f32,
    /// A decaying count of all its beats.
    pub(super) count: f32,
    /// The share of its beats with a pacemaker spike.
    pub(super) paced: f32,
}

/// The shapes seen lately, the usual one first.
#[derive(Debug, Clone, Default)]
pub(super) struct Families(Vec<Family>);

impl Families {
    pub(super) fn usual(&self) -> Option<&Family> {
        self.0.first()
    }

    pub(super) fn get_mut(&mut self, index: usize) -> &mut Family {
        &mut self.0[index]
    }

    /// The family other than the usual one that fits best.
    pub(super) fn best_other(&self, window: SlopeWindow) -> Option<(usize, Fit)> {
        let fits = self.0.iter().map(|family| &family.template).enumerate().skip(1);
        let fits = fits.map(|(index, template)| (index, template.fit(window)));
        fits.max_by(|a, b| a.1.similarity.total_cmp(&b.1.similarity))
    }

    /// Starts a family, in place of the rarest if need be, and returns its index.
    pub(super) fn add(&mut self, window: SlopeWindow, weights: &PerLead) -> usize {
        if self.0.len() == MAX_FAMILIES {
            let rarest =
                (1..MAX_FAMILIES).min_by(|&a, &b| self.0[a].count.total_cmp(&self.0[b].count));
            self.0.swap_remove(rarest.unwrap_or(1));
        }
        let template = Template::new(window, weights);
        self.0.push(Family { template, on_time_count: 0.0, count: 0.0, paced: 0.0 });
        self.0.len() - 1
    }

    /// Counts a beat for a family, which may thereby become the usual one.
    pub(super) fn count(&mut self, index: usize, on_time: bool) {
        for family in &mut self.0 {
            family.on_time_count *= DECAY;
            family.count *= DECAY;
        }
        self.0[index].count += 1.0;
        self.0[index].on_time_count += f32::from(on_time);
        let (usual, family) = (&self.0[0], &self.0[index]);
        let takeover = match family.template.mass.width / usual.template.mass.width {
            ratio if ratio > WIDER => TAKEOVER_WIDER,
            ratio if ratio < 1.0 / WIDER => TAKEOVER_NARROWER,
            _ => TAKEOVER_EQUAL,
        };
        if family.on_time_count > (takeover * usual.on_time_count).max(1.5) {
            self.0.swap(0, index);
        }
    }
}
