use ecg_core::{BeatWindow, Error, LeadQuality, Stage};

use crate::wave::{self, AFTER, BEFORE, Wave};
use crate::{PointRule, StMeasurement, StMeter, StMeterSettings, StPoint};

/// No beat counts as cleaner than this, so that none takes all the weight.
const MIN_NOISE_UV: f32 = 1.0;

/// The settings of a [`WeightedStMeter`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WeightedStSettings {
    /// The beats in each average. Default: 3 (Laguna et al., 1996).
    pub group_beats: usize,
    /// A group ends early if its next beat comes later than this. Default: 10 s.
    pub max_gap_s: f64,
    /// How the isoelectric and J points are found.
    pub point_rule: PointRule,
}

impl Default for WeightedStSettings {
    fn default() -> Self {
        Self { group_beats: 3, max_gap_s: 10.0, point_rule: PointRule::default() }
    }
}

/// The ST series of Laguna et al. (1996), section 2.3, from single clean beats.
///
/// Each group of three beats is averaged with weights inverse to their noise variance, and read at
/// [`StPoint::JPlus60`]. It gives one measurement, at the mean time of its beats, as soon as it is
/// complete. Windows must be as for an [`StMeter`].
///
/// # Departures from the paper
/// - The paper does not say how it estimates noise. A beat's noise is its
///   [`LeadQuality::noise_uv`]; if a beat of the group lacks that, the size of the second
///   differences of the ST-T segment serves for all.
/// - Nor does it say how the end of the QRS complex is found; `point_rule` does that here.
#[derive(Debug, Clone)]
pub struct WeightedStMeter {
    settings: WeightedStSettings,
    lead_count: usize,
    meter: StMeter,
    group: Vec<BeatWindow>,
    last_s: f64,
}

impl WeightedStMeter {
    /// A meter for beats of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &WeightedStSettings) -> Result<Self, Error> {
        Error::check_range("group_beats", settings.group_beats, 1..=1000)?;
        Error::check_range("max_gap_s", settings.max_gap_s, 0.0..=3600.0)?;
        let reading =
            StMeterSettings { point_rule: settings.point_rule, st_point: StPoint::JPlus60 };
        Ok(Self {
            settings: settings.clone(),
            lead_count,
            meter: StMeter::new(lead_count, &reading)?,
            group: Vec::new(),
            last_s: f64::NEG_INFINITY,
        })
    }

    fn close_group(&mut self, out: &mut Vec<StMeasurement>) -> Result<(), Error> {
        if self.group.is_empty() {
            return Ok(());
        }
        let count = self.group.len();
        let time_s = self.group.iter().map(|beat| beat.time_s).sum::<f64>() / count as f64;
        let rr_s = self.group.iter().map(|beat| beat.rr_s).sum::<f32>() / count as f32;
        let mut average = BeatWindow::new(time_s, rr_s, self.lead_count, BEFORE, AFTER);
        average.family = self.group[0].family;
        for lead in 0..self.lead_count {
            if let Some((samples_uv, quality)) = weighted_mean(&self.group, lead) {
                average.set_lead(lead, &samples_uv, quality)?;
            }
        }
        self.group.clear();
        self.meter.push(&[average], out)
    }
}

impl Stage for WeightedStMeter {
    type Input = [BeatWindow];
    type Output = Vec<StMeasurement>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Self::Output) -> Result<(), Error> {
        for window in input {
            wave::check(window, self.lead_count, self.last_s)?;
            self.last_s = window.time_s;
            let is_apart = |last: &BeatWindow| {
                window.time_s > last.time_s + self.settings.max_gap_s
                    || window.family != last.family
            };
            if self.group.last().is_some_and(is_apart) {
                self.close_group(out)?;
            }
            self.group.extend(window.has_any_lead().then(|| window.clone()));
            if self.group.len() == self.settings.group_beats {
                self.close_group(out)?;
            }
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Self::Output) -> Result<(), Error> {
        self.close_group(out)?;
        self.meter.finish(out)
    }
}

fn weighted_mean(
    group: &[BeatWindow],
    lead: usize,
) -> Option<([f32; BEFORE + AFTER], LeadQuality)> {
    let beats = group.iter().filter_map(|beat| Some((Wave::of(beat, lead)?, beat.quality(lead)?)));
    let is_stated = beats.clone().all(|(_, quality)| quality.noise_uv.is_finite());
    let (mut sums, mut total, mut count) = ([0.0; BEFORE + AFTER], 0.0, 0_u32);
    for (wave, quality) in beats {
        let noise_uv = if is_stated { quality.noise_uv } else { roughness_uv(wave) };
        let weight = noise_uv.max(MIN_NOISE_UV).powi(-2);
        let samples = wave.samples::<{ BEFORE + AFTER }>(-(BEFORE as i32));
        sums.iter_mut().zip(samples).for_each(|(sum, uv)| *sum += weight * uv);
        total += weight;
        count = count.saturating_add(quality.beats_averaged);
    }
    let noise_uv = if is_stated { total.sqrt().recip() } else { f32::NAN };
    (total > 0.0).then(|| (sums.map(|sum| sum / total), LeadQuality::new(count, noise_uv)))
}

/// The RMS of the second differences from 80 to 280 ms after the fiducial point.
fn roughness_uv(wave: Wave) -> f32 {
    const LEN: usize = 50;
    let bends = wave.samples::<{ LEN + 2 }>(19).windows(3).map(|uv| uv[0] - 2.0 * uv[1] + uv[2]);
    (bends.map(|uv| uv * uv).sum::<f32>() / LEN as f32).sqrt()
}
