use std::collections::VecDeque;

/// A missed beat lengthens a pair of intervals by half, and a false one shortens it by a quarter
/// or so.
const TOLERANCE: f32 = 0.2;
/// Two intervals longer than this (under 15 beats a minute) span a gap in the signal.
const LONGEST_PAIR_S: f32 = 8.0;

/// The heart rate from the times of all beats.
///
/// It works on pairs of intervals, in which a premature beat and its pause cancel, so bigeminy
/// reads right. Pairs far from the median are left out.
#[derive(Debug, Clone, Default)]
pub(super) struct HeartRate {
    times_s: VecDeque<f64>,
    pairs_s: Vec<f32>,
}

impl HeartRate {
    pub(super) fn push(&mut self, time_s: f64) {
        self.times_s.push_back(time_s);
    }

    /// The rate of the beats from `from_s` up to `to_s`. Earlier beats are forgotten.
    pub(super) fn take_bpm(&mut self, from_s: f64, to_s: f64) -> Option<f32> {
        while self.times_s.front().is_some_and(|&time_s| time_s < from_s) {
            self.times_s.pop_front();
        }
        let ends_s = self.times_s.iter().skip(2).take_while(|&&time_s| time_s < to_s);
        let pairs_s = ends_s.zip(&self.times_s).map(|(end_s, start_s)| (end_s - start_s) as f32);
        self.pairs_s.clear();
        self.pairs_s.extend(pairs_s.filter(|&pair_s| pair_s > 0.0 && pair_s < LONGEST_PAIR_S));

        let middle = self.pairs_s.len().checked_sub(1)? / 2;
        let median_s = *self.pairs_s.select_nth_unstable_by(middle, f32::total_cmp).1;
        self.pairs_s.retain(|pair_s| (pair_s - median_s).abs() <= TOLERANCE * median_s);
        Some(120.0 * self.pairs_s.len() as f32 / self.pairs_s.iter().sum::<f32>())
    }
}
