use std::collections::VecDeque;

use crate::wave::{greater, lesser};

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
        let times_s = &*self.times_s.make_contiguous();
        self.pairs_s.clear();
        for pair_s in times_s
            .windows(3)
            .take_while(|three| three[2] < to_s)
            .map(|three| (three[2] - three[0]) as f32)
        {
            if pair_s > 0.0 && pair_s < LONGEST_PAIR_S {
                self.pairs_s.push(pair_s);
            }
        }
        let range_s = |(low_s, high_s), &pair_s| (lesser(low_s, pair_s), greater(high_s, pair_s));
        let first_s = *self.pairs_s.first()?;
        let (shortest_s, longest_s) = self.pairs_s.iter().fold((first_s, first_s), range_s);
        // In a steady rhythm all are near the median, wherever that is.
        if longest_s - shortest_s > TOLERANCE * shortest_s {
            let middle = (self.pairs_s.len() - 1) / 2;
            let median_s = *self.pairs_s.select_nth_unstable_by(middle, f32::total_cmp).1;
            self.pairs_s.retain(|pair_s| (pair_s - median_s).abs() <= TOLERANCE * median_s);
        }
        Some(120.0 * self.pairs_s.len() as f32 / self.pairs_s.iter().sum::<f32>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steady_and_unsteady_rates_are_those_of_the_pairs_near_the_median() {
        for spread_s in (0..60).map(|step| f64::from(step) / 100.0) {
            let time_s =
                |beat: i32| 0.8 * f64::from(beat) + spread_s * f64::from(beat * beat % 7) / 6.0;
            let mut rate = HeartRate::default();
            (0..15).for_each(|beat| rate.push(time_s(beat)));
            let mut pairs_s =
                Vec::from_iter((0..13).map(|beat| (time_s(beat + 2) - time_s(beat)) as f32));
            pairs_s.sort_by(f32::total_cmp);
            let median_s = pairs_s[6];
            pairs_s.retain(|pair_s| (pair_s - median_s).abs() <= TOLERANCE * median_s);
            let plain_bpm = 120.0 * pairs_s.len() as f32 / pairs_s.iter().sum::<f32>();
            assert!((rate.take_bpm(0.0, 99.0).unwrap() - plain_bpm).abs() < 1e-3, "{spread_s} s");
        }
    }
}
