use ecg_core::{Error, Series};

/// A corner of a reference function: a "local reference" of Jager et al. (2003).
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ReferenceKnot {
    /// Its time.
    pub time_s: f64,
    /// The reference level there.
    pub level_uv: f32,
}

impl ReferenceKnot {
    /// A knot.
    pub const fn new(time_s: f64, level_uv: f32) -> Self {
        Self { time_s, level_uv }
    }
}

/// Joins knots, given in any order, by straight lines on the time grid of `grid`.
///
/// The first and last knot also hold before and after them. With no knots, all is missing.
pub fn reference_from_knots(grid: &Series, knots: &[ReferenceKnot]) -> Result<Series, Error> {
    let knots = sorted(knots)?;
    let mut next = 0;
    let levels_uv = grid.iter().map(|(time_s, _)| {
        while knots.get(next).is_some_and(|knot| knot.time_s <= time_s) {
            next += 1;
        }
        match (knots[..next].last(), knots.get(next)) {
            (Some(from), Some(to)) => between(from, to, time_s),
            (last, first) => last.or(first).map_or(f32::NAN, |knot| knot.level_uv),
        }
    });
    Ok(grid.with_values(levels_uv.collect()))
}

pub(super) fn sorted(knots: &[ReferenceKnot]) -> Result<Vec<ReferenceKnot>, Error> {
    for knot in knots {
        Error::check_range("time_s", knot.time_s, -1e12..=1e12)?;
        Error::check_range("level_uv", knot.level_uv, -1e12..=1e12)?;
    }
    let mut knots = knots.to_vec();
    knots.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    Ok(knots)
}

fn between(from: &ReferenceKnot, to: &ReferenceKnot, time_s: f64) -> f32 {
    let share = ((time_s - from.time_s) / (to.time_s - from.time_s)) as f32;
    from.level_uv + share * (to.level_uv - from.level_uv)
}

/// Drops the knots that lie within `tolerance_uv` of a line through the others, so that a
/// reviewer is left with few to move (Douglas and Peucker, 1973).
pub(super) fn simplify(knots: &[ReferenceKnot], tolerance_uv: f32) -> Vec<ReferenceKnot> {
    /// Longer stretches are cut in the middle, which bounds the work.
    const MAX_SPAN: usize = 512;
    let mut kept = vec![true; knots.len()];
    let mut spans = vec![(0, knots.len().saturating_sub(1))];
    while let Some((first, last)) = spans.pop() {
        let error_uv = |i: usize| {
            (knots[i].level_uv - between(&knots[first], &knots[last], knots[i].time_s)).abs()
        };
        let corner = if last - first > MAX_SPAN {
            Some(first.midpoint(last))
        } else {
            let errors = (first + 1..last).map(|i| (i, error_uv(i)));
            errors
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|worst| worst.1 > tolerance_uv)
                .map(|worst| worst.0)
        };
        match corner {
            Some(corner) => spans.extend([(first, corner), (corner, last)]),
            None => (first + 1..last).for_each(|i| kept[i] = false),
        }
    }
    knots.iter().zip(kept).filter_map(|(&knot, kept)| kept.then_some(knot)).collect()
}
