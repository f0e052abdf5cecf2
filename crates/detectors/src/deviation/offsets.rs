use std::ops::Range;

use crate::cues::LevelStep;

/// What shifts add to a reference, kept as the rise at each point.
#[derive(Debug, Clone)]
pub(super) struct Offsets(Vec<f32>);

impl Offsets {
    pub(super) fn new(len: usize) -> Self {
        Self(vec![0.0; len])
    }

    /// Keeps pace with the level during a step.
    pub(super) fn follow(&mut self, step: &LevelStep, level_uv: &[f32]) {
        self.follow_by(step, level_uv, step.size_uv);
    }

    /// The same, but rises by `total_uv`.
    pub(super) fn follow_by(&mut self, step: &LevelStep, level_uv: &[f32], total_uv: f32) {
        let mut done = 0.0;
        for point in step.points.clone() {
            let share =
                if point + 1 == step.points.end { 1.0 } else { step.share(level_uv[point]) };
            self.0[point] += (share - done).max(0.0) * total_uv;
            done = share.max(done);
        }
    }

    /// Rises evenly over some points.
    pub(super) fn spread(&mut self, points: Range<usize>, total_uv: f32) {
        let rise_uv = total_uv / points.len() as f32;
        self.0[points].iter_mut().for_each(|uv| *uv += rise_uv);
    }

    /// The offset at each point.
    pub(super) fn summed_uv(&self) -> Vec<f32> {
        let sums_uv = self.0.iter().scan(0.0, |sum_uv, &rise_uv| {
            *sum_uv += f64::from(rise_uv);
            Some(*sum_uv as f32)
        });
        sums_uv.collect()
    }
}
