use ecg_core::{Episode, EpisodeKind, LeadPoint, Trend};

use super::departures::MEASURED_SHARE;
use super::doubt::Doubt;
use super::kind::{KindFeatures, KindModel};
use super::rest::{CLEAR_EVIDENCE, LASTING_MINUTES, PossibleRest, normal_level_uv};
use super::series::LeadDeviation;
use crate::cues::{MINUTE, MeanBeat, NOISY_UV, early_qrs_ratio};
use crate::stats::{correlation, median};

/// An episode's plateau is where its deviation is at least this share of its peak.
const PLATEAU_SHARE: f32 = 0.75;
/// An episode with less than 10 s measured on its plateau is not classified.
const MIN_POINTS: usize = 5;
/// Rest is the last 10 and the next 5 quiet minutes.
const REST_BEFORE_POINTS: usize = 10 * MINUTE;
const REST_AFTER_POINTS: usize = 5 * MINUTE;
/// The QRS complex is compared with the nearest two of those on either side.
const NEAR_REST_POINTS: usize = 2 * MINUTE;
/// No labelled episode that we detect reaches this [`early_qrs_ratio`].
const DOUBTFUL_RATIO: f32 = 1.5;
/// Recorded noise (MIT-BIH Noise Stress Test) moves a level by up to this many standard errors.
const NOISE_REACH: f32 = 5.0;
/// The correlation with heart rate uses six hours on either side, with a point every 16 s.
const CORRELATION_REACH: usize = 360 * MINUTE;
const CORRELATION_STRIDE: usize = 8;

/// The kind and the measurements of one episode.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The likelier cause; unclassified if there is a [`doubt`](Self::doubt).
    pub kind: EpisodeKind,
    /// The estimated probability that `kind` is right, from 0.5 to 1.
    pub confidence: Option<f32>,
    /// Why it is unclassified.
    #[cfg_attr(feature = "serde", serde(default))]
    pub doubt: Option<Doubt>,
    /// The features that `kind` was chosen by.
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
        .flat_map(|(lead, series)| series.during(episode).map(move |(s, uv)| (lead, s, uv)));
    let peak = values.reduce(|peak, other| if other.2.abs() > peak.2.abs() { other } else { peak });
    peak.map(|(lead, time_s, uv)| episode.with_lead(lead).with_peak(time_s, uv))
}

/// Measures and classifies any episode, ours or another's, from a trend and its deviations.
///
/// It uses the built-in model. For another, see [`KindModel::assess`].
pub fn assess_episode(trend: &Trend, leads: &[LeadDeviation], episode: &Episode) -> Assessment {
    KindModel::default().assess(trend, leads, episode)
}

impl KindModel {
    /// Like [`assess_episode`], but this model chooses the kind. An episode with a [`Doubt`] stays
    /// unclassified, whatever the model.
    pub fn assess(&self, trend: &Trend, leads: &[LeadDeviation], episode: &Episode) -> Assessment {
        let located = locate_peak(leads, episode);
        let lead = located.and_then(|located| leads.get(located.lead?));
        let sizes_uv = lead.into_iter().flat_map(|lead| lead.during(episode));
        let rate = trend.heart_rate_bpm();
        let rate_at = |time_s: f64| {
            rate.values().get(rate.index_at(time_s)).copied().filter(|bpm| bpm.is_finite())
        };
        let contrast = located.and_then(|located| Contrast::of(trend, leads, &located));
        let features = contrast.as_ref().and_then(Contrast::features);
        let call = match (contrast.as_ref().and_then(Contrast::doubt), features) {
            (Some(doubt), _) => Err(doubt),
            (None, None) => Err(Doubt::TooLittleSignal),
            (None, Some(features)) => self.call(&features).ok_or(Doubt::Kind),
        };
        Assessment {
            kind: call.map_or(EpisodeKind::Unclassified, |(kind, _)| kind),
            confidence: call.ok().map(|(_, confidence)| confidence),
            doubt: call.err(),
            features,
            area_uv_min: sizes_uv.map(|(_, uv)| uv.abs()).sum::<f32>() / MINUTE as f32,
            onset_heart_rate_bpm: rate_at(episode.start_s),
            peak_heart_rate_bpm: located.and_then(|located| rate_at(located.peak_s?)),
        }
    }
}

