use ecg_core::{Error, Stage};

use crate::Coefficients;

/// Settings of an [`AdaptiveFilter`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct AdaptiveSettings {
    /// The LMS step μ. The squared error falls by e in `1 / (4 μ)` beats, and the noise power
    /// to about μ times the direct series'. Default: 0.1, from Laguna et al. (1999).
    pub step: f64,
    /// After a longer time without a beat in a lead, the filter starts afresh. Default: 30 s.
    pub max_gap_s: f64,
}

impl Default for AdaptiveSettings {
    fn default() -> Self {
        Self { step: 0.1, max_gap_s: 30.0 }
    }
}

/// The adaptive coefficient series of Laguna et al. (1996): the weights of an LMS linear combiner
/// whose reference inputs are the basis vectors. No beat is held back.
///
/// # Departures from the paper
/// - The weights are updated once a beat, from its direct coefficients. With orthonormal inputs,
///   a beat's sample-by-sample updates together move each weight `1 - exp(-2 μ)` of the way to
///   the direct coefficient; that sum is applied at once.
/// - The weights start at the first beat's coefficients and not at zero, and again after a gap,
///   so that settling is not taken for a change in the ECG.
#[derive(Debug, Clone)]
pub struct AdaptiveFilter {
    gain: f32,
    max_gap_s: f64,
    weights: Vec<Weight>,
}

#[derive(Debug, Clone, Copy)]
struct Weight {
    value_uv: f32,
    updated_s: f64,
}

impl AdaptiveFilter {
    /// A filter that takes its numbers of leads and coefficients from the first beat.
    pub fn new(settings: &AdaptiveSettings) -> Result<Self, Error> {
        Error::check_range("step", settings.step, 1e-4..=100.0)?;
        Error::check_range("max_gap_s", settings.max_gap_s, 0.0..=1e9)?;
        let gain = (1.0 - (-2.0 * settings.step).exp()) as f32;
        Ok(Self { gain, max_gap_s: settings.max_gap_s, weights: Vec::new() })
    }
}

impl Stage for AdaptiveFilter {
    type Input = Coefficients;
    type Output = Coefficients;

    fn push(&mut self, input: &Coefficients, out: &mut Coefficients) -> Result<(), Error> {
        if out.is_empty() || !input.is_empty() {
            out.adopt(input.lead_count(), input.coefficient_count())?;
        }
        let mut row_uv = Vec::new();
        for (time_s, direct_uv) in input.iter() {
            let unset = Weight { value_uv: 0.0, updated_s: f64::NEG_INFINITY };
            self.weights.resize(direct_uv.len(), unset);
            row_uv.clear();
            row_uv.extend(self.weights.iter_mut().zip(direct_uv).map(|(weight, &direct_uv)| {
                if !direct_uv.is_finite() {
                    return f32::NAN;
                }
                let gain = if time_s - weight.updated_s > self.max_gap_s { 1.0 } else { self.gain };
                let value_uv = (1.0 - gain) * weight.value_uv + gain * direct_uv;
                *weight = Weight { value_uv, updated_s: time_s };
                value_uv
            }));
            out.push(time_s, &row_uv)?;
        }
        Ok(())
    }

    fn finish(self, _out: &mut Coefficients) -> Result<(), Error> {
        Ok(())
    }
}
