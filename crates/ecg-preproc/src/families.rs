//! Sorts clean beats into families by the shape of their QRS complex.

use std::array;

use ecg_core::{BeatWindow, Error, Stage};

/// A shape is read every 8 ms from 72 ms before the fiducial point to 80 ms after it, which takes
/// in a delta wave and the late deflection of a bundle branch block.
const LEN: usize = 20;
const FIRST_SAMPLE: isize = -18;
/// An injury current lifts the end of the complex: by nothing up to the fiducial point, and fully
/// from 56 ms after it.
const INJURY_RISE: [f32; 2] = [9.0, 16.0];
/// A beat is cut at the nearest sample and its fiducial point slips a little: 8 ms in all.
const MAX_LAG_STEPS: f32 = 1.0;
/// A template is the mean of about this many beats, so it keeps up with ischemia, which takes tens
/// of seconds, but not with conduction, which switches from one beat to the next.
const MEMORY_BEATS: f32 = 8.0;
/// Breathing and noise scatter a family's beats. One this many times as far out is not of it.
const SCATTER_LIMIT: f32 = 3.0;
/// The scatter falls by this factor with a nearer beat, and rises by its cube with a farther one. So
/// it follows the upper quartile, and a few far beats cannot widen it.
const SCATTER_STEP: f32 = 1.1;
/// Breathing can change the complex of a lead or two altogether. Until a few breaths have shown
/// each lead's scatter, the mean of the leads is judged and not the one that differs most.
const LEARNING_BEATS: u32 = 24;
/// Ischemia can bend the complex by this share of what it does to the ST segment.
const INJURY_SHARE: f32 = 0.35;
/// A smaller RMS difference cannot move an ST level by a protocol's 50 µV.
const MIN_DIFFERENCE_UV: f32 = 50.0;
const LEAST_SCATTER_UV2: f32 =
    MIN_DIFFERENCE_UV * MIN_DIFFERENCE_UV / (SCATTER_LIMIT * SCATTER_LIMIT);
/// Within this share of the limit, a beat is plainly of a family, and two families have become one.
const SAME_FAMILY: f32 = 0.5;
/// Families remembered at a time: a few postures and ways of conduction, and some odd beats.
const MAX_FAMILIES: usize = 12;

type Shape = [f32; LEN];

/// Settings of a [`FamilySorter`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct FamilySettings {
    /// A beat is not of a family if its QRS complex differs, in any lead, by more than this share
    /// of that lead's complex. Default: 0.35, about twice what breathing does. 100 makes one family
    /// of all beats.
    pub max_difference: f32,
}

impl Default for FamilySettings {
    fn default() -> Self {
        Self { max_difference: 0.35 }
    }
}

/// Gives each clean beat its [`family`](BeatWindow::family): the beats with a like QRS complex in
/// all leads. The windows must be free of baseline wander, as those of a front end are.
///
/// A family follows gradual change, and takes no account of the ST level, so ischemia does not
/// found one. A sudden change does: a bundle branch block, pre-excitation, a quick turn of the
/// body or a change of leads. A shape that comes back has its old number. Nothing is held back.
#[derive(Debug, Clone)]
pub struct FamilySorter {
    max_difference: f32,
    /// The family of the last beat first.
    families: Vec<Family>,
    next_number: u32,
    beats: u32,
    /// Each lead's usual squared difference between beats and their families.
    scatter_uv2: Vec<f32>,
    beat: Vec<Option<LeadShape>>,
    differences_uv2: Vec<f32>,
}

#[derive(Debug, Clone)]
struct Family {
    number: u32,
    beats: u32,
    leads: Vec<Option<LeadShape>>,
}

#[derive(Debug, Clone, Copy)]
struct LeadShape {
    samples_uv: Shape,
    noise_uv: f32,
}

