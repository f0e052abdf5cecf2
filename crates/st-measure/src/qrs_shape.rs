use std::array;

use crate::wave::{SAMPLE_MS, Wave};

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
    pub(crate) fn of(wave: Wave) -> Self {
        let first = -(SLOPES as i32) / 2;
        let (mut low, mut high) = ([f32::MAX; LANES], [f32::MIN; LANES]);
        let (mut sizes, mut squares) = ([0.0; LANES], [0.0; LANES]);
        for offset in (first..-first).step_by(LANES) {
            let (from, to) = (wave.samples::<LANES>(offset), wave.samples::<LANES>(offset + 1));
            low = array::from_fn(|i| if from[i] < low[i] { from[i] } else { low[i] });
            high = array::from_fn(|i| if from[i] > high[i] { from[i] } else { high[i] });
            sizes = array::from_fn(|i| sizes[i] + (to[i] - from[i]).abs());
            squares = array::from_fn(|i| squares[i] + (to[i] - from[i]) * (to[i] - from[i]));
        }
        let (size, square): (f32, f32) = (sizes.iter().sum(), squares.iter().sum());
        Self {
            size_uv: high.into_iter().fold(f32::MIN, f32::max)
                - low.into_iter().fold(f32::MAX, f32::min),
            slope_uv_per_s: 1000.0 / SAMPLE_MS * (square / SLOPES as f32).sqrt(),
            // Equal slopes on n samples, and none on the others, give n.
            width_ms: SAMPLE_MS * size * size / square,
            samples_uv: array::from_fn(|i| {
                wave.samples::<3>(3 * i as i32 - 13).iter().sum::<f32>() / 3.0
            }),
        }
    }
}
