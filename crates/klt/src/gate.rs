use std::collections::VecDeque;

use ecg_core::{BeatWindow, Error, Stage};

use crate::basis::dot;
use crate::shape::{ORDER_COUNT, Part, SAMPLE_COUNT, Split};

/// Settings of a [`KlGate`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct KlGateSettings {
    /// The number of past beats that a beat is compared with. Default: 15.
    pub history_beats: usize,
    /// The limit of the squared distance from them, in standard deviations above its mean.
    /// Default: 1.
    pub max_distance_sd: f64,
    /// The largest residual after five coefficients, as a share of the RMS amplitude.
    /// Default: 0.25.
    pub max_residual_share: f64,
    /// A residual of less than this RMS always passes. Default: 15 µV.
    pub harmless_residual_uv: f32,
}

impl Default for KlGateSettings {
    fn default() -> Self {
        Self {
            history_beats: 15,
            max_distance_sd: 1.0,
            max_residual_share: 0.25,
            harmless_residual_uv: 15.0,
        }
    }
}

/// The noise gate of Jager et al. (2003). It rejects a lead of a beat whose ST or QRS coefficients
/// lie far from those of the last beats, or which five coefficients describe badly.
///
/// Windows with no lead left are dropped. No beat is held back.
///
/// # Departures from the paper
/// - The paper's "mean + 1 SD" is taken to be that of a squared Mahalanobis distance in five
///   dimensions, 5 + √10, with the spreads of [`Shape::st_distance`](crate::Shape::st_distance).
/// - The part of the residual that the last beats share is the patient's own shape, and is not
///   counted. Otherwise a notched QRS complex would lose every beat.
/// - A small residual always passes. Otherwise an isoelectric ST segment would lose every beat.
/// - Rejected beats enter the history too, so that a lasting change passes after a few beats.
/// - Each lead is judged alone.
#[derive(Debug, Clone)]
pub struct KlGate {
    settings: KlGateSettings,
    leads: Vec<[History; 2]>,
}

#[derive(Debug, Clone, Default)]
struct History {
    vectors_uv: VecDeque<[f32; SAMPLE_COUNT]>,
}

impl KlGate {
    /// A gate for windows of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &KlGateSettings) -> Result<Self, Error> {
        crate::check_lead_count(lead_count)?;
        Error::check_range("history_beats", settings.history_beats, 1..=1000)?;
        Error::check_range("max_distance_sd", settings.max_distance_sd, -1.5..=1e6)?;
        Error::check_range("max_residual_share", settings.max_residual_share, 0.0..=1e6)?;
        Error::check_range("harmless_residual_uv", settings.harmless_residual_uv, 0.0..=1e9)?;
        Ok(Self { settings: settings.clone(), leads: vec![Default::default(); lead_count] })
    }

    /// Does what [`push`](Stage::push) does, in place and so without copying the windows.
    pub fn retain_clean(&mut self, windows: &mut Vec<BeatWindow>) -> Result<(), Error> {
        for window in windows.iter_mut() {
            Error::check_lead_count(self.leads.len(), window.lead_count())?;
            for (lead, histories) in self.leads.iter_mut().enumerate() {
                let mut clean = true;
                for (part, history) in [Part::St, Part::Qrs].into_iter().zip(histories) {
                    if let Some(beat) = part.split(window, lead)? {
                        clean &= history.admits(part, &beat, &self.settings);
                        history.remember(beat.0, self.settings.history_beats);
                    }
                }
                if !clean {
                    window.reject_lead(lead);
                }
            }
        }
        windows.retain(BeatWindow::has_any_lead);
        Ok(())
    }
}

impl Stage for KlGate {
    type Input = [BeatWindow];
    type Output = Vec<BeatWindow>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        let mut windows = input.to_vec();
        self.retain_clean(&mut windows)?;
        out.append(&mut windows);
        Ok(())
    }

    fn finish(self, _out: &mut Vec<BeatWindow>) -> Result<(), Error> {
        Ok(())
    }
}

impl History {
    fn admits(&self, part: Part, (vector_uv, own_uv): &Split, limits: &KlGateSettings) -> bool {
        let Some(mean_uv) = self.mean_uv() else { return true };
        let axes = &part.basis().vectors;
        let usual_uv: [f32; ORDER_COUNT] = std::array::from_fn(|order| dot(&axes[order], &mean_uv));
        let dimensions = ORDER_COUNT as f64;
        let max_distance = dimensions + limits.max_distance_sd * (2.0 * dimensions).sqrt();

        // The basis is orthonormal, so the residual's energy is what the coefficients leave over.
        let change_uv: [f32; SAMPLE_COUNT] = std::array::from_fn(|at| vector_uv[at] - mean_uv[at]);
        let explained: f32 = own_uv.iter().zip(usual_uv).map(|(a, b)| (a - b) * (a - b)).sum();
        let residual = dot(&change_uv, &change_uv) - explained;
        let max_residual = (limits.max_residual_share.powi(2) as f32 * dot(vector_uv, vector_uv))
            .max(limits.harmless_residual_uv.powi(2) * SAMPLE_COUNT as f32);

        f64::from(part.squared_distance(own_uv, &usual_uv)) <= max_distance
            && residual <= max_residual
    }

    fn mean_uv(&self) -> Option<[f32; SAMPLE_COUNT]> {
        let add = |sum: [f32; SAMPLE_COUNT], more: [f32; SAMPLE_COUNT]| {
            std::array::from_fn(|at| sum[at] + more[at])
        };
        let sum_uv = self.vectors_uv.iter().copied().reduce(add)?;
        Some(sum_uv.map(|sum| sum / self.vectors_uv.len() as f32))
    }

    fn remember(&mut self, vector_uv: [f32; SAMPLE_COUNT], history_beats: usize) {
        if self.vectors_uv.len() == history_beats {
            self.vectors_uv.pop_front();
        }
        self.vectors_uv.push_back(vector_uv);
    }
}
