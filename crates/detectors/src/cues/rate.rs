//! The heart rate at rest.

use std::collections::VecDeque;

use crate::stats::quantile;

/// The lower quartile of the heart rate in the last three hours. Most exertion is shorter than
/// that.
#[derive(Debug, Clone, Default)]
pub(crate) struct RestingRate {
    minutes_bpm: VecDeque<f32>,
}

impl RestingRate {
    pub(crate) const MEMORY_MINUTES: usize = 181;

    /// Takes the rate of the next minute, which may be missing.
    pub(crate) fn push(&mut self, rate_bpm: f32) -> Option<f32> {
        self.minutes_bpm.truncate(Self::MEMORY_MINUTES - 1);
        self.minutes_bpm.push_front(rate_bpm);
        quantile(self.minutes_bpm.iter().copied(), 0.25)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rest_outlasts_two_hours_of_exertion_but_not_three() {
        let mut rest = RestingRate::default();
        assert_eq!(rest.push(f32::NAN), None);
        let mut hold = |minutes, bpm| (0..minutes).filter_map(|_| rest.push(bpm)).last();
        assert_eq!(
            [hold(180, 60.0), hold(120, 110.0), hold(60, 110.0)],
            [60.0, 60.0, 110.0].map(Some)
        );
    }
}
