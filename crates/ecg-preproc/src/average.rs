use std::collections::VecDeque;

use ecg_core::{BeatWindow, Error, LeadQuality, Stage};
use multiversion::multiversion;

use crate::noise_gate::qrs_uv;
use crate::spares::Spares;

/// An average of noise alone spans about four times its standard error.
const MIN_QRS_TO_NOISE: f32 = 6.5;
/// Running sums are rebuilt this often, so that rounding errors cannot pile up.
const REBUILD_BEATS: u32 = 256;
/// A family prevails once it has this many times the beats of the one that did, so that two which
/// alternate do not take turns.
const TAKEOVER_RATIO: f32 = 1.5;

/// Settings of an [`Averager`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct AveragerSettings {
    /// Beats this near, on either side, are averaged; up to 300 s. Default: 8 s, after Jager
    /// et al. (2003).
    pub half_width_s: f64,
}

impl Default for AveragerSettings {
    fn default() -> Self {
        Self { half_width_s: 8.0 }
    }
}

/// Gives, for every clean beat, the average of the clean beats of its family around it.
///
/// Where [families](BeatWindow::family) are mixed, only the beats of the prevailing one get an
/// average.
///
/// Each lead is averaged over the beats that have it, and is absent where the central beat
/// lacks it or no QRS complex stands out from the noise. Output is held back by the half width.
#[derive(Debug, Clone)]
pub struct Averager {
    half_width_s: f64,
    /// The beats in the sums, then those that have not entered yet.
    windows: VecDeque<BeatWindow>,
    summed: usize,
    /// The index in `windows` of the next central beat.
    center: usize,
    /// Of each family that has beats in reach; the prevailing one first.
    sums: Vec<Sums>,
    lead_count: usize,
    since_rebuild: u32,
    spares: Spares,
}

#[derive(Debug, Clone)]
struct Sums {
    family: u32,
    beats: i32,
    leads: Vec<LeadSum>,
    rr_s: f64,
    next_rr_s: f64,
}

#[derive(Debug, Clone, Default)]
struct LeadSum {
    samples_uv: Vec<f32>,
    beats: i32,
    /// The summed noise variance, and the number of beats that state theirs.
    variance_uv2: f64,
    beats_with_noise: i32,
}

