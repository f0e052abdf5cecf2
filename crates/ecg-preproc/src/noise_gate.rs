use std::ops::Range;

use ecg_core::{BeatWindow, Error, LeadQuality, Stage};
use multiversion::multiversion;

use crate::lanes::{larger, reduce, smaller, sum};

/// The P wave and PQ segment (188 to 60 ms before the fiducial point) and the ST segment (80 to
/// 208 ms after it), in samples. QRS and T are left out: they vary with timing and heart rate.
const QUIET_SPANS: [Range<isize>; 2] = [-47..-15, 20..52];
/// The QRS complex: 64 ms to either side of the fiducial point.
const QRS_SPAN: Range<isize> = -16..16;
/// The samples in each of those spans.
const SPAN_LEN: usize = 32;
/// Beats farther apart are not compared.
const MAX_COMPARED_GAP_S: f64 = 5.0;
/// The usual noise is the lower quartile of this many beats.
const RECENT_BEATS: usize = 16;
/// The weight of the newest beat in the running signal-to-noise ratio.
const SNR_UPDATE: f32 = 0.02;
/// No recording is cleaner than a converter step.
const MIN_NOISE_UV: f32 = 1.0;

/// How a [`NoiseGate`] tells a noisy beat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum NoiseRule {
    /// Much noisier than the last few beats. In lasting noise the better beats pass, each with
    /// its noise stated, so that later stages can weigh them.
    Outlier,
    /// A signal-to-noise ratio far below its exponential average, after García et al. (2000).
    Snr,
    /// Every beat passes, unless its lead is flat.
    Off,
}

/// Settings of a [`NoiseGate`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct NoiseGateSettings {
    /// The rule. Default: outlier.
    pub rule: NoiseRule,
    /// Outlier rule: the most noise, as a multiple of the usual. Default: 3.
    pub max_noise_ratio: f64,
    /// Outlier rule: noise below this always passes. Default: 30 µV.
    pub harmless_noise_uv: f32,
    /// Outlier rule: noise above this never passes. Default: 400 µV.
    pub max_noise_uv: f32,
    /// SNR rule: the largest drop below the running average. Default: 10 dB.
    pub max_snr_drop_db: f64,
    /// A lead whose QRS complex spans less than this is taken as dead. Default: 50 µV.
    pub min_qrs_uv: f32,
}

impl Default for NoiseGateSettings {
    fn default() -> Self {
        Self {
            rule: NoiseRule::Outlier,
            max_noise_ratio: 3.0,
            harmless_noise_uv: 30.0,
            max_noise_uv: 400.0,
            max_snr_drop_db: 10.0,
            min_qrs_uv: 50.0,
        }
    }
}

/// Estimates the noise of each beat in each lead, and rejects noisy and dead leads.
///
/// A beat's noise is its RMS difference, outside QRS and T, from the more similar of its two
/// neighbours. That needs no template, so a real change of shape, slow or sudden, is never
/// taken for noise. Windows with no lead left are dropped. One beat is held back.
///
/// # Departures from the paper
/// García et al. state neither how they estimate the signal-to-noise ratio nor the limit. Here
/// it is the QRS peak-to-peak amplitude over the noise above, averaged over about 50 beats.
#[derive(Debug, Clone)]
pub struct NoiseGate {
    settings: NoiseGateSettings,
    leads: Vec<LeadState>,
    held: Option<BeatWindow>,
}

#[derive(Debug, Clone, Default)]
struct LeadState {
    /// The held beat's difference from the beat before.
    backward_uv: Option<f32>,
    recent: RecentNoise,
    mean_snr_db: Option<f32>,
}

