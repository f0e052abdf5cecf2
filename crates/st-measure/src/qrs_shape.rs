use std::array;

use crate::wave::{SAMPLE_MS, Wave, greater, lesser};

/// The slopes that are read: 64 ms to either side of the fiducial point.
const SLOPES: usize = 32;
/// Sums are kept in this many parts, so that they vectorise.
const LANES: usize = 8;

/// Measures of a QRS complex that hardly depend on the ST level.
#[derive(Debug, Clone, Copy)]
pub(crate) struct QrsShape {
    pub(crate) size_uv: f32,
    pub(crate) slope_uv_per_s: f32,
    pub(crate) width_ms: f32,
    /// Means of three samples, the fifth of them around the fiducial point.
    pub(crate) samples_uv: [f32; 8],
}

impl QrsShape {
    #[inline(always)]
    pub(crate) fn of(wave: Wave) -> Self {
        let uv = wave.samples::<{ SLOPES + 1 }>(-(SLOPES as i32) / 2);
        let mut lanes = [[f32::MAX; LANES], [f32::MIN; LANES], [0.0; LANES], [0.0; LANES]];
        for first in (0..SLOPES / LANES).map(|group| group * LANES) {
            for lane in 0..LANES {
                let (from, rise) = (uv[first + lane], uv[first + lane + 1] - uv[first + lane]);
                lanes[0][lane] = lesser(lanes[0][lane], from);
                lanes[1][lane] = greater(lanes[1][lane], from);
                lanes[2][lane] += rise.abs();
                lanes[3][lane] += rise * rise;
            }
        }
        // Left to itself, the optimiser splits the lanes to suit the last step.
        let [low, high, sizes, squares] = std::hint::black_box(&lanes);
        let (size, square) = (joined(sizes, |a, b| a + b), joined(squares, |a, b| a + b));
        let threes = wave.samples::<24>(-13).as_chunks::<3>().0;
        Self {
            size_uv: joined(high, greater) - joined(low, lesser),
            slope_uv_per_s: 1000.0 / SAMPLE_MS * (square / SLOPES as f32).sqrt(),
            // Equal slopes on n samples, and none on the others, give n.
            width_ms: SAMPLE_MS * size * size / square,
            samples_uv: array::from_fn(|at| (threes[at][0] + threes[at][1] + threes[at][2]) / 3.0),
        }
    }
}

#[inline(always)]
fn joined(&[a, b, c, d, e, f, g, h]: &[f32; LANES], join: impl Fn(f32, f32) -> f32) -> f32 {
    join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
}
