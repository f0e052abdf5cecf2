//! A first, coarse reference: the cheapest path through the levels of all minutes.
//!
//! A minute costs at most 1, however far its level is from the path, so an episode costs only its
//! length. Moving is cheap along the levels and dear away from them. So the path follows drift,
//! which leads it by the hand, but not an episode, which leaves within minutes.

use super::stats::{quantile, ramp};

/// The spacing of the path's levels, unless they span more than `MAX_LEVELS` of it.
const GRID_UV: f32 = 4.0;
const MAX_LEVELS: usize = 512;
/// The most levels that the path moves in a minute, jumps aside.
const MAX_MOVE: i32 = 3;
/// A level this far from the path costs the most.
const FAR_UV: f32 = 40.0;
/// A move by this much in a minute costs 1 along the levels.
const MOVE_UV: f32 = 10.0;
/// From the first of these distances to the second, moves grow dearer by up to `AWAY_COST` times.
const AWAY_UV: [f32; 2] = [20.0, 40.0];
const AWAY_COST: f32 = 30.0;
/// Stands for a jump among the moves.
const JUMP: i8 = i8::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Minute {
    pub(super) level_uv: f32,
    /// The cost of being far from the level, up to 1.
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
pub(super) fn cheapest(minutes: &[Minute]) -> Option<Vec<(f32, bool)>> {
    let levels_uv = || minutes.iter().map(|minute| minute.level_uv);
    let (low_uv, high_uv) = (quantile(levels_uv(), 0.01)?, quantile(levels_uv(), 1.0)?);
    let grid_uv = GRID_UV.max((high_uv - low_uv) / MAX_LEVELS as f32);
    let count = (((high_uv - low_uv) / grid_uv) as usize).min(MAX_LEVELS) + 2;
    let level_uv = |level: usize| low_uv + level as f32 * grid_uv;
    let levels_in = |jump: Jump| (jump.size_uv / grid_uv).round() as i32;

    // Viterbi's algorithm: the cost of the best path to each level, and the move that ended it.
    let (mut costs, mut next_costs) = (vec![0.0f32; count], vec![0.0; count]);
    let (mut farness, mut awayness) = (vec![0.0f32; count], vec![0.0f32; count]);
    let mut moves = vec![0i8; minutes.len() * count];
    for (minute, moves) in minutes.iter().zip(moves.chunks_mut(count)) {
        for (level, (far, away)) in farness.iter_mut().zip(&mut awayness).enumerate() {
            let distance_uv = (minute.level_uv - level_uv(level)).abs();
            (*far, *away) = (ramp(distance_uv, [0.0, FAR_UV]).powi(2), ramp(distance_uv, AWAY_UV));
        }
        next_costs.copy_from_slice(&costs);
        let mut offer = |name: i8, levels: i32, cost: f32, away_cost: f32| {
            let (from, to) = (levels.min(0).unsigned_abs() as usize, levels.max(0) as usize);
            let targets = next_costs.iter_mut().zip(moves.iter_mut()).zip(&awayness).skip(to);
            for (((best, best_move), away), before) in targets.zip(&costs[from.min(count)..]) {
                let offered = before + cost + away_cost * away;
                *best_move = if offered < *best { name } else { *best_move };
                *best = if offered < *best { offered } else { *best };
            }
        };
        for levels in (-MAX_MOVE..=MAX_MOVE).filter(|&levels| levels != 0) {
            let cost = (levels as f32 * grid_uv / MOVE_UV).powi(2);
            offer(levels as i8, levels, cost, AWAY_COST * cost);
        }
        if let Some(jump) = minute.jump {
            offer(JUMP, levels_in(jump), jump.cost, 0.0);
        }
        // Taking the least off keeps the costs small, and so exact, for weeks.
        let least = next_costs
            .iter()
            .fold(f32::MAX, |least, &cost| if cost < least { cost } else { least });
        for ((cost, next), far) in costs.iter_mut().zip(&next_costs).zip(&farness) {
            *cost = next - least + minute.weight * far;
        }
    }

    let mut level = (0..count).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?;
    let mut path = vec![(0.0, false); minutes.len()];
    for ((place, minute), moves) in path.iter_mut().zip(minutes).zip(moves.chunks(count)).rev() {
        let jump = minute.jump.filter(|_| moves[level] == JUMP);
        *place = (level_uv(level), jump.is_some());
        level = (level as i32 - jump.map_or(moves[level].into(), levels_in)) as usize;
    }
    Some(path)
}
