//! Sorts clean beats into families by the shape of their QRS complex.

mod shape;

use ecg_core::{BeatWindow, Error, Stage};
use multiversion::multiversion;

use self::shape::{LeadShape, Template, lag_steps};
use crate::lanes::{larger, smaller};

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
    leads: Vec<Option<Template>>,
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
        read_shapes(window, &mut beat);
        let index = self.nearest(&beat).unwrap_or_else(|| self.found());
        self.families[..=index].rotate_right(1);
        learn(&mut self.families[0], &beat);
        if index > 0 || self.families[0].beats.is_multiple_of(MEMORY_BEATS as u32) {
            self.merge_twins(&mut beat);
        }
        window.family = self.families[0].number;
        (self.beat, self.beats) = (beat, self.beats.saturating_add(1));
    }

    /// The family that a beat belongs to, if any. An established one goes before a new one.
    fn nearest(&mut self, beat: &[Option<LeadShape>]) -> Option<usize> {
        let mut best = (None, (true, 1.0));
        for index in 0..self.families.len() {
            let distance = distance(self, index, beat);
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
    /// `shapes` is only memory.
    fn merge_twins(&mut self, shapes: &mut [Option<LeadShape>]) {
        for (shape, template) in shapes.iter_mut().zip(&self.families[0].leads) {
            *shape = template.as_ref().map(|template| template.mean);
        }
        let twin =
            (1..self.families.len()).find(|&i| distance(self, i, shapes) < SAME_FAMILY.powi(2));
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
}

#[multiversion(targets("x86_64+avx2"))]
fn read_shapes(window: &BeatWindow, beat: &mut [Option<LeadShape>]) {
    for (lead, shape) in beat.iter_mut().enumerate() {
        *shape = LeadShape::of(window, lead);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn learn(family: &mut Family, beat: &[Option<LeadShape>]) {
    family.beats = family.beats.saturating_add(1);
    let gain = (family.beats as f32).min(MEMORY_BEATS).recip();
    for (template, beat) in family.leads.iter_mut().zip(beat) {
        match (template, beat) {
            (Some(template), Some(beat)) => template.learn(beat, gain),
            (unknown, Some(beat)) => *unknown = Some(Template::of(*beat)),
            (_, None) => {}
        }
    }
}

/// The squared difference from a family as a share of its limit, in the lead where that is
/// largest. Leaves each lead's difference in `differences_uv2`.
#[multiversion(targets("x86_64+avx2"))]
fn distance(sorter: &mut FamilySorter, index: usize, beat: &[Option<LeadShape>]) -> f32 {
    let templates = &sorter.families[index].leads;
    let lag = lag_steps(templates, beat);
    let (mut largest, mut sum, mut count) = (0.0_f32, 0.0, 0.0_f32);
    for ((pair, difference_uv2), &scatter_uv2) in
        templates.iter().zip(beat).zip(&mut sorter.differences_uv2).zip(&sorter.scatter_uv2)
    {
        *difference_uv2 = scatter_uv2;
        let (Some(template), Some(beat)) = pair else { continue };
        let (own_uv2, injury_uv) = template.difference(beat, lag);
        let size_uv2 = smaller(template.mean.variance_uv2, beat.variance_uv2);
        // However much a lead's beats scatter, an inverted one, which differs by twice its size, is another.
        let scatter_uv2 = smaller(2.0 * size_uv2 / SCATTER_LIMIT.powi(2), scatter_uv2);
        let noise_uv2 = larger(beat.noise_uv.powi(2), scatter_uv2);
        let limits_uv2 = [
            sorter.max_difference.powi(2) * size_uv2,
            SCATTER_LIMIT.powi(2) * noise_uv2,
            (INJURY_SHARE * injury_uv).powi(2),
        ];
        let limit_uv2 = limits_uv2.iter().fold(MIN_DIFFERENCE_UV.powi(2), |a, &b| larger(b, a));
        let distance = own_uv2 / limit_uv2;
        (largest, sum, count) = (larger(distance, largest), sum + distance, count + 1.0);
        *difference_uv2 = own_uv2;
    }
    if sorter.beats < LEARNING_BEATS { sum / count.max(1.0) } else { largest }
}
