use ecg_core::{Episode, EpisodeKind, Trend};

use super::stats::{correlation, median};
use super::{KindFeatures, KindModel, LeadDeviation};

/// Features are read where the deviation is at least this share of its peak.
const HEIGHT_SHARE: f32 = 0.75;
/// With less than 10 s measured there, an episode is not judged.
const MIN_POINTS: usize = 5;
/// Rest is the last 10 and the next 5 min with a deviation under 30 µV.
const QUIET_POINTS: [usize; 2] = [300, 150];
const QUIET_UV: f32 = 30.0;
/// Six hours, of which a point every 16 s is read.
const CORRELATION_REACH: usize = 10_800;
const CORRELATION_STRIDE: usize = 8;

/// What the trend says about one episode.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The likelier cause; unclassified if there is too little signal to judge.
    pub kind: EpisodeKind,
    /// The estimated probability that `kind` is right, from 0.5 to 1.
    pub confidence: Option<f32>,
    /// What `kind` was judged by.
    pub features: Option<KindFeatures>,
    /// The area under the size of the deviation.
    pub area_uv_min: f32,
    /// The heart rate at the start.
    pub onset_heart_rate_bpm: Option<f32>,
    /// The heart rate at the peak.
    pub peak_heart_rate_bpm: Option<f32>,
}

/// The episode with the lead, time and value of its largest deviation: in its own lead, or in
/// any lead if it names none. `None` if nothing was measured during it.
pub fn locate_peak(leads: &[LeadDeviation], episode: &Episode) -> Option<Episode> {
    let searched =
        leads.iter().enumerate().filter(|(lead, _)| episode.lead.is_none_or(|own| own == *lead));
    let values = searched
        .flat_map(|(lead, series)| during(series, episode).map(move |(s, uv)| (lead, s, uv)));
    let peak = values.reduce(|peak, other| if other.2.abs() > peak.2.abs() { other } else { peak });
    peak.map(|(lead, time_s, uv)| episode.with_lead(lead).with_peak(time_s, uv))
}

/// Measures and classifies any episode, ours or another's, from a trend and its deviations.
pub fn assess_episode(trend: &Trend, leads: &[LeadDeviation], episode: &Episode) -> Assessment {
    let located = locate_peak(leads, episode);
    let lead = located.and_then(|located| leads.get(located.lead?));
    let sizes_uv = lead.into_iter().flat_map(|lead| during(lead, episode));
    let rate = trend.heart_rate_bpm();
    let rate_at = |time_s: f64| {
        rate.values().get(rate.index_at(time_s)).copied().filter(|bpm| bpm.is_finite())
    };
    let features = located.and_then(|located| features(trend, leads, &located));
    let call = features.map(|features| KindModel::default().classify(&features));
    Assessment {
        kind: call.map_or(EpisodeKind::Unclassified, |(kind, _)| kind),
        confidence: call.map(|(_, confidence)| confidence),
        features,
        area_uv_min: sizes_uv.map(|(_, uv)| uv.abs()).sum::<f32>() * Trend::STEP_S as f32 / 60.0,
        onset_heart_rate_bpm: rate_at(episode.start_s),
        peak_heart_rate_bpm: located.and_then(|located| rate_at(located.peak_s?)),
    }
}

fn features(trend: &Trend, leads: &[LeadDeviation], episode: &Episode) -> Option<KindFeatures> {
    let (lead, points) = (leads.get(episode.lead?)?, trend.lead(episode.lead?)?);
    let (rate, peak_uv) = (trend.heart_rate_bpm(), episode.peak_uv?);
    let high = during(lead, episode).filter(|(_, uv)| uv / peak_uv >= HEIGHT_SHARE);
    let high: Vec<_> = high.map(|(time_s, _)| rate.index_at(time_s)).collect();
    if high.len() < MIN_POINTS || high.last()? >= &points.len() {
        return None;
    }
    let deviation_uv = lead.deviation_uv.values();
    let is_quiet = |i: &usize| deviation_uv.get(*i).is_some_and(|uv| uv.abs() < QUIET_UV);
    let before = (0..high[0]).rev().filter(is_quiet).take(QUIET_POINTS[0]);
    let after = (*high.last()?..points.len()).filter(is_quiet).take(QUIET_POINTS[1]);
    let rest: Vec<_> = before.chain(after).collect();

    let over =
        |indices: &[usize], of: &dyn Fn(usize) -> f32| median(indices.iter().map(|&i| of(i)));
    let heart_rate_bpm = over(&high, &|i| rate.values()[i])?;
    let turn = -peak_uv.signum();
    let near = rate.values().iter().zip(deviation_uv).take(high[0] + CORRELATION_REACH);
    let near = near.skip(high[0].saturating_sub(CORRELATION_REACH)).step_by(CORRELATION_STRIDE);
    Some(KindFeatures {
        heart_rate_bpm,
        heart_rate_rise_bpm: heart_rate_bpm - over(&rest, &|i| rate.values()[i])?,
        heart_rate_correlation: correlation(near.map(|(&bpm, &uv)| (bpm, -turn * uv))),
        t_rise_uv: turn * over(&high, &|i| points[i].t_wave_uv - points[i].level_uv)?,
        resting_t_wave_uv: turn * over(&rest, &|i| points[i].t_wave_uv)?,
    })
}

/// The measured deviations of a lead during an episode, with their times.
fn during(lead: &LeadDeviation, episode: &Episode) -> impl Iterator<Item = (f64, f32)> {
    let series = &lead.deviation_uv;
    let (start_s, end_s) = (episode.start_s, episode.end_s);
    let indices = series.index_at(start_s)..(series.index_at(end_s) + 1).min(series.len());
    let values = indices.map(|index| (series.time_s(index), series.values()[index]));
    values.filter(move |(time_s, uv)| uv.is_finite() && (start_s..=end_s).contains(time_s))
}