/// Whether an episode that has no end yet may rather be the recovery from one.
pub(crate) fn may_be_recovery(trend: &Trend, leads: &[LeadDeviation], episode: &Episode) -> bool {
    let contrast = locate_peak(leads, episode).and_then(|own| Contrast::of(trend, leads, &own));
    contrast.is_some_and(|contrast| {
        let marked_uv = MEASURED_SHARE * contrast.lead.thresholds.marked_uv();
        contrast.sides().is_some_and(|[earlier, own]| own.may_be_recovery_from(&earlier, marked_uv))
    })
}

/// An episode's plateau, and the rest on either side to compare it with.
struct Contrast<'a> {
    trend: &'a Trend,
    lead: &'a LeadDeviation,
    points: &'a [LeadPoint],
    episode: Episode,
    peak_uv: f32,
    /// Points of the trend. Those at rest are in order of their distance from the episode.
    plateau: Vec<usize>,
    rest: [Vec<usize>; 2],
}

impl<'a> Contrast<'a> {
    fn of(trend: &'a Trend, leads: &'a [LeadDeviation], episode: &Episode) -> Option<Self> {
        let (lead, points) = (leads.get(episode.lead?)?, trend.lead(episode.lead?)?);
        let peak_uv = episode.peak_uv?;
        let plateau = lead.during(episode).filter(|(_, uv)| uv / peak_uv >= PLATEAU_SHARE);
        let plateau: Vec<_> =
            plateau.map(|(time_s, _)| trend.heart_rate_bpm().index_at(time_s)).collect();
        let (first, last) = (*plateau.first()?, *plateau.last()?);
        // The series are public, so they need not be those of this trend.
        let series = [&lead.level_uv, &lead.reference_uv, &lead.deviation_uv];
        let is_whole = last < points.len() && series.iter().all(|own| own.len() == points.len());
        if plateau.len() < MIN_POINTS || !is_whole {
            return None;
        }
        let deviation_uv = lead.deviation_uv.values();
        let is_quiet =
            |i: &usize| deviation_uv.get(*i).is_some_and(|uv| uv.abs() < lead.thresholds.rest_uv());
        let before = (0..first).rev().filter(is_quiet).take(REST_BEFORE_POINTS).collect();
        let after = (last..points.len()).filter(is_quiet).take(REST_AFTER_POINTS).collect();
        Some(Self {
            trend,
            lead,
            points,
            episode: *episode,
            peak_uv,
            plateau,
            rest: [before, after],
        })
    }

    fn on_plateau(&self, of: impl Fn(usize) -> f32) -> Option<f32> {
        median(self.plateau.iter().map(|&i| of(i)))
    }

    fn at_rest(&self, of: impl Fn(usize) -> f32) -> Option<f32> {
        median(self.rest.iter().flatten().map(|&i| of(i)))
    }

    fn features(&self) -> Option<KindFeatures> {
        let (rates_bpm, points, sign) =
            (self.trend.heart_rate_bpm().values(), self.points, -self.peak_uv.signum());
        let heart_rate_bpm = self.on_plateau(|i| rates_bpm[i])?;
        let (start, deviation_uv) = (self.plateau[0], self.lead.deviation_uv.values());
        let near =
            start.saturating_sub(CORRELATION_REACH)..points.len().min(start + CORRELATION_REACH);
        let near = (0..near.len().div_ceil(CORRELATION_STRIDE))
            .map(move |step| near.start + step * CORRELATION_STRIDE);
        Some(KindFeatures {
            heart_rate_bpm,
            heart_rate_rise_bpm: heart_rate_bpm - self.at_rest(|i| rates_bpm[i])?,
            heart_rate_correlation: correlation(
                near.map(|i| (rates_bpm[i], -sign * deviation_uv[i])),
            ),
            t_rise_uv: sign * self.on_plateau(|i| points[i].t_wave_uv - points[i].level_uv)?,
            resting_t_wave_uv: sign * self.at_rest(|i| points[i].t_wave_uv)?,
        })
    }