impl FamilySorter {
    /// A sorter for windows of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &FamilySettings) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Error::check_range("max_difference", settings.max_difference, 0.01..=100.0)?;
        Ok(Self {
            max_difference: settings.max_difference,
            families: Vec::new(),
            next_number: 0,
            beats: 0,
            scatter_uv2: vec![LEAST_SCATTER_UV2; lead_count],
            beat: vec![None; lead_count],
            differences_uv2: vec![0.0; lead_count],
        })
    }

    /// Sets the family of a window that has the right number of leads.
    pub(crate) fn sort(&mut self, window: &mut BeatWindow) {
        let mut beat = std::mem::take(&mut self.beat);
        beat.iter_mut().enumerate().for_each(|(lead, shape)| *shape = LeadShape::of(window, lead));
        let index = self.nearest(&beat).unwrap_or_else(|| self.found());
        self.families[..=index].rotate_right(1);
        self.families[0].learn(&beat);
        if index > 0 || self.families[0].beats.is_multiple_of(MEMORY_BEATS as u32) {
            self.merge_twins();
        }
        window.family = self.families[0].number;
        (self.beat, self.beats) = (beat, self.beats.saturating_add(1));
    }

    /// The family that a beat belongs to, if any. An established one goes before a new one.
    fn nearest(&mut self, beat: &[Option<LeadShape>]) -> Option<usize> {
        let mut best = (None, (true, 1.0));
        for index in 0..self.families.len() {
            let distance = self.distance(index, beat);
            if distance >= 1.0 {
                continue;
            }
            let is_new = !self.families[index].is_established();
            if index == 0 {
                self.learn_scatter();
                if !is_new && distance < SAME_FAMILY.powi(2) {
                    return Some(0);
                }
            }
            if (is_new, distance) < best.1 {
                best = (Some(index), (is_new, distance));
            }
        }
        best.0
    }

    fn learn_scatter(&mut self) {
        for (scatter, difference) in self.scatter_uv2.iter_mut().zip(&self.differences_uv2) {
            let factor =
                if difference > scatter { SCATTER_STEP.powi(3) } else { 1.0 / SCATTER_STEP };
            *scatter = (*scatter * factor).max(LEAST_SCATTER_UV2);
        }
    }

    /// The squared difference from a family as a share of its limit, in the lead where that is
    /// largest. Leaves each lead's difference in `differences_uv2`.
    fn distance(&mut self, index: usize, beat: &[Option<LeadShape>]) -> f32 {
        let pairs =
            || self.families[index].leads.iter().zip(beat).map(|(a, b)| a.as_ref().zip(b.as_ref()));
        let lag = lag_steps(pairs().flatten());
        let (mut largest, mut sum, mut count) = (0.0_f32, 0.0, 0.0_f32);
        for ((pair, difference_uv2), scatter_uv2) in
            pairs().zip(&mut self.differences_uv2).zip(&self.scatter_uv2)
        {
            *difference_uv2 = *scatter_uv2;
            let Some((template, beat)) = pair else { continue };
            let (own_uv2, injury_uv) = template.difference(beat, lag);
            let size_uv2 = template.variance_uv2().min(beat.variance_uv2());
            // However much a lead's beats scatter, an inverted one, which differs by twice its size, is another.
            let scatter_uv2 = scatter_uv2.min(2.0 * size_uv2 / SCATTER_LIMIT.powi(2));
            let noise_uv2 = beat.noise_uv.powi(2).max(scatter_uv2);
            let limit_uv2 = (self.max_difference.powi(2) * size_uv2)
                .max(SCATTER_LIMIT.powi(2) * noise_uv2)
                .max((INJURY_SHARE * injury_uv).powi(2))
                .max(MIN_DIFFERENCE_UV.powi(2));
            let distance = own_uv2 / limit_uv2;
            (largest, sum, count) = (largest.max(distance), sum + distance, count + 1.0);
            *difference_uv2 = own_uv2;
        }
        if self.beats < LEARNING_BEATS { sum / count.max(1.0) } else { largest }
    }

    /// Starts a family, in place of the least used if need be, and returns its index.
    fn found(&mut self) -> usize {
        if self.families.len() == MAX_FAMILIES {
            let mut later = self.families.iter().enumerate().skip(MAX_FAMILIES / 2).rev();
            let odd = later.find(|(_, family)| !family.is_established());
            self.families.remove(odd.map_or(MAX_FAMILIES - 1, |(index, _)| index));
        }
        let leads = vec![None; self.scatter_uv2.len()];
        self.families.push(Family { number: self.next_number, beats: 0, leads });
        self.next_number = self.next_number.wrapping_add(1);
        self.families.len() - 1
    }

    /// Joins the first family with one that has grown like it, under the number of the larger.
    fn merge_twins(&mut self) {
        let own = std::mem::take(&mut self.families[0].leads);
        let twin = (1..self.families.len()).find(|&i| self.distance(i, &own) < SAME_FAMILY.powi(2));
        self.families[0].leads = own;
        if let Some(twin) = twin.map(|index| self.families.remove(index)) {
            let own = &mut self.families[0];
            own.number = if twin.beats > own.beats { twin.number } else { own.number };
            own.beats = own.beats.saturating_add(twin.beats);
        }
    }
}

