//! Brings each measurement together with the average beat that it was made on.

use std::collections::VecDeque;

use ecg_core::BeatWindow;

/// The average beats whose measurements are still to come. One comes with its beat, or later.
#[derive(Debug, Clone, Default)]
pub(super) struct WaitingAverages(VecDeque<BeatWindow>);

impl WaitingAverages {
    pub(super) fn extend(&mut self, averages: &[BeatWindow]) {
        self.0.extend(averages.iter().cloned());
    }

    /// Gives the beat at this time, and forgets the earlier ones.
    pub(super) fn take(&mut self, time_s: f64) -> Option<BeatWindow> {
        self.0.drain(..self.0.partition_point(|own| own.time_s < time_s));
        self.0.front().filter(|own| own.time_s == time_s)?;
        self.0.pop_front()
    }
}
