//! The baseline: a cubic spline through one knot in each PQ segment (Meyer and Keiser, 1977).

/// A point of one lead's baseline.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Knot {
    /// Its position, in samples from the start of the stretch being corrected.
    pub(crate) at: i32,
    pub(crate) level_uv: f32,
}

/// The spline is drawn this many samples at a time.
const LANES: usize = 16;

/// Gives `samples_uv` less the spline through `knots`, which must be in rising order.
///
/// Each piece depends on only two knots to either side, so the result is known two beats later
/// and one bad knot does no harm far away. Outside the knots the baseline is level.
#[inline(always)]
pub(crate) fn without_spline(
    knots: &[Knot],
    samples_uv: &[f32],
    scratch_uv: &mut Vec<f32>,
) -> impl ExactSizeIterator<Item = f32> {
    // A piece runs on to the end of its last group of lanes, and the next one draws over that.
    scratch_uv.resize(samples_uv.len() + LANES, 0.0);
    draw(knots, samples_uv.len(), scratch_uv);
    samples_uv.iter().zip(&*scratch_uv).map(|(uv, baseline_uv)| uv - baseline_uv)
}

#[inline(always)]
fn draw(knots: &[Knot], len: usize, baseline_uv: &mut [f32]) {
    let (Some(first), Some(last)) = (knots.first(), knots.last()) else {
        return baseline_uv.fill(0.0);
    };
    let index = |knot: &Knot| knot.at.clamp(0, len as i32) as usize;
    baseline_uv[..index(first)].fill(first.level_uv);
    let mut known_slope = None;
    for (left, pair) in knots.windows(2).enumerate() {
        let (from, to) = (&pair[0], &pair[1]);
        let count = index(to) - index(from);
        if count == 0 {
            known_slope = None;
            continue;
        }
        let (span, chord) = ((to.at - from.at) as f32, chord_slope(from, to));
        let end_slope = slope_at(knots, left + 1);
        let start_slope = known_slope.replace(end_slope).unwrap_or_else(|| slope_at(knots, left));
        let square = (3.0 * chord - 2.0 * start_slope - end_slope) / span;
        let cube = (start_slope + end_slope - 2.0 * chord) / (span * span);
        let piece = &mut baseline_uv[index(from)..][..count.next_multiple_of(LANES)];
        let mut step = (-from.at).max(0);
        for group in piece.as_chunks_mut::<LANES>().0 {
            for (lane, uv) in group.iter_mut().enumerate() {
                let x = (step + lane as i32) as f32;
                *uv = from.level_uv + x * (start_slope + x * (square + x * cube));
            }
            step += LANES as i32;
            // Or the optimiser would work across the groups.
            std::hint::black_box(());
        }
    }
    baseline_uv[index(last)..len].fill(last.level_uv);
}

#[inline(always)]
fn chord_slope(from: &Knot, to: &Knot) -> f32 {
    (to.level_uv - from.level_uv) / (to.at - from.at) as f32
}

/// The slope of the parabola through a knot and its neighbours; at either end, of the chord.
#[inline(always)]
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
        let samples: Vec<f32> = (0..240).map(wander).collect();
        let samples = without_spline(&knots, &samples, &mut Vec::new()).collect::<Vec<_>>();
        assert!(samples.iter().all(|uv| uv.abs() < 0.01), "{samples:?}");
    }

    #[test]
    fn a_single_knot_gives_a_level_baseline() {
        let knots = [Knot { at: 1, level_uv: 6.0 }];
        assert!(without_spline(&knots, &[5.0, 6.0, 7.0], &mut Vec::new()).eq([-1.0, 0.0, 1.0]));
    }
}
