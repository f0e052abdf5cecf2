//! Lets the user's function change each built-in measurement.

use ecg_core::{BeatWindow, Error};
use st_measure::StMeasurement;

use super::pairing::WaitingAverages;
use crate::stages::StReader;

#[derive(Debug, Clone)]
pub(super) struct OwnMeter {
    measure: StReader,
    waiting: WaitingAverages,
}

impl OwnMeter {
    pub(super) fn new(measure: &StReader) -> Self {
        Self { measure: measure.clone(), waiting: WaitingAverages::default() }
    }

    pub(super) fn push(
        &mut self,
        averages: &[BeatWindow],
        measurements: &mut [StMeasurement],
    ) -> Result<(), Error> {
        self.waiting.extend(averages);
        for measurement in measurements {
            if let Some(window) = self.waiting.take(measurement.time_s) {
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
