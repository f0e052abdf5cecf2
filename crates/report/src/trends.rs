//! The series that are drawn on the time axis.

use ecg_klt::Basis;
use serde::Serialize;
use stwatch::detectors::ReferenceKnot;
use stwatch::review::AverageBeat;
use stwatch::{Analysis, Episode, Series};

use crate::pack::PackedSeries;
use crate::{Error, averages};

/// The time between two KL coefficients, which is that between the review's average beats.
const KL_STEP_S: f64 = 12.0;
/// The first two coefficients hold most of a wave's energy.
const KL_ORDERS: usize = 2;

#[derive(Debug, Serialize)]
pub(crate) struct LeadTrends<'a> {
    level_uv: PackedSeries,
    deviation_uv: PackedSeries,
    knots: &'a [ReferenceKnot],
    kl_uv: Vec<Curve>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Curve {
    name: String,
    series: PackedSeries,
}

#[derive(Debug, Serialize)]
pub(crate) struct TWaves<'a> {
    deviation_uv: PackedSeries,
    episodes: &'a [Episode],
}

pub(crate) fn of_t_waves(analysis: &Analysis) -> Vec<TWaves<'_>> {
    let leads = analysis.t_waves.iter().map(|found| TWaves {
        deviation_uv: PackedSeries::new(&found.deviation_uv, 1.0),
        episodes: &found.episodes,
    });
    leads.collect()
}

pub(crate) fn of_leads<'a>(
    analysis: &'a Analysis,
    beats: &[AverageBeat],
) -> Result<Vec<LeadTrends<'a>>, Error> {
    let leads = analysis.leads.iter().enumerate().map(|(lead, st)| {
        let mut kl_uv = kl_curves("ST", Basis::st(), beats, lead, analysis.duration_s)?;
        kl_uv.extend(kl_curves("QRS", Basis::qrs(), beats, lead, analysis.duration_s)?);
        Ok(LeadTrends {
            level_uv: PackedSeries::new(&st.level_uv, 1.0),
            deviation_uv: PackedSeries::new(&st.deviation_uv, 1.0),
            knots: &st.knots,
            kl_uv,
        })
    });
    leads.collect()
}

/// The chosen detector's function first, and then the levels that it is judged by.
pub(crate) fn of_detector(analysis: &Analysis) -> Vec<Curve> {
    let Some(function) = analysis.detection_function() else { return Vec::new() };
    let curve = |name: &str, series: &Series| Curve {
        name: name.to_owned(),
        series: PackedSeries::new(series, 0.25),
    };
    let always =
        [curve(function.name, &function.values_uv), curve("threshold", &function.threshold_uv)];
    always.into_iter().chain(function.baseline_uv.map(|uv| curve("baseline", &uv))).collect()
}

/// The KL coefficients of the average beats, as Jager et al. (2003) show them in their figure 3.
/// Each is scaled to the RMS voltage that it adds to the wave.
fn kl_curves(
    wave: &str,
    basis: &Basis,
    beats: &[AverageBeat],
    lead: usize,
    duration_s: f64,
) -> Result<Vec<Curve>, Error> {
    let start_ms = basis.pattern().map_or(0.0, |pattern| pattern.start_ms as f32);
    let first = ((start_ms - AverageBeat::START_MS) / AverageBeat::STEP_MS).round() as usize;
    let scale = (basis.sample_count() as f32).sqrt().recip();
    // The review thins out its averages in very long recordings.
    let reach_s = KL_STEP_S.max(duration_s / 10_000.0);
    let curves = basis.vectors().take(KL_ORDERS).zip(1..).map(|(vector, order)| {
        let coefficient_uv = |time_s| {
            let beat = beats[averages::nearest(beats, time_s, reach_s)?].leads.get(lead)?;
            let wave_uv = beat.as_ref()?.samples_uv().skip(first);
            Some(scale * wave_uv.zip(vector).map(|(uv, weight)| uv * weight).sum::<f32>())
        };
        let times_s = (0..(duration_s / KL_STEP_S).ceil() as usize).map(|i| i as f64 * KL_STEP_S);
        let values_uv = times_s.map(|time_s| coefficient_uv(time_s).unwrap_or(f32::NAN));
        let series = PackedSeries::new(&Series::new(0.0, KL_STEP_S, values_uv.collect())?, 1.0);
        Ok(Curve { name: format!("{wave} {order}"), series })
    });
    curves.collect()
}
