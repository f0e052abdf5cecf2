use ecg_core::{Beat, Block, Error, SampleRate, Stage, Trend};
use ecg_preproc::{Averager, AveragerSettings, FrontEnd, FrontEndOutput, FrontEndSettings};

use crate::{StMeasurement, StMeter, StMeterSettings, TrendBuilder, TrendSettings};

/// The signal is taken in pieces this long, so that the windows of all beats are never held at once.
const PIECE_LEN: usize = 16_384;

/// The settings of [`measure_st`] and [`measure_st_at_beats`], one field for each stage.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct MeasureSettings {
    /// Beat detection, filters and the rejection of noisy beats.
    pub front_end: FrontEndSettings,
    /// The average beats.
    pub average: AveragerSettings,
    /// The isoelectric, J and ST points.
    pub st_level: StMeterSettings,
    /// The trend.
    pub trend: TrendSettings,
}

/// The ST measurements of a whole recording.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MeasuredSt {
    /// Every beat, of any class, at its fiducial point.
    pub beats: Vec<Beat>,
    /// One measurement for each clean normal beat, at that beat's time.
    pub measurements: Vec<StMeasurement>,
    /// Heart rate and measurements every 2 s, to the end of the signal.
    pub trend: Trend,
}

/// Finds the beats of a recording in microvolts, and measures their ST segments.
///
/// A recording without clean beats gives no measurements, and a trend of missing values.
pub fn measure_st(
    signal: &Block,
    rate: SampleRate,
    settings: &MeasureSettings,
) -> Result<MeasuredSt, Error> {
    let front_end = FrontEnd::new(rate, signal.lead_count(), &settings.front_end)?;
    measure(signal, rate, front_end, settings)
}

/// Measures the ST segments of a recording in microvolts, at beats that were found elsewhere.
///
/// Each beat's time may lie anywhere in its QRS complex. Only normal beats are measured, but give
/// the others too: they keep their neighbours out, and count in the heart rate.
pub fn measure_st_at_beats(
    signal: &Block,
    rate: SampleRate,
    beats: &[Beat],
    settings: &MeasureSettings,
) -> Result<MeasuredSt, Error> {
    let front_end = FrontEnd::with_beats(rate, signal.lead_count(), beats, &settings.front_end)?;
    measure(signal, rate, front_end, settings)
}

fn measure(
    signal: &Block,
    rate: SampleRate,
    mut front_end: FrontEnd,
    settings: &MeasureSettings,
) -> Result<MeasuredSt, Error> {
    let lead_count = signal.lead_count();
    let mut averager = Averager::new(lead_count, &settings.average)?;
    let mut meter = StMeter::new(lead_count, &settings.st_level)?;
    let builder = TrendBuilder::new(lead_count, &settings.trend)?;

    let (mut found, mut averages, mut measurements) = (FrontEndOutput::default(), vec![], vec![]);
    for piece in signal.chunks(PIECE_LEN) {
        front_end.push(&piece, &mut found)?;
        averager.push(&found.windows, &mut averages)?;
        meter.push(&averages, &mut measurements)?;
        found.windows.clear();
        averages.clear();
    }
    front_end.finish(&mut found)?;
    measurements.extend(meter.run(&averager.run(&found.windows)?)?);

    let duration_s = rate.time_s(signal.len() as u64);
    let trend = build_trend(builder, lead_count, &found.beats, &measurements, duration_s)?;
    Ok(MeasuredSt { beats: found.beats, measurements, trend })
}

fn build_trend(
    mut builder: TrendBuilder,
    lead_count: usize,
    beats: &[Beat],
    measurements: &[StMeasurement],
    duration_s: f64,
) -> Result<Trend, Error> {
    let mut points = Vec::new();
    builder.push_beats(beats)?;
    builder.push(measurements, &mut points)?;
    builder.advance_to(duration_s, &mut points)?;
    builder.finish(&mut points)?;
    Trend::from_points(lead_count, &points)
}