impl NoiseGate {
    /// A gate for windows of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &NoiseGateSettings) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Error::check_range("max_noise_ratio", settings.max_noise_ratio, 1.0..=1e6)?;
        Error::check_range("harmless_noise_uv", settings.harmless_noise_uv, 0.0..=1e9)?;
        Error::check_range("max_noise_uv", settings.max_noise_uv, 1.0..=1e9)?;
        Error::check_range("max_snr_drop_db", settings.max_snr_drop_db, 0.0..=200.0)?;
        Error::check_range("min_qrs_uv", settings.min_qrs_uv, 0.0..=1e9)?;
        let leads = vec![LeadState::default(); lead_count];
        Ok(Self { settings: settings.clone(), leads, held: None })
    }

    /// From now on it only estimates the noise, and rejects flat leads.
    pub(crate) fn pass_all(&mut self) {
        self.settings.rule = NoiseRule::Off;
    }

    /// Takes the next window, or the news that there is none to compare with.
    pub(crate) fn admit(&mut self, next: Option<BeatWindow>, out: &mut Vec<BeatWindow>) {
        admit(self, next, out);
    }

    #[inline(always)]
    fn judge_held(&mut self, next: Option<BeatWindow>, out: &mut Vec<BeatWindow>) {
        let Some(mut window) = std::mem::replace(&mut self.held, next) else { return };
        let next =
            self.held.as_ref().filter(|next| next.time_s - window.time_s <= MAX_COMPARED_GAP_S);
        for (lead, state) in self.leads.iter_mut().enumerate() {
            let forward_uv = match next {
                Some(next) => difference_uv(&window, next, lead),
                None => None,
            };
            let backward_uv = std::mem::replace(&mut state.backward_uv, forward_uv);
            let Some(qrs_uv) = qrs_uv(&window, lead) else { continue };
            let noise_uv = backward_uv.into_iter().chain(forward_uv).reduce(f32::min);
            let noise_uv = noise_uv.map(|uv| uv.max(MIN_NOISE_UV));
            let alive = qrs_uv >= self.settings.min_qrs_uv;
            match if alive { state.judge(noise_uv, qrs_uv, &self.settings) } else { None } {
                Some(noise_uv) => window.set_quality(lead, LeadQuality::new(1, noise_uv)),
                None => window.reject_lead(lead),
            }
        }
        if window.has_any_lead() {
            out.push(window);
        }
    }

    /// Releases the held beat if no window before `time_s` is still to come and that leaves it
    /// without a neighbour. Returns the time before which all windows have been output.
    pub(crate) fn advance_to(&mut self, time_s: f64, out: &mut Vec<BeatWindow>) -> f64 {
        if self.held.as_ref().is_some_and(|held| time_s - held.time_s > MAX_COMPARED_GAP_S) {
            self.admit(None, out);
        }
        self.held.as_ref().map_or(time_s, |held| held.time_s.min(time_s))
    }
}

