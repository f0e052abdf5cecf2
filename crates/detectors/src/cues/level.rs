//! The ST level, as far as noise lets it be known.

use ecg_core::LeadPoint;

/// Up to this standard error, a level is taken as it is: a sixth of the protocols' 50 µV.
pub(crate) const HARMLESS_NOISE_UV: f32 = 8.0;
/// With this excess, a level weighs as much as its neighbour. The weight falls with the cube of the
/// excess, since recorded noise (MIT-BIH Noise Stress Test) errs by more than its standard error.
const DOUBTFUL_EXCESS_UV: f32 = 2.7;
const MIN_VARIANCE: f64 = 1e-3;
/// A level with a larger standard error is noisy. Clean Holter recordings seldom reach it.
pub(crate) const NOISY_UV: f32 = 15.0;
/// No heart gives an ST level of a volt.
const MAX_LEVEL_UV: f32 = 1e6;

pub(crate) fn is_measured(point: &LeadPoint) -> bool {
    point.level_uv.abs() <= MAX_LEVEL_UV
}

/// A Kalman filter for a level that wanders: clean points pass, and noisy ones lean on the past of
/// their own family.
#[derive(Debug, Clone)]
pub(crate) struct LevelFilter {
    max_noise_uv: f32,
    last: Estimate,
}

/// A level as the past tells it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Estimate {
    /// Whether the point itself could be used. If not, this only carries the past along.
    pub(crate) is_usable: bool,
    pub(crate) family: u32,
    /// The inverse of its variance, where a level wanders by a variance of 1 from point to point.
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
    fn a_clean_level_passes_and_a_noisy_one_leans_on_its_own_family() {
        assert!(after(5.0, 0).level_uv > 99.5);
        assert!(after(20.0, 0).level_uv < 5.0);
        assert_eq!(after(20.0, 1).level_uv, 100.0);
        assert!(!after(41.0, 0).is_usable);
    }
}
