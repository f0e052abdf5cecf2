//! Series as they are deserialised. Each becomes its public type only through that type's checks.

use serde::Deserialize;

use crate::{Error, LeadPoint, SampleRate, missing};

#[derive(Deserialize)]
#[serde(transparent)]
pub(crate) struct Rate(f64);

impl TryFrom<Rate> for SampleRate {
    type Error = Error;

    fn try_from(Rate(hz): Rate) -> Result<Self, Error> {
        Self::from_hz(hz)
    }
}

#[derive(Deserialize)]
pub(crate) struct Series {
    start_s: f64,
    step_s: f64,
    #[serde(with = "missing")]
    values: Vec<f32>,
}

impl TryFrom<Series> for crate::Series {
    type Error = Error;

    fn try_from(series: Series) -> Result<Self, Error> {
        Self::new(series.start_s, series.step_s, series.values)
    }
}

#[derive(Deserialize)]
pub(crate) struct BeatSeries {
    times_s: Vec<f64>,
    values: Vec<f32>,
}

impl TryFrom<BeatSeries> for crate::BeatSeries {
    type Error = Error;

    fn try_from(BeatSeries { times_s, values }: BeatSeries) -> Result<Self, Error> {
        if times_s.len() != values.len() {
            return Err(Error::input("a series of beats needs one value for each time"));
        }
        let mut series = Self::default();
        times_s
            .into_iter()
            .zip(values)
            .try_for_each(|(time_s, value)| series.push(time_s, value))?;
        Ok(series)
    }
}

#[derive(Deserialize)]
pub(crate) struct Trend {
    heart_rate_bpm: crate::Series,
    leads: Vec<Vec<LeadPoint>>,
}

impl TryFrom<Trend> for crate::Trend {
    type Error = Error;

    fn try_from(Trend { heart_rate_bpm, leads }: Trend) -> Result<Self, Error> {
        if (heart_rate_bpm.start_s(), heart_rate_bpm.step_s()) != (0.0, Self::STEP_S) {
            return Err(Error::input("a trend must have a point every 2 s, from 0 s on"));
        }
        Self::from_leads(heart_rate_bpm.values().to_vec(), leads)
    }
}
