//! The amplitude of the T wave, as the European ST-T Database measures it.

use std::collections::BTreeMap;

use ecg_core::{BeatSeries, BeatWindow, Error, Stage};

use crate::StMeasurement;

const SAMPLE_MS: f32 = BeatWindow::SAMPLE_MS;
/// The database's reference beat is from the first 30 s (Taddei et al., 1992).
const REFERENCE_S: f64 = 30.0;
/// The T wave is sought from the point at which the ST level is read at rest.
const START_AFTER_J_MS: f32 = 80.0;
/// It is sought up to a normal QT interval after the fiducial point. This is that at 60 a minute.
const END_MS: f32 = 440.0;
/// The next P wave may begin this long before the next beat, or a third of the interval if less.
const NEXT_P_MS: f32 = 240.0;
/// The apex may move by about a third of a T wave's half-width, beyond what the rate explains.
const APEX_REACH_MS: f32 = 32.0;
/// Amplitudes are means of 20 ms, as ST levels are.
const LEVEL_LEN: usize = 5;

/// The T waves of one lead, with a value for each beat that was measured.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TWaveSeries {
    /// The amplitude above the isoelectric level; negative for an inverted wave.
    pub amplitude_uv: BeatSeries,
    /// The amplitude less its median in the first 30 s of the beat's family.
    pub deviation_uv: BeatSeries,
}

/// Measures the T wave on average beats, each given with its ST measurement.
///
/// The apex is the point that lies farthest from the chord under the wave, so a sloping ST segment
/// is not taken for it. The first 30 s of each family of beats set the apex's time, which scales
/// with √RR. Later beats are read at their apex within 32 ms of that time, in the same direction
/// unless the wave has turned over in all of that stretch.
/// A biphasic wave is therefore always read in the same phase. Those first beats are held back.
///
/// The output has one [`TWaveSeries`] for each lead.
#[derive(Debug, Clone)]
pub struct TWaveMeter {
    leads: Vec<Lead>,
}

#[derive(Debug, Clone, Default)]
struct Lead {
    references: BTreeMap<u32, Reference>,
    /// The beats from the first of a family without a reference on.
    held: Vec<TWave>,
}

#[derive(Debug, Clone, Copy)]
struct Reference {
    /// The time of the apex at 60 beats a minute.
    apex_ms: f32,
    /// 1 for an upright wave, and -1 for an inverted one.
    direction: f32,
    amplitude_uv: f32,
}

#[derive(Debug, Clone)]
struct TWave {
    time_s: f64,
    family: u32,
    /// √RR, with RR in seconds.
    stretch: f32,
    start_ms: f32,
    levels_uv: Vec<f32>,
}

impl TWaveMeter {
    /// A meter for beats of `lead_count` leads.
    pub fn new(lead_count: usize) -> Result<Self, Error> {
        Error::check_range("lead_count", lead_count, 1..=1024)?;
        Ok(Self { leads: vec![Lead::default(); lead_count] })
    }

    fn prepare(&self, out: &mut Vec<TWaveSeries>) -> Result<(), Error> {
        if out.is_empty() {
            out.resize_with(self.leads.len(), TWaveSeries::default);
        }
        Error::check_lead_count(self.leads.len(), out.len())
    }
}

impl Stage for TWaveMeter {
    type Input = [(BeatWindow, StMeasurement)];
    type Output = Vec<TWaveSeries>;

