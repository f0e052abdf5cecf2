use ecg_core::{Episode, EpisodeKind, Trend};

use super::LeadDeviation;

/// What the trend says about one episode.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The likelier cause; unclassified if there is too little signal to judge.
    pub kind: EpisodeKind,
    /// The estimated probability that `kind` is right, from 0.5 to 1.
    pub confidence: Option<f32>,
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
    Assessment {
        kind: EpisodeKind::Unclassified,
        confidence: None,
        area_uv_min: sizes_uv.map(|(_, uv)| uv.abs()).sum::<f32>() * Trend::STEP_S as f32 / 60.0,
        onset_heart_rate_bpm: rate_at(episode.start_s),
        peak_heart_rate_bpm: located.and_then(|located| rate_at(located.peak_s?)),
    }
}

/// The measured deviations of a lead during an episode, with their times.
fn during(lead: &LeadDeviation, episode: &Episode) -> impl Iterator<Item = (f64, f32)> {
    let series = &lead.deviation_uv;
    let (start_s, end_s) = (episode.start_s, episode.end_s);
    let indices = series.index_at(start_s)..(series.index_at(end_s) + 1).min(series.len());
    let values = indices.map(|index| (series.time_s(index), series.values()[index]));
    values.filter(move |(time_s, uv)| uv.is_finite() && (start_s..=end_s).contains(time_s))
}