impl Stage for NoiseGate {
    type Input = [BeatWindow];
    type Output = Vec<BeatWindow>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        for window in input {
            Error::check_lead_count(self.leads.len(), window.lead_count())?;
            self.admit(Some(window.clone()), out);
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        self.admit(None, out);
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn admit(gate: &mut NoiseGate, next: Option<BeatWindow>, out: &mut Vec<BeatWindow>) {
    gate.judge_held(next, out);
}

impl LeadState {
    /// The noise to state for a beat that passes.
    #[inline(always)]
    fn judge(
        &mut self,
        noise_uv: Option<f32>,
        qrs_uv: f32,
        limits: &NoiseGateSettings,
    ) -> Option<f32> {
        let Some(noise_uv) = noise_uv else {
            // A beat with nothing to compare it with cannot be shown to be clean.
            return (limits.rule == NoiseRule::Off).then_some(f32::NAN);
        };
        let usual_uv = self.recent.usual_with(noise_uv);
        let passes = match limits.rule {
            NoiseRule::Outlier => {
                let limit_uv =
                    (limits.max_noise_ratio as f32 * usual_uv).max(limits.harmless_noise_uv);
                noise_uv <= limit_uv.min(limits.max_noise_uv)
            }
            NoiseRule::Snr => {
                let snr_db = 20.0 * (qrs_uv.max(MIN_NOISE_UV) / noise_uv).log10();
                let mean_db = self.mean_snr_db.get_or_insert(snr_db);
                let drop_db = *mean_db - snr_db;
                *mean_db -= SNR_UPDATE * drop_db;
                f64::from(drop_db) <= limits.max_snr_drop_db
            }
            NoiseRule::Off => true,
        };
        // Two noisy beats can agree by chance, so none counts as cleaner than the usual.
        passes.then_some(noise_uv.max(usual_uv))
    }
}

/// The noise of the last beats. Places not yet filled are infinite.
#[derive(Debug, Clone)]
struct RecentNoise {
    in_turn_uv: [f32; RECENT_BEATS],
    /// The same in rising order, between the two infinities.
    sorted_uv: [f32; RECENT_BEATS + 2],
    count: usize,
}

impl Default for RecentNoise {
    fn default() -> Self {
        let mut sorted_uv = [f32::INFINITY; RECENT_BEATS + 2];
        sorted_uv[0] = f32::NEG_INFINITY;
        Self { in_turn_uv: [f32::INFINITY; RECENT_BEATS], sorted_uv, count: 0 }
    }
}

impl RecentNoise {
    /// Puts a beat in the place of the oldest, and gives the lower quartile.
    #[inline(always)]
    fn usual_with(&mut self, newest_uv: f32) -> f32 {
        let oldest_uv =
            std::mem::replace(&mut self.in_turn_uv[self.count % RECENT_BEATS], newest_uv);
        self.count += 1;
        // Each place is worked out on its own, so there is no branch to mispredict.
        let old = self.sorted_uv;
        for at in 0..RECENT_BEATS {
            let [before, own, after] = [old[at], old[at + 1], old[at + 2]];
            let below = if before < oldest_uv { before } else { own };
            let above = if own < oldest_uv { own } else { after };
            self.sorted_uv[at + 1] = larger(below, smaller(above, newest_uv));
        }
        self.sorted_uv[1 + self.count.min(RECENT_BEATS) / 4]
    }
}

/// The noise in each of two beats that would explain their difference.
#[inline(always)]
fn difference_uv(first: &BeatWindow, second: &BeatWindow, lead: usize) -> Option<f32> {
    let [early, late] = QUIET_SPANS;
    let (a, b) = (span(first, lead, early.clone())?, span(second, lead, early)?);
    let (c, d) = (span(first, lead, late.clone())?, span(second, lead, late)?);
    let squares = sum::<SPAN_LEN>(|at| (a[at] - b[at]).powi(2) + (c[at] - d[at]).powi(2));
    Some((squares / (4 * SPAN_LEN) as f32).sqrt().min(f32::MAX))
}

/// The peak-to-peak size of the QRS complex.
#[inline(always)]
pub(crate) fn qrs_uv(window: &BeatWindow, lead: usize) -> Option<f32> {
    let uv = span(window, lead, QRS_SPAN)?;
    Some(reduce::<SPAN_LEN>(|at| uv[at], larger) - reduce::<SPAN_LEN>(|at| uv[at], smaller))
}

#[inline(always)]
fn span(window: &BeatWindow, lead: usize, offsets: Range<isize>) -> Option<&[f32; SPAN_LEN]> {
    window.span(lead, offsets)?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quartile_is_that_of_sorting() {
        let values: Vec<f32> = (0..300).map(|at| (at * at % 37) as f32).collect();
        let last_sorted = |end: usize, count: usize| {
            let mut last = values[end.saturating_sub(count)..end].to_vec();
            last.sort_by(f32::total_cmp);
            last
        };
        let mut recent = RecentNoise::default();
        for (at, &value) in values.iter().enumerate() {
            let sorted = last_sorted(at + 1, RECENT_BEATS);
            assert_eq!(recent.usual_with(value), sorted[sorted.len() / 4], "at {at}");
        }
    }
}