    fn push(&mut self, beats: &Self::Input, out: &mut Self::Output) -> Result<(), Error> {
        self.prepare(out)?;
        for (average, measured) in beats {
            Error::check_lead_count(self.leads.len(), average.lead_count())?;
            for (index, (lead, series)) in self.leads.iter_mut().zip(&mut *out).enumerate() {
                lead.held.extend(TWave::cut(average, measured, index));
                lead.release(average.time_s, series)?;
            }
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Self::Output) -> Result<(), Error> {
        self.prepare(out)?;
        self.leads.iter_mut().zip(out).try_for_each(|(lead, out)| lead.release(f64::INFINITY, out))
    }
}

impl Lead {
    fn release(&mut self, now_s: f64, out: &mut TWaveSeries) -> Result<(), Error> {
        while let Some(first) = self.held.first() {
            let until_s = first.time_s + REFERENCE_S;
            if !self.references.contains_key(&first.family) && now_s < until_s {
                break;
            }
            let reference = self.references.entry(first.family).or_insert_with(|| {
                let is_early = |own: &&TWave| own.family == first.family && own.time_s <= until_s;
                Reference::of(self.held.iter().filter(is_early))
            });
            let amplitude_uv = first.amplitude_uv(reference);
            out.amplitude_uv.push(first.time_s, amplitude_uv)?;
            out.deviation_uv.push(first.time_s, amplitude_uv - reference.amplitude_uv)?;
            self.held.remove(0);
        }
        Ok(())
    }
}

impl Reference {
    fn of<'a>(waves: impl Iterator<Item = &'a TWave> + Clone) -> Self {
        let apex = |wave: &TWave| {
            let at = wave.farthest(0..wave.levels_uv.len(), f32::abs);
            ((wave.start_ms + at as f32 * SAMPLE_MS) / wave.stretch, wave.bulge_uv(at))
        };
        let direction = median(waves.clone().map(|wave| apex(wave).1)).signum();
        let agreeing = waves.clone().map(apex).filter(|apex| apex.1.signum() == direction);
        let place =
            Self { apex_ms: median(agreeing.map(|own| own.0)), direction, amplitude_uv: 0.0 };
        Self { amplitude_uv: median(waves.map(|wave| wave.amplitude_uv(&place))), ..place }
    }
}

impl TWave {
    /// `None` if the lead or the rate is unknown, or if the rate leaves no room for a T wave.
    fn cut(average: &BeatWindow, measured: &StMeasurement, lead: usize) -> Option<Self> {
        let (st, rr_ms) = (measured.lead(lead)?, 60_000.0 / measured.heart_rate_bpm);
        let samples_uv = average.lead(lead)?.get(average.fiducial_index()..)?;
        let stretch = (rr_ms / 1000.0).sqrt();
        // In bigeminy the next beat comes far sooner than the rate says.
        let next_ms = rr_ms.min(1000.0 * average.next_rr_s);
        let end_ms = (END_MS * stretch).min(next_ms - NEXT_P_MS.min(next_ms / 3.0));
        let [first, last] =
            [measured.j_ms + START_AFTER_J_MS, end_ms].map(|ms| (ms / SAMPLE_MS) as usize);
        let end = last.saturating_add(LEVEL_LEN / 2 + 1).min(samples_uv.len());
        let spans = samples_uv.get(first.checked_sub(LEVEL_LEN / 2)?..end)?.windows(LEVEL_LEN);
        let levels_uv: Vec<_> =
            spans.map(|uv| uv.iter().sum::<f32>() / LEVEL_LEN as f32 - st.isoelectric_uv).collect();
        let is_whole = levels_uv.len() >= LEVEL_LEN && levels_uv.iter().all(|uv| uv.is_finite());
        let (time_s, family, start_ms) = (average.time_s, average.family, first as f32 * SAMPLE_MS);
        is_whole.then_some(Self { time_s, family, stretch, start_ms, levels_uv })
    }

    /// The height above the chord from the first level to the last.
    fn bulge_uv(&self, at: usize) -> f32 {
        let (levels_uv, last) = (&self.levels_uv, self.levels_uv.len() - 1);
        levels_uv[at] - levels_uv[0] - (levels_uv[last] - levels_uv[0]) * at as f32 / last as f32
    }

    fn farthest(&self, places: std::ops::Range<usize>, size: impl Fn(f32) -> f32) -> usize {
        let by_size =
            |a: &usize, b: &usize| size(self.bulge_uv(*a)).total_cmp(&size(self.bulge_uv(*b)));
        places.max_by(by_size).unwrap_or_default()
    }

    fn amplitude_uv(&self, reference: &Reference) -> f32 {
        let expected_ms = reference.apex_ms * self.stretch - self.start_ms;
        let place = |ms: f32| ((ms / SAMPLE_MS).round() as usize).min(self.levels_uv.len() - 1);
        let near = place(expected_ms - APEX_REACH_MS)..place(expected_ms + APEX_REACH_MS) + 1;
        let has_turned = near.clone().all(|at| reference.direction * self.bulge_uv(at) < 0.0);
        let direction = if has_turned { -reference.direction } else { reference.direction };
        self.levels_uv[self.farthest(near, |uv| direction * uv)]
    }
}

/// The upper of two middle values, so that it is one of them. There must be a value.
fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<_> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}