impl Stage for FamilySorter {
    type Input = [BeatWindow];
    type Output = Vec<BeatWindow>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        for window in input {
            Error::check_lead_count(self.scatter_uv2.len(), window.lead_count())?;
            let mut window = window.clone();
            self.sort(&mut window);
            out.push(window);
        }
        Ok(())
    }

    fn finish(self, _: &mut Vec<BeatWindow>) -> Result<(), Error> {
        Ok(())
    }
}

impl Family {
    fn is_established(&self) -> bool {
        self.beats as f32 >= MEMORY_BEATS
    }

    fn learn(&mut self, beat: &[Option<LeadShape>]) {
        self.beats = self.beats.saturating_add(1);
        let gain = (self.beats as f32).min(MEMORY_BEATS).recip();
        for (template, beat) in self.leads.iter_mut().zip(beat) {
            let Some(beat) = beat else { continue };
            let mean_uv = &mut template.get_or_insert(*beat).samples_uv;
            *mean_uv = array::from_fn(|i| mean_uv[i] + gain * (beat.samples_uv[i] - mean_uv[i]));
        }
    }
}

impl LeadShape {
    fn of(window: &BeatWindow, lead: usize) -> Option<Self> {
        let uv = window.span(lead, FIRST_SAMPLE - 2..FIRST_SAMPLE + 2 * LEN as isize + 1)?;
        let smoothed: Shape = array::from_fn(|i| {
            let uv = &uv[2 * i..][..5];
            (uv[0] + uv[4] + 2.0 * (uv[1] + uv[2] + uv[3])) / 8.0
        });
        // `max` makes 0 of a noise that was not estimated.
        let noise_uv = window.quality(lead)?.noise_uv.max(0.0);
        Some(Self { samples_uv: smoothed, noise_uv })
    }

    fn variance_uv2(&self) -> f32 {
        let mean_uv = dot(&self.samples_uv, &[1.0 / LEN as f32; LEN]);
        dot(&self.samples_uv, &self.samples_uv) / LEN as f32 - mean_uv * mean_uv
    }

    fn slopes_uv(&self) -> Shape {
        let uv = &self.samples_uv;
        array::from_fn(|i| (uv[(i + 1).min(LEN - 1)] - uv[i.saturating_sub(1)]) / 2.0)
    }

    /// The mean squared difference that neither a lag nor an injury current explains, and the size
    /// of that current.
    fn difference(&self, beat: &Self, lag: f32) -> (f32, f32) {
        let [from, to] = INJURY_RISE;
        let injury = array::from_fn(|i| ((i as f32 - from) / (to - from)).clamp(0.0, 1.0));
        let slopes_uv = self.slopes_uv();
        let rest_uv =
            array::from_fn(|i| beat.samples_uv[i] - self.samples_uv[i] - lag * slopes_uv[i]);
        let shared_uv = dot(&rest_uv, &injury);
        let injury_uv = shared_uv / dot(&injury, &injury);
        ((dot(&rest_uv, &rest_uv) - injury_uv * shared_uv) / LEN as f32, injury_uv)
    }
}

/// The shift in time, in steps of a shape, that best lays the templates of all leads on a beat.
fn lag_steps<'a>(pairs: impl Iterator<Item = (&'a LeadShape, &'a LeadShape)>) -> f32 {
    let (mut shared, mut own) = (0.0, f32::MIN_POSITIVE);
    for (template, beat) in pairs {
        let slopes_uv = template.slopes_uv();
        shared += dot(&slopes_uv, &beat.samples_uv) - dot(&slopes_uv, &template.samples_uv);
        own += dot(&slopes_uv, &slopes_uv);
    }
    (shared / own).clamp(-MAX_LAG_STEPS, MAX_LAG_STEPS)
}

/// Four running sums, which vectorise.
fn dot(a: &Shape, b: &Shape) -> f32 {
    let sums: [f32; 4] =
        array::from_fn(|i| (0..LEN / 4).map(|k| a[4 * k + i] * b[4 * k + i]).sum());
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
