//! Takes the wanted series from the average beats and their measurements.

use ecg_core::{BeatWindow, Error, Stage};
use st_measure::{StMeasurement, TWaveMeter, TWaveSeries};

use super::pairing::WaitingAverages;
use crate::series::PaperSeries;
use crate::settings::MeasurementSettings;

#[derive(Debug, Clone)]
pub(super) struct AverageSeries {
    waiting: WaitingAverages,
    st_amplitudes: Option<Vec<StMeasurement>>,
    t_waves: Option<(TWaveMeter, Vec<TWaveSeries>)>,
}

impl AverageSeries {
    /// `None` if no such series is wanted.
    pub(super) fn new(
        lead_count: usize,
        settings: &MeasurementSettings,
    ) -> Result<Option<Self>, Error> {
        let meter = settings.t_waves.then(|| TWaveMeter::new(lead_count)).transpose()?;
        Ok((settings.st_amplitudes || settings.t_waves).then(|| Self {
            waiting: WaitingAverages::default(),
            st_amplitudes: settings.st_amplitudes.then(Vec::new),
            t_waves: meter.map(|meter| (meter, Vec::new())),
        }))
    }

    /// What is not among `averages`, a beat or one of its leads, is left out.
    pub(super) fn push(
        &mut self,
        averages: &[BeatWindow],
        measurements: &[StMeasurement],
    ) -> Result<(), Error> {
        self.waiting.extend(averages);
        let pair = |measured: &StMeasurement| {
            let (average, mut measured) = (self.waiting.take(measured.time_s)?, measured.clone());
            for (lead, st) in measured.leads.iter_mut().enumerate() {
                *st = st.filter(|_| average.lead(lead).is_some());
            }
            Some((average, measured))
        };
        let pairs: Vec<_> = measurements.iter().filter_map(pair).collect();
        self.t_waves.iter_mut().try_for_each(|(meter, out)| meter.push(&pairs, out))?;
        if let Some(kept) = &mut self.st_amplitudes {
            kept.extend(pairs.into_iter().map(|(_, measured)| measured));
        }
        Ok(())
    }

    pub(super) fn finish(self, series: &mut PaperSeries) -> Result<(), Error> {
        series.st_amplitudes = self.st_amplitudes;
        let finish = |(meter, mut out): (TWaveMeter, _)| meter.finish(&mut out).map(|()| out);
        series.t_waves = self.t_waves.map(finish).transpose()?;
        Ok(())
    }
}
