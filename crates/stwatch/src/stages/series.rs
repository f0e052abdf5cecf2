//! The user's own measurements and series.

use std::sync::Arc;

use ecg_core::{BeatWindow, Error, Trend};
use st_measure::StMeasurement;

use super::{OwnStages, Shared, role};

impl OwnStages {
    /// Measures each average beat with a function of your own.
    ///
    /// It gets the beat and the built-in measurement, and changes any of that. What it leaves, such
    /// as the shape of the QRS complex, still serves to find shifts and kinds. A monitor also calls
    /// it for each single beat.
    #[must_use]
    pub fn with_st_meter(
        self,
        name: &str,
        measure: impl Fn(&BeatWindow, &mut StMeasurement) + Send + Sync + 'static,
    ) -> Self {
        let st_meter = Some(Shared::new(Arc::new(measure) as _));
        Self { st_meter, ..self }.named(role::MEASUREMENT, name)
    }

    /// Changes or replaces the finished trend, before the reference and the episodes are found in
    /// it. It must keep its leads and its length.
    #[must_use]
    pub fn with_trend_filter(
        self,
        name: &str,
        filter: impl Fn(&mut Trend) + Send + Sync + 'static,
    ) -> Self {
        let trend_filter = Some(Shared::new(Arc::new(filter) as _));
        Self { trend_filter, ..self }.named(role::TREND, name)
    }

    /// Adds a series with a value for each clean beat and lead, for a detector of your own.
    ///
    /// `measure` gets a beat and one of its clean leads. The series stands under `name` in
    /// [`PaperSeries::own`](crate::series::PaperSeries::own), without any value that is `NaN`.
    #[must_use]
    pub fn with_beat_series(
        mut self,
        name: &str,
        measure: impl Fn(&BeatWindow, usize) -> f32 + Send + Sync + 'static,
    ) -> Self {
        self.beat_series.insert(name.to_owned(), Shared::new(Arc::new(measure)));
        let names: Vec<_> = self.beat_series.keys().cloned().collect();
        self.named(role::SERIES, &names.join(", "))
    }

    pub(crate) fn filter_trend(&self, trend: &mut Trend) -> Result<(), Error> {
        let Some(filter) = &self.trend_filter else { return Ok(()) };
        let size = (trend.lead_count(), trend.len());
        filter(trend);
        if (trend.lead_count(), trend.len()) == size {
            return Ok(());
        }
        Err(Error::input("the trend filter must keep the trend's leads and its length"))
    }
}
