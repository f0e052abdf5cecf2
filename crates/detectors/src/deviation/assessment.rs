use ecg_core::{Episode, EpisodeKind, Trend};

use super::Deviations;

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

impl Deviations {
    /// The lead, time and value of the largest deviation in an episode: in its own lead, or in
    /// any lead if it names none. `None` if nothing was measured.
    pub fn peak_of(&self, episode: &Episode) -> Option<(usize, f64, f32)> {
        let leads =
            (0..self.leads.len()).filter(|&lead| episode.lead.is_none_or(|own| own == lead));
        let values =
            leads.flat_map(|lead| self.during(lead, episode).map(move |(s, uv)| (lead, s, uv)));
        values.reduce(|peak, other| if other.2.abs() > peak.2.abs() { other } else { peak })
    }

    /// Measures and classifies any episode, ours or another's, on the trend that was analysed.
    pub fn assess(&self, trend: &Trend, episode: &Episode) -> Assessment {
        let peak = self.peak_of(episode);
        let sizes_uv = peak.into_iter().flat_map(|peak| self.during(peak.0, episode));
        let rate = trend.heart_rate_bpm();
        let rate_at = |time_s: f64| {
            rate.values().get(rate.index_at(time_s)).copied().filter(|bpm| bpm.is_finite())
        };
        Assessment {
            kind: EpisodeKind::Unclassified,
            confidence: None,
            area_uv_min: sizes_uv.map(|(_, uv)| uv.abs()).sum::<f32>() * Trend::STEP_S as f32
                / 60.0,
            onset_heart_rate_bpm: rate_at(episode.start_s),
            peak_heart_rate_bpm: peak.and_then(|peak| rate_at(peak.1)),
        }
    }

    /// The measured deviations of a lead during an episode, with their times.
    fn during(&self, lead: usize, episode: &Episode) -> impl Iterator<Item = (f64, f32)> {
        let series = &self.leads[lead].deviation_uv;
        let (start_s, end_s) = (episode.start_s, episode.end_s);
        let indices = series.index_at(start_s)..(series.index_at(end_s) + 1).min(series.len());
        let values = indices.map(|index| (series.time_s(index), series.values()[index]));
        values.filter(move |(time_s, uv)| uv.is_finite() && (start_s..=end_s).contains(time_s))
    }
}