impl Averager {
    /// An averager for windows of `lead_count` leads, all of one length and in time order.
    pub fn new(lead_count: usize, settings: &AveragerSettings) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Error::check_range("half_width_s", settings.half_width_s, 0.0..=300.0)?;
        Ok(Self {
            half_width_s: settings.half_width_s,
            windows: VecDeque::new(),
            summed: 0,
            center: 0,
            sums: Vec::new(),
            lead_count,
            since_rebuild: 0,
            spares: Spares::default(),
        })
    }

    /// Declares that no window earlier than `time_s` will come, which lets averages out ahead
    /// of a gap. Returns the time before which all averages have been output.
    pub fn advance_to(&mut self, time_s: f64, out: &mut Vec<BeatWindow>) -> Result<f64, Error> {
        while let Some(center_s) = self.windows.get(self.center).map(|window| window.time_s) {
            if time_s - center_s > self.half_width_s {
                out.extend(average_at(self, center_s)?);
                self.center += 1;
            } else {
                return Ok(center_s.min(time_s));
            }
        }
        Ok(time_s)
    }

    /// Empties a list of windows that are no longer needed, and uses their memory for later
    /// averages. That saves time and changes no result.
    pub fn recycle(&mut self, windows: &mut Vec<BeatWindow>) {
        self.spares.keep(windows.drain(..));
    }

    #[inline(always)]
    fn slide_to(&mut self, center_s: f64) {
        let half_width_s = self.half_width_s;
        while self.windows.front().is_some_and(|old| center_s - old.time_s > half_width_s)
            && let Some(old) = self.windows.pop_front()
        {
            add(&mut self.sums, &old, -1);
            self.spares.keep([old]);
            self.summed -= 1;
            self.center -= 1;
        }
        self.since_rebuild += 1;
        if self.since_rebuild == REBUILD_BEATS || self.summed == 0 {
            self.sums.iter_mut().for_each(|sums| *sums = Sums::new(sums.family, self.lead_count));
            (self.summed, self.since_rebuild) = (0, 0);
        }
        for window in self.windows.range(self.summed..) {
            if window.time_s - center_s > half_width_s {
                break;
            }
            add(&mut self.sums, window, 1);
            self.summed += 1;
        }
        let largest = (0..self.sums.len()).max_by_key(|&index| self.sums[index].beats).unwrap_or(0);
        if self.sums[largest].beats as f32 > TAKEOVER_RATIO * self.sums[0].beats as f32 {
            self.sums.swap(0, largest);
        }
        self.sums.retain(|sums| sums.beats > 0);
    }

    #[inline(always)]
    fn average(&mut self) -> Result<Option<BeatWindow>, Error> {
        let (center, sums) = (&self.windows[self.center], &self.sums[0]);
        if center.family != sums.family {
            return Ok(None);
        }
        let (before, len) = (center.fiducial_index(), center.sample_count());
        let mut average = self.spares.take(center.lead_count(), before, len - before);
        (average.time_s, average.family) = (center.time_s, center.family);
        average.rr_s = (sums.rr_s / f64::from(sums.beats)) as f32;
        average.next_rr_s = (sums.next_rr_s / f64::from(sums.beats)) as f32;
        for (lead, sum) in sums.leads.iter().enumerate() {
            if center.quality(lead).is_none() {
                average.reject_lead(lead);
                continue;
            }
            let share = 1.0 / sum.beats as f32;
            let mean_variance = sum.variance_uv2.max(0.0) / f64::from(sum.beats_with_noise);
            let noise_uv = (mean_variance as f32 * share).sqrt();
            let noise_uv = if sum.beats_with_noise > 0 { noise_uv } else { f32::NAN };
            average.set_lead_from(
                lead,
                sum.samples_uv.iter().map(|sum_uv| sum_uv * share),
                LeadQuality::new(sum.beats as u32, noise_uv),
            )?;
            if qrs_uv(&average, lead).is_some_and(|uv| uv < MIN_QRS_TO_NOISE * noise_uv) {
                average.reject_lead(lead);
            }
        }
        Ok(Some(average))
    }

    fn check(&self, window: &BeatWindow) -> Result<(), Error> {
        Error::check_lead_count(self.lead_count, window.lead_count())?;
        let shape = |window: &BeatWindow| (window.fiducial_index(), window.sample_count());
        let last = self.windows.back();
        let fault =
            if !window.time_s.is_finite() || last.is_some_and(|last| window.time_s < last.time_s) {
                "is out of time order"
            } else if last.is_some_and(|last| shape(last) != shape(window)) {
                "has another length than the one before"
            } else {
                return Ok(());
            };
        Err(Error::input(format!("the window at {} s {fault}", window.time_s)))
    }
}

impl Stage for Averager {
    type Input = [BeatWindow];
    type Output = Vec<BeatWindow>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        for window in input {
            self.check(window)?;
            self.advance_to(window.time_s, out)?;
            self.windows.push_back(self.spares.copy_of(window));
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        self.advance_to(f64::INFINITY, out).map(drop)
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn average_at(averager: &mut Averager, center_s: f64) -> Result<Option<BeatWindow>, Error> {
    averager.slide_to(center_s);
    averager.average()
}

/// Adds a window to the sums of its family (`sign` 1) or takes it out again (`sign` -1).
#[inline(always)]
fn add(families: &mut Vec<Sums>, window: &BeatWindow, sign: i32) {
    let index =
        families.iter().position(|sums| sums.family == window.family).unwrap_or_else(|| {
            families.push(Sums::new(window.family, window.lead_count()));
            families.len() - 1
        });
    families[index].add(window, sign);
}

impl Sums {
    fn new(family: u32, lead_count: usize) -> Self {
        Self {
            family,
            beats: 0,
            leads: vec![LeadSum::default(); lead_count],
            rr_s: 0.0,
            next_rr_s: 0.0,
        }
    }

    #[inline(always)]
    fn add(&mut self, window: &BeatWindow, sign: i32) {
        self.beats += sign;
        self.rr_s += f64::from(sign) * f64::from(window.rr_s);
        self.next_rr_s += f64::from(sign) * f64::from(window.next_rr_s);
        for (lead, sum) in self.leads.iter_mut().enumerate() {
            let (Some(samples_uv), Some(quality)) = (window.lead(lead), window.quality(lead))
            else {
                continue;
            };
            sum.samples_uv.resize(samples_uv.len(), 0.0);
            sum.samples_uv
                .iter_mut()
                .zip(samples_uv)
                .for_each(|(sum, uv)| *sum += sign as f32 * uv);
            sum.beats += sign;
            if quality.noise_uv.is_finite() {
                sum.variance_uv2 += f64::from(sign) * f64::from(quality.noise_uv).powi(2);
                sum.beats_with_noise += sign;
            }
        }
    }
}
