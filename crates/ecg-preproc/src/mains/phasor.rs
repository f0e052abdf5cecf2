//! The amplitude and phase of a sinusoid, as a complex number.

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Phasor {
    pub(super) re: f32,
    pub(super) im: f32,
}

impl Phasor {
    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }

    #[inline(always)]
    pub(super) fn conjugate(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: f32) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn toward(self, other: Self, share: f32) -> Self {
        // The epsilon keeps a flat lead from decaying into slow subnormal numbers.
        Self {
            re: self.re + share * (other.re + f32::EPSILON - self.re),
            im: self.im + share * (other.im + f32::EPSILON - self.im),
        }
    }

    #[inline(always)]
    pub(super) fn power(self) -> f32 {
        self.re * self.re + self.im * self.im
    }

    /// The unit phasor of half the angle of this unit phasor.
    pub(super) fn half_turn(self) -> Self {
        // Both point the same way. Each is exact where the other is near zero.
        let half = if self.re >= 0.0 {
            Self { re: 1.0 + self.re, im: self.im }
        } else {
            Self { re: self.im.abs(), im: (1.0 - self.re).copysign(self.im) }
        };
        half.scaled(half.power().sqrt().recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_turn_has_half_the_angle() {
        for angle_rad in (-314..=314).map(|step| step as f32 / 100.0) {
            let half = Phasor { re: angle_rad.cos(), im: angle_rad.sin() }.half_turn();
            assert!((half.im.atan2(half.re) - angle_rad / 2.0).abs() < 1e-6, "{angle_rad}");
            assert!((half.power() - 1.0).abs() < 1e-6);
        }
    }
}
