//! ST changes that are secondary to changes of the QRS complex.
//!
//! When the axis turns or conduction slows, the ST segment moves against the area of the complex:
//! a taller R wave comes with a lower ST level. An injury current moves both the same way.

use std::collections::VecDeque;

use ecg_core::LeadPoint;

use super::MINUTE;
use super::shape::EARLY;

/// Breathing moves the mean of the early complex less than this in a minute.
const MIN_AREA_CHANGE_UV: f32 = 100.0;
/// Slopes from 0 down to -0.5 are counted in this many bins. A steeper slope would give a
/// [ratio](super::early_qrs_ratio) of QRS to ST change that true episodes have too.
const BINS: usize = 20;
const BIN_WIDTH: f32 = 0.025;
/// A slope is accepted if this share of all changes lies within 0.1 of it. The MIT-BIH records with
/// a wandering axis reach that, and few of the Long-Term ST records do.
const AGREEING_SHARE: f32 = 0.4;
const AGREEING_BINS: usize = 9;
/// The agreeing changes must add up to two of the smallest steps in area. A step is counted at
/// every point of the minute after it.
const MIN_AGREEING_UV: f32 = 2.0 * MINUTE as f32 * MIN_AREA_CHANGE_UV;

/// The mean of the early QRS complex, which stands for its area. `NaN` if unknown.
pub(crate) fn qrs_area_uv(point: &LeadPoint) -> f32 {
    point.qrs_shape_uv[..EARLY].iter().sum::<f32>() / EARLY as f32
}

/// Learns by how much one lead's ST level follows its QRS area, from their changes over a minute.
#[derive(Debug, Clone, Default)]
pub(crate) struct SecondaryChange {
    /// The level and area of the last minute's points, the newest first.
    recent_uv: VecDeque<(f32, f32)>,
    /// The sizes of the changes in area, summed for each bin of slope and for all.
    bins_uv: [f32; BINS],
    total_uv: f32,
}

impl SecondaryChange {
    pub(crate) fn push(&mut self, level_uv: f32, area_uv: f32) {
        self.recent_uv.truncate(MINUTE);
        self.recent_uv.push_front((level_uv, area_uv));
        let Some((earlier_level_uv, earlier_area_uv)) = self.recent_uv.get(MINUTE) else { return };
        let change_uv = area_uv - earlier_area_uv;
        let slope = (level_uv - earlier_level_uv) / change_uv;
        if change_uv.abs() >= MIN_AREA_CHANGE_UV && slope.is_finite() {
            self.total_uv += change_uv.abs();
            if let Some(bin_uv) =
                self.bins_uv.get_mut((-slope / BIN_WIDTH) as usize).filter(|_| slope < 0.0)
            {
                *bin_uv += change_uv.abs();
            }
        }
    }

    /// The change of level for each µV of area; 0 unless the changes so far agree on one.
    pub(crate) fn slope(&self) -> f32 {
        let runs = self.bins_uv.windows(AGREEING_BINS).enumerate();
        let runs = runs.map(|(first, run)| {
            let moments = run.iter().zip(first..).map(|(uv, bin)| uv * (bin as f32 + 0.5));
            (run.iter().sum::<f32>(), moments.sum::<f32>())
        });
        let (weight_uv, moment) = runs.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let needed_uv = (AGREEING_SHARE * self.total_uv).max(MIN_AGREEING_UV);
        if weight_uv >= needed_uv { -BIN_WIDTH * moment / weight_uv } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The slope learnt from an hour in which the area steps by 400 µV every 5 min.
    fn learnt(level_uv: impl Fn(usize, f32) -> f32) -> f32 {
        let mut cue = SecondaryChange::default();
        for point in 0..60 * MINUTE {
            let area_uv = 400.0 * (point / (5 * MINUTE) % 2) as f32;
            cue.push(level_uv(point, area_uv), area_uv);
        }
        cue.slope()
    }

    #[test]
    fn a_level_that_moves_against_the_area_gives_its_slope_despite_an_episode() {
        let episode_uv = |point| if (580..760).contains(&point) { 300.0 } else { 0.0 };
        assert!((learnt(|point, area_uv| episode_uv(point) - 0.31 * area_uv) + 0.31).abs() < 0.02);
    }

    #[test]
    fn a_level_that_moves_with_the_area_or_too_far_gives_none() {
        assert_eq!(learnt(|_, area_uv| 0.3 * area_uv), 0.0);
        assert_eq!(learnt(|_, area_uv| -0.8 * area_uv), 0.0);
    }
}
