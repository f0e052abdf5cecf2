//! A first, coarse reference: the cheapest path through the levels of all minutes.
//!
//! Each minute adds a cost for the distance between path and level, capped at 1 before weighting.
//! Moving the path costs little while it is near the level, and much more while it is not. So the
//! path follows drift, which is slow enough to stay near it, but not an episode, which leaves it
//! within minutes.

use crate::stats::{quantile, ramp};

// Sizes are shares of the protocol's onset threshold, and were chosen on the Long-Term ST excerpts.
/// The spacing of the path's levels, unless they span more than `MAX_LEVELS` of it.
const GRID: f32 = 0.08;
const MAX_LEVELS: usize = 512;
/// The most levels that the path moves in a minute, jumps aside.
const MAX_MOVE: i32 = 3;
/// A level this far from the path costs the most.
const FAR: f32 = 0.8;
/// A move by this much in a minute costs 1 near the level...
const MOVE: f32 = 0.2;
/// ...and up to this many times more from half of `FAR` to all of it.
const OFF_LEVEL_FACTOR: f32 = 30.0;
/// Stands for a jump among the moves.
const JUMP: i8 = i8::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Minute {
    pub(super) level_uv: f32,
    /// The cost of being far from the level.
    pub(super) weight: f32,
    /// A jump that the path may make on entering this minute.
    pub(super) jump: Option<Jump>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Jump {
    pub(super) size_uv: f32,
    pub(super) cost: f32,
}

/// The path's level in each minute, and whether it jumped there; `None` if no level is known.
pub(super) fn cheapest(minutes: &[Minute], onset_uv: f32) -> Option<Vec<(f32, bool)>> {
    let levels_uv = || minutes.iter().map(|minute| minute.level_uv);
    let (low_uv, high_uv) = (quantile(levels_uv(), 0.0)?, quantile(levels_uv(), 1.0)?);
    let (far_uv, move_uv) = (FAR * onset_uv, MOVE * onset_uv);
    let grid_uv = (GRID * onset_uv).max((high_uv - low_uv) / MAX_LEVELS as f32);
    let count = (((high_uv - low_uv) / grid_uv) as usize).min(MAX_LEVELS) + 2;
    let level_uv = |level: usize| low_uv + level as f32 * grid_uv;
    let levels_in = |jump: Jump| (jump.size_uv / grid_uv).round() as i32;

    // Viterbi's algorithm: the cost of the best path to each level, and the move that ended it.
    let (mut costs, mut next_costs) = (vec![0.0f32; count], vec![0.0; count]);
    let (mut misfits, mut off_level) = (vec![0.0f32; count], vec![0.0f32; count]);
    let mut moves = vec![0i8; minutes.len() * count];
    for (minute, moves) in minutes.iter().zip(moves.chunks_mut(count)) {
        for (level, (misfit, off)) in misfits.iter_mut().zip(&mut off_level).enumerate() {
            let distance_uv = (minute.level_uv - level_uv(level)).abs();
            *misfit = ramp(distance_uv, [0.0, far_uv]).powi(2);
            *off = ramp(distance_uv, [far_uv / 2.0, far_uv]);
        }
        next_costs.copy_from_slice(&costs);
        let mut try_move = |name: i8, levels: i32, cost: f32, off_level_cost: f32| {
            let (from, to) = (levels.min(0).unsigned_abs() as usize, levels.max(0) as usize);
            let targets = next_costs.iter_mut().zip(moves.iter_mut()).zip(&off_level).skip(to);
            for (((best, best_move), off), before) in targets.zip(&costs[from.min(count)..]) {
                let total = before + cost + off_level_cost * off;
                *best_move = if total < *best { name } else { *best_move };
                *best = if total < *best { total } else { *best };
            }
        };
        for levels in (-MAX_MOVE..=MAX_MOVE).filter(|&levels| levels != 0) {
            let cost = (levels as f32 * grid_uv / move_uv).powi(2);
            try_move(levels as i8, levels, cost, OFF_LEVEL_FACTOR * cost);
        }
        if let Some(jump) = minute.jump {
            try_move(JUMP, levels_in(jump), jump.cost, 0.0);
        }
        // Subtracting the least cost keeps the sums small, so that weeks of minutes lose no
        // precision.
        let least = next_costs
            .iter()
            .fold(f32::MAX, |least, &cost| if cost < least { cost } else { least });
        for ((cost, next), misfit) in costs.iter_mut().zip(&next_costs).zip(&misfits) {
            *cost = next - least + minute.weight * misfit;
        }
    }

    let mut level = (0..count).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?;
    let mut path = vec![(0.0, false); minutes.len()];
    for ((position, minute), moves) in path.iter_mut().zip(minutes).zip(moves.chunks(count)).rev() {
        let jump = minute.jump.filter(|_| moves[level] == JUMP);
        *position = (level_uv(level), jump.is_some());
        level = (level as i32 - jump.map_or(moves[level].into(), levels_in)) as usize;
    }
    Some(path)
}
