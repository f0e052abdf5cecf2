//! Lets the user's function change each built-in measurement.

use std::collections::VecDeque;

use ecg_core::{BeatWindow, Error};
use st_measure::StMeasurement;

use crate::stages::StReader;

#[derive(Debug, Clone)]
pub(super) struct OwnMeter {
    measure: StReader,
    /// The average beats whose measurements are still to come.
    waiting: VecDeque<BeatWindow>,
}

impl OwnMeter {
    pub(super) fn new(measure: &StReader) -> Self {
        Self { measure: measure.clone(), waiting: VecDeque::new() }
    }

    /// A beat's measurement comes with it, or later.
    pub(super) fn push(
        &mut self,
        averages: &[BeatWindow],
        measurements: &mut [StMeasurement],
    ) -> Result<(), Error> {
        self.waiting.extend(averages.iter().cloned());
        for measurement in measurements {
            let earlier = self.waiting.partition_point(|own| own.time_s < measurement.time_s);
            self.waiting.drain(..earlier);
            if let Some(window) = self.waiting.pop_front() {
                self.measure(&window, measurement)?;
            }
        }
        Ok(())
    }

    pub(super) fn measure(
        &self,
        window: &BeatWindow,
        own: &mut StMeasurement,
    ) -> Result<(), Error> {
        let before = (own.time_s, own.leads.len());
        (self.measure)(window, own);
        if (own.time_s, own.leads.len()) != before {
            return Err(Error::input("the ST meter must keep a measurement's time and its leads"));
        }
        // A level that is not a number would spread through the smoothing.
        own.leads.iter_mut().for_each(|lead| *lead = lead.filter(|st| st.level_uv.is_finite()));
        Ok(())
    }
}
