//! The baseline: a cubic spline through one knot in each PQ segment (Meyer and Keiser, 1977).

/// A point of one lead's baseline.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Knot {
    /// Its position, in samples from the start of the stretch being corrected.
    pub(crate) at: i32,
    pub(crate) level_uv: f32,
}

/// Subtracts the spline through `knots`, which must be in rising order, from `samples_uv`.
///
/// Each piece depends on only two knots to either side, so the result is known two beats later
/// and one bad knot does no harm far away. Outside the knots the baseline is level.
pub(crate) fn subtract_spline(knots: &[Knot], samples_uv: &mut [f32]) {
    let (Some(first), Some(last)) = (knots.first(), knots.last()) else { return };
    let len = samples_uv.len() as i32;
    let index = |knot: &Knot| knot.at.clamp(0, len) as usize;
    samples_uv[..index(first)].iter_mut().for_each(|uv| *uv -= first.level_uv);
    samples_uv[index(last)..].iter_mut().for_each(|uv| *uv -= last.level_uv);
    for (left, pair) in knots.windows(2).enumerate() {
        let (from, to) = (&pair[0], &pair[1]);
        let piece = &mut samples_uv[index(from)..index(to)];
        if piece.is_empty() {
            continue;
        }
        let (span, chord) = ((to.at - from.at) as f32, chord_slope(from, to));
        let (start_slope, end_slope) = (slope_at(knots, left), slope_at(knots, left + 1));
        let square = (3.0 * chord - 2.0 * start_slope - end_slope) / span;
        let cube = (start_slope + end_slope - 2.0 * chord) / (span * span);
        for (uv, step) in piece.iter_mut().zip((-from.at).max(0)..i32::MAX) {
            let x = step as f32;
            *uv -= from.level_uv + x * (start_slope + x * (square + x * cube));
        }
    }
}

fn chord_slope(from: &Knot, to: &Knot) -> f32 {
    (to.level_uv - from.level_uv) / (to.at - from.at) as f32
}

/// The slope of the parabola through a knot and its neighbours; at either end, of the chord.
fn slope_at(knots: &[Knot], index: usize) -> f32 {
    let here = &knots[index];
    match (index.checked_sub(1).map(|before| &knots[before]), knots.get(index + 1)) {
        (Some(before), Some(after)) => {
            let share = (here.at - before.at) as f32 / (after.at - before.at) as f32;
            (1.0 - share) * chord_slope(before, here) + share * chord_slope(here, after)
        }
        (Some(before), None) => chord_slope(before, here),
        (None, Some(after)) => chord_slope(here, after),
        (None, None) => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_is_removed_exactly_between_uneven_knots() {
        let wander = |at: i32| 300.0 + 2.0 * at as f32 - 0.01 * (at * at) as f32;
        let knots = [-390, -160, 45, 190, 420, 600].map(|at| Knot { at, level_uv: wander(at) });
        let mut samples: Vec<f32> = (0..240).map(wander).collect();
        subtract_spline(&knots, &mut samples);
        assert!(samples.iter().all(|uv| uv.abs() < 0.01), "{samples:?}");
    }

    #[test]
    fn a_single_knot_gives_a_level_baseline() {
        let mut samples = [5.0, 6.0, 7.0];
        subtract_spline(&[Knot { at: 1, level_uv: 6.0 }], &mut samples);
        assert_eq!(samples, [-1.0, 0.0, 1.0]);
    }
}