    /// The most serious doubt about the episode itself, if there is one.
    fn doubt(&self) -> Option<Doubt> {
        let noise_uv = self.on_plateau(|i| self.points[i].noise_uv).unwrap_or(0.0);
        if self.episode.peak_s.is_some_and(|time_s| self.lead.is_altered(time_s)) {
            Some(Doubt::LeadChange)
        } else if self.qrs_ratio().is_some_and(|ratio| ratio >= DOUBTFUL_RATIO) {
            Some(Doubt::QrsChange)
        } else if noise_uv > NOISY_UV && self.peak_uv.abs() < NOISE_REACH * noise_uv {
            Some(Doubt::Noise)
        } else {
            self.sides()
                .filter(|[rest, own]| rest.evidence_of_rest(own) < CLEAR_EVIDENCE)
                .map(|_| Doubt::RestingLevel)
        }
    }

    /// The ratio of QRS to ST change between plateau and rest. Of the rest before and after, the
    /// more similar is used, since posture may have changed on the other side.
    fn qrs_ratio(&self) -> Option<f32> {
        let ratios = self.rest.iter().filter_map(|rest| {
            let sides = [&self.plateau[..], &rest[..rest.len().min(NEAR_REST_POINTS)]];
            early_qrs_ratio(
                self.trend
                    .leads()
                    .map(|lead| sides.map(|side| MeanBeat::of(side.iter().map(|&i| &lead[i])))),
            )
        });
        ratios.reduce(f32::min)
    }

    /// The reference and the episode, either of which might be the resting level.
    fn sides(&self) -> Option<[PossibleRest; 2]> {
        let (rates_bpm, deviation) =
            (self.trend.heart_rate_bpm().values(), &self.lead.deviation_uv);
        let measured = || deviation.iter().filter(|(_, uv)| uv.is_finite());
        let (first, last) = (
            measured().next()?,
            (0..deviation.len()).rfind(|&i| deviation.values()[i].is_finite())?,
        );
        let [has_start, has_end] =
            [self.episode.start_s <= first.0, self.episode.end_s >= deviation.time_s(last)];
        let reference_uv = self.on_plateau(|i| self.lead.reference_uv.values()[i])?;
        let own = PossibleRest {
            level_uv: self.on_plateau(|i| self.lead.level_uv.values()[i])?,
            normal_uv: self.on_plateau(|i| normal_level_uv(&self.points[i]))?,
            rate_bpm: self.on_plateau(|i| rates_bpm[i]).unwrap_or(f32::NAN),
            minutes: self.lead.during(&self.episode).count() as f32 / MINUTE as f32,
            is_cut_off: has_start || has_end,
            has_start,
            has_end,
            is_known_rest: false,
        };
        // A longer rest is no more evidence, and counting it all for each episode would be slow.
        let enough_points = (own.minutes + LASTING_MINUTES) as usize * MINUTE;
        let rest = PossibleRest {
            level_uv: reference_uv,
            normal_uv: self.at_rest(|i| normal_level_uv(&self.points[i])).unwrap_or(own.normal_uv),
            rate_bpm: self.at_rest(|i| rates_bpm[i]).unwrap_or(f32::NAN),
            minutes: measured().take(enough_points).count() as f32 / MINUTE as f32 - own.minutes,
            is_cut_off: true,
            has_start: !has_start,
            has_end: !has_end,
            is_known_rest: false,
        };
        Some([rest, own])
    }
}
