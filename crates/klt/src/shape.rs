use ecg_core::{BeatWindow, Error, Stage};

use crate::basis::dot;
use crate::{Basis, Pattern};

/// Jager et al. (2003) describe each of ST and QRS by five coefficients.
pub(crate) const ORDER_COUNT: usize = 5;
/// The length of [`Pattern::ST`] and [`Pattern::QRS`].
pub(crate) const SAMPLE_COUNT: usize = 32;

/// The shape features of Jager et al. (2003) in one lead of a beat or of an average beat: its
/// first five coefficients in the built-in ST and QRS bases.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Shape {
    /// The coefficients in [`Basis::st`].
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub st_uv: [f32; 5],
    /// The coefficients in [`Basis::qrs`].
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_uv: [f32; 5],
}

impl Shape {
    /// A shape of known coefficients.
    pub const fn new(st_uv: [f32; 5], qrs_uv: [f32; 5]) -> Self {
        Self { st_uv, qrs_uv }
    }

    /// The shape of one lead, or `None` if the window lacks that lead. Fails if the window does
    /// not reach from 96 ms before the fiducial point to 168 ms after it.
    pub fn measure(window: &BeatWindow, lead: usize) -> Result<Option<Self>, Error> {
        let (st, qrs) = (Part::St.split(window, lead)?, Part::Qrs.split(window, lead)?);
        Ok(st.zip(qrs).map(|((_, st_uv), (_, qrs_uv))| Self { st_uv, qrs_uv }))
    }

    /// The Mahalanobis distance between two ST segments. Its unit is the spread of each
    /// coefficient among the patients that the basis was trained on.
    pub fn st_distance(&self, other: &Self) -> f32 {
        Part::St.squared_distance(&self.st_uv, &other.st_uv).sqrt()
    }

    /// The Mahalanobis distance between two QRS complexes, in the same kind of unit.
    pub fn qrs_distance(&self, other: &Self) -> f32 {
        Part::Qrs.squared_distance(&self.qrs_uv, &other.qrs_uv).sqrt()
    }

    fn moved_towards(&self, other: &Self, share: f32) -> Self {
        let mix = |from: [f32; 5], to: [f32; 5]| {
            std::array::from_fn(|order| from[order] + share * (to[order] - from[order]))
        };
        Self { st_uv: mix(self.st_uv, other.st_uv), qrs_uv: mix(self.qrs_uv, other.qrs_uv) }
    }
}

/// One of the two stretches that make a [`Shape`].
#[derive(Debug, Clone, Copy)]
pub(crate) enum Part {
    St,
    Qrs,
}

/// A pattern vector and its coefficients.
pub(crate) type Split = ([f32; SAMPLE_COUNT], [f32; ORDER_COUNT]);

impl Part {
    pub(crate) fn basis(self) -> &'static Basis {
        match self {
            Self::St => Basis::st(),
            Self::Qrs => Basis::qrs(),
        }
    }

    pub(crate) fn split(self, window: &BeatWindow, lead: usize) -> Result<Option<Split>, Error> {
        let pattern = match self {
            Self::St => Pattern::ST,
            Self::Qrs => Pattern::QRS,
        };
        let mut vector_uv = [0.0; SAMPLE_COUNT];
        let present = pattern.fill(window, lead, &mut vector_uv)?;
        let axes = &self.basis().vectors;
        Ok(present.then(|| (vector_uv, std::array::from_fn(|order| dot(&axes[order], &vector_uv)))))
    }

    pub(crate) fn squared_distance(self, first: &[f32; 5], second: &[f32; 5]) -> f32 {
        let terms = first.iter().zip(second).zip(self.basis().energies());
        terms.map(|((a, b), &energy)| (a - b) * (a - b) / energy as f32).sum()
    }
}

/// Settings of a [`ShapeTracker`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct ShapeSettings {
    /// A lead's reference beat is the mean of this many of its first beats. Default: 50.
    pub reference_beats: usize,
}

impl Default for ShapeSettings {
    fn default() -> Self {
        Self { reference_beats: 50 }
    }
}

/// The shape of one lead of one beat, and how far it lies from that lead's reference beat.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ShapePoint {
    /// The time of the beat.
    pub time_s: f64,
    /// The lead, counted within the window.
    pub lead: usize,
    /// Its coefficients.
    pub shape: Shape,
    /// Its [`Shape::st_distance`] from the reference beat.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub st_distance: f32,
    /// Its [`Shape::qrs_distance`] from the reference beat.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    pub qrs_distance: f32,
}

/// Gives a [`ShapePoint`] for each lead of each beat, or of each average beat.
///
/// Nothing is held back: until the reference beat is complete, it is the mean of the beats so far.
#[derive(Debug, Clone)]
pub struct ShapeTracker {
    reference_beats: usize,
    /// Each lead's reference, and the number of beats in it.
    references: Vec<(Shape, usize)>,
}

impl ShapeTracker {
    /// A tracker for windows of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &ShapeSettings) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Error::check_range("reference_beats", settings.reference_beats, 1..=1_000_000)?;
        let references = vec![(Shape::new([0.0; 5], [0.0; 5]), 0); lead_count];
        Ok(Self { reference_beats: settings.reference_beats, references })
    }
}

impl Stage for ShapeTracker {
    type Input = [BeatWindow];
    type Output = Vec<ShapePoint>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<ShapePoint>) -> Result<(), Error> {
        for window in input {
            Error::check_lead_count(self.references.len(), window.lead_count())?;
            for (lead, (reference, beats)) in self.references.iter_mut().enumerate() {
                let Some(shape) = Shape::measure(window, lead)? else { continue };
                if *beats < self.reference_beats {
                    *beats += 1;
                    *reference = reference.moved_towards(&shape, 1.0 / *beats as f32);
                }
                out.push(ShapePoint {
                    time_s: window.time_s,
                    lead,
                    shape,
                    st_distance: shape.st_distance(reference),
                    qrs_distance: shape.qrs_distance(reference),
                });
            }
        }
        Ok(())
    }

    fn finish(self, _out: &mut Vec<ShapePoint>) -> Result<(), Error> {
        Ok(())
    }
}
