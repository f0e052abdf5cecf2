//! The QRS complex of one lead, and its difference from a family's.

use ecg_core::BeatWindow;

use crate::lanes::{add_pairs, dot, sum};

/// A shape is read every 8 ms from 72 ms before the fiducial point to 80 ms after it, which takes
/// in a delta wave and the late deflection of a bundle branch block.
const LEN: usize = 20;
const FIRST_SAMPLE: isize = -18;
/// An injury current lifts the end of the complex: by nothing up to the fiducial point, and fully
/// from 56 ms after it.
const INJURY_RISE: [f32; 2] = [9.0, 16.0];
/// A beat is cut at the nearest sample and its fiducial point slips a little: 8 ms in all.
const MAX_LAG_STEPS: f32 = 1.0;

/// A shape ends in zeros up to a whole number of lanes.
const PADDED: usize = LEN.next_multiple_of(8);
type Shape = [f32; PADDED];

/// What an injury current of 1 µV adds to a shape, and the sum of its squares.
const INJURY: (Shape, f32) = {
    let ([from, to], mut shape, mut squares, mut at) = (INJURY_RISE, [0.0; PADDED], 0.0, 0);
    while at < LEN {
        shape[at] = ((at as f32 - from) / (to - from)).clamp(0.0, 1.0);
        squares += shape[at] * shape[at];
        at += 1;
    }
    (shape, squares)
};

#[derive(Debug, Clone, Copy)]
pub(super) struct LeadShape {
    samples_uv: Shape,
    pub(super) variance_uv2: f32,
    pub(super) noise_uv: f32,
}

/// The mean of a family's beats in one lead. It has the noise of the first.
#[derive(Debug, Clone)]
pub(super) struct Template {
    pub(super) mean: LeadShape,
    slopes_uv: Shape,
    squared_slopes_uv2: f32,
}

impl LeadShape {
    #[inline(always)]
    pub(super) fn of(window: &BeatWindow, lead: usize) -> Option<Self> {
        let span = window.span(lead, FIRST_SAMPLE - 2..FIRST_SAMPLE + 2 * LEN as isize + 1)?;
        let uv: &[f32; 2 * LEN + 3] = span.try_into().ok()?;
        // Sums of pairs, which vectorise, make up the weights 1, 2, 2, 2, 1.
        let [mut even_uv, mut odd_uv, mut samples_uv] = [[0.0; PADDED]; 3];
        add_pairs(uv, &mut even_uv);
        add_pairs(&uv[1..], &mut odd_uv);
        let (even_uv, odd_uv) = std::hint::black_box((&even_uv, &odd_uv));
        for at in 0..LEN {
            samples_uv[at] =
                ((even_uv[at] + odd_uv[at]) + (even_uv[at + 1] + odd_uv[at + 1])) / 8.0;
        }
        // `max` makes 0 of a noise that was not estimated.
        Some(Self::new(samples_uv, window.quality(lead)?.noise_uv.max(0.0)))
    }

    #[inline(always)]
    fn new(samples_uv: Shape, noise_uv: f32) -> Self {
        let mean_uv = sum::<PADDED>(|at| samples_uv[at]) / LEN as f32;
        let variance_uv2 = dot(&samples_uv, &samples_uv) / LEN as f32 - mean_uv * mean_uv;
        Self { samples_uv, variance_uv2, noise_uv }
    }
}

impl Template {
    #[inline(always)]
    pub(super) fn of(mean: LeadShape) -> Self {
        let (uv, mut slopes_uv) = (&mean.samples_uv, [0.0; PADDED]);
        for at in 0..LEN {
            slopes_uv[at] = (uv[(at + 1).min(LEN - 1)] - uv[at.saturating_sub(1)]) / 2.0;
        }
        Self { mean, slopes_uv, squared_slopes_uv2: dot(&slopes_uv, &slopes_uv) }
    }

    /// Moves by the share `gain` of the way to a beat.
    #[inline(always)]
    pub(super) fn learn(&mut self, beat: &LeadShape, gain: f32) {
        let mut mean_uv = self.mean.samples_uv;
        for (mean_uv, uv) in mean_uv.iter_mut().zip(&beat.samples_uv) {
            *mean_uv += gain * (uv - *mean_uv);
        }
        *self = Self::of(LeadShape::new(mean_uv, self.mean.noise_uv));
    }

    /// The mean squared difference that neither a lag nor an injury current explains, and the size
    /// of that current.
    #[inline(always)]
    pub(super) fn difference(&self, beat: &LeadShape, lag: f32) -> (f32, f32) {
        let mut rest_uv = [0.0; PADDED];
        for (at, rest_uv) in rest_uv.iter_mut().enumerate() {
            *rest_uv = beat.samples_uv[at] - self.mean.samples_uv[at] - lag * self.slopes_uv[at];
        }
        let shared_uv = dot(&rest_uv, &INJURY.0);
        let injury_uv = shared_uv / INJURY.1;
        ((dot(&rest_uv, &rest_uv) - injury_uv * shared_uv) / LEN as f32, injury_uv)
    }
}

/// The shift in time, in steps of a shape, that best lays the templates of all leads on a beat.
#[inline(always)]
pub(super) fn lag_steps(templates: &[Option<Template>], beat: &[Option<LeadShape>]) -> f32 {
    let (mut shared, mut own) = ([0.0; PADDED], f32::MIN_POSITIVE);
    for pair in templates.iter().zip(beat) {
        let (Some(template), Some(beat)) = pair else { continue };
        for (at, shared) in shared.iter_mut().enumerate() {
            *shared +=
                template.slopes_uv[at] * (beat.samples_uv[at] - template.mean.samples_uv[at]);
        }
        own += template.squared_slopes_uv2;
    }
    (sum::<PADDED>(|at| shared[at]) / own).clamp(-MAX_LAG_STEPS, MAX_LAG_STEPS)
}

#[cfg(test)]
mod tests {
    use ecg_core::LeadQuality;

    use super::*;

    #[test]
    fn a_shape_is_every_other_sample_of_the_smoothed_complex() {
        let uv = Vec::from_iter((0..60).map(|at| (at * at % 47) as f32));
        let mut window = BeatWindow::new(0.0, 1.0, 1, 20, 40);
        window.set_lead(0, &uv, LeadQuality::SINGLE).unwrap();
        let shape = LeadShape::of(&window, 0).unwrap();
        let plain = uv
            .windows(5)
            .step_by(2)
            .map(|uv| (uv[0] + uv[4] + 2.0 * (uv[1] + uv[2] + uv[3])) / 8.0);
        assert!(plain.take(LEN).chain([0.0; PADDED - LEN]).eq(shape.samples_uv));
    }
}
