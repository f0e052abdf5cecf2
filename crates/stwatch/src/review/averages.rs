use ecg_core::BeatWindow;
use st_measure::StMeasurement;

/// Closer than the 16 s that an average spans, so that every time lies within a kept one.
const SPACING_S: f64 = 12.0;
const MAX_BYTES: usize = 32_000_000;
/// From 240 ms before the fiducial point, the earliest isoelectric point, to 480 ms after it.
const BEFORE: usize = 60;
const LEN: usize = 180;

/// An average beat with the points at which it was measured. Offsets count from its fiducial point.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AverageBeat {
    /// The time of the fiducial point.
    pub time_s: f64,
    /// The offset of the J point.
    pub j_ms: f32,
    /// The offset of the point at which the ST level is read.
    pub st_ms: f32,
    /// One entry for each lead; `None` where the lead was missing or noisy.
    pub leads: Vec<Option<AverageLead>>,
}

impl AverageBeat {
    /// The offset of the first sample of each lead.
    pub const START_MS: f32 = -(BEFORE as f32) * BeatWindow::SAMPLE_MS;
    /// The time between two samples.
    pub const STEP_MS: f32 = BeatWindow::SAMPLE_MS;
}

/// One lead of an [`AverageBeat`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AverageLead {
    /// The offset of the isoelectric point.
    pub isoelectric_ms: f32,
    /// The ST level.
    pub level_uv: f32,
    /// The number of beats in the average.
    pub beats_averaged: u32,
    isoelectric_uv: f32,
    samples_uv: Box<[i16]>,
}

impl AverageLead {
    /// The waveform relative to the isoelectric level, to the nearest microvolt.
    pub fn samples_uv(&self) -> impl ExactSizeIterator<Item = f32> {
        self.samples_uv.iter().map(|&uv| f32::from(uv) - self.isoelectric_uv)
    }

    fn unmeasured(window: &BeatWindow, lead: usize) -> Option<Self> {
        let samples_uv = window.lead(lead)?.get(window.fiducial_index().checked_sub(BEFORE)?..)?;
        Some(Self {
            isoelectric_ms: f32::NAN,
            level_uv: f32::NAN,
            beats_averaged: window.quality(lead)?.beats_averaged,
            isoelectric_uv: f32::NAN,
            samples_uv: samples_uv.iter().take(LEN).map(|uv| uv.round() as i16).collect(),
        })
    }
}

/// Keeps, of each stretch of time, the first average beat that has the most leads.
#[derive(Debug, Clone)]
pub(crate) struct AverageKeeper {
    beats: Vec<AverageBeat>,
    spacing_s: f64,
    max_beats: usize,
}

impl AverageKeeper {
    pub(crate) fn new(lead_count: usize) -> Self {
        let lead_bytes = size_of::<AverageLead>() + LEN * size_of::<i16>();
        let max_beats = MAX_BYTES / (size_of::<AverageBeat>() + lead_count * lead_bytes);
        Self { beats: Vec::new(), spacing_s: SPACING_S, max_beats }
    }

    /// A beat's measurement comes with its window, or later.
    pub(crate) fn push(&mut self, windows: &[BeatWindow], measurements: &[StMeasurement]) {
        windows.iter().for_each(|window| self.consider(window));
        measurements.iter().for_each(|measurement| self.note(measurement));
    }

    pub(crate) fn finish(self) -> Vec<AverageBeat> {
        self.beats
    }

    fn consider(&mut self, window: &BeatWindow) {
        let leads = 0..window.lead_count();
        let present = leads.clone().filter(|&lead| window.quality(lead).is_some()).count();
        let slot = |time_s: f64| (time_s / self.spacing_s) as u64;
        let rival = self.beats.last().filter(|last| slot(last.time_s) == slot(window.time_s));
        let rival_leads = rival.map(|rival| rival.leads.iter().flatten().count());
        if present <= rival_leads.unwrap_or(0) {
            return;
        }
        self.beats.truncate(self.beats.len() - usize::from(rival_leads.is_some()));
        let leads = leads.map(|lead| AverageLead::unmeasured(window, lead)).collect();
        let time_s = window.time_s;
        self.beats.push(AverageBeat { time_s, j_ms: f32::NAN, st_ms: f32::NAN, leads });
        if self.beats.len() > self.max_beats {
            self.spacing_s *= 2.0;
            self.beats.dedup_by_key(|beat| (beat.time_s / self.spacing_s) as u64);
        }
    }

    fn note(&mut self, measurement: &StMeasurement) {
        let kept = self.beats.iter_mut().rev().find(|beat| beat.time_s <= measurement.time_s);
        let Some(beat) = kept.filter(|beat| beat.time_s == measurement.time_s) else { return };
        (beat.j_ms, beat.st_ms) = (measurement.j_ms, measurement.st_ms);
        for (kept, measured) in beat.leads.iter_mut().zip(&measurement.leads) {
            *kept = kept.take().zip(*measured).map(|(kept, measured)| AverageLead {
                isoelectric_ms: measured.isoelectric_ms,
                level_uv: measured.level_uv,
                isoelectric_uv: measured.isoelectric_uv,
                ..kept
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use ecg_core::LeadQuality;

    use super::*;

    #[test]
    fn a_full_keeper_thins_out_evenly() {
        let mut keeper = AverageKeeper { max_beats: 100, ..AverageKeeper::new(1) };
        for second in 0..4000 {
            let mut window = BeatWindow::new(f64::from(second), 1.0, 1, 64, 128);
            window.set_lead(0, &[1.0; 192], LeadQuality::SINGLE).unwrap();
            keeper.push(&[window], &[]);
        }
        let times_s: Vec<_> = keeper.finish().iter().map(|beat| beat.time_s).collect();
        assert_eq!(times_s, (0..84).map(|slot| f64::from(slot * 48)).collect::<Vec<_>>());
    }
}
