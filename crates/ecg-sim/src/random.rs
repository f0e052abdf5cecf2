//! Random numbers addressed by position.
//!
//! A sequential generator would make each sample depend on how many were drawn before it. Here
//! adding an episode or a lead leaves all other noise as it was.

/// An endless table of random numbers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Random(u64);

/// What a table is used for; each use gets independent numbers.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Morphology,
    Ectopy,
    Interval,
    RateWander,
    Breathing,
    Fibrillation,
    WhiteNoise,
    Artifact,
}

impl Random {
    pub(crate) fn new(seed: u64, purpose: Purpose) -> Self {
        Self(Self(seed).bits(purpose as u64))
    }

    /// An independent table.
    pub(crate) fn fork(self, index: usize) -> Self {
        Self(self.bits(!(index as u64)))
    }

    /// SplitMix64 (Steele, Lea and Flood 2014) at a given position.
    #[inline(always)]
    fn bits(self, index: u64) -> u64 {
        let z = self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Uniform from 0 to 1.
    pub(crate) fn uniform(self, index: u64) -> f64 {
        (self.bits(index) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Uniform from `1 - spread` to `1 + spread`.
    pub(crate) fn factor(self, index: u64, spread: f64) -> f64 {
        1.0 + spread * (2.0 * self.uniform(index) - 1.0)
    }

    /// Nearly normal with unit variance: the sum of four 16-bit uniform numbers.
    #[inline(always)]
    pub(crate) fn normal(self, index: u64) -> f32 {
        const MEAN: f32 = 2.0 * 65_535.0;
        const SD: f32 = 37_837.227;
        let bits = self.bits(index);
        let pairs = (bits & 0x0000_ffff_0000_ffff) + ((bits >> 16) & 0x0000_ffff_0000_ffff);
        ((pairs as u32 + (pairs >> 32) as u32) as f32 - MEAN) * (1.0 / SD)
    }

    /// A smooth curve of unit variance that changes direction about once per unit of `position`.
    #[inline(always)]
    pub(crate) fn smooth(self, position: f64) -> f32 {
        // A quadratic B-spline keeps 11/20 of the variance of its knots.
        const TO_UNIT_VARIANCE: f32 = 1.348_4;
        let knot = position as u64;
        let x = (position - knot as f64) as f32;
        let (before, after) = (0.5 * (1.0 - x) * (1.0 - x), 0.5 * x * x);
        let value = before * self.normal(knot)
            + (1.0 - before - after) * self.normal(knot.wrapping_add(1))
            + after * self.normal(knot.wrapping_add(2));
        value * TO_UNIT_VARIANCE
    }
}
