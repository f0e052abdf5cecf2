//! Runs of numbers as short text. `page/script/data.js` unpacks them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use serde::Serialize;
use stwatch::Series;

/// Far beyond any ECG, and small enough that a step fits JavaScript's 32-bit operators.
const LIMIT: f32 = 1e8;

/// Values rounded to whole numbers, mostly in one byte each.
///
/// A missing value is the code 0. Any other is 1 more than its zigzag-coded step from the last
/// value present. Codes are written seven bits at a time (LEB128), and the bytes in base 64.
#[derive(Debug, Serialize)]
pub(crate) struct Packed(String);

impl Packed {
    pub(crate) fn new(values: impl IntoIterator<Item = f32>) -> Self {
        let (mut bytes, mut last) = (Vec::new(), 0);
        for value in values {
            let mut code = 0;
            if value.is_finite() {
                let whole = value.clamp(-LIMIT, LIMIT).round() as i32;
                let step = whole - std::mem::replace(&mut last, whole);
                code = ((step << 1) ^ (step >> 31)) as u32 + 1;
            }
            while code >= 0x80 {
                bytes.push(code as u8 | 0x80);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
        Self(STANDARD_NO_PAD.encode(bytes))
    }
}

/// A series whose values are multiples of `resolution`.
#[derive(Debug, Serialize)]
pub(crate) struct PackedSeries {
    start_s: f64,
    step_s: f64,
    resolution: f32,
    values: Packed,
}

impl PackedSeries {
    pub(crate) fn new(series: &Series, resolution: f32) -> Self {
        let values = Packed::new(series.values().iter().map(|value| value / resolution));
        Self { start_s: series.start_s(), step_s: series.step_s(), resolution, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(values: &[f32]) -> Vec<u8> {
        STANDARD_NO_PAD.decode(Packed::new(values.iter().copied()).0).unwrap()
    }

    #[test]
    fn steps_are_coded_across_gaps() {
        assert_eq!(bytes(&[0.0, 1.2, f32::NAN, -0.6, 199.0]), [1, 3, 0, 4, 0x91, 3]);
    }

    #[test]
    fn absurd_values_are_limited_and_infinite_ones_are_missing() {
        assert_eq!(bytes(&[f32::MAX, f32::MIN]), bytes(&[LIMIT, -LIMIT]));
        assert_eq!(bytes(&[f32::INFINITY]), [0]);
    }
}
