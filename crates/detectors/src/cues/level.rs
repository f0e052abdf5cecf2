//! Filters noise out of the ST level.

use ecg_core::LeadPoint;

/// Up to this standard error, a level is taken as it is: a sixth of the protocols' 50 µV.
pub(crate) const HARMLESS_NOISE_UV: f32 = 8.0;
/// A level whose standard error is this far above the harmless one weighs as much as its neighbour.
/// Weights fall with the cube of that excess, because the errors that recorded noise causes
/// (MIT-BIH Noise Stress Test) are larger than the standard error suggests.
const DOUBTFUL_EXCESS_UV: f32 = 2.7;
const MIN_VARIANCE: f64 = 1e-3;
/// A level with a larger standard error is noisy. Clean Holter recordings seldom reach it.
pub(crate) const NOISY_UV: f32 = 15.0;
/// A level beyond 1 V is not a measurement.
const MAX_LEVEL_UV: f32 = 1e6;

pub(crate) fn is_measured(point: &LeadPoint) -> bool {
    point.level_uv.abs() <= MAX_LEVEL_UV
}

/// A Kalman filter that models the level as a random walk. Clean points pass unchanged, and noisy
/// ones are averaged with earlier points of their own family.
#[derive(Debug, Clone)]
pub(crate) struct LevelFilter {
    max_noise_uv: f32,
    last: Estimate,
}

/// The level as estimated from the points so far.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Estimate {
    /// Whether the point itself could be used. If not, this repeats the last estimate.
    pub(crate) is_usable: bool,
    pub(crate) family: u32,
    /// The inverse of its variance. The unit is the variance of the random walk from point to
    /// point.
    pub(crate) weight: f64,
    pub(crate) level_uv: f64,
}

impl LevelFilter {
    pub(crate) fn new(max_noise_uv: f32) -> Self {
        Self { max_noise_uv, last: Estimate::default() }
    }

    pub(crate) fn push(&mut self, point: &LeadPoint) -> Estimate {
        let last = &mut self.last;
        last.weight /= 1.0 + last.weight;
        last.is_usable =
            is_measured(point) && (point.noise_uv <= self.max_noise_uv || point.noise_uv.is_nan());
        if last.is_usable {
            if point.family != last.family {
                (last.family, last.weight) = (point.family, 0.0);
            }
            let excess = (point.noise_uv - HARMLESS_NOISE_UV).max(0.0) / DOUBTFUL_EXCESS_UV;
            let own_weight = 1.0 / (MIN_VARIANCE + f64::from(excess.powi(3)));
            last.weight += own_weight;
            last.level_uv += own_weight / last.weight * (f64::from(point.level_uv) - last.level_uv);
        }
        *last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The estimate after a clean minute at 0 µV and one more point at 100 µV.
    fn after(noise_uv: f32, family: u32) -> Estimate {
        let (mut filter, mut point) = (LevelFilter::new(40.0), LeadPoint::from_level_uv(0.0));
        (0..30).for_each(|_| _ = filter.push(&point));
        (point.level_uv, point.noise_uv, point.family) = (100.0, noise_uv, family);
        filter.push(&point)
    }

    #[test]
    fn a_clean_level_passes_and_a_noisy_one_is_averaged_with_its_own_family() {
        assert!(after(5.0, 0).level_uv > 99.5);
        assert!(after(20.0, 0).level_uv < 5.0);
        assert_eq!(after(20.0, 1).level_uv, 100.0);
        assert!(!after(41.0, 0).is_usable);
    }
}
